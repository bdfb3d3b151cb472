// A path where it meets a surface. vertex.rs describes the members.

struct Vertex {
    path: Path,
    surface: Surface,
    bsdf: Bsdf,
    chances: Chances,
    margin: f32,
    retreat: f32,
    width: f32,
    is_sight: bool,
    is_first_rough: bool,
    catches_shadow: bool,
    media_beyond: u32,
}

fn start_of(vertex: Vertex, direction: vec3f, is_through: bool) -> vec3f {
    let surface = vertex.surface;
    if is_through {
        return surface.offset - surface.face * vertex.margin;
    }
    let start = surface.offset + surface.face * vertex.margin + surface.view * vertex.retreat;
    // Hanika 2021.
    let grazing = saturate(1.0 - 8.0 * dot(surface.face, direction));
    return start + surface.smooth_normal * (surface.bulge * grazing);
}

fn margin_of(subject: Subject, triangle: Triangle) -> f32 {
    return max_element(abs(triangle.first) + abs(triangle.edges[0]) + abs(triangle.edges[1]) + abs(subject.translation)) * 1e-6;
}

// The share of rays that a surface with this opacity stops.
fn presence(subject: Subject, opacity: f32) -> f32 {
    return select(opacity, f32(opacity >= subject.material.alpha_cutoff), has(subject.traits, TRAIT_MASKED));
}

fn least_alpha_for(path: Path, subject: Subject) -> f32 {
    let is_blurred = TAKES_SHORTCUTS && !has(subject.traits, TRAIT_VOLUME | TRAIT_THIN_WALL);
    return select(0.0, CAUSTIC_ALPHA, is_blurred && is_flagged(path, FLAG_DIFFUSE | FLAG_FROM_GROUND));
}

fn crossing_of(path: Path, subject: Subject, side: f32) -> Crossing {
    if !has(subject.traits, TRAIT_VOLUME) {
        return Crossing(1.0, path.media);
    }
    // White light goes as green does.
    let kept = (path.status & FLAG_COLOR) >> FLAG_COLOR_SHIFT;
    return cross_face(path.media, subject.medium, side > 0.0, select(kept - 1u, 1u, kept == 0u));
}
