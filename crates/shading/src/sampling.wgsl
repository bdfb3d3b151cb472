// Where the rasterisers take their samples.

fn covered_in_pixel(in_texels: f32, longer: f32, shorter: f32) -> f32 {
    let texels = sqrt(clamp(max(sqrt(longer * shorter), longer * 0.25), 1e-8, 1.0));
    return saturate((in_texels - 0.5) / texels + 0.5);
}
