// The maths of contact occlusion.

struct Slice {
    sin: f32,
    cos: f32,
    inverse_total: f32,
    weight: f32,
}

fn slice(normal_x: f32, normal_y: f32) -> Slice {
    let normal = vec2(normal_x, max(normal_y, 1e-3));
    let span = length(normal);
    let along = normal / span;
    let total = max((atan2(along.x, along.y) * 2.0 + PI) * along.x + along.y * 2.0, 1e-4);
    return Slice(along.x, along.y, 1.0 / total, span * total * 0.25);
}

fn slice_share(cut: Slice, x: f32, y: f32) -> f32 {
    let doubled = ((y * y - x * x) * cut.cos + x * y * cut.sin * 2.0) / (x * x + y * y);
    let share = (atan2(x, y) * 2.0 * cut.sin + cut.cos - doubled) * cut.inverse_total;
    return select(1.0, saturate(share), x * cut.sin + y * cut.cos > 0.0);
}

fn mutual_bounce(occlusion: f32, albedo: f32) -> f32 {
    let hemmed = min(occlusion, 0.95);
    return (1.0 - hemmed) / (1.0 - albedo * hemmed);
}

fn specular_visibility(visibility: f32, n_dot_v: f32, roughness: f32) -> f32 {
    let exponent = exp2(square(roughness) * -16.0 - 1.0);
    return saturate(power(max(n_dot_v, 0.0) + visibility, exponent) - 1.0 + visibility);
}
