// What is done to shadows at terminators, at seams and at the picture's border.

fn terminator_lift(bulge: f32, face_dot_l: f32) -> f32 {
    return bulge * 1.5 * saturate(1.0 - 8.0 * face_dot_l);
}

fn is_behind_seam(heights: vec4f, apart: vec2f, footprint: f32) -> bool {
    let rise = heights.yz - heights.x;
    let steepness = abs(rise.x) + abs(rise.y);
    let is_flat = abs(heights.w - heights.z - rise.x) < steepness * 0.02;
    let over_receiver = heights.x - dot(rise, apart);
    let is_near = over_receiver > steepness / 128.0 && over_receiver < steepness * (SEAM_TEXELS + 0.5 * footprint);
    return all(heights > vec4(0.0)) && is_flat && is_near && steepness > 0.25;
}

fn inside_border(shadow: f32, pixel: vec2f, extent: vec2f) -> f32 {
    let margin = (0.3 - 0.22 * min(shadow * 2.0, 1.0)) * min(extent.x, extent.y);
    let inside = smoothstep(vec2(0.0), vec2(margin), min(pixel, extent - pixel));
    return shadow * inside.x * inside.y;
}
