//! Programs and scene files written for version 1. Never edit these: they must pass as they are.

use rimlight::glam::{Mat4, Vec3};
use rimlight::{
    AnimationWriter, Backend, Background, Camera, ColorSpace, Convention, Environment, EnvironmentSource, Error,
    Format, Frame, Intrinsics, Light, LoadOptions, Loader, Material, Mesh, MeshData, Node, Pass, Renderer,
    RendererOptions, Scene, Shading, Sky, Slot, Texture, ToneMap,
};
use std::path::{Path, PathBuf};

fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../compatibility/v1").join(name)
}

fn middle<T: Copy>(frame: &Frame, values: &[T], channel: usize) -> T {
    let [width, height] = frame.size().map(|side| side as usize);
    values[(height / 2 * width + width / 2) * (values.len() / (width * height)) + channel]
}

#[test]
fn scene_files_give_their_known_colours() -> Result<(), Error> {
    for mut renderer in crate::renderers() {
        for name in ["phong.toml", "lambert.toml", "spot.toml", "mirror.toml", "uniform.toml", "baked.toml"] {
            let text = std::fs::read_to_string(file(name)).unwrap();
            let expected = text.lines().next().unwrap().strip_prefix("# centre:").unwrap().split_whitespace();
            let mut scene = rimlight::load(file(name))?.scene;
            scene.settings.passes.linear = true;
            let frame = renderer.render(&scene)?;
            for (channel, expected) in expected.map(|number| number.parse::<f32>().unwrap()).enumerate() {
                let got = middle(&frame, frame.linear().unwrap(), channel);
                assert!(
                    (got - expected).abs() <= 0.02 * expected + 0.003,
                    "{name} on {renderer:?}: {got}, not {expected}"
                );
            }
        }
        let loaded = rimlight::load(file("scene.toml"))?;
        let frame = renderer.render(&loaded.scene)?;
        assert_eq!((&loaded.warnings[..], frame.warnings(), frame.size()), (&[][..], &[][..], [160, 90]));
    }
    Ok(())
}

#[test]
fn load_light_render_and_save() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let mut options = LoadOptions::default();
    options.variant = Some("Blue".into());
    options.confine = Some(file(""));
    let loader = Loader::new(options).with_environment(EnvironmentSource::File(file("park.hdr")));
    let mut scene = loader.load(file("box.gltf"))?.scene;
    scene.add(Light::sun([-1.0, -2.0, -1.0]).with_intensity(2.0).with_color([1.0, 0.9, 0.8]));
    scene.animate(0, 0.5);
    scene.settings.size = [48, 32];
    assert_eq!(scene.bounds().center(), Vec3::new(2.0, 0.0, 0.0));

    let frame = Renderer::new()?.render(&scene)?;
    assert!(middle(&frame, frame.color(), 2) > middle(&frame, frame.color(), 0));
    frame.save(folder.path().join("box.png"))?;
    assert_eq!(std::fs::read(folder.path().join("box.png")).unwrap(), frame.encode(Pass::Color, Format::Png)?);
    let mut animation = AnimationWriter::new(folder.path().join("box.gif"), 10.0)?;
    animation.push(&frame)?;
    animation.finish()?;
    assert!(matches!(rimlight::load(file("absent.glb")), Err(Error::Import(_))));
    Ok(())
}

#[test]
fn build_a_scene_and_read_its_passes() -> Result<(), Error> {
    let corners = vec![Vec3::new(-1.0, -1.0, 0.0), Vec3::new(1.0, -1.0, 0.0), Vec3::Y];
    let mut data = MeshData::new(corners, vec![0, 1, 2]);
    data.uvs[0] = vec![Default::default(); 3];
    let texture = Texture::from_rgba(1, 1, &[200, 100, 50, 255], ColorSpace::Srgb)?;
    let material = Material::new(Shading::Unlit, [1.0; 3]).with_map(Slot::Color, texture);

    let mut scene = Scene::new();
    let group = scene.add(Node::default().with_position([0.0, 0.0, -3.0]));
    let sail = scene.add_child(group, Node::mesh(Mesh::new(data)?, material).with_name("sail"))?;
    scene[sail].position.z = 1.0;
    let mut sky = Sky::default();
    sky.sun_elevation = 10.0;
    scene.environment = Some(Environment::sky(sky));
    scene.background = Background::Transparent;
    let lens = Intrinsics { fx: 10.0, fy: 10.0, cx: 16.0, cy: 16.0 };
    scene.camera = Camera::calibrated(lens, Mat4::IDENTITY, Convention::OpenGl)?.into();
    (scene.settings.size, scene.settings.tone_map) = ([33, 33], ToneMap::None);
    (scene.settings.passes.depth, scene.settings.passes.id) = (true, true);

    let mut frame = Frame::default();
    let options = RendererOptions::default().with_backend(Backend::Cpu).with_threads(2);
    Renderer::with_options(options)?.render_into(&scene, &mut frame)?;
    assert!(middle(&frame, frame.color(), 1).abs_diff(100) <= 1 && frame.color()[3] == 0);
    assert!((middle(&frame, frame.depth().unwrap(), 0) - 2.0).abs() < 1e-4);
    assert_eq!(frame.object(middle(&frame, frame.ids().unwrap(), 0)).map(|object| object.node), Some(sail));
    Ok(())
}
