//! A program written when profiles and presets were added to version 1. Never edit it: it must pass as it is.

use rimlight::{Environment, EnvironmentSource, Error, Light, Loader, Preset, Profile, Quality, Renderer};
use std::path::{Path, PathBuf};

#[test]
fn a_profile_gives_its_known_colour() -> Result<(), Error> {
    let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../compatibility/v1"));
    let loaded = rimlight::load(folder.join("profile.toml"))?;
    assert_eq!(loaded.warnings, [""; 0]);
    let mut scene = loaded.scene;
    let profile: Profile = Loader::default().load_profile(folder.join("lopsided.ies"))?;
    assert!(profile.file().is_some_and(|file| file.ends_with("lopsided.ies")));
    let (read, built) =
        (scene.nodes().find_map(|(_, node)| node.light).unwrap(), Light::point([0.0; 3]).with_profile(profile));
    assert_eq!((read.profile, read.direction), (built.profile, built.direction));
    assert_eq!(scene.environment.as_ref().unwrap().origin().preset(), Some(Preset::Stage));

    let mut renderer = Renderer::new()?;
    (scene.settings.passes.linear, scene.settings.samples) = (true, 4);
    for quality in [Quality::Fast, Quality::High, Quality::Exact] {
        scene.settings.quality = quality;
        let middle = renderer.render(&scene)?.linear().unwrap()[40 * 4];
        assert!((middle - 0.5).abs() < 0.01, "{quality:?}: {middle}");
    }
    Ok(())
}

#[test]
fn the_presets_have_their_names() {
    for (name, preset) in [("tent", Preset::Tent), ("stage", Preset::Stage), ("window", Preset::Window)] {
        assert!(Preset::named(name) == Some(preset) && preset.name() == name && Preset::ALL.contains(&preset));
        assert_eq!(EnvironmentSource::from(PathBuf::from(name)), EnvironmentSource::Preset(preset));
    }
    assert_eq!(Environment::preset(Preset::Studio).origin(), Environment::studio().origin());
}
