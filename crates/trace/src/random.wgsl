// Evenly spread random numbers. They are those of random.rs, to the bit.

struct Random {
    reversed_index: u32,
    seed: u32,
}

fn mixed_seed(seed: u32, number: u32) -> u32 {
    var bits = ((seed << 5u) | (seed >> 27u)) ^ ((number + 1u) * 0x9e3779b9u);
    bits = (bits ^ (bits >> 16u)) * 0x21f0aaadu;
    bits = (bits ^ (bits >> 15u)) * 0x735a2d97u;
    return bits ^ (bits >> 15u);
}

fn shuffled(index: u32, seed: u32) -> u32 {
    var bits = index ^ (index * 0x3d20adeau);
    bits += seed;
    bits *= (seed >> 16u) | 1u;
    bits ^= bits * 0x05526c56u;
    return bits ^ (bits * 0x53a22864u);
}

fn random_pair(random: Random, choice: u32) -> vec2f {
    let seed = mixed_seed(random.seed, choice);
    let first = shuffled(random.reversed_index, seed);
    var second = first ^ ((first & 0x55555555u) << 1u);
    second ^= (second & 0x33333333u) << 2u;
    second ^= (second & 0x0f0f0f0fu) << 4u;
    second ^= (second & 0x00ff00ffu) << 8u;
    second ^= (second & 0x0000ffffu) << 16u;
    let bits = vec2(first ^ mixed_seed(seed, 1u), second ^ mixed_seed(seed, 2u));
    return vec2f(vec2i(bits >> vec2(8u))) * (1.0 / 16777216.0);
}

fn z_order(pixel: vec2u) -> u32 {
    var bits = (pixel | (pixel << vec2(8u))) & vec2(0x00ff00ffu);
    bits = (bits | (bits << vec2(4u))) & vec2(0x0f0f0f0fu);
    bits = (bits | (bits << vec2(2u))) & vec2(0x33333333u);
    bits = (bits | (bits << vec2(1u))) & vec2(0x55555555u);
    return bits.x | (bits.y << 1u);
}
