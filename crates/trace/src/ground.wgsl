// The unseen floor.

fn ground_at(point: vec3f) -> f32 {
    return ground_presence(distance(point, contents.ground.xyz) / contents.ground.w);
}

fn ground_along(origin: vec3f, direction: vec3f) -> f32 {
    let point = origin + direction * ((origin.y - contents.ground.y) / max(-direction.y, 1e-9));
    return select(0.0, ground_at(point), direction.y < 0.0);
}

fn open_light(point: vec3f) -> f32 {
    var light = frame.ambient + sky_irradiance(vec3(0.0, 1.0, 0.0));
    for (var number = 0u; HAS_LAMPS && number < contents.few_lamps + contents.many_lamps; number++) {
        let lamp = lamp_numbered(number);
        let arriving = arriving_from(lamp, point);
        light += lamp.color * (arriving.strength * max(arriving.direction.y, 0.0)) + lamp.ambient * arriving.fall;
    }
    return max(luminance(light), 1e-20);
}
