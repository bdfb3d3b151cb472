// Lights with a size: rects, balls and a sun's disc. The method and the structs are described in area.rs.

struct CosineLobe {
    // Its columns are the rows of area.rs, so a direction is multiplied from the left.
    rows: mat3x3f,
    columns: mat3x3f,
    area: f32,
    width: f32,
}

fn any_tangent(normal: vec3f) -> vec3f {
    let side = select(-1.0, 1.0, normal.z >= 0.0);
    let lean = -normal.x / (side + normal.z);
    return vec3(lean * normal.x + 1.0, lean * normal.y, -side * normal.x);
}

fn sheared_lobe(normal: vec3f, tangent: vec3f, view: vec3f, shift: f32, stretch: f32, widths: vec2f) -> CosineLobe {
    let cosine = clamp(dot(normal, view), 0.02, 1.0);
    let sine2 = 1.0 - square(cosine);
    var slant = view - normal * dot(normal, view);
    slant *= min(sqrt(sine2 / max(dot(slant, slant), 1e-12)), 1.0);
    let kept = 1.0 - stretch * sine2;
    let bitangent = cross(normal, tangent);
    let along = vec2(dot(tangent, slant), dot(bitangent, slant));
    let shear = normal * (kept * shift) - slant * stretch;
    let undone = slant * (stretch / kept);
    let axis = normal - slant * shift;
    return CosineLobe(
        mat3x3f((tangent + shear * along.x) / widths.x, (bitangent + shear * along.y) / widths.y, normal),
        mat3x3f((tangent + undone * along.x) * widths.x, (bitangent + undone * along.y) * widths.y, axis),
        widths.x * widths.y / kept,
        min(widths.x, widths.y) * cosine,
    );
}

fn lobe_of_ggx(normal: vec3f, tangent: vec3f, view: vec3f, alphas: vec2f) -> CosineLobe {
    let cosine2 = square(clamp(dot(normal, view), 0.02, 1.0));
    let alpha = sqrt(alphas.x * alphas.y);
    let raised = 4.8 * square(alpha);
    let shift = (1.0 - 0.8 * alpha) / sqrt(raised * (1.0 - cosine2) + cosine2);
    let stretch = (1.0 + 2.0 * alpha - raised) / (1.0 + 2.0 * alpha * (1.0 - cosine2));
    return sheared_lobe(normal, tangent, view, shift, stretch, alphas / (0.5 + 0.25 * alphas));
}

fn lobe_of_phong(normal: vec3f, view: vec3f, shininess: f32, blinn: bool) -> CosineLobe {
    let width = min(sqrt(2.0 / (shininess + 1.0)), 1.0);
    if blinn {
        return lobe_of_ggx(normal, any_tangent(normal), view, vec2(width));
    }
    let cosine2 = square(clamp(dot(normal, view), 0.02, 1.0));
    let raised = sqrt(0.5 * square(width) * (1.0 - cosine2) + cosine2);
    let stretch = (1.0 - 0.5 * square(width)) / (1.0 + raised);
    return sheared_lobe(normal, any_tangent(normal), view, 1.0 / raised, stretch, vec2(width / raised));
}

fn lobe_of_mirror(normal: vec3f, view: vec3f, turn_squared: f32) -> CosineLobe {
    let alpha = max(min(sqrt(turn_squared / 48.0), dot(normal, view) * 0.05), MIRROR_ALPHA);
    return lobe_of_ggx(normal, any_tangent(normal), view, vec2(alpha));
}

fn edge_integral(start: vec3f, end: vec3f) -> vec3f {
    let half_cosine = max(length(start + end) * 0.5, 1e-7);
    let x = 1.0 - half_cosine;
    let high = ARC_OVER_SINE[4] + x * (ARC_OVER_SINE[5] + x * (ARC_OVER_SINE[6] + x * ARC_OVER_SINE[7]));
    let middle = ARC_OVER_SINE[2] + x * (ARC_OVER_SINE[3] + x * high);
    let series = ARC_OVER_SINE[0] + x * (ARC_OVER_SINE[1] + x * middle);
    return cross(start, end - start) * (series * 0.5 / half_cosine);
}

// The edges so far, and where they went under the horizon and came over it.
struct Contour {
    sum: vec3f,
    sets: vec3f,
    rises: vec3f,
}

fn with_edge(contour: Contour, first: vec3f, second: vec3f, normal: vec3f) -> Contour {
    let heights = vec2(dot(normal, first), dot(normal, second));
    let is_up = heights > vec2(0.0);
    let crosses = is_up.x != is_up.y;
    let crossing = mix(first, second, heights.x / select(1.0, heights.x - heights.y, crosses));
    let start = unit(select(crossing, first, is_up.x));
    let end = unit(select(crossing, second, is_up.y));
    return Contour(
        contour.sum + select(vec3(0.0), edge_integral(start, end), any(is_up)),
        select(contour.sets, end, crosses && is_up.x),
        select(contour.rises, start, crosses && is_up.y),
    );
}

fn vector_irradiance(outline: mat3x3f, normal: vec3f) -> vec3f {
    let low = outline[0] - outline[2];
    let high = outline[0] + outline[2];
    var contour = Contour(vec3(0.0), normal, normal);
    contour = with_edge(contour, low - outline[1], low + outline[1], normal);
    contour = with_edge(contour, low + outline[1], high + outline[1], normal);
    contour = with_edge(contour, high + outline[1], high - outline[1], normal);
    contour = with_edge(contour, high - outline[1], low - outline[1], normal);
    return contour.sum + edge_integral(contour.sets, contour.rises);
}

fn round_cosine(n_dot_l: f32, sine: f32) -> f32 {
    let cosine = sqrt(max(1.0 - square(sine), 0.0));
    let risen = clamp(n_dot_l / sine, -1.0, 1.0);
    let cut = 1.0 - square(risen);
    let sag = cut * (0.5 + 0.076 * cut) * cosine / (1.0 + cosine);
    return max(max(sine * (0.5 + 0.5 * risen - sag), n_dot_l), 0.0);
}

struct Glow {
    from_middle: Incoming,
    sine: f32,
    brightness: f32,
    outline: mat3x3f,
    plane_distance: f32,
}

fn glow_of(light: PackedLight, position: vec3f) -> Glow {
    let offset = light.position - position;
    let from_middle = incoming(light, position);
    if light.shape != SHAPE_RECT {
        let span = select(max(length(offset), 1e-18), 1.0, light.kind == KIND_SUN);
        let sine = max(light.half_size.x / span, LEAST_HALF_ANGLE);
        return Glow(from_middle, min(sine, 1.0), from_middle.strength / (square(sine) * PI), mat3x3f(), 0.0);
    }
    let up = cross(light.axis, light.across);
    let height = dot(offset, light.axis);
    let beside = max(abs(vec2(dot(offset, light.across), dot(offset, up))) - light.half_size, vec2(0.0));
    let nearest = max(length(vec3(beside, height)), 1e-18);
    let halves = max(light.half_size, vec2(nearest * LEAST_HALF_ANGLE));
    let brightness = select(0.0, 0.25 / (halves.x * halves.y), height > 0.0 && nearest * light.inverse_range < 1.0);
    let outline = mat3x3f(offset, light.across * halves.x, up * halves.y);
    return Glow(from_middle, length(light.half_size) / nearest, brightness, outline, height);
}

fn may_light(glowing: Glow, normal: vec3f) -> bool {
    return glowing.brightness > 0.0 && dot(normal, glowing.from_middle.direction) + glowing.sine > 0.0;
}

fn brightness_along(glowing: Glow, light: PackedLight, direction: vec3f) -> f32 {
    let span = abs(glowing.plane_distance) / max(dot(direction, light.axis), 1e-6);
    let over_inverse_square = fall_at(light, span, square(span)) * square(span);
    return glowing.brightness * select(1.0, over_inverse_square, light.shape == SHAPE_RECT);
}

fn for_matte(glowing: Glow, light: PackedLight, normal: vec3f) -> Incoming {
    let middle = glowing.from_middle;
    if light.shape == SHAPE_RECT {
        let sum = vector_irradiance(glowing.outline, normal);
        return Incoming(unit(sum), middle.fall, brightness_along(glowing, light, unit(sum)) * length(sum));
    }
    let n_dot_l = dot(normal, middle.direction);
    let sum = middle.direction + normal * (round_cosine(n_dot_l, glowing.sine) - n_dot_l);
    return Incoming(unit(sum), middle.fall, middle.strength * length(sum));
}

fn round_outline(glowing: Glow, lobe: CosineLobe) -> mat3x3f {
    let middle = glowing.from_middle.direction;
    let aside = cross(unit(lobe.columns[2]), middle);
    let sideways = select(any_tangent(middle), unit(aside), length(aside) > 1e-5);
    let radial = 0.886 + 0.114 * min(length(aside) / glowing.sine, 1.0);
    return mat3x3f(
        middle * sqrt(max(1.0 - square(glowing.sine), 1e-6)),
        sideways * (glowing.sine * (PI / 4.0) / radial),
        cross(middle, sideways) * (glowing.sine * radial),
    );
}

// The vector irradiance for the plain cosine.
fn under_lobe(glowing: Glow, light: PackedLight, lobe: CosineLobe) -> vec3f {
    var outline = glowing.outline;
    if light.shape != SHAPE_RECT {
        outline = round_outline(glowing, lobe);
    }
    let sum = vector_irradiance(transpose(lobe.rows) * outline, vec3(0.0, 0.0, 1.0));
    return vec3(sum.xy, max(sum.z, 0.0));
}

fn for_lobe(glowing: Glow, light: PackedLight, lobe: CosineLobe) -> Incoming {
    let middle = glowing.from_middle;
    let largeness = smoothstep(SMALL_IN_LOBE.x, SMALL_IN_LOBE.y, glowing.sine / lobe.width);
    if largeness == 0.0 {
        return middle;
    }
    let sum = under_lobe(glowing, light, lobe);
    let back = lobe.columns * sum;
    let ratio = length(sum) / max(length(back), 1e-18);
    let strength = brightness_along(glowing, light, unit(back)) * length(sum) * lobe.area * square(ratio) * ratio;
    let direction = unit(mix(middle.direction, unit(back), largeness));
    return Incoming(direction, middle.fall, mix(middle.strength, strength, largeness));
}

fn mean_radiance(glowing: Glow, light: PackedLight, lobe: CosineLobe) -> f32 {
    let sum = under_lobe(glowing, light, lobe);
    return brightness_along(glowing, light, unit(lobe.columns * sum)) * sum.z * smoothstep(0.1, 0.4, unit(sum).z);
}
