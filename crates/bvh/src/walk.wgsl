// Takes one ray through both levels: the twin of walk.rs, triangles.rs and caster.rs. flat.rs lays them out.

const NOWHERE = 0xffffffffu;
// Stands for infinity, which a shader need not have.
const ENDLESS = 1e30;

struct Ray {
    origin: vec3f,
    near: f32,
    direction: vec3f,
    far: f32,
}

// The instance of a miss is `NOWHERE`.
struct Hit {
    distance: f32,
    instance: u32,
    triangle: u32,
}

struct TopLevel {
    root: u32,
    nodes: u32,
    models: u32,
    few: u32,
}

// A plane at `p` along an axis is met at `p * inverse - shift`.
struct Slabs {
    inverse: vec3f,
    shift: vec3f,
    // For each axis, the quad of a node that holds the planes that the ray meets first.
    entries: vec3u,
    octant: u32,
}

// The children of a node that are still to be visited: three bits each from the nearest, under a 1. So the stack needs
// one entry for each level of the tree, and not one for each child (Ylitie, Karras and Laine 2017).
struct Visit {
    node: u32,
    children: u32,
}

const NO_CHILDREN = 1u;

var<private> visits: array<vec2u, STACK_HEIGHT>;
var<private> visits_stacked: u32;

fn floats(address: u32) -> vec4f {
    return bitcast<vec4f>(quad(address));
}

fn slabs_of(origin: vec3f, direction: vec3f) -> Slabs {
    let is_against = direction < vec3(0.0);
    let inverse = select(vec3(1.0), vec3(-1.0), is_against) / max(abs(direction), vec3(1e-20));
    let sides = vec3u(is_against);
    return Slabs(inverse, origin * inverse, vec3(0u, 4u, 8u) + sides * 2u, dot(sides, vec3(1u, 2u, 4u)));
}

// A bit for each of four boxes that the ray enters.
fn boxes_entered(first: u32, slabs: Slabs, near: f32, far: f32) -> u32 {
    let entries = first + slabs.entries;
    let exits = first + (slabs.entries ^ vec3(2u));
    var entry = max(vec4(near), floats(entries.x) * slabs.inverse.x - slabs.shift.x);
    entry = max(entry, floats(entries.y) * slabs.inverse.y - slabs.shift.y);
    entry = max(entry, floats(entries.z) * slabs.inverse.z - slabs.shift.z);
    var exit = min(vec4(far), floats(exits.x) * slabs.inverse.x - slabs.shift.x);
    exit = min(exit, floats(exits.y) * slabs.inverse.y - slabs.shift.y);
    exit = min(exit, floats(exits.z) * slabs.inverse.z - slabs.shift.z);
    // The factor makes up for the rounding of the distances to a box's two sides.
    let bits = select(vec4(0u), vec4(1u, 2u, 4u, 8u), entry <= exit * 1.000001);
    return bits.x | bits.y | bits.z | bits.w;
}

fn with_child(children: u32, entered: u32, order: u32) -> u32 {
    let child = order & 7u;
    return select(children, (children << 3u) | child, ((entered >> child) & 1u) == 1u);
}

fn enter_node(visit: ptr<function, Visit>, node: u32, slabs: Slabs, near: f32, far: f32) {
    let entered = boxes_entered(node, slabs, near, far) | (boxes_entered(node + 1u, slabs, near, far) << 4u);
    if entered == 0u {
        return;
    }
    let order = word(node + 14u, slabs.octant);
    var children = NO_CHILDREN;
    for (var shift = 0u; shift < 32u; shift += 4u) {
        children = with_child(children, entered, order >> shift);
    }
    if (*visit).children != NO_CHILDREN {
        visits[visits_stacked] = vec2((*visit).node, (*visit).children);
        visits_stacked++;
    }
    *visit = Visit(node, children);
}

// What to visit next, or `NOWHERE` once the stack is down to `bottom`.
fn next_link(visit: ptr<function, Visit>, bottom: u32) -> u32 {
    if (*visit).children == NO_CHILDREN {
        if visits_stacked == bottom {
            return NOWHERE;
        }
        visits_stacked--;
        let stacked = visits[visits_stacked];
        *visit = Visit(stacked.x, stacked.y);
    }
    let child = (*visit).children & 7u;
    (*visit).children >>= 3u;
    return word((*visit).node + 12u, child);
}

// Goes through nodes from `start` on, and gives the first link that is no node's. All rays of a warp thus test boxes
// together, and then triangles together (Aila and Laine 2009).
fn next_leaf(visit: ptr<function, Visit>, start: u32, tree: vec2u, slabs: Slabs, near: f32, far: f32) -> u32 {
    var link = start;
    loop {
        if (link & LEAF) == 0u {
            enter_node(visit, tree.x + link * NODE_QUADS, slabs, near, far);
            link = next_link(visit, tree.y);
        }
        if (link & LEAF) != 0u {
            break;
        }
    }
    return link;
}

// A ray with its axes turned so that the last is the longest.
struct Shear {
    // For each of those, the quad of a leaf that its coordinates start at.
    axes: vec3u,
    origin: vec3f,
    slopes: vec3f,
    front: f32,
}

fn turned_to_last(vector: vec3f, is_x: bool, is_y: bool) -> vec3f {
    return select(select(vector, vector.zxy, is_y), vector.yzx, is_x);
}

fn shear_of(origin: vec3f, direction: vec3f, skips_backs: bool) -> Shear {
    let size = abs(direction);
    let is_x = size.x > max(size.y, size.z);
    let is_y = size.y > size.z;
    let along = turned_to_last(direction, is_x, is_y);
    let inverse = 1.0 / along.z;
    let axes = vec3u(turned_to_last(vec3(0.0, 6.0, 12.0), is_x, is_y));
    let front = select(0.0, sign(inverse), skips_backs);
    return Shear(axes, turned_to_last(origin, is_x, is_y), vec3(along.xy, 1.0) * inverse, front);
}

// One corner of four triangles, as the ray sees it.
struct Sheared {
    x: vec4f,
    y: vec4f,
    z: vec4f,
}

fn sheared_corner(first: u32, shear: Shear) -> Sheared {
    let z = floats(first + shear.axes.z) - shear.origin.z;
    let x = fma(z, vec4(shear.slopes.x), shear.origin.x - floats(first + shear.axes.x));
    let y = fma(z, vec4(shear.slopes.y), shear.origin.y - floats(first + shear.axes.y));
    return Sheared(x, y, z);
}

// The bits of the distances to four triangles, of which the lowest three are 0; or `NOWHERE`.
fn triangles_met(first: u32, shear: Shear, near: f32, far: f32) -> vec4u {
    let a = sheared_corner(first, shear);
    let b = sheared_corner(first + 2u, shear);
    let c = sheared_corner(first + 4u, shear);
    // An edge's two products are compared. A compiler may fuse their difference, which would open cracks.
    let lefts = array(c.x * b.y, a.x * c.y, b.x * a.y);
    let rights = array(c.y * b.x, a.y * c.x, b.y * a.x);
    let is_left = (lefts[0] >= rights[0]) & (lefts[1] >= rights[1]) & (lefts[2] >= rights[2]);
    let is_right = (lefts[0] <= rights[0]) & (lefts[1] <= rights[1]) & (lefts[2] <= rights[2]);
    let u = lefts[0] - rights[0];
    let v = lefts[1] - rights[1];
    let w = lefts[2] - rights[2];
    let area = u + v + w;
    let distance = (u * a.z + v * b.z + w * c.z) * shear.slopes.z / area;
    let is_inside = (is_left != is_right) & (area * shear.front >= vec4(0.0));
    let is_met = is_inside & (distance > vec4(near)) & (distance < vec4(far));
    return select(vec4(NOWHERE), bitcast<vec4u>(distance) & vec4(~7u), is_met);
}

// The nearest triangle of a leaf: its distance, with its place in the lowest three bits.
fn nearest_in_leaf(leaf: u32, shear: Shear, near: f32, far: f32) -> u32 {
    let first = triangles_met(leaf, shear, near, far) | vec4(0u, 1u, 2u, 3u);
    let keys = min(first, triangles_met(leaf + 1u, shear, near, far) | vec4(4u, 5u, 6u, 7u));
    return min(min(keys.x, keys.y), min(keys.z, keys.w));
}

// The leaf that holds the nearest triangle, and what `nearest_in_leaf` says of that; or `NOWHERE`.
fn walk_model(model: u32, ray: Ray, mask: u32, seeks_nearest: bool) -> vec2u {
    let columns = array(quad(model), quad(model + 1u), quad(model + 2u), quad(model + 3u));
    let inverse = mat3x3f(bitcast<vec3f>(columns[0].xyz), bitcast<vec3f>(columns[1].xyz), bitcast<vec3f>(columns[2].xyz));
    let origin = inverse * (ray.origin - bitcast<vec3f>(columns[3].xyz));
    let direction = inverse * ray.direction;
    let in_both_masks = mask & columns[3].w;
    let slabs = slabs_of(origin, direction);
    let shear = shear_of(origin, direction, (in_both_masks & SKIPS_BACKS) != 0u);

    let bottom = visits_stacked;
    var visit = Visit(0u, NO_CHILDREN);
    var link = select(NOWHERE, columns[2].w, (in_both_masks & ~SKIPS_BACKS) != 0u);
    var found = vec2(NOWHERE);
    var far = ray.far;
    loop {
        link = next_leaf(&visit, link, vec2(columns[0].w, bottom), slabs, ray.near, far);
        if link != NOWHERE {
            let leaf = columns[1].w + (link ^ LEAF) * LEAF_QUADS;
            let key = nearest_in_leaf(leaf, shear, ray.near, far);
            if key != NOWHERE {
                found = vec2(leaf, key);
                far = bitcast<f32>(key & ~7u);
            }
            link = select(NOWHERE, next_link(&visit, bottom), seeks_nearest || key == NOWHERE);
        }
        if link == NOWHERE {
            break;
        }
    }
    return found;
}

// Where there are few models, looking at every box is quicker than walking a tree. This has a bit for each.
fn few_entered(top: TopLevel, slabs: Slabs, ray: Ray) -> u32 {
    var entered = 0u;
    var first = 0u;
    loop {
        entered |= boxes_entered(top.nodes + first / 8u * NODE_QUADS + first / 4u % 2u, slabs, ray.near, ray.far) << first;
        first += 4u;
        if first >= top.few {
            break;
        }
    }
    return entered;
}

// With no bit set, `firstTrailingBit` gives `NOWHERE`.
fn next_candidate(candidates: ptr<function, u32>) -> u32 {
    let link = firstTrailingBit(*candidates) | LEAF;
    *candidates &= *candidates - 1u;
    return link;
}

// Unless it seeks the nearest hit, it tells only whether there is any.
fn cast_ray(top: TopLevel, given: Ray, mask: u32, seeks_nearest: bool) -> Hit {
    let slabs = slabs_of(given.origin, given.direction);
    var ray = given;
    var visit = Visit(0u, NO_CHILDREN);
    var link = top.root;
    var model = NOWHERE;
    var found: vec2u;
    visits_stacked = 0u;
    var candidates = 0u;
    if HAS_FEW_MODELS {
        candidates = few_entered(top, slabs, ray);
        link = next_candidate(&candidates);
    }
    loop {
        if !HAS_FEW_MODELS {
            link = next_leaf(&visit, link, vec2(top.nodes, 0u), slabs, ray.near, ray.far);
        }
        if link != NOWHERE {
            let entered = top.models + (link ^ LEAF) * MODEL_QUADS;
            let in_model = walk_model(entered, ray, mask, seeks_nearest);
            if in_model.x != NOWHERE {
                model = entered;
                found = in_model;
                ray.far = bitcast<f32>(found.y & ~7u);
            }
            if HAS_FEW_MODELS {
                link = next_candidate(&candidates);
            } else {
                link = next_link(&visit, 0u);
            }
            link = select(NOWHERE, link, seeks_nearest || model == NOWHERE);
        }
        if link == NOWHERE {
            break;
        }
    }
    if model == NOWHERE {
        return Hit(ENDLESS, NOWHERE, NOWHERE);
    }
    let parts = quad(model + 4u);
    let number = word(found.x + 18u, found.y & 7u);
    let part = select(0u, number >> PART_SHIFT, parts.y > 1u);
    let instance = select(parts.x, word(parts.x, part), parts.y > 1u);
    return Hit(bitcast<f32>(found.y | 7u), instance, number - (part << PART_SHIFT));
}
