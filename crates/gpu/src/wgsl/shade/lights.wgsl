// Finds the suns, points and spots that may reach a point: those that reach everywhere, then those of its cluster.

struct LightList {
    count: u32,
    // Where the cluster's list starts.
    first_word: u32,
}

fn lights_near(surface: Surface) -> LightList {
    let everywhere = frame.ranged_start - frame.sources_end;
    if !HAS_RANGED_LIGHTS {
        return LightList(select(0u, everywhere, HAS_LIGHTS), 0u);
    }
    let depth = depth_of(surface.offset);
    let place = vec3(surface.pixel / camera.extent, select(depth, log2(depth), camera.perspective == 1u));
    let grid = frame.cluster_grid;
    let cell = min(vec3u(max(place * frame.cluster_scale + frame.cluster_offset, vec3(0.0))), grid - 1u);
    let index = (cell.z * grid.y + cell.y) * grid.x + cell.x;
    return LightList(everywhere + clusters[index + 1u] - clusters[index], clusters[index]);
}

fn listed_light(list: LightList, nth: u32) -> PackedLight {
    var index = frame.sources_end + nth;
    if HAS_RANGED_LIGHTS && index >= frame.ranged_start {
        index = clusters[list.first_word + (index - frame.ranged_start)];
    }
    return packed_lights[index];
}

// The environment's sources are the first of `packed_lights`.
fn source_count() -> u32 {
    return select(0u, frame.sources_end, HAS_SOURCES);
}

fn profile_value(light: PackedLight, nth: u32) -> f32 {
    let grid = frame.cluster_grid;
    return bitcast<f32>(clusters[clusters[grid.x * grid.y * grid.z] + light.first_share + nth]);
}
