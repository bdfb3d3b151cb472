// The two places where a flat triangle is not what shadows should see.

fn terminator_lift(bulge: f32, face_dot_l: f32) -> f32 {
    return bulge * 1.5 * saturate(1.0 - 8.0 * face_dot_l);
}

fn is_behind_seam(heights: vec4f, apart: vec2f) -> bool {
    let rise = heights.yz - heights.x;
    let steepness = abs(rise.x) + abs(rise.y);
    let is_flat = abs(heights.w - heights.z - rise.x) < steepness * 0.02;
    let over_receiver = heights.x - dot(rise, apart);
    let is_near = over_receiver > steepness / 128.0 && over_receiver < steepness * SEAM_TEXELS;
    return all(heights > vec4(0.0)) && is_flat && is_near && steepness > 0.25;
}
