//! A script written when presets were added to version 1. Never edit it: it must pass as it is.

use crate::Desk;

#[test]
fn each_preset_gives_another_picture() {
    let desk = Desk::new();
    let pictures =
        ["studio", "tent", "stage", "window"].map(|name| desk.drawn(&format!("box.gltf --size 16 --env {name}")));
    for (index, picture) in pictures.iter().enumerate() {
        assert!(!pictures[..index].contains(picture), "{index}");
    }
}
