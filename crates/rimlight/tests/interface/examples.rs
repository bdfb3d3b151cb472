//! The examples of traced light show what they say.

use rimlight::{Quality, Renderer, Scene};

/// The mean light in an example's picture, after a change.
fn light(name: &str, change: impl FnOnce(&mut Scene)) -> f32 {
    let loaded = rimlight::load(format!("{}/../../examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut scene = loaded.scene;
    assert_eq!(scene.settings.quality, Quality::High);
    (scene.settings.size, scene.settings.passes.linear) = ([96, 54], true);
    change(&mut scene);
    let frame = Renderer::new().unwrap().render(&scene).unwrap();
    assert_eq!((&loaded.warnings[..], frame.warnings()), (&[][..], &[][..]));
    // A window or a glowing bar would outweigh all that it lights.
    frame.linear().unwrap().chunks(4).map(|pixel| pixel[1].min(0.3)).sum::<f32>() / (96.0 * 54.0)
}

#[test]
fn the_room_is_lit_by_bounces_and_the_box_by_its_glow() {
    assert!(light("room", |_| {}) > 1.3 * light("room", |scene| scene.settings.terms.bounce = false));
    assert!(light("glowing-box", |_| {}) > 3.0 * light("glowing-box", |scene| scene.settings.quality = Quality::Fast));
    assert!(light("still-life", |_| {}) > 0.1);
}
