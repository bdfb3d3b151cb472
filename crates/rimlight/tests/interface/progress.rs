//! Frames that are drawn step by step, and the back ends that trace.

use rimlight::{Backend, CustomShader, Light, Material, Mesh, Node, Quality, Renderer, Scene, Shading};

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
    let mut renderer = Renderer::new().unwrap();
    for quality in [Quality::Fast, Quality::High, Quality::Exact] {
        let scene = scene(quality, 300);
        let whole = renderer.render(&scene).unwrap();
        renderer.start(&scene).unwrap().pause();
        let frame = loop {
            let mut rendering = renderer.resume().unwrap();
            let (before, after) = (rendering.progress(), rendering.step().unwrap());
            assert!(before.done <= after.done && after.done <= 1.0 && before.samples <= after.samples);
            assert_eq!(rendering.frame().unwrap().ids(), whole.ids());
            if after.is_finished() {
                assert!(quality != Quality::Exact || after.samples == 300);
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
    assert!(renderer.resume().is_none() && renderer.backend() == Backend::Cpu);
}

#[test]
fn what_cannot_trace_says_so() {
    let mut scene = scene(Quality::High, 1);
    for mut renderer in crate::renderers().into_iter().filter(|renderer| renderer.backend() == Backend::Gpu) {
        assert!(renderer.render(&scene).unwrap_err().to_string().contains("GPU back end draws only the fast quality"));
    }
    let mut material = Material::new(Shading::Custom, [1.0; 3]);
    material.shader = Some(CustomShader::new("white", "fn shade(surface: Surface) -> vec4f { return vec4(1.0); }"));
    scene.add(Node::mesh(Mesh::cube(), material));
    let refusal = Renderer::new().unwrap().render(&scene).unwrap_err().to_string();
    assert!(refusal.contains("custom shader") && refusal.contains("fast quality"), "{refusal}");
}
