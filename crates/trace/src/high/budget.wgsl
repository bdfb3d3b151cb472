// Shares the paths of a round out among the pixels.

// The paths that a pixel gets in one pass.
struct Share {
    first_number: u32,
    count: u32,
    first_index: u32,
    is_centred: bool,
}

// `paths_in_need` is what a block with a need of 1 would get in each of its pixels.
fn share_by_need(pixel: vec2u, block: Block, paths_in_need: f32, favours_edges: bool) -> Share {
    let place = z_order(pixel);
    // The exponent of a float, after a factor that rounds it to the nearest power of two.
    let exponent = (bitcast<i32>(block.need * paths_in_need * 1.4) >> 23u) - 127;
    var rate = select(LEAST_RATE - 1, clamp(exponent, LEAST_RATE, MOST_RATE), block.need > 0.0);
    if favours_edges && ((block.edges >> (pixel.y % BLOCK * BLOCK + pixel.x % BLOCK)) & 1u) == 1u {
        rate = max(rate, EDGE_RATE);
    }
    if rate >= 0 {
        return Share(0u, 1u << u32(rate), place << u32(rate), rate == 0);
    }
    let has_path = rate >= LEAST_RATE && (place & ((1u << u32(-rate)) - 1u)) == 0u;
    return Share(0u, u32(has_path), place >> u32(-rate), true);
}
