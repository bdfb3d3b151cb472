//! Rects, balls and discs in the fast quality, against sums over their surfaces and the geometry of their shadows.

use crate::harness::*;
use rimlight::glam::Vec3;
use rimlight::*;
use std::f32::consts::PI;

/// The point of the wall under the centre of a pixel.
pub fn point(x: u32, y: u32) -> Vec3 {
    Vec3::new(x as f32 + 0.5 - MIDDLE as f32, MIDDLE as f32 - y as f32 - 0.5, 0.0) / 24.0
}

pub fn lit_wall(material: Material, light: Light) -> Scene {
    let mut scene = stage();
    scene.add(wall(material).with_scale([3.0; 3]));
    scene.add(light);
    scene
}

/// What a point gets of a light of intensity 1, if `response` is what it makes of a unit from each direction.
fn summed(light: &Light, at: Vec3, response: impl Fn(Vec3) -> f32) -> f32 {
    const STEPS: u32 = 96;
    let step = |nth: u32| ((nth % STEPS) as f32 + 0.5) / STEPS as f32;
    let part = |nth: u32| {
        let (u, v, forward) = (step(nth), step(nth / STEPS), light.direction.normalize());
        if light.kind == LightKind::Rect {
            let across = forward.cross(light.up).normalize();
            let aside = across * (u - 0.5) * light.size[0] + across.cross(forward) * (v - 0.5) * light.size[1];
            let (way, distance) = (light.position + aside - at).normalize_and_length();
            let window = light.range.map_or(1.0, |range| (1.0 - (distance / range).powi(4)).max(0.0));
            return response(way) * (-way.dot(forward)).max(0.0) * window / (distance * distance);
        }
        let (axis, sine, fall) = if light.kind == LightKind::Sun {
            (-forward, (light.diameter.to_radians() / 2.0).sin(), 1.0)
        } else {
            let (axis, distance) = (light.position - at).normalize_and_length();
            (axis, light.radius / distance, distance.powi(-2))
        };
        let drop = 1.0 - (1.0 - sine * sine).max(0.0).sqrt();
        let ((first, second), cosine) = (axis.any_orthonormal_pair(), 1.0 - drop * u);
        let aside = (first * (2.0 * PI * v).cos() + second * (2.0 * PI * v).sin()) * (1.0 - cosine * cosine).sqrt();
        response(axis * cosine + aside) * fall * 2.0 * drop / (sine * sine)
    };
    (0..STEPS * STEPS).map(part).sum::<f32>() / (STEPS * STEPS) as f32
}

const SPOTS: [[u32; 2]; 5] = [[48, 48], [60, 40], [75, 52], [20, 70], [90, 10]];

#[test]
fn matte_surfaces_get_the_part_of_a_light_that_is_above_their_horizon() {
    let lights = [
        Light::rect([0.0, 0.0, 1.0], Vec3::NEG_Z, [3.0, 1.0]),
        Light::rect([0.0, 0.0, 2.0], Vec3::NEG_Z, [1e-4, 1e-4]).with_intensity(4.0),
        Light::rect([0.0, 0.0, 1.0], Vec3::NEG_Z, [0.5, 0.5]).with_range(2.0),
        // These reach through the wall.
        Light::rect([-1.0, 0.0, 0.2], [1.0, 0.2, -0.1], [2.0, 1.5]),
        Light::point([-1.5, 1.0, 0.2]).with_radius(0.8),
        Light::sun([1.0, 0.0, 0.1]).with_diameter(60.0),
        Light::sun([1.0, 0.0, -0.5]).with_diameter(180.0),
    ];
    let mut phong = Material::phong([1.0; 3], 10.0);
    phong.specular = 0.0;
    on_both(|draw| {
        for light in lights.map(|light| light.with_shadows(false)) {
            let pictures = [matte(1.0), phong.clone()].map(|material| draw(&lit_wall(material, light)));
            for [x, y] in SPOTS {
                let expected = summed(&light, point(x, y), |way| way.z.max(0.0)) * light.intensity;
                pictures.iter().for_each(|picture| assert_near(picture.at(x, y).x, expected, 0.004 + 0.02 * expected));
            }
        }
    });
}

/// GGX times the cosine, for a view along the normal.
fn ggx_from_above(way: Vec3, roughness: f32) -> f32 {
    let (alpha2, half, cosine) = (roughness.powi(4), (way + Vec3::Z).normalize().z, way.z.max(0.0));
    let distribution = alpha2 / (half * half * (alpha2 - 1.0) + 1.0).powi(2);
    distribution * cosine * 0.5 / (cosine + (cosine * cosine * (1.0 - alpha2) + alpha2).sqrt())
}

#[test]
fn a_highlight_is_the_brdf_summed_over_the_light() {
    let lights =
        [Light::rect([0.0, 0.0, 2.0], Vec3::NEG_Z, [1.6, 0.6]), Light::point([0.0, 0.0, 2.0]).with_radius(0.5)];
    on_both(|draw| {
        for roughness in [0.2, 0.4, 0.8] {
            let metal = Material::pbr([1.0; 3], 1.0, roughness);
            // A sun tells how much the energy that is put back adds.
            let of_sun = draw(&lit_wall(metal.clone(), Light::sun(Vec3::NEG_Z).with_shadows(false))).at(MIDDLE, MIDDLE);
            let gain = of_sun.x / ggx_from_above(Vec3::Z, roughness);
            for light in lights.map(|light| light.with_shadows(false)) {
                let picture = draw(&lit_wall(metal.clone(), light));
                for [x, y] in SPOTS {
                    let expected = summed(&light, point(x, y), |way| ggx_from_above(way, roughness)) * gain;
                    // The steep flank of a ball's highlight is the least exact.
                    let share = if light.kind == LightKind::Rect { 0.06 } else { 0.17 };
                    assert_near(picture.at(x, y).x, expected, 0.001 + share * expected);
                }
            }
        }
    });
}

#[test]
fn smooth_surfaces_show_the_shape_and_the_radiance_of_a_light() {
    let mut coated = matte(0.0);
    coated.clearcoat = 1.0;
    let shininess = 20_000.0;
    // With the share of the radiance that each reflects.
    let materials = [
        (Material::new(Shading::Mirror, [0.5; 3]), 0.5),
        (Material::pbr([1.0; 3], 1.0, 0.0), 1.0),
        (coated, 0.04),
        (Material::phong([0.0; 3], shininess), 2.0 / shininess),
    ];
    // With its radiance, pixels just inside of its image, and pixels just outside.
    let lights = [
        (Light::rect([0.0, 0.0, 1.0], Vec3::NEG_Z, [2.0, 1.0]), PI / 2.0, [[69, 38], [26, 57]], [[74, 48], [48, 33]]),
        (Light::point([0.0, 0.0, 1.5]).with_radius(1.0), 1.0, [[69, 48], [63, 63]], [[74, 48], [67, 67]]),
    ];
    on_both(|draw| {
        for (light, radiance, inside, outside) in lights {
            for (material, share) in &materials {
                let light = light.with_intensity(1.0 / share).with_shadows(false);
                let picture = draw(&lit_wall(material.clone(), light));
                for [x, y] in inside.into_iter().chain([[MIDDLE; 2]]) {
                    assert_near(picture.at(x, y).x, radiance, 0.04 * radiance);
                }
                outside.into_iter().for_each(|[x, y]| assert_near(picture.at(x, y).x, 0.0, 0.02 * radiance));
            }
        }
    });
}

#[test]
fn a_light_that_shrinks_turns_into_a_point_in_every_layer() {
    let mut layered = Material::pbr([0.8, 0.4, 0.2], 0.3, 0.5);
    (layered.clearcoat, layered.clearcoat_roughness, layered.anisotropy) = (0.5, 0.4, 0.5);
    (layered.sheen_color, layered.sheen_roughness, layered.diffuse_transmission) = (Vec3::splat(0.3), 0.5, 0.3);
    on_both(|draw| {
        let mut lit = |light: Light| {
            let mut scene = stage();
            scene.add(Node::mesh(Mesh::sphere(), layered.clone()).with_scale([1.5; 3]));
            scene.add(light.with_intensity(12.0).with_shadows(false));
            draw(&scene)
        };
        let point = Light::point([3.0, 2.0, 2.0]);
        lit(point.with_radius(0.05)).assert_like(&lit(point), 0.5);
    });
}

/// A row of the wall, as shares of what it would get in the open, under a sheet that hides x < 0 from the light's middle.
fn shadow_of_sheet(draw: &mut dyn FnMut(&Scene) -> Picture, light: Light, height: f32) -> Vec<f32> {
    let mut scene = lit_wall(matte(1.0), light);
    // The camera sees only the back of the sheet, which is not drawn.
    let sheet = Node::mesh(Mesh::plane(), matte(1.0)).with_rotation([-90.0, 0.0, 0.0]);
    scene.add(sheet.with_scale([2.5; 3]).with_position([-2.5, 0.0, height]));
    let shadowed = draw(&scene);
    scene.settings.terms.shadows = false;
    let open = draw(&scene);
    (0..SIDE).map(|x| shadowed.at(x, MIDDLE).x / open.at(x, MIDDLE).x).collect()
}

#[test]
fn a_penumbra_is_smooth_and_as_wide_as_the_light_and_the_height_of_the_caster_make_it() {
    let lights = [
        Light::rect([0.0, 0.0, 6.0], Vec3::NEG_Z, [2.0, 2.0]),
        Light::rect([0.0, 0.0, 6.0], Vec3::NEG_Z, [2.4, 0.6]),
        Light::rect([0.0, 0.0, 6.0], Vec3::NEG_Z, [0.6, 2.4]),
        Light::point([0.0, 0.0, 6.0]).with_radius(1.0),
        Light::sun(Vec3::NEG_Z).with_diameter(25.0),
    ];
    on_both(|draw| {
        for (light, height) in lights.into_iter().flat_map(|light| [(light, 0.5), (light, 2.0)]) {
            let row = shadow_of_sheet(draw, light, height);
            assert!(row[4] == 0.0 && row[91] == 1.0 && row.windows(2).all(|pair| pair[1] > pair[0] - 2e-3), "{row:?}");
            for x in 36..60 {
                let at = point(x, MIDDLE);
                let passing = |way: Vec3| if at.x + way.x * height / way.z > 0.0 { way.z } else { 0.0 };
                let expected = summed(&light, at, passing) / summed(&light, at, |way| way.z);
                // The blur has the variance of the true ramp, but is steeper in its middle, and deep shade is deepened.
                assert!(
                    (-0.21..0.12).contains(&(row[x as usize] - expected)),
                    "{expected} at {x} of {row:?}, {height} m, {light:?}"
                );
            }
        }
    });
}

#[test]
fn a_lamp_with_a_size_does_not_shadow_a_ball_or_a_tilted_wall_by_themselves() {
    let lights = [
        Light::rect([2.0, 1.0, 2.5], [-2.0, -1.0, -2.5], [1.5, 1.0]),
        Light::sun([-1.0, -0.3, -0.4]).with_diameter(20.0),
    ];
    on_both(|draw| {
        for light in lights {
            let thick_wall =
                Node::mesh(Mesh::cube(), matte(1.0)).with_scale([1.5, 1.5, 0.1]).with_rotation([20.0, -15.0, 0.0]);
            for node in [Node::mesh(Mesh::sphere(), matte(1.0)), thick_wall] {
                let mut scene = stage();
                scene.add(node);
                scene.add(light.with_intensity(if light.kind == LightKind::Sun { 1.0 } else { 5.0 }));
                let shadowed = draw(&scene);
                scene.settings.terms.shadows = false;
                shadowed.assert_like(&draw(&scene), 1.0);
            }
        }
    });
}

#[test]
fn no_soft_light_leaks_into_a_closed_box() {
    let lights = [
        Light::sun([0.6, -1.0, -0.5]).with_diameter(15.0),
        Light::point([2.0, 3.5, 1.8]).with_radius(0.4).with_intensity(9.0),
        Light::rect([-2.5, 2.5, 2.2], [1.0, -1.0, -1.0], [1.0, 1.0]).with_intensity(9.0),
    ];
    let mut paint = matte(1.0);
    paint.double_sided = true;
    on_both(|draw| {
        for light in lights {
            let mut scene = stage();
            scene.add(Node::mesh(Mesh::cube(), paint.clone()));
            scene.add(light);
            scene.camera = Camera::look_at([0.3, 0.2, 0.9], [-0.1, -0.2, -1.0])
                .with_projection(Projection::Perspective { fov: 110.0 })
                .into();
            let leaks = draw(&scene).pixels().filter(|pixel| pixel.x > 0.01).count();
            assert!(leaks < 5, "{leaks} pixels are lit by {light:?}");
            scene.settings.terms.shadows = false;
            assert!(draw(&scene).pixels().filter(|pixel| pixel.x > 0.01).count() > 1000);
        }
    });
}

#[test]
fn many_ranged_lights_with_a_size_light_what_they_would_without_culling() {
    let (mut next, mut scene) = (random(5), stage());
    scene.add(wall(Material::pbr([0.8; 3], 0.0, 0.4)).with_scale([3.0; 3]));
    for index in 0..100 {
        let position = Vec3::new(next() * 6.0 - 3.0, next() * 6.0 - 3.0, 0.1 + next() * 0.3);
        let aim = Vec3::new(next() - 0.5, next() - 0.5, -next());
        let rect = Light::rect(position, aim, [next() * 1.5 + 0.01, next() * 0.3 + 0.01]);
        let light = if index % 2 == 0 { Light::point(position).with_radius(next() * 0.2) } else { rect };
        scene.add(light.with_intensity(0.05).with_range(0.3 + next() * 0.5).with_shadows(false));
    }
    let mut unculled = rimlight_frame::Planner::new().plan(&scene).unwrap();
    unculled.lights.ranged_start = unculled.lights.packed.len();
    unculled.lights.spheres.clear();
    let mut reference = rimlight_frame::Pixels::default();
    rimlight_cpu::CpuBackend::new(rimlight_simd::SimdLevel::best()).draw(&unculled, &mut reference);
    let reference = Picture(internal::restore_frame(reference, Default::default(), Vec::new()).unwrap());
    assert!(reference.pixels().filter(|pixel| pixel.x > 0.02).count() > 3000);
    on_both(|draw| draw(&scene).assert_like(&reference, 0.5));
}
