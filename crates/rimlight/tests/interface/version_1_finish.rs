//! A program written when the finish was added to version 1. Never edit it: it must pass as it is.

use rimlight::glam::Vec3;
use rimlight::{Error, Focus, Loader, WhiteBalance};

#[test]
fn the_keys_of_the_finish_give_their_known_colours() -> Result<(), Error> {
    let loaded = rimlight::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../compatibility/v1/finish.toml"))?;
    assert_eq!(loaded.warnings, [""; 0]);
    let mut scene = loaded.scene;
    let (settings, environment) = (scene.settings, scene.environment.as_ref().unwrap());
    assert_eq!((settings.aa, settings.f_stop, settings.focus), (16, Some(0.1), Some(Focus::Point(Vec3::X * 3.0))));
    assert_eq!((settings.bloom, settings.white_balance), (0.001, Some(WhiteBalance::Color(Vec3::new(1.0, 0.5, 0.25)))));
    assert_eq!((settings.wireframe, settings.outline, settings.outline_angle), (0.0, 2.0, 60.0));
    assert_eq!((settings.wire_color, settings.point_size, settings.line_width), (Vec3::X, Some(5.0), Some(2.5)));
    assert_eq!((environment.ground_height, environment.ground_radius), (Some(1.6), Some(12.0)));
    let picture = Loader::default().load_background(scene.background_picture.as_ref().unwrap().file().unwrap())?;

    scene.settings.passes.linear = true;
    for mut renderer in crate::renderers() {
        let frame = renderer.render(&scene)?;
        let row = &frame.linear().unwrap().as_chunks::<4>().0[32 * 65..];
        // The card's luminance, and its outline.
        assert!(row[32][..3].iter().all(|light| (light - 0.2353).abs() < 0.003), "{:?}", row[32]);
        assert!(Vec3::from_slice(&row[12]).abs_diff_eq(Vec3::X, 0.01), "{:?}", row[12]);
        assert_eq!(frame.color()[..3], picture.texture().rgba()[..3]);
    }
    Ok(())
}
