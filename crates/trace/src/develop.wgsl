// From the film's sums to premultiplied light, after exposure.

fn per_path(pixel: vec2i) -> f32 {
    let count = counts_at(pixel).x;
    return select(0.0, 1.0 / count, count > 0.0);
}

// What a channel adds to a pixel: light, or in `a` the floor's shadow. `sum` is over the pixel's paths.
fn channel_in_picture(pixel: vec2i, channel: u32, sum: vec3f) -> vec4f {
    let is_finite = (bitcast<u32>(luminance(sum)) & 0x7fffffffu) < bitcast<u32>(1e30f);
    let light = select(vec3(0.0), sum * per_path(pixel), is_finite);
    return select(vec4(max(light, vec3(0.0)), 0.0), vec4(vec3(0.0), light.x), is_grey(channel));
}

// `noisy` is what all the channels with noise add.
fn developed(pixel: vec2i, noisy: vec4f) -> vec4f {
    let sharp = film_quad(pixel, CHANNEL_SHARP).rgb * (per_path(pixel) * wave.exposure);
    let clear = film_quad(pixel, CHANNEL_CLEAR).x * per_path(pixel);
    var shadow = saturate(noisy.a);
    if wave.keeps_shadow_inside == 1u {
        shadow = inside_border(shadow, vec2f(pixel) + 0.5, vec2f(wave.size));
    }
    // The shadow is a black layer over the background, which is either in the picture or still to go behind it.
    let color = sharp * (1.0 - shadow * f32(wave.shows_sky)) + noisy.rgb;
    let alpha = select(0.0, saturate(1.0 - max(clear - shadow, 0.0)), per_path(pixel) > 0.0);
    return vec4(max(color, vec3(0.0)), alpha);
}

fn bright_part(pixel: vec2i) -> vec4f {
    return vec4(film_quad(pixel, CHANNEL_BRIGHT).rgb * wave.exposure, film_quad(pixel, CHANNEL_BRIGHT_SHARE).x) * per_path(pixel);
}
