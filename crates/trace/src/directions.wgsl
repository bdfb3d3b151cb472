// Turns pairs of random numbers into directions. A basis is a matrix whose last column is the normal.

fn basis_around(normal: vec3f) -> mat3x3f {
    let side = select(1.0, -1.0, bitcast<i32>(normal.z) < 0);
    let scale = -1.0 / (side + normal.z);
    let both = normal.x * normal.y * scale;
    let tangent = vec3(side * square(normal.x) * scale + 1.0, side * both, -side * normal.x);
    return mat3x3f(tangent, vec3(both, square(normal.y) * scale + side, -normal.y), normal);
}

fn on_sphere(drop: f32, turns: f32) -> vec3f {
    return vec3(heading(turns) * sqrt(max(drop * (2.0 - drop), 0.0)), 1.0 - drop);
}

fn cosine_weighted(numbers: vec2f) -> vec3f {
    return on_sphere(1.0 - sqrt(max(1.0 - numbers.x, 1e-8)), numbers.y);
}

struct Cone {
    axis: vec3f,
    drop: f32,
}

fn cone_around(axis: vec3f, sine_squared: f32) -> Cone {
    return Cone(axis, max(sine_squared / (sqrt(1.0 - sine_squared) + 1.0), 1e-12));
}

fn sample_cone(within: Cone, numbers: vec2f) -> vec3f {
    return basis_around(within.axis) * on_sphere(within.drop * numbers.x, numbers.y);
}

fn cone_density(within: Cone) -> f32 {
    return 1.0 / (TAU * within.drop);
}

fn cone_contains(within: Cone, direction: vec3f) -> bool {
    let chord = direction - within.axis;
    return dot(chord, chord) <= within.drop * 2.0;
}

// The power heuristic.
fn own_share(own: f32, other: f32) -> f32 {
    let ratio = select(0.0, min(other / own, 1e15), own > 0.0);
    return 1.0 / (ratio * ratio + 1.0);
}
