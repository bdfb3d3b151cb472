// Picks one of many lights. A node is three quads: a `Cluster`, with the node's link after its `facing`.

struct LightTree {
    nodes: u32,
    trails: u32,
    is_directed: u32,
}

struct Picked {
    light: u32,
    chance: f32,
}

fn link_in(tree: LightTree, node: u32) -> u32 {
    return quad(tree.nodes + 3u * node + 2u).w;
}

fn guess_at(tree: LightTree, node: u32, point: vec3f) -> f32 {
    let least = floats(tree.nodes + 3u * node);
    let most = floats(tree.nodes + 3u * node + 1u);
    let half_size = (most.xyz - least.xyz) * 0.5;
    let offset = point - (least.xyz + half_size);
    let gap = max(abs(offset) - half_size, vec3(0.0));
    let distance_squared = max(max(dot(offset, offset), dot(half_size, half_size) * 0.25), 1e-20);
    let guess = select(0.0, least.w / distance_squared, dot(gap, gap) <= square(most.w));
    if tree.is_directed == 0u {
        return guess;
    }
    let facing = floats(tree.nodes + 3u * node + 2u).xyz;
    let ahead = (dot(offset, facing) + dot(half_size, abs(facing))) * inverseSqrt(distance_squared);
    return guess * (saturate(ahead) + (1.0 - dot(facing, facing)) * 0.25 + 0.002);
}

fn chances_of_children(tree: LightTree, first: u32, point: vec3f) -> vec2f {
    let guesses = vec2(guess_at(tree, first, point), guess_at(tree, first + 1u, point));
    return guesses / max(guesses.x + guesses.y, 1e-35);
}

fn pick_light(tree: LightTree, point: vec3f, given: f32) -> Picked {
    var link = link_in(tree, 0u);
    var number = given;
    var chance = 1.0;
    while (link & LEAF) == 0u {
        let chances = chances_of_children(tree, link, point);
        let takes_second = number >= chances.x;
        let taken = select(chances.x, chances.y, takes_second);
        number = min((number - select(0.0, chances.x, takes_second)) / max(taken, 1e-30), 0.9999999);
        chance *= taken;
        link = link_in(tree, link + u32(takes_second));
    }
    return Picked(link ^ LEAF, chance);
}

fn chance_of_light(tree: LightTree, point: vec3f, light: u32) -> f32 {
    var trail = word(tree.trails, light);
    var link = link_in(tree, 0u);
    var chance = f32(trail > 0u);
    for (; trail > 1u; trail >>= 1u) {
        let chances = chances_of_children(tree, link, point);
        chance *= select(chances.x, chances.y, (trail & 1u) == 1u);
        link = link_in(tree, link + (trail & 1u));
    }
    return chance;
}

// The nodes that a ray has still to be tried against.
var<private> untried: array<u32, DEEPEST_LIGHT + 2u>;

// The next light whose box a ray meets, or `NOWHERE`. A search starts with the root alone in `untried`.
fn next_light_along(tree: LightTree, origin: vec3f, direction: vec3f, untried_count: ptr<function, u32>) -> u32 {
    let inverse = 1.0 / (direction + 1e-20);
    var found = NOWHERE;
    while *untried_count > 0u && found == NOWHERE {
        *untried_count -= 1u;
        let node = untried[*untried_count];
        let a = (floats(tree.nodes + 3u * node).xyz - origin) * inverse;
        let b = (floats(tree.nodes + 3u * node + 1u).xyz - origin) * inverse;
        let is_met = max(max_element(min(a, b)), 0.0) <= min_element(max(a, b)) * 1.00001;
        let link = link_in(tree, node);
        if is_met && (link & LEAF) != 0u {
            found = link ^ LEAF;
        } else if is_met {
            untried[*untried_count] = link;
            untried[*untried_count + 1u] = link + 1u;
            *untried_count += 2u;
        }
    }
    return found;
}
