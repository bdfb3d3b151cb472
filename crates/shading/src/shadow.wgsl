// What is done to shadows at terminators and at seams.

fn terminator_lift(bulge: f32, face_dot_l: f32) -> f32 {
    return bulge * 1.5 * saturate(1.0 - 8.0 * face_dot_l);
}

// The way to the wall's foot, and 1 in `z`; or all 0.
fn seam_behind(heights: vec4f, apart: vec2f, footprint: f32) -> vec3f {
    let rise = heights.yz - heights.x;
    let steepness = length(rise);
    let is_flat = abs(heights.w - heights.z - rise.x) < steepness * 0.03;
    let inverse_steepness = 1.0 / max(steepness, 0.2);
    let from_seam = (heights.x - dot(rise, apart)) * inverse_steepness;
    let is_near = from_seam > 1.0 / 128.0 && from_seam < SEAM_TEXELS + 0.5 * footprint;
    let is_behind = all(heights > vec4(0.0)) && is_flat && is_near && steepness > 0.2;
    return select(vec3(0.0), vec3(rise * ((1.0 - from_seam) * inverse_steepness), 1.0), is_behind);
}
