// Light that comes straight from its source: aimed at, and sent on its way past whatever may shadow it.

fn sky_passes_glass(density: f32) -> bool {
    return TAKES_SHORTCUTS && density > SUN_DENSITY;
}

fn passes_glass(light: LightSample) -> bool {
    return light.passes_glass || (light.is_sky && sky_passes_glass(light.density));
}

// What of a light's colour counts: the share that arrives, less all of it for the floor, which shows what it loses.
fn arriving_share(vertex: Vertex, light: LightSample) -> vec3f {
    let owed = f32(vertex.catches_shadow && (light.is_lamp || light.is_sky));
    if light.casters == 0u || !vertex.surface.receives_shadows {
        return vec3(1.0 - owed);
    }
    let is_through = lets_light_through(vertex.bsdf) && dot(light.direction, vertex.bsdf.basis[2]) < 0.0;
    let origin = start_of(vertex, light.direction, is_through);
    let far = light.distance - dot(origin - vertex.surface.offset, light.direction) - vertex.margin;
    return unblocked_share(Ray(origin, 0.0, light.direction, max(far, 0.0)), light.casters, passes_glass(light)) - owed;
}

// Of a sample's diffuse and glossy light.
fn routes_of_light(vertex: Vertex, light: LightSample, is_sure: bool) -> vec2u {
    if !vertex.is_sight {
        return vec2(route_of(vertex.path.status | FLAG_INDIRECT, ROUTE_REFLECTION));
    }
    let diffuse = select(select(ROUTE_AIMED_DIFFUSE, ROUTE_SHARP_DIFFUSE, is_sure), ROUTE_GROUND_AIMED, vertex.catches_shadow);
    let glossy = select(select(ROUTE_REFLECTION, ROUTE_LAMP_GLOSS, light.is_lamp), ROUTE_SKY_GLOSS, light.is_sky);
    return vec2(diffuse, select(glossy, ROUTE_SHARP_SPECULAR, is_sure || !vertex.is_first_rough));
}

// `is_sure` says that the sample is all of its light, and has no noise.
fn shine(vertex: Vertex, light: LightSample, is_sure: bool) {
    let toward = Toward(light.direction, light.density, light.is_lamp, vertex.is_sight, vertex.is_sight || !passes_glass(light));
    let response = respond(vertex.bsdf, vertex.chances, toward);
    var throughput = vertex.path.throughput;
    if scene_has(TRAIT_GROUND) && light.is_sky && !vertex.catches_shadow {
        throughput *= 1.0 - ground_along(vertex.surface.offset, light.direction);
    }
    let status = vertex.path.status;
    let routes = routes_of_light(vertex, light, is_sure);
    let diffuse = if_wanted(status, response.diffuse * light.color * throughput, routes.x);
    let glossy = if_wanted(status, response.glossy * light.specular * throughput, routes.y);
    if is_real(size_of_color(diffuse) + size_of_color(glossy)) {
        let arrived = arriving_share(vertex, light);
        give_part(status, diffuse * arrived, routes.x, luminance(arrived));
        give(status, glossy * arrived, routes.y);
    }
}

// The kinds of light that follow the few lamps. The environment counts as two, one for each half of its table.
const MANY_LAMPS_KIND = 0u;
const GLOWING_KIND = MANY_LAMPS_KIND + u32(HAS_MANY_LAMPS);
const SKY_KIND = GLOWING_KIND + u32(HAS_GLOWING);

// `numbers` pick a point on the light, and `among_many` the light itself.
fn sample_kind(kind: u32, sky_parts: u32, point: vec3f, numbers: vec2f, among_many: f32) -> LightSample {
    let later = kind - contents.few_lamps;
    if HAS_LAMPS && kind < contents.few_lamps + GLOWING_KIND {
        var picked = Picked(kind, 1.0);
        if HAS_MANY_LAMPS && kind >= contents.few_lamps {
            picked = pick_light(contents.lamp_tree, point, among_many);
            picked.light += contents.few_lamps;
        }
        var light = sample_lamp(lamp_numbered(picked.light), point, numbers);
        light.density *= picked.chance;
        return scaled_light(light, select(0.0, 1.0 / picked.chance, picked.chance > 1e-30));
    }
    if HAS_GLOWING && later == GLOWING_KIND {
        return sample_glowing(point, among_many, numbers);
    }
    if AIMS_AT_SKY {
        let in_part = (numbers.x + f32(later - SKY_KIND)) * (0.9999999 / f32(sky_parts));
        return scaled_light(sample_sky(vec2(in_part, numbers.y)), 1.0 / f32(sky_parts));
    }
    return no_light();
}

// Keeps one of the samples that it is shown, in proportion to their light (Talbot et al. 2005).
struct Reservoir {
    kept: LightSample,
    kept_weight: f32,
    total: f32,
    number: f32,
}

fn consider(reservoir: ptr<function, Reservoir>, bsdf: Bsdf, light: LightSample) {
    let cosine = dot(light.direction, bsdf.basis[2]);
    let weight = max_element(light.color + light.specular) * select(cosine, abs(cosine), lets_light_through(bsdf));
    if weight > 0.0 {
        (*reservoir).total += weight;
        let chance = weight / (*reservoir).total;
        if (*reservoir).number < chance {
            *reservoir = Reservoir(light, weight, (*reservoir).total, (*reservoir).number / chance);
        } else {
            (*reservoir).number = ((*reservoir).number - chance) / (1.0 - chance);
        }
    }
}

// What the camera sees takes a sample of every kind of light. Deeper surfaces share one shadow ray among them.
fn aim_at_lights(vertex: Vertex) {
    if !(HAS_LAMPS || HAS_GLOWING || AIMS_AT_SKY) {
        return;
    }
    let sky_parts = select(1u, 2u, vertex.is_sight && wave.bounces == 1u);
    let kinds = contents.few_lamps + SKY_KIND + select(0u, sky_parts, AIMS_AT_SKY);
    let takes_all = !HAS_CHOICE_OF_LIGHT || vertex.is_sight;
    let numbers = random_pair(random_of(vertex.path), CHOICE_POINT_ON_LIGHT);
    let choices = random_pair(random_of(vertex.path), CHOICE_LIGHT);
    var reservoir = Reservoir(no_light(), 1.0, 0.0, choices.x);
    var kind = 0u;
    // One call of `shine` serves both ways, since a shader holds a copy of the ray's whole walk for each call.
    loop {
        var light: LightSample;
        loop {
            light = sample_kind(kind, sky_parts, vertex.surface.offset, numbers, choices.y);
            kind++;
            if !takes_all {
                consider(&reservoir, vertex.bsdf, light);
                light = scaled_light(reservoir.kept, reservoir.total / reservoir.kept_weight);
            }
            if takes_all || kind == kinds {
                break;
            }
        }
        shine(vertex, light, takes_all && kind <= contents.few_lamps && light.density == 0.0);
        if kind == kinds {
            break;
        }
    }
}

// Adds the lamps that lie in the direction that a path leaves by.
fn meet_lamps(vertex: Vertex, leaving: Path, way: Scattered) {
    // The camera does not see a lamp, nor does it through clear glass.
    if !(HAS_RECTS || HAS_ROUND_LAMPS) || !is_flagged(leaving, FLAG_SCATTERED | FLAG_MIRRORED) {
        return;
    }
    let point = vertex.surface.offset;
    let route = route_of(leaving.status, ROUTE_LAMP_GLOSS);
    var untried_count = u32(MANY_HAVE_SIZE);
    if MANY_HAVE_SIZE {
        untried[0] = 0u;
    }
    var tried = 0u;
    loop {
        var light = no_light();
        var chance = 1.0;
        loop {
            var number = tried;
            if MANY_HAVE_SIZE && tried >= contents.few_lamps {
                let found = next_light_along(contents.lamp_tree, point, way.direction, &untried_count);
                if found == NOWHERE {
                    break;
                }
                chance = chance_of_light(contents.lamp_tree, point, found);
                number = contents.few_lamps + found;
            }
            light = lamp_along(lamp_numbered(number), point, way.direction);
            tried++;
            if light.is_lamp || (tried >= contents.few_lamps && untried_count == 0u) {
                break;
            }
        }
        let own = light.density * PI * own_share(way.density, light.density * chance) * way.lamp_gain;
        let color = if_wanted(leaving.status, select(light.specular, light.color, way.is_diffuse) * leaving.throughput * own, route);
        // Light that passes straight through glass has been counted at the rough surface behind it.
        let is_counted = is_flagged(leaving, FLAG_CAUSTIC) && light.passes_glass;
        if is_real(size_of_color(color)) && !is_counted {
            give(leaving.status, color * arriving_share(vertex, light), route);
        }
        if tried >= contents.few_lamps && untried_count == 0u {
            break;
        }
    }
}
