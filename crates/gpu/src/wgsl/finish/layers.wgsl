// The twin of cpu/src/finish/layers.rs. A texel gathers the discs that the CPU spreads.
//
// The coarse layers share a texture: those before the focus on its left, and each under the one that is twice as large.

@group(1) @binding(0) var layer_light: texture_2d<f32>;
@group(1) @binding(1) var layer_facts: texture_2d<f32>;

fn disc_weight(radius: f32, offset: vec2i) -> f32 {
    return saturate(radius + 0.5 - length(vec2f(offset)));
}

fn disc_reach(radius: f32) -> i32 {
    return min(i32(ceil(radius - 0.5)), REACH);
}

fn disc_area(radius: f32) -> f32 {
    let reach = disc_reach(radius);
    var quarter = 0.0;
    for (var y = 0; y <= reach; y++) {
        for (var x = 1; x <= reach; x++) {
            quarter += disc_weight(radius, vec2(x, y));
        }
    }
    return disc_weight(radius, vec2(0)) + 4.0 * quarter;
}

// Where a layer's texels are. A fine layer's are the spots.
struct Sheet {
    layer: i32,
    // The pixels along a texel.
    scale: i32,
    first: vec2i,
    last: vec2i,
}

fn sheet_of(layer: i32) -> Sheet {
    let halvings = max(abs(layer) - FINE_LAYERS, 0);
    var size = vec2i(camera.extent);
    var first = vec2(select(0, (size.x + 1) / 2, layer > FINE_LAYERS), 0);
    for (var halving = 0; halving < halvings; halving++) {
        first.y += select(0, size.y, halving > 0);
        size = (size + 1) / 2;
    }
    return Sheet(layer, 1 << u32(halvings), first, first + size - 1);
}

// The coarse sheet that a texel is in or beside.
fn sheet_at(texel: vec2i) -> Sheet {
    let side = select(-1, 1, texel.x >= (i32(camera.extent.x) + 1) / 2);
    var sheet = sheet_of(side * (FINE_LAYERS + 1));
    for (var step = 1; step < frame.finish.coarse_layers && texel.y > sheet.last.y; step++) {
        sheet = sheet_of(sheet.layer + side);
    }
    return sheet;
}

// What a layer has of a spot: its cover, its radius, the share that is behind it, and the area of its disc.
fn facts_in_layer(spot: vec4f, layer: i32) -> vec4f {
    let own = vec4(spot.x, abs(spot.y), 1.0 - spot.x, spot.w);
    return select(vec4(0.0, 0.0, f32(i32(spot.z) > layer), 1.0), own, i32(spot.z) == layer);
}

fn facts_in_sheet(sheet: Sheet, at: vec2i) -> vec4f {
    let facts = textureLoad(layer_facts, clamp(at, sheet.first, sheet.last), 0);
    return select(facts, facts_in_layer(facts, sheet.layer), sheet.scale == 1);
}

// Reads the spots.
@fragment
fn reduce_layers(@builtin(position) clip: vec4f) -> Annotated {
    let sheet = sheet_at(vec2i(clip.xy));
    if any(vec2i(clip.xy) > sheet.last) {
        return Annotated();
    }
    let corner = (vec2i(clip.xy) - sheet.first) * sheet.scale;
    var light = vec4(0.0);
    // The cover, the weighted radius, the share that is behind, and the weight.
    var sums = vec4(0.0);
    for (var y = 0; y < sheet.scale; y++) {
        for (var x = 0; x < sheet.scale; x++) {
            let facts = facts_in_layer(texel_of(layer_facts, corner + vec2(x, y)), sheet.layer);
            let own = select(vec4(0.0), texel_of(layer_light, corner + vec2(x, y)), facts.x > 0.0);
            let weight = min(max_element(own.rgb), 1e15) + 1e-6 * facts.x;
            light += own;
            sums += vec4(facts.x, facts.y * weight, facts.z, weight);
        }
    }
    let share = 1.0 / f32(sheet.scale * sheet.scale);
    let radius = sqrt(max(square(sums.y / (max(sums.w, 1e-9) * f32(sheet.scale))) - 1.0, 0.0));
    return Annotated(light * share, vec4(sums.x * share, radius, sums.z * share, disc_area(radius)));
}

struct Veil {
    light: vec4f,
    opacity: f32,
}

fn gather_discs(sheet: Sheet, at: vec2i, reach: i32) -> Veil {
    var light = vec4(0.0);
    // The cover, alone and times the radius.
    var covers = vec2(0.0);
    for (var y = -reach; y <= reach; y++) {
        for (var x = -reach; x <= reach; x++) {
            let facts = facts_in_sheet(sheet, at + vec2(x, y));
            let weight = disc_weight(facts.y, vec2(x, y)) / facts.w;
            if facts.x * weight > 0.0 {
                light += textureLoad(layer_light, clamp(at + vec2(x, y), sheet.first, sheet.last), 0) * weight;
                covers += vec2(1.0, facts.y) * (facts.x * weight);
            }
        }
    }
    if covers.x == 0.0 {
        return Veil();
    }
    var farther = 0.0;
    if covers.x < FULL {
        let radius = covers.y / covers.x;
        let within = disc_reach(radius);
        for (var y = -within; y <= within; y++) {
            for (var x = -within; x <= within; x++) {
                farther += facts_in_sheet(sheet, at + vec2(x, y)).z * disc_weight(radius, vec2(x, y));
            }
        }
        farther /= disc_area(radius);
    }
    return Veil(light / (covers.x + farther), covers.x / (covers.x + farther));
}

// Reads the coarse layers. Its one fact is the opacity.
@fragment
fn spread_layers(@builtin(position) clip: vec4f) -> Annotated {
    let sheet = sheet_at(vec2i(clip.xy));
    if any(vec2i(clip.xy) > sheet.last) {
        return Annotated();
    }
    let veil = gather_discs(sheet, vec2i(clip.xy), REACH);
    return Annotated(veil.light, vec4(veil.opacity));
}
