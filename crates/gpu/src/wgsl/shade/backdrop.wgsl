// What a transmissive surface shows of the picture without such surfaces.

fn seen_through(surface: Surface, ior: f32, level: f32) -> vec4f {
    let exit = (surface.offset + refracted(surface.normal, surface.view, ior) * surface.layers.thickness) * camera.axes;
    let scale = select(1.0, 1.0 / max(-exit.z, camera.near), camera.perspective == 1u);
    let pixel = vec2(exit.x, -exit.y) * scale * camera.focal + camera.center;
    let texel = textureSampleLevel(backdrop, smooth_sampler, pixel / camera.extent, level);
    return vec4(texel.rgb / (frame.exposure * frame.headroom), texel.a);
}

// Adds what is seen through a surface to its own light. `entering` is the share of light that enters it.
fn behind(surface: Surface, entering: vec3f, own: vec3f) -> vec4f {
    let pixels_in_radian = select(camera.extent.y, camera.focal.y, camera.perspective == 1u);
    let level = log2(max(transmission_blur(surface.roughness, material.ior) * pixels_in_radian, 1.0));
    var seen = seen_through(surface, material.ior, level);
    if DISPERSES {
        seen.r = seen_through(surface, material.iors.r, level).r;
        seen.b = seen_through(surface, material.iors.b, level).b;
    }
    let passing = entering * attenuation(surface.layers.thickness, material.absorption);
    let color = own + seen.rgb * passing;
    let empty = 1.0 - seen.a;
    if frame.is_transparent == 0u {
        return vec4(color + passing * frame.backing.rgb * (empty / frame.exposure), 1.0);
    }
    // Alpha has no colour: the grey part of the tint goes into it, and the rest is shown as if over white.
    let grey = min_element(passing);
    let tinted = color + (passing - grey) * (empty / frame.exposure);
    return vec4(tinted, saturate(max(1.0 - grey * empty, max_element(tinted) * frame.exposure)));
}
