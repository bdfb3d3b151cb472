// Places vertices.

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) tangent: vec4f,
    @location(3) first_uv: vec2f,
    @location(4) second_uv: vec2f,
    @location(5) color: vec4f,
}

struct Instance {
    @location(6) x_axis: vec3f,
    @location(7) y_axis: vec3f,
    @location(8) z_axis: vec3f,
    @location(9) translation: vec3f,
    @location(10) normal_x: vec3f,
    @location(11) normal_y: vec3f,
    @location(12) normal_z: vec3f,
    // The id, then 1 or 0 for whether it receives shadows and whether it is mirrored.
    @location(13) facts: vec3u,
}

struct Fragment {
    // The same in every pipeline, since a triangle meets its own depth from an earlier draw.
    @builtin(position) @invariant clip: vec4f,
    @location(0) offset: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(3) tangent: vec4f,
    @location(4) color: vec4f,
    // The id, and whether it receives shadows.
    @location(5) @interpolate(flat) facts: vec2u,
    // The normal's dot products with the instance's axes, and with `offset`.
    @location(6) normal_dots: vec4f,
}

fn linear_part(instance: Instance) -> mat3x3f {
    return mat3x3f(instance.x_axis, instance.y_axis, instance.z_axis);
}

// The eye comes off the translation first, which keeps the precision of scenes far from the origin.
fn from_eye(position: vec3f, instance: Instance) -> vec3f {
    return linear_part(instance) * position + (instance.translation - camera.eye);
}

@vertex
fn place_position(@location(0) position: vec3f, instance: Instance) -> @builtin(position) @invariant vec4f {
    return camera.clip_from_offset * vec4(from_eye(position, instance), 1.0);
}

// A pass that has colours needs a fragment shader, even for a draw of depth alone.
@fragment
fn keep_colors() {}

@vertex
fn place_vertex(vertex: Vertex, instance: Instance) -> Fragment {
    let offset = from_eye(vertex.position, instance);
    let normal = mat3x3f(instance.normal_x, instance.normal_y, instance.normal_z) * vertex.normal;
    let has_uvs = vec4(vec2(HAS_FIRST_UV), vec2(HAS_SECOND_UV));
    let uvs = select(vec4(0.0), vec4(vertex.first_uv, vertex.second_uv), has_uvs);
    let handedness = select(vertex.tangent.w, -vertex.tangent.w, instance.facts.z == 1u);
    let tangent = select(vec4(0.0), vec4(linear_part(instance) * vertex.tangent.xyz, handedness), HAS_TANGENTS);
    let color = select(vec4(1.0), vertex.color, HAS_COLORS);
    let clip = camera.clip_from_offset * vec4(offset, 1.0);
    let normal_dots = vec4(normal * linear_part(instance), dot(normal, offset));
    return Fragment(clip, offset, normal, uvs, tangent, color, instance.facts.xy, normal_dots);
}
