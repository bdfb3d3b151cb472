use crate::harness::*;
use rimlight::glam::Vec3;
use rimlight::*;

/// The point of the wall under the centre of a pixel.
fn point(x: u32, y: u32) -> Vec3 {
    Vec3::new(x as f32 + 0.5 - MIDDLE as f32, MIDDLE as f32 - y as f32 - 0.5, 0.0) / 24.0
}

fn lit_wall(material: Material, lights: impl IntoIterator<Item = Light>) -> Scene {
    let mut scene = stage();
    scene.add(wall(material).with_scale([3.0; 3]));
    lights.into_iter().for_each(|light| _ = scene.add(light));
    scene
}

#[test]
fn one_unit_of_any_light_shows_one_on_white() {
    let above = point(MIDDLE, MIDDLE) + Vec3::Z;
    let lights =
        [Light::sun(Vec3::NEG_Z), Light::ambient(1.0), Light::point(above), Light::spot(above, Vec3::NEG_Z, 30.0)];
    let mut phong = Material::phong([1.0; 3], 10.0);
    phong.specular = 0.0;
    on_both(|draw| {
        for material in [matte(1.0), phong.clone()] {
            for light in lights {
                assert_near(draw(&lit_wall(material.clone(), [light])).at(MIDDLE, MIDDLE).x, 1.0, 0.005);
            }
            let mut scene = lit_wall(material, []);
            scene.environment = Some(Environment::color([1.0; 3]));
            assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, 1.0, 0.005);
        }
    });
}

#[test]
fn a_spot_follows_its_formula() {
    let mut spot = Light::spot([0.0, 0.0, 2.0], Vec3::NEG_Z, 40.0).with_range(4.0).with_intensity(3.0);
    (spot.attenuation, spot.inner_angle, spot.exponent, spot.ambient) = ([1.0, 0.5, 0.25], Some(20.0), 2.0, 0.1);
    on_both(|draw| {
        for fade in [Fade::Smooth, Fade::Linear] {
            let mut spot = spot;
            spot.fade = fade;
            let picture = draw(&lit_wall(matte(1.0), [spot]));
            for x in [48, 60, 75, 85, 95] {
                let distance = point(x, MIDDLE).distance(spot.position);
                let (cosine, part) = (2.0 / distance, distance / 4.0);
                let window = 1.0 - if fade == Fade::Linear { part } else { part.powi(4) };
                let fall = window / (1.0 + 0.5 * distance + 0.25 * distance * distance);
                let (outer, inner) = (40_f32.to_radians().cos(), 20_f32.to_radians().cos());
                let cone = ((cosine - outer) / (inner - outer)).clamp(0.0, 1.0).powi(2) * cosine.powi(2);
                assert_near(picture.at(x, MIDDLE).x, fall * (3.0 * cone * cosine + 0.1), 0.005);
            }
        }
    });
}

#[test]
fn phong_and_blinn_highlights_follow_their_formulas() {
    let angle = 30_f32.to_radians();
    on_both(|draw| {
        for (blinn, cosine) in [(false, angle.cos()), (true, (angle / 2.0).cos())] {
            let mut material = Material::phong([0.0; 3], 8.0);
            material.blinn = blinn;
            let scene = lit_wall(material, [Light::sun([-angle.sin(), 0.0, -angle.cos()])]);
            assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, cosine.powi(8), 0.005);
        }
    });
}

#[test]
fn culling_lights_does_not_change_the_picture() {
    let mut next = random(3);
    let mut scene = lit_wall(matte(0.8), []);
    scene.camera = Camera::look_at([2.0, -2.0, 3.0], Vec3::ZERO).into();
    scene.add(Node::mesh(Mesh::sphere(), Material::pbr([0.8; 3], 0.0, 0.5)).with_scale([0.7; 3]));
    for index in 0..300 {
        let position = Vec3::new(next() * 8.0 - 4.0, next() * 8.0 - 4.0, 0.1 + next());
        let aim = Vec3::new(next() - 0.5, next() - 0.5, -next());
        let light =
            if index % 2 == 0 { Light::point(position) } else { Light::spot(position, aim, 10.0 + next() * 70.0) };
        let light = light.with_color([next(), next(), next()]).with_intensity(0.05).with_range(0.3 + next() * 1.5);
        scene.add(light.with_shadows(false));
    }
    // Without their spheres, every light is evaluated at every pixel.
    let culled = rimlight_frame::Planner::new().plan(&scene).unwrap();
    let mut unculled = culled.clone();
    unculled.lights.ranged_start = unculled.lights.packed.len();
    unculled.lights.spheres.clear();
    assert!(culled.lights.spheres.len() > 100);
    let mut reference = rimlight_frame::Pixels::default();
    rimlight_cpu::CpuBackend::new(rimlight_simd::SimdLevel::best()).draw(&unculled, &mut reference);
    assert!(cpu().render(&scene).unwrap().linear() == Some(&reference.linear));
    let reference = Picture(internal::restore_frame(reference, Default::default(), Vec::new()).unwrap());
    assert!(reference.pixels().filter(|pixel| pixel.x > 0.02).count() > 4000);
    on_both(|draw| draw(&scene).assert_like(&reference, 0.3));
}

#[test]
fn terms_add_up_to_the_whole() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(Light::sun([-1.0, -1.0, -2.0]));
        scene.environment = Some(Environment::color([0.3; 3]));
        scene.add(Node::mesh(Mesh::sphere(), Material::pbr([0.8, 0.4, 0.2], 0.3, 0.5)));
        let whole = draw(&scene);
        scene.settings.terms.specular = false;
        let diffuse = draw(&scene);
        (scene.settings.terms.specular, scene.settings.terms.diffuse) = (true, false);
        let specular = draw(&scene);
        assert!(diffuse.difference(&whole) > 5.0 && specular.difference(&whole) > 5.0);
        for ((whole, diffuse), specular) in whole.pixels().zip(diffuse.pixels()).zip(specular.pixels()) {
            assert_near(diffuse.x + specular.x, whole.x, 0.01);
        }
    });
}
