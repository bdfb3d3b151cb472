// Takes one ray through both levels: the twin of walk.rs, triangles.rs and caster.rs. flat.rs and packed.rs lay them out.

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

// A plane at `p` along an axis is met at `(p - origin) * inverse`.
struct Slabs {
    origin: vec3f,
    inverse: vec3f,
    is_against: vec3<bool>,
    // The same as three bits.
    octant: u32,
}

// A visit is the number of a node, over eight bits for its children that are still to come, the nearest lowest. So the
// stack needs one word for each level of the tree, and not one for each child (Ylitie, Karras and Laine 2017).
const CHILDREN = 0xffu;

var<private> visits: array<u32, STACK_HEIGHT>;
var<private> visits_stacked: u32;

fn floats(address: u32) -> vec4f {
    return bitcast<vec4f>(quad(address));
}

fn slabs_of(origin: vec3f, direction: vec3f) -> Slabs {
    let is_against = direction < vec3(0.0);
    let inverse = select(vec3(1.0), vec3(-1.0), is_against) / max(abs(direction), vec3(1e-20));
    return Slabs(origin, inverse, is_against, dot(vec3u(is_against), vec3(1u, 2u, 4u)));
}

// A bit for each of four boxes that a ray enters, from the distances to their planes on each axis.
//
// `near` is not negative, so the floats that matter sort as their bits do, and those are quicker to compare.
fn boxes_entered(entries: mat3x4f, exits: mat3x4f, near: f32, far: f32) -> u32 {
    var entry = max(vec4(bitcast<i32>(near)), bitcast<vec4i>(entries[0]));
    entry = max(entry, max(bitcast<vec4i>(entries[1]), bitcast<vec4i>(entries[2])));
    var exit = min(vec4(bitcast<i32>(far)), bitcast<vec4i>(exits[0]));
    exit = min(exit, min(bitcast<vec4i>(exits[1]), bitcast<vec4i>(exits[2])));
    // The last bits make up for the rounding of the distances to a box's two sides.
    let bits = select(vec4(0u), vec4(1u, 2u, 4u, 8u), entry <= exit + 16);
    return bits.x | bits.y | bits.z | bits.w;
}

fn to_packed_planes(bytes: u32, step: f32, to_corner: f32) -> vec4f {
    let steps = (vec4(bytes) >> vec4(0u, 8u, 16u, 24u)) & vec4(255u);
    return vec4f(vec4i(steps)) * step + to_corner;
}

// The distances to the planes of a node's children on one axis: in and out of the first four, and of the others.
fn along_axis(bounds: vec4u, is_against: bool, step: f32, to_corner: f32) -> mat4x4f {
    let words = select(bounds.xzyw, bounds.zxwy, is_against);
    return mat4x4f(
        to_packed_planes(words.x, step, to_corner),
        to_packed_planes(words.y, step, to_corner),
        to_packed_planes(words.z, step, to_corner),
        to_packed_planes(words.w, step, to_corner),
    );
}

// A bit for each slot of a node whose box the ray enters.
fn slots_entered(node: u32, slabs: Slabs, near: f32, far: f32) -> u32 {
    let head = quad(node);
    let exponents = (head.www >> vec3(0u, 8u, 16u)) & vec3(255u);
    let step = bitcast<vec3f>(exponents << vec3(23u)) * slabs.inverse;
    let to_corner = (bitcast<vec3f>(head.xyz) - slabs.origin) * slabs.inverse;
    let x = along_axis(quad(node + 1u), slabs.is_against.x, step.x, to_corner.x);
    let y = along_axis(quad(node + 2u), slabs.is_against.y, step.y, to_corner.y);
    let z = along_axis(quad(node + 3u), slabs.is_against.z, step.z, to_corner.z);
    let first = boxes_entered(mat3x4f(x[0], y[0], z[0]), mat3x4f(x[1], y[1], z[1]), near, far);
    let others = boxes_entered(mat3x4f(x[2], y[2], z[2]), mat3x4f(x[3], y[3], z[3]), near, far);
    return (first | (others << 4u)) & (head.w >> 24u);
}

// Moves the bit of each slot to `slot ^ octant`.
fn nearest_first(slots: u32, slabs: Slabs) -> u32 {
    var bits = select(slots, ((slots & 0x55u) << 1u) | ((slots >> 1u) & 0x55u), slabs.is_against.x);
    bits = select(bits, ((bits & 0x33u) << 2u) | ((bits >> 2u) & 0x33u), slabs.is_against.y);
    return select(bits, ((bits & 0x0fu) << 4u) | (bits >> 4u), slabs.is_against.z);
}

// `tree` is the address of its nodes, and the height of the stack at its root.
fn enter_node(visit: ptr<function, u32>, node: u32, tree: vec2u, slabs: Slabs, near: f32, far: f32) {
    let entered = slots_entered(tree.x + node * NODE_QUADS, slabs, near, far);
    if entered == 0u {
        return;
    }
    if (*visit & CHILDREN) != 0u {
        visits[visits_stacked] = *visit;
        visits_stacked++;
    }
    *visit = (node << 8u) | nearest_first(entered, slabs);
}

// What to visit next, or `NOWHERE` once the tree is done.
fn next_link(visit: ptr<function, u32>, tree: vec2u, slabs: Slabs) -> u32 {
    if (*visit & CHILDREN) == 0u {
        if visits_stacked == tree.y {
            return NOWHERE;
        }
        visits_stacked--;
        *visit = visits[visits_stacked];
    }
    let slot = firstTrailingBit(*visit) ^ slabs.octant;
    *visit &= *visit - 1u;
    return word(tree.x + (*visit >> 8u) * NODE_QUADS + 4u, slot);
}

// Goes through nodes from `start` on, and gives the first link that is no node's. All rays of a warp thus test boxes
// together, and then triangles together (Aila and Laine 2009).
fn next_leaf(visit: ptr<function, u32>, start: u32, tree: vec2u, slabs: Slabs, near: f32, far: f32) -> u32 {
    var link = start;
    loop {
        if (link & LEAF) == 0u {
            enter_node(visit, link, tree, slabs, near, far);
            link = next_link(visit, tree, slabs);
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
fn nearest_in_leaf(leaf: u32, has_two_halves: bool, shear: Shear, near: f32, far: f32) -> u32 {
    var keys = vec4(NOWHERE);
    var half = u32(has_two_halves);
    loop {
        keys = min(keys, triangles_met(leaf + half, shear, near, far) | (vec4(0u, 1u, 2u, 3u) + 4u * half));
        if half == 0u {
            break;
        }
        half--;
    }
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

    let tree = vec2(columns[0].w, visits_stacked);
    var visit = 0u;
    var link = select(NOWHERE, columns[2].w, (in_both_masks & ~SKIPS_BACKS) != 0u);
    var found = vec2(NOWHERE);
    var far = ray.far;
    loop {
        link = next_leaf(&visit, link, tree, slabs, ray.near, far);
        if link != NOWHERE {
            let leaf = columns[1].w + (link & (TWO_HALVES - 1u)) * LEAF_QUADS;
            let key = nearest_in_leaf(leaf, (link & TWO_HALVES) != 0u, shear, ray.near, far);
            if key != NOWHERE {
                found = vec2(leaf, key);
                far = bitcast<f32>(key & ~7u);
            }
            link = select(NOWHERE, next_link(&visit, tree, slabs), seeks_nearest || key == NOWHERE);
        }
        if link == NOWHERE {
            break;
        }
    }
    return found;
}

// The distances to four planes on each axis, from the addresses of those.
fn to_planes(planes: vec3u, slabs: Slabs) -> mat3x4f {
    return mat3x4f(
        (floats(planes.x) - slabs.origin.x) * slabs.inverse.x,
        (floats(planes.y) - slabs.origin.y) * slabs.inverse.y,
        (floats(planes.z) - slabs.origin.z) * slabs.inverse.z,
    );
}

// Where there are few models, looking at every box is quicker than walking a tree. This has a bit for each.
fn few_entered(top: TopLevel, slabs: Slabs, ray: Ray) -> u32 {
    var entered = 0u;
    var first = 0u;
    loop {
        let entries = top.nodes + first / 4u * 6u + vec3(0u, 2u, 4u);
        let sides = vec3u(slabs.is_against);
        entered |= boxes_entered(to_planes(entries + sides, slabs), to_planes(entries + 1u - sides, slabs), ray.near, ray.far) << first;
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
    let tree = vec2(top.nodes, 0u);
    var visit = 0u;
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
            link = next_leaf(&visit, link, tree, slabs, ray.near, ray.far);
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
                link = next_link(&visit, tree, slabs);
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
