// Corrects the estimate of a coarser level by the evidence of a finer one. refine.rs describes the members.

struct Estimate {
    ratio: vec3f,
    noisiness: f32,
    detail: f32,
    support: f32,
}

// Wiener's rule.
fn correct(estimate: ptr<function, Estimate>, evidence: Evidence, noise: f32, usual_detail: f32) {
    let expected = (*estimate).ratio * evidence.guide;
    let scale = luminance(evidence.guide);
    let surprise = evidence.light - expected;
    let energy = luminance(surprise * surprise);
    let foreseen = square(luminance(expected)) * usual_detail + (*estimate).detail * square(scale);
    let real = foreseen + max(energy - noise * CONVINCING, 0.0);
    let gain = real / max(noise * CAUTION + real, 1e-30);
    (*estimate).ratio += surprise * gain / (evidence.guide + (scale * 1e-4 + 1e-30));
    let found = gain * max(energy - noise * SUSPICIOUS, 0.0) / max(square(scale), 1e-30);
    (*estimate).detail = min((*estimate).detail * LASTING + found, 1e12);
}

// The bilinear mean of four pixels of the coarser level, among those on a like surface. Its `support` says how alike.
fn prior_estimate(pixel: vec2i, site: Site, pixels: f32) -> Estimate {
    let outward = (pixel & vec2(1)) * 2 - 1;
    var sum: Estimate;
    var total = 1e-30;
    for (var tap = 0; tap < 4; tap++) {
        let is_farther = vec2(tap & 1, tap >> 1u);
        let at = (pixel >> vec2(1u)) + outward * is_farther;
        let bilinear = 0.75 - 0.5 * vec2f(is_farther);
        let other = coarser_site_at(at);
        let alike = select(0.0, likeness(site, other, 2.0 * pixels) * bilinear.x * bilinear.y, other.pixels_in_metre > 0.0);
        let coarse = coarser_estimate_at(at);
        let weight = alike * coarse.support;
        sum.ratio += coarse.ratio * weight;
        sum.noisiness += coarse.noisiness * weight;
        sum.detail += coarse.detail * weight;
        sum.support += alike;
        total += weight;
    }
    return Estimate(sum.ratio / total, sum.noisiness / total, sum.detail / total, sum.support);
}

// A tent over a pixel and the eight around it.
fn evidence_around(pixel: vec2i, site: Site, own: Evidence, pixels: f32) -> Evidence {
    var around = own;
    for (var nth = 0; nth < 8; nth++) {
        let tap = nth + nth / 4;
        let step = vec2(tap % 3, tap / 3) - 1;
        let tent = 1.0 - 0.5 * vec2f(abs(step));
        around = with_evidence(around, evidence_at(pixel + step), likeness(site, site_at(pixel + step), pixels) * tent.x * tent.y);
    }
    return around;
}

// `pixels` is the width of this level's pixels. The top of the pyramid has no coarser level.
fn refined(pixel: vec2i, pixels: f32, is_top: bool) -> Estimate {
    let site = site_at(pixel);
    if site.pixels_in_metre == 0.0 {
        return Estimate();
    }
    var estimate = prior_estimate(pixel, site, pixels);
    let detail = max(1.0 - estimate.support * 2.0, 0.0) * STRANGE_DETAIL + USUAL_DETAIL;
    let own = evidence_at(pixel);
    estimate.support = select(1e-3, 1.0, max_element(own.guide) > 0.0);
    let around = evidence_around(pixel, site, own, pixels);
    // The squares of a tent's weights add up to a little over half of the weights.
    let found = abs(luminance(around.light)) * 0.56;
    let expected = abs(luminance(estimate.ratio * around.guide)) * 0.56;
    let noise = select(max(around.variance, estimate.noisiness * max(expected, found)), 0.0, is_top);
    correct(&estimate, around, noise * select(1.0, 1.5, pixels > 1.0), detail);
    estimate.noisiness = (estimate.noisiness * expected + around.variance) / max(expected + found, 1e-30);
    if pixels == 1.0 {
        let larger = max(abs(luminance(estimate.ratio * own.guide)), abs(luminance(own.light)));
        correct(&estimate, own, max(own.variance, estimate.noisiness * larger) * 3.0, USUAL_DETAIL);
    }
    return estimate;
}
