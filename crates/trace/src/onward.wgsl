// Sends a path on from a surface, or ends it. `send_on` takes those that go on.

// The factors for two ways that a path could go, given what each would carry.
fn fork(first: f32, second: f32, takes_both: bool, number: f32) -> vec2f {
    let total = first + second;
    if takes_both {
        return vec2(1.0);
    } else if number * total < first {
        return vec2(total / first, 0.0);
    }
    return vec2(0.0, select(0.0, total / second, second > 0.0));
}

// Lets a faint path go on by luck alone.
fn roulette(given: Path, faintest: f32, most_chance: f32, number: f32) {
    var path = given;
    let strength = max_element(path.throughput);
    let chance = min(strength / faintest, most_chance);
    path.throughput /= chance;
    path.status++;
    if is_real(strength * 1e10) && number < chance && (path.status & SLOT_MASK) < MOST_STEPS {
        send_on(path);
    }
}

// The path as it is once it has taken a way.
fn turned(vertex: Vertex, way: Scattered) -> Path {
    var path = vertex.path;
    path.throughput *= way.weight;
    let is_lit = vertex.is_first_rough && !vertex.catches_shadow;
    path.status &= ~(FLAG_HAS_SKY | flag_if(way.density > 0.0, FLAG_CAUSTIC));
    path.status |= FLAG_TURNED
        | flag_if(!vertex.is_sight, FLAG_INDIRECT)
        | flag_if(vertex.is_sight && !vertex.is_first_rough && !way.is_through, FLAG_MIRRORED)
        | flag_if(is_lit, select(FLAG_GLOSSY, FLAG_DIFFUSE, way.is_diffuse))
        | flag_if(vertex.catches_shadow, FLAG_FROM_GROUND)
        | flag_if(way.is_glass && !vertex.is_sight, FLAG_CAUSTIC);
    path.density = way.density;
    path.media = select(path.media, vertex.media_beyond, way.is_through);
    path.width = vertex.width;
    path.spread = min(path.spread + sqrt(vertex.surface.turn_squared) + way.spread * WIDEST_SPREAD, WIDEST_SPREAD);
    return path;
}

// The environment as if nothing were in its way: for the floor's shadow, and with the term of occlusion off.
fn open_sky(vertex: Vertex, path: ptr<function, Path>) {
    let is_unoccluded = !OCCLUDES && vertex.is_first_rough;
    if HAS_SKY && (vertex.catches_shadow || is_unoccluded) {
        let seen = sky_along((*path).ray.direction);
        let color = seen.rgb * (*path).throughput * own_share((*path).density, seen.a);
        let route = route_of((*path).status, ROUTE_SKY_GLOSS);
        give((*path).status, color * (f32(is_unoccluded) - f32(vertex.catches_shadow)), route);
        (*path).status |= flag_if(is_unoccluded, FLAG_HAS_SKY);
    }
}

fn leave(vertex: Vertex, way: Scattered, luck: f32) {
    var path = turned(vertex, way);
    meet_lamps(vertex, path, way);

    // A shading normal can send a ray to the wrong side of its triangle. Mirroring it back keeps its energy.
    let outward = select(vertex.surface.face, -vertex.surface.face, way.is_through);
    let direction = way.direction - outward * (2.0 * min(dot(way.direction, outward), 0.0));
    path.ray = Ray(start_of(vertex, direction, way.is_through), 0.0, direction, ENDLESS);
    open_sky(vertex, &path);
    var faintest = select(wave.faintest_bounce, wave.faintest_sight, vertex.is_sight);
    if vertex.is_first_rough {
        faintest = max_element(way.weight) * wave.faintest_bounce * 0.5;
    }
    roulette(path, faintest, select(LONG_PATHS_CHANCE, 1.0, (path.status & SLOT_MASK) < LONG_PATH), luck);
}

fn go_on(vertex: Vertex) {
    let random = random_of(vertex.path);
    let fate = random_pair(random, CHOICE_FATE);
    let is_sharp = scene_has(HAS_FACETS) && vertex.is_sight && !vertex.is_first_rough;
    var is_through = is_sharp && has(vertex.bsdf.traits, TRAIT_VOLUME);
    loop {
        var way: Scattered;
        if is_sharp {
            way = sharp_way(vertex.bsdf, is_through);
        } else if wave.bounces == 1u {
            way = scatter(vertex.bsdf, vertex.chances, random_pair(random, CHOICE_DIRECTION), fate.x);
        }
        if max_element(way.weight) > 0.0 {
            leave(vertex, way, fate.y);
        }
        if !is_through {
            break;
        }
        is_through = false;
    }
}
