// One level of the denoiser's pyramid: where its pixels' surfaces are, and the light that was found there.

struct Site {
    place: vec3f,
    pixels_in_metre: f32,
    normal: vec3f,
}

struct Evidence {
    light: vec3f,
    variance: f32,
    guide: vec3f,
}

fn likeness(site: Site, other: Site, pixels: f32) -> f32 {
    let off_plane = dot(other.place - site.place, site.normal) * site.pixels_in_metre * (2.0 / pixels);
    let turn = (1.0 - dot(site.normal, other.normal)) * 24.0;
    return 1.0 / square(min(square(off_plane) + turn, 1e4) + 1.0);
}

fn with_evidence(sum: Evidence, other: Evidence, weight: f32) -> Evidence {
    return Evidence(sum.light + other.light * weight, sum.variance + other.variance * square(weight), sum.guide + other.guide * weight);
}

fn site_on_film(pixel: vec2i) -> Site {
    let sums = described_at(pixel);
    return Site(sums.place / max(sums.weight, 1e-30), sums.weight / max(sums.width, 1e-30), unit(sums.normal));
}

// The number and the balance of the paths that a channel has light from.
fn counts_for(counts: vec4f, channel: u32) -> vec2f {
    return select(counts.zw, counts.xy, channel == CHANNEL_KEY || channel == CHANNEL_GROUND_KEY);
}

// The luminance of a neighbour's light, and what that was foreseen to be.
fn found_and_foreseen(pixel: vec2i, channel: u32) -> vec2f {
    let counts = counts_at(pixel);
    let share = counts_for(counts, channel).x / max(counts.x, 1.0);
    return vec2(luminance(film_quad(pixel, channel).rgb), luminance(guide_at(pixel, channel)) * share);
}

fn evidence_on_film(pixel: vec2i, channel: u32, exposure: f32) -> Evidence {
    let all_counts = counts_at(pixel);
    let counts = counts_for(all_counts, channel);
    let scale = select(exposure, 1.0, is_grey(channel));
    let sums = film_quad(pixel, channel) * scale;
    let guide = guide_at(pixel, channel) / max(all_counts.x, 1.0);
    let foreseen = luminance(guide);

    // The two halves of a pixel's paths differ by its noise. A lone half has only its neighbours to differ from.
    let lopsided = counts.y / max(counts.x, 1.0);
    var variance = square(sums.w - luminance(sums.rgb) * lopsided) / max(1.0 - square(lopsided), 1e-3);
    if counts.x == abs(counts.y) && counts.x > 0.0 {
        let near = found_and_foreseen(pixel - vec2(2, 0), channel) + found_and_foreseen(pixel + vec2(2, 0), channel);
        variance = square(luminance(sums.rgb) - foreseen * counts.x * near.x * scale / (near.y + 1e-20)) * (2.0 / 3.0);
    }
    let weight = select(0.0, inverseSqrt(foreseen), foreseen > 1e-12);
    return Evidence(sums.rgb * weight, min(variance * square(weight), 1e30), guide * (counts.x * weight));
}

fn nth_of_four(pixel: vec2i, nth: i32) -> vec2i {
    return 2 * pixel + vec2(nth & 1, nth >> 1u);
}

// A pixel of the next level takes the site of one of its four.
fn halved_site(pixel: vec2i) -> Site {
    var site: Site;
    for (var nth = 0; nth < 4; nth++) {
        if site.pixels_in_metre == 0.0 {
            site = site_at(nth_of_four(pixel, nth));
        }
    }
    return site;
}

// And the evidence of those that are like it, which are `pixels` wide.
fn halved_evidence(pixel: vec2i, pixels: f32) -> Evidence {
    let site = coarser_site_at(pixel);
    var sum: Evidence;
    for (var nth = 0; nth < 4; nth++) {
        let fine = nth_of_four(pixel, nth);
        sum = with_evidence(sum, evidence_at(fine), likeness(site, site_at(fine), pixels));
    }
    return sum;
}
