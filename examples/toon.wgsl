// Cel shading: flat bands of light, a hard highlight and an inked outline.

fn shade(surface: Surface) -> vec4f {
    var light = ambient_light(surface) * params.shade_tint;
    var gleam = vec3(0.0);
    for (var index = 0u; index < light_count(surface); index++) {
        let lamp = light_at(surface, index);
        let facing = saturate(dot(surface.normal, lamp.direction)) * lamp.shadow;
        light += lamp.color * banded(facing * params.bands) / params.bands;
        let highlight = phong_highlight(surface.normal, surface.view, lamp.direction, 40.0, false);
        gleam += lamp.specular * smoothstep(0.45, 0.55, highlight * lamp.shadow);
    }
    let inside = smoothstep(params.outline, params.outline + 0.03, dot(surface.normal, surface.view));
    return vec4((surface.color * light + 0.6 * gleam) * inside, surface.opacity);
}

// Rounds up, with a short ramp at each step so that its edge is not jagged.
fn banded(value: f32) -> f32 {
    return floor(value) + smoothstep(0.04, 0.08, fract(value));
}
