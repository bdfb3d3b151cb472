// The solids that a path is inside of, one within another. A medium is two quads: its indices, and its absorption.

struct Crossing {
    ratio: f32,
    beyond: u32,
}

fn innermost_medium(stack: u32) -> u32 {
    return contents.media + 2u * (stack & MEDIUM_MASK);
}

// `own` is the number of the solid's medium.
fn cross_face(stack: u32, own: u32, enters: bool, color: u32) -> Crossing {
    let is_held = ((vec3(stack) >> (vec3(0u, 1u, 2u) * MEDIUM_BITS)) & vec3(MEDIUM_MASK)) == vec3(own);
    var before = stack;
    var beyond = stack;
    if enters {
        beyond = ((stack << MEDIUM_BITS) | own) & ((1u << (3u * MEDIUM_BITS)) - 1u);
    } else if any(is_held) {
        let inner = (1u << (select(select(2u, 1u, is_held.y), 0u, is_held.x) * MEDIUM_BITS)) - 1u;
        beyond = (stack & inner) | ((stack >> MEDIUM_BITS) & ~inner);
    } else {
        before = own;
    }
    let iors = bitcast<vec2f>(vec2(word(innermost_medium(beyond), color), word(innermost_medium(before), color)));
    return Crossing(iors.x / iors.y, beyond);
}
