// What a transmissive surface shows of the picture without the nearest glass.

fn seen_through(surface: Surface, ior: f32, level: f32) -> vec4f {
    let exit = (surface.offset + refracted(surface.normal, surface.view, ior) * surface.layers.thickness) * camera.axes;
    let scale = select(1.0, 1.0 / max(-exit.z, camera.near), camera.perspective == 1u);
    let pixel = vec2(exit.x, -exit.y) * scale * camera.focal + camera.center;
    let texel = textureSampleLevel(backdrop, smooth_sampler, pixel / camera.extent, level);
    return vec4(texel.rgb / (frame.exposure * frame.headroom), texel.a);
}

// Adds what is seen through a surface to its own light. `passing` is the share of light that gets through.
fn behind(surface: Surface, passing: vec3f, own: vec3f) -> vec4f {
    let pixels_in_radian = select(camera.extent.y, camera.focal.y, camera.perspective == 1u);
    let texels_in_radian = pixels_in_radian * (f32(textureDimensions(backdrop).y) / camera.extent.y);
    let level = log2(max(transmission_blur(surface.roughness, material.ior) * texels_in_radian, 1.0));
    var seen = seen_through(surface, material.ior, level);
    if DISPERSES {
        seen.r = seen_through(surface, material.iors.r, level).r;
        seen.b = seen_through(surface, material.iors.b, level).b;
    }
    let color = own + seen.rgb * passing;
    if frame.is_transparent == 0u {
        return vec4(color, 1.0);
    }
    // The grey part of the white backing that shows is left to whatever the picture is laid over.
    let clear = min_element(passing) * (1.0 - seen.a);
    let tinted = max(color - clear / frame.exposure, vec3(0.0));
    return vec4(tinted, saturate(max(1.0 - clear, max_element(tinted) * frame.exposure)));
}
