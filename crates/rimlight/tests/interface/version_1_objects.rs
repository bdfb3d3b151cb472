//! A program written when paper, lenses and the parents of a model's nodes had come to version 1. Never edit it.

use rimlight::glam::Vec3;
use rimlight::{EnvironmentOrigin, Error, Filter, LensKind, Preset, Quality, Scene, Slot};

fn load(name: &str) -> Result<Scene, Error> {
    let loaded = rimlight::load(format!("{}/../../compatibility/v1/{name}", env!("CARGO_MANIFEST_DIR")))?;
    assert_eq!(loaded.warnings, [""; 0]);
    Ok(loaded.scene)
}

#[test]
fn paper_lets_its_known_colour_through() -> Result<(), Error> {
    let mut scene = load("paper.toml")?;
    assert_eq!((scene.settings.metered_exposure, scene.resolved_camera()?.distortion[0]), (2.0, -0.1));
    let material = &scene.nodes().find_map(|(_, node)| node.parts.first()).unwrap().material;
    let [share, color] =
        [Slot::DiffuseTransmission, Slot::DiffuseTransmissionColor].map(|slot| material.map(slot).unwrap());
    assert_eq!((share.min_filter, share.mip_filter, color.mip_filter), (Filter::Nearest, None, Some(Filter::Nearest)));
    scene.settings.passes.linear = true;
    for mut renderer in crate::renderers() {
        let frame = renderer.render(&scene)?;
        let middle = Vec3::from_slice(&frame.linear().unwrap()[(16 * 33 + 16) * 4..]);
        assert!(middle.abs_diff_eq(Vec3::new(0.252, 0.126, 0.1255), 0.005), "{middle} on {renderer:?}");
    }
    Ok(())
}

#[test]
fn nodes_of_models_have_and_are_parents() -> Result<(), Error> {
    let scene = load("parents.toml")?;
    let (lamp, light) = scene.nodes().find_map(|(id, node)| Some((id, node.light?))).unwrap();
    assert_eq!(scene.world_matrix(lamp).unwrap().transform_point3(light.position), Vec3::new(4.0, 2.0, 1.0));
    assert_eq!(scene.labelled(lamp).map(|(_, label)| label), Some(3));
    assert_eq!(scene.parent(scene.find("Front").unwrap()), None);
    assert_eq!((scene.resolved_camera()?.lens, scene.settings.quality), (LensKind::Fisheye, Quality::High));
    assert_eq!(*scene.environment.as_ref().unwrap().origin(), EnvironmentOrigin::Preset(Preset::Tent));
    assert_eq!(rimlight::Renderer::new()?.render(&scene)?.warnings(), [""; 0]);
    Ok(())
}
