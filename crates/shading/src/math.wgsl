// What the Rust files take from rimlight-simd.

const PI = 3.14159265;
const TAU = 6.28318531;

fn square(x: f32) -> f32 {
    return x * x;
}

// `pow` for bases from 0 up; WGSL leaves it undefined at 0.
fn power(base: f32, exponent: f32) -> f32 {
    return exp2(log2(max(base, 1e-30)) * exponent);
}

// Zero stays zero.
fn unit(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-36));
}

fn max_element(v: vec3f) -> f32 {
    return max(v.x, max(v.y, v.z));
}

fn min_element(v: vec3f) -> f32 {
    return min(v.x, min(v.y, v.z));
}

fn luminance(color: vec3f) -> f32 {
    return dot(color, vec3(0.2126, 0.7152, 0.0722));
}

// Both point away from the surface.
fn mirrored(direction: vec3f, normal: vec3f) -> vec3f {
    return normal * (2.0 * dot(direction, normal)) - direction;
}

// The cosine and sine of whole turns. WGSL's own are only exact between -pi and pi.
fn heading(turns: f32) -> vec2f {
    let angle = (turns - round(turns)) * TAU;
    return vec2(cos(angle), sin(angle));
}
