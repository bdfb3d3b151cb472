//! Frames that are drawn step by step.

use rimlight::{Light, Material, Mesh, Node, Quality, Renderer, Scene};

fn scene(quality: Quality, samples: u32) -> Scene {
    let mut scene = Scene::new();
    scene.add(Node::mesh(Mesh::sphere(), Material::default()).with_name("ball"));
    scene.add(Light::point([2.0, 2.0, 2.0]).with_radius(0.5).with_intensity(6.0));
    (scene.settings.size, scene.settings.quality, scene.settings.samples) = ([48, 32], quality, samples);
    (scene.ground, scene.settings.passes.id) = (true, true);
    scene
}

#[test]
fn looking_and_pausing_do_not_change_the_frame() {
    for (mut renderer, samples) in crate::renderers().into_iter().zip([300, 40]) {
        look_and_pause(&mut renderer, samples);
    }
}

fn look_and_pause(renderer: &mut Renderer, samples: u32) {
    for quality in [Quality::Fast, Quality::High, Quality::Exact] {
        let scene = scene(quality, samples);
        let whole = renderer.render(&scene).unwrap();
        renderer.start(&scene).unwrap().pause();
        let frame = loop {
            let mut rendering = renderer.resume().unwrap();
            let (before, after) = (rendering.progress(), rendering.step().unwrap());
            assert!(before.done <= after.done && after.done <= 1.0 && before.samples <= after.samples);
            assert_eq!(rendering.frame().unwrap().ids(), whole.ids());
            if after.is_finished() {
                assert!(quality != Quality::Exact || after.samples == samples);
                break rendering.finish().unwrap();
            }
            rendering.pause();
        };
        assert!(frame.color() == whole.color() && frame.objects()[0].name == "ball", "{quality:?}");
        assert!(renderer.resume().is_none());
    }
}

#[test]
fn long_work_can_be_stopped_and_leaves_the_renderer_as_new() {
    let (mut renderer, endless, short) =
        (Renderer::new().unwrap(), scene(Quality::Exact, 1 << 20), scene(Quality::Exact, 4));
    let mut rendering = renderer.start(&endless).unwrap();
    while rendering.step().unwrap().samples == 0 {}
    assert!(!rendering.progress().is_finished());
    assert!(rendering.stop().unwrap().color().chunks(4).any(|pixel| pixel[0] > 100));

    renderer.start(&endless).unwrap().pause();
    assert_eq!(renderer.render(&short).unwrap().color(), Renderer::new().unwrap().render(&short).unwrap().color());
    assert!(renderer.resume().is_none());
}
