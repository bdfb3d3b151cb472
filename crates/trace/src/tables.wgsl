// Reads what tables.rs lists.

struct Contents {
    top: TopLevel,
    @size(16) lamp_tree: LightTree,
    @size(16) glow_tree: LightTree,
    @size(32) sky: SkyTable,
    ground: vec4f,
    eye: vec3f,
    draws: u32,
    backing: vec3f,
    media: u32,
    clip: vec2f,
    sky_focal: vec2f,
    sky_pixel: f32,
    lens_radius: f32,
    lens_focus: f32,
    lens_blur: f32,
    lamps: u32,
    few_lamps: u32,
    many_lamps: u32,
    ambient_lamps: u32,
    glowing: u32,
}

// A draw with its material.
struct Subject {
    linear: mat3x3f,
    translation: vec3f,
    normal_matrix: mat3x3f,
    // -1 if it is mirrored.
    handedness: f32,
    receives_shadows: bool,
    // The light that its first triangle is. This and the starts of its mesh's lists may be `NOWHERE`.
    first_glow: u32,
    indices: u32,
    positions: u32,
    normals: u32,
    tangents: u32,
    uvs: vec2u,
    colors: u32,

    material: Factors,
    traits: u32,
    medium: u32,
    // Its part of the list of all maps.
    maps: vec2u,
}

fn vector_in(words: vec4u) -> vec3f {
    return bitcast<vec3f>(words.xyz);
}

fn subject_of(draw: u32) -> Subject {
    let first = contents.draws + 8u * draw;
    let axes = array(quad(first), quad(first + 1u), quad(first + 2u), quad(first + 3u));
    let normals = array(quad(first + 4u), quad(first + 5u), quad(first + 6u));
    let starts = quad(first + 7u);
    let listed = materials[axes[0].w];
    return Subject(
        mat3x3f(vector_in(axes[0]), vector_in(axes[1]), vector_in(axes[2])),
        vector_in(axes[3]),
        mat3x3f(vector_in(normals[0]), vector_in(normals[1]), vector_in(normals[2])),
        select(1.0, -1.0, axes[1].w == 1u),
        axes[2].w == 1u,
        axes[3].w,
        normals[0].w, normals[1].w, normals[2].w, starts.x, starts.yz, starts.w,
        listed.factors, listed.traits, listed.medium, listed.maps,
    );
}
