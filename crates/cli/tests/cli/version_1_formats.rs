//! What version 1 promises of variants and of the formats that have them.

use crate::{Desk, middle};
use serde_json::json;

#[test]
fn info_lists_the_variants_of_gltf() {
    let variants = &Desk::new().ok("info box.gltf --json").json()[0]["variants"];
    assert!(variants.as_array().unwrap().contains(&json!({ "name": "Blue" })), "{variants}");
}

#[cfg(feature = "usd")]
#[test]
fn usd_is_counted_as_its_control_mesh_and_drawn_in_a_variant() {
    let desk = Desk::new();
    let info = &desk.ok("info pebble.usda --json").json()[0];
    assert_eq!(info["variants"], json!([{ "name": "paint=blue" }, { "name": "paint=red" }]));
    assert!(info["triangles"] == 12 && (info["bounds"]["max"][1].as_f64().unwrap() - 1.0).abs() < 1e-5);
    for arguments in ["pebble.usda --variant paint=blue --size 16", "pebble.toml --size 16"] {
        let [red, _, blue, _] = middle(&desk.drawn(arguments));
        assert!(blue / 2 > red, "{arguments}: {red} and {blue}");
    }
}
