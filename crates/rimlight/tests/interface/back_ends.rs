use rimlight::{Backend, CustomShader, Material, Mesh, Node, Renderer, Scene, Shading};

#[test]
fn auto_takes_an_adapter_only_for_the_frames_with_custom_shaders() {
    if crate::renderers().len() < 2 {
        return;
    }
    let mut material = Material::new(Shading::Custom, [1.0; 3]);
    material.shader =
        Some(CustomShader::new("red", "fn shade(surface: Surface) -> vec4f { return vec4(1.0, 0.0, 0.0, 1.0); }"));
    let mut scene = Scene::new();
    scene.settings.size = [8, 8];
    let cube = scene.add(Node::mesh(Mesh::cube(), material));
    let mut renderer = Renderer::new().unwrap();
    let usual = renderer.backend();
    for (visible, backend) in [(true, Backend::Gpu), (false, usual), (true, Backend::Gpu)] {
        scene[cube].visible = visible;
        renderer.render(&scene).unwrap();
        assert_eq!(renderer.backend(), backend);
    }
}
