// The shadows of lamps with a size, from a pyramid of their shadow map. The structs are described in penumbra.rs.

fn cell_weights(part: f32) -> vec4f {
    let first = square(1.0 - part) * 0.25;
    let last = square(part) * 0.25;
    return vec4(first, 0.5 - last, 0.5 - first, last);
}

fn for_solid_casters(width: f32) -> f32 {
    return max(width / sqrt(sqrt(1.0 + square(square(width / MOST_SPREAD)))), 1e-6);
}

struct CellWindow {
    known: f32,
    blocked: f32,
    heights: f32,
    suited: f32,
}

// Adds both layers of a cell.
fn with_layers(window: CellWindow, weight: vec2f, height: vec2f, blocks: vec2f) -> CellWindow {
    let blocked = weight * blocks;
    return CellWindow(
        window.known + dot(blocked - weight, saturate(height * 2.5 - 1.0)),
        window.blocked + blocked.x + blocked.y,
        window.heights + dot(blocked, height),
        window.suited + dot(blocked, max(min(height * 2.0 - 1.0, 2.0 - height), vec2(0.0))),
    );
}

struct Descent {
    left: f32,
    shade: f32,
    low_shade: f32,
    last: f32,
}

fn stepped_down(descent: Descent, window: CellWindow, least: f32, most: f32) -> Descent {
    let known = max(window.known, 0.0) + 1e-4;
    let height = window.heights / max(window.blocked, 1e-12);
    let settled = max(min(saturate((square(height) * 4.0 - 1.0) / 3.0), most), least) * descent.left;
    let is_under_way = min((1.0 - descent.left) * 3.0, 1.0);
    let low_shade = descent.low_shade + window.suited / known * is_under_way;
    let last = min((descent.last * 1e-4 + window.blocked) / known, 1.0);
    return Descent(descent.left - settled, descent.shade + last * settled, low_shade, last);
}

fn seen_after(descent: Descent) -> f32 {
    let shade = sqrt(sqrt(square(square(descent.shade)) + square(square(descent.low_shade))));
    return max(1.0 - (1.0 + UMBRA_GAIN * square(shade)) * shade, 0.0);
}
