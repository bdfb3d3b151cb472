//! A program written when tracing was added to version 1. Never edit it: it must pass as it is.

use rimlight::{Error, Light, LightKind, Progress, Quality, Renderer};

#[test]
fn the_keys_of_tracing_give_their_known_colour() -> Result<(), Error> {
    let loaded = rimlight::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../compatibility/v1/tracing.toml"))?;
    assert_eq!(loaded.warnings, [""; 0]);
    let mut scene = loaded.scene;
    let (settings, camera) = (scene.settings, scene.resolved_camera()?);
    assert_eq!((settings.quality, settings.samples, settings.seed), (Quality::Exact, 64, 4_000_000_001));
    assert_eq!((settings.denoise, settings.terms.bounce, settings.terms.reflections), (false, true, false));
    assert_eq!((camera.near, camera.far), (Some(0.5), Some(50.0)));
    let lights: Vec<Light> = scene.nodes().filter_map(|(_, node)| node.light).collect();
    assert_eq!((lights[0].kind, lights[0].size, lights[0].up.x), (LightKind::Rect, [0.2, 0.1], 1.0));
    assert_eq!([lights[1].radius, lights[2].radius, lights[3].diameter], [0.3, 0.1, 10.0]);

    let mut renderer = Renderer::new()?;
    scene.settings.passes.linear = true;
    for quality in [Quality::Fast, Quality::High, Quality::Exact] {
        scene.settings.quality = quality;
        let mut rendering = renderer.start(&scene)?;
        let Progress { done, .. } = rendering.step()?;
        assert!(done <= 1.0 && rendering.frame()?.size() == [9, 9]);
        let frame = rendering.finish()?;
        let middle = &frame.linear().unwrap()[40 * 4..][..3];
        assert!(middle.iter().all(|light| (light - 0.3).abs() < 0.015), "{quality:?}: {middle:?}");
    }
    Ok(())
}
