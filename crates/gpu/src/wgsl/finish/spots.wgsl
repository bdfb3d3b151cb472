// The twin of cpu/src/finish/spots.rs. frame/src/finish/defocus.rs says what the steps of the depth of field are.

fn layer_of(blur: f32) -> i32 {
    let octave = max(i32(bitcast<u32>(abs(blur) / SHARP) >> 23u) - 126, 0);
    return select(octave, -octave, blur < 0.0);
}

// For each sample, the depth in alpha.
@group(1) @binding(0) var first_depths: texture_2d<f32>;
@group(1) @binding(1) var second_depths: texture_2d<f32>;
@group(1) @binding(2) var third_depths: texture_2d<f32>;
@group(1) @binding(3) var fourth_depths: texture_2d<f32>;

fn blur_at(depth: f32) -> f32 {
    let focus = frame.finish.focus;
    return frame.finish.blur * select(depth / focus - 1.0, 1.0 - focus / max(depth, 1e-30), camera.perspective == 1u);
}

@fragment
fn sample_blurs(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    var background = frame.finish.background_blur;
    if frame.dome_radius > 0.0 {
        let ray = ray_through(clip.xy);
        background = blur_at(depth_of(ray.direction * meet_dome(ray).x));
    }
    let at = vec2i(clip.xy);
    let depths = vec4(texel_of(first_depths, at).a, texel_of(second_depths, at).a, texel_of(third_depths, at).a,
        texel_of(fourth_depths, at).a);
    let blurs = vec4(blur_at(depths.x), blur_at(depths.y), blur_at(depths.z), blur_at(depths.w));
    let widest = vec4(frame.finish.widest_blur);
    return clamp(select(vec4(background), blurs, depths > vec4(0.0)), -widest, widest);
}

@group(1) @binding(0) var sharp_light: texture_2d<f32>;
@group(1) @binding(1) var blurs_in_pixels: texture_2d<f32>;

// What a pass of the depth of field leaves in a texel: premultiplied light, and some numbers about it.
struct Annotated {
    @location(0) light: vec4f,
    @location(1) facts: vec4f,
}

fn least_of(values: vec4f) -> f32 {
    return min(min_element(values.xyz), values.w);
}

fn is_behind(blur: f32, nearest: f32) -> bool {
    return blur > nearest + max(0.125 * abs(nearest), 1.0) && layer_of(blur) > layer_of(nearest);
}

// Its facts are the cover, the signed radius, the layer and the area of the disc.
fn spot(light: vec4f, cover: f32, blur: f32) -> Annotated {
    var area = 1.0;
    if abs(layer_of(blur)) <= FINE_LAYERS {
        area = disc_area(abs(blur));
    }
    return Annotated(light, vec4(cover, blur, f32(layer_of(blur)), area));
}

@fragment
fn find_spots(@builtin(position) clip: vec4f) -> Annotated {
    let at = vec2i(clip.xy);
    let samples = texel_of(blurs_in_pixels, at);
    let light = texel_of(sharp_light, at);
    let nearest = least_of(samples);
    if !is_behind(-least_of(-samples), nearest) {
        return spot(light, 1.0, nearest);
    }
    var share = 1.0;
    for (var sample = 0; sample < 4; sample++) {
        share -= select(0.0, 0.25, is_behind(samples[sample], nearest));
    }
    var sum = vec4(0.0);
    var count = 0.0;
    for (var neighbour = 0; neighbour < 9; neighbour++) {
        let beside = at - 1 + vec2(neighbour % 3, neighbour / 3);
        if is_behind(least_of(texel_of(blurs_in_pixels, beside)), nearest) {
            sum += texel_of(sharp_light, beside);
            count += 1.0;
        }
    }
    let farther = select(light, sum / max(count, 1.0), count > 0.0);
    return spot(max(light - farther * (1.0 - share), vec4(0.0)), share, nearest);
}
