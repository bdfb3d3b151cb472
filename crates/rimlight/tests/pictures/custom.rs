//! Materials with a shader of their own, which only the GPU back end draws.

use crate::harness::*;
use rimlight::*;

fn custom(body: &str) -> Material {
    let mut material = matte(0.8);
    material.shading = Shading::Custom;
    material.shader =
        Some(CustomShader::new("own.wgsl", format!("fn shade(surface: Surface) -> vec4f {{\n{body}\n}}")));
    material
}

/// A ball in front of a wall, under every kind of light.
fn lit(material: Material) -> Scene {
    let mut scene = stage();
    scene.add(Node::mesh(Mesh::sphere(), material.clone()));
    scene.add(wall(material).with_scale([2.0; 3]).with_position([0.0, 0.0, -1.0]));
    scene.add(Light::sun([1.0, 0.5, -1.0]).with_intensity(0.3));
    scene.add(Light::point([-1.0, 1.0, 1.5]).with_range(3.0).with_color([0.5, 0.1, 0.1]));
    scene.add(Light::ambient(0.05));
    scene.environment = Some(one_sun(2000.0));
    scene.settings.ambient_occlusion = true;
    scene
}

#[test]
fn the_lights_and_the_ambient_light_add_up_to_a_matte_surface() {
    let lambert = "
        var light = ambient_light(surface);
        for (var index = 0u; index < light_count(surface); index++) {
            let lamp = light_at(surface, index);
            light += lamp.color * lamp.shadow * saturate(dot(surface.normal, lamp.direction)) + lamp.ambient;
        }
        return vec4(surface.color * light, 1.0);";
    let Some(expected) = on_gpu(&lit(matte(0.8))) else { return };
    for body in [lambert, "return vec4(shade_pbr(surface), 1.0);"] {
        on_gpu(&lit(custom(body))).unwrap().assert_like(&expected, 0.2);
    }
}

#[test]
fn parameters_arrive_and_alpha_blends() {
    let mut material =
        blended(custom("return vec4(params.gain * params.pair.y, params.tint.b, 0.0, params.all.w);"), 1.0);
    for gain in [0.5, 2.0] {
        let params =
            [("gain", vec![gain]), ("tint", vec![0.0, 0.0, 0.5]), ("pair", vec![0.0, 3.0]), ("all", vec![0.25; 4])];
        material.shader.as_mut().unwrap().params = params.map(|(name, values)| (name.into(), values)).into();
        let mut scene = stage();
        scene.add(wall(material.clone()));
        let Some(picture) = on_gpu(&scene) else { return };
        assert!(picture.at(MIDDLE, MIDDLE).abs_diff_eq(glam::Vec4::new(gain * 0.75, 0.125, 0.0, 0.25), 2e-3));
    }
}

#[test]
fn the_cpu_refuses_and_auto_finds_an_adapter() {
    let (mut broken, mut whole) = (stage(), stage());
    broken.add(wall(custom("return vec4(colour, 1.0);")));
    whole.add(wall(custom("return vec4(1.0);")));
    let refusal = cpu().render(&whole).unwrap_err().to_string();
    assert!(refusal.contains("needs the GPU back end"), "{refusal}");
    let Some(expected) = on_gpu(&whole) else { return };
    let mut auto = Renderer::new().unwrap();
    let error = auto.render(&broken).unwrap_err().to_string();
    assert!(error.starts_with("own.wgsl:2:13: "), "{error}");
    Picture(auto.render(&whole).unwrap()).assert_like(&expected, 0.0);
}

#[cfg(feature = "import")]
#[test]
fn the_toon_example_has_flat_bands_and_an_outline_beside_smooth_balls() {
    let mut scene = load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/toon.toml")).unwrap().scene;
    (scene.settings.size, scene.settings.ambient_occlusion, scene.settings.passes.id) = ([480, 270], false, true);
    let Some(Picture(frame)) = on_gpu(&scene) else { return };
    // The share of a ball that its three commonest reds cover, and the share that is black.
    let shares = |name: &str| {
        let id = frame.objects().iter().position(|object| object.name == name).unwrap() as u32 + 1;
        let mut counts = [0.0; 256];
        let pixels = frame.color().chunks(4).zip(frame.ids().unwrap()).filter(|(_, found)| **found == id);
        pixels.for_each(|(color, _)| counts[usize::from(color[0])] += 1.0);
        let (black, total) = (std::mem::take(&mut counts[0]), counts.iter().sum::<f32>());
        counts.sort_by(f32::total_cmp);
        (counts[253..].iter().sum::<f32>() / total, black / total)
    };
    let [toon, pbr, phong] = ["toon", "pbr", "phong"].map(shares);
    assert!(toon.0 > 0.6 && (0.02..0.1).contains(&toon.1), "{toon:?}");
    assert!(pbr.0.max(phong.0) < 0.4 && pbr.1 + phong.1 == 0.0, "{pbr:?} {phong:?}");
}

#[test]
fn a_discarded_fragment_hides_nothing() {
    let mut scene = stage();
    scene.add(wall(matte(0.8)).with_position([0.0, 0.0, -1.0]));
    scene.add(Light::ambient(1.0));
    let Some(expected) = on_gpu(&scene) else { return };
    scene.add(wall(custom("if surface.uv.x < 2.0 { discard; } return vec4(1.0);")));
    on_gpu(&scene).unwrap().assert_like(&expected, 0.0);
}
