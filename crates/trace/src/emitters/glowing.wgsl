// Aims at triangles that give off light.

fn density_of_place(triangle: Triangle, span: f32, cosine: f32) -> f32 {
    return min(triangle.inverse_area * 2.0 * square(span) / max(cosine, 1e-9), 1e30);
}

// `number` picks the triangle.
fn sample_glowing(point: vec3f, number: f32, numbers: vec2f) -> LightSample {
    let picked = pick_light(contents.glow_tree, point, number);
    let subject = subject_of(word(contents.glowing, 2u * picked.light));
    let triangle = triangle_of(subject, word(contents.glowing, 2u * picked.light + 1u));
    let weights = vec2(1.0 - numbers.y, numbers.y) * sqrt(numbers.x);
    let place = triangle.first + triangle.edges * weights;
    let met = Meeting(triangle, weights, vec2(0.0), vec2(0.0), place, triangle.normal, triangle.normal, 1.0);
    let maps = read_maps(subject, met, OPACITY_MAPS | EMISSIVE_MAP);
    let radiance = max(subject.material.emissive * maps.emissive.rgb, vec3(0.0)) * presence(subject, opacity_of(subject, met, maps));

    let span = distance(place, point);
    let direction = unit(place - point);
    let at_front = -dot(direction, triangle.normal) * subject.handedness;
    let cosine = select(at_front, abs(at_front), has(subject.traits, TRAIT_DOUBLE_SIDED));
    let density = picked.chance * density_of_place(triangle, span, cosine);
    let color = select(vec3(0.0), radiance / (PI * density), cosine > 0.0 && density > 0.0);
    // The shadow ray stops short of the triangle itself, by more where it grazes it.
    let free = span * 0.9999 - max_element(abs(place)) * 4e-6 / max(cosine, 0.01);
    return LightSample(direction, free, color, color, density, SEEN_BY_SHADOW, false, false, false);
}

// The density with which `sample_glowing` goes from `origin` to a hit.
fn glowing_density(origin: vec3f, subject: Subject, number: u32, met: Meeting) -> f32 {
    if subject.first_glow == NOWHERE {
        return 0.0;
    }
    let chance = chance_of_light(contents.glow_tree, origin, subject.first_glow + number);
    return chance * density_of_place(met.triangle, distance(met.offset, origin), dot(met.face, met.view));
}
