// Phong's highlight.

fn phong_highlight(normal: vec3f, view: vec3f, light: vec3f, shininess: f32, blinn: bool) -> f32 {
    let cosine = select(dot(mirrored(light, normal), view), dot(normal, unit(light + view)), blinn);
    return select(0.0, power(min(cosine, 1.0), shininess), dot(normal, light) > 0.0 && cosine > 0.0);
}
