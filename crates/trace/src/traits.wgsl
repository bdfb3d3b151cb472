// Asks for a material's traits in such a way that a compiler drops the code of those that the scene lacks.

// The camera's ray takes a custom material for one with these.
const PAINTED_TRAITS = TRAIT_UNLIT | TRAIT_DOUBLE_SIDED;
const POSSIBLE_TRAITS = ALL_TRAITS | select(0u, PAINTED_TRAITS, (ALL_TRAITS & TRAIT_CUSTOM) != 0u);

fn has(traits: u32, any_of: u32) -> bool {
    return (traits & (any_of & POSSIBLE_TRAITS)) != 0u;
}

fn scene_has(any_of: u32) -> bool {
    return (any_of & POSSIBLE_TRAITS) != 0u;
}
