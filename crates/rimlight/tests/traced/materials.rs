//! Each layer keeps its energy, and gives the answers that its formulas do.

use crate::harness::*;
use crate::rooms::*;
use rimlight::glam::Vec3;
use rimlight::*;

fn white(metallic: f32, roughness: f32) -> Material {
    Material::pbr([1.0; 3], metallic, roughness)
}

fn layers() -> Vec<(&'static str, Material)> {
    vec![
        ("matte", matte(1.0)),
        ("plastic", white(0.0, 0.4)),
        ("polished plastic", white(0.0, 0.0)),
        ("half metal", white(0.5, 0.6)),
        ("rough metal", white(1.0, 1.0)),
        ("mirror", Material::new(Shading::Mirror, [1.0; 3])),
        ("phong", Material::phong([1.0; 3], 30.0)),
        ("clear coat", changed(white(0.0, 0.5), |it| it.clearcoat = 1.0)),
        ("rough coat", changed(white(1.0, 0.3), |it| (it.clearcoat, it.clearcoat_roughness) = (1.0, 0.7))),
        ("sheen", changed(matte(1.0), |it| (it.sheen_color, it.sheen_roughness) = (Vec3::ONE, 0.5))),
        ("anisotropy", changed(white(1.0, 0.3), |it| it.anisotropy = 0.8)),
        ("iridescence", changed(white(1.0, 0.3), |it| it.iridescence = 1.0)),
        ("translucent", changed(white(0.0, 0.5), |it| it.diffuse_transmission = 0.5)),
        ("thin glass", glass(0.0)),
        ("rough thin glass", changed(glass(0.0), |it| it.roughness = 0.6)),
        ("solid glass", glass(1.0)),
        ("rough solid glass", changed(glass(1.0), |it| it.roughness = 0.6)),
        ("half glass", changed(glass(1.0), |it| (it.roughness, it.transmission) = (0.2, 0.5))),
        ("dispersion", changed(glass(1.0), |it| it.dispersion = 5.0)),
        ("blend", blended(matte(1.0), 0.4)),
    ]
}

#[test]
fn a_white_ball_of_any_layer_vanishes_in_a_white_furnace() {
    for (name, material) in layers() {
        let mut scene = exact(64);
        scene.add(Node::mesh(Mesh::sphere(), material).with_scale([2.0; 3]));
        (scene.environment, scene.background) = (Some(Environment::color([0.5; 3])), Background::Environment);
        let seen = mean(&draw(&scene)).truncate();
        assert!(seen.abs_diff_eq(Vec3::splat(0.5), 0.006), "{name}: {seen}");
    }
}

/// A large dim lamp is found mostly by a surface's sampling, and a small one by its own. Both must agree with a sun of
/// no size, when the surface is rough enough not to tell.
#[test]
fn sampling_the_surface_and_sampling_the_light_agree() {
    for (name, material) in layers().into_iter().filter(|(name, _)| !["mirror", "phong", "blend"].contains(name)) {
        let mut scene = exact(1024);
        scene
            .add(Node::mesh(Mesh::plane(), changed(material, |it| (it.roughness, it.color) = (0.6, Vec3::splat(0.5)))));
        peer_at(&mut scene, Vec3::ZERO, [0.3, 1.0, 0.6]);
        let mut glow = scene.clone();
        // The same rectangle, as a glowing mesh that paths hit and as one that they also aim at.
        let panel = |material| {
            Node::mesh(Mesh::plane(), material)
                .with_rotation([180.0, 0.0, 0.0])
                .with_position([0.0, 2.0, -1.0])
                .with_scale([1.5; 3])
        };
        glow.add(panel(glowing(1.0)));
        scene.add(panel(unlit([1.0; 3])));
        let (aimed, found) = (mean(&draw(&glow)).truncate(), mean(&draw(&scene)).truncate());
        assert!(
            aimed.y > 0.003 && (aimed - found).element_sum().abs() < 0.03 * aimed.element_sum(),
            "{name}: {aimed} {found}"
        );
    }
}

#[test]
fn under_a_sun_every_opaque_layer_is_as_the_rasteriser_draws_it() {
    for (name, material) in
        layers().into_iter().filter(|(_, it)| it.transmission == 0.0 && it.diffuse_transmission == 0.0)
    {
        let mut scene = exact(4);
        scene.add(Node::mesh(Mesh::plane(), changed(material, |it| it.color = Vec3::new(0.8, 0.5, 0.2))));
        scene.add(Light::sun([0.1, -1.0, 0.8]));
        peer_at(&mut scene, Vec3::ZERO, [0.0, 1.0, 0.6]);
        let (traced, fast) = (mean(&draw(&scene)), mean(&in_quality(&scene, Quality::Fast)));
        assert!(traced.abs_diff_eq(fast, 0.04 * fast.x + 1e-4), "{name}: {traced} {fast}");
    }
}

#[test]
fn a_clear_coat_reflects_by_schlicks_formula_and_leaves_the_rest_to_the_base() {
    for (from, cosine) in [([0.0, 1.0, 0.001], 1.0_f32), ([0.0, 0.28, 0.96], 0.28)] {
        let mut scene = exact(256);
        scene.add(Node::mesh(Mesh::plane(), changed(matte(0.25), |it| it.clearcoat = 1.0)));
        scene.environment = Some(Environment::color([1.0; 3]));
        peer_at(&mut scene, Vec3::ZERO, from);
        let reflected = 0.04 + 0.96 * (1.0 - cosine).powi(5);
        assert_near(mean(&draw(&scene)).y, reflected + (1.0 - reflected) * 0.25, 0.003);
    }
}

#[test]
fn an_anisotropic_highlight_peaks_at_one_over_four_times_its_two_alphas_and_stretches_along_the_tangent() {
    let (across, along) = (0.09, 0.09 + 0.91 * 0.25);
    let seen = |sun: [f32; 3], rotation: f32| {
        let mut scene = exact(1);
        let metal = changed(white(1.0, 0.3), |it| (it.anisotropy, it.anisotropy_rotation) = (0.5, rotation));
        scene.add(Node::mesh(Mesh::plane(), metal));
        scene.add(Light::sun(sun));
        peer_at(&mut scene, Vec3::ZERO, [0.0, 1.0, 1e-4]);
        mean(&draw(&scene)).y
    };
    // What bounces between the facets is put back, which is a few hundredths.
    let peak = seen([0.0, -1.0, 0.0], 0.0) * 4.0 * across * along;
    assert!((1.0..1.1).contains(&peak), "{peak}");
    let (tangent, bitangent) = ([0.5, -1.0, 0.0], [0.0, -1.0, 0.5]);
    assert!(seen(tangent, 0.0) > 10.0 * seen(bitangent, 0.0));
    assert_near(seen(bitangent, 90.0) / seen(tangent, 0.0), 1.0, 0.01);
}

/// A film of index sqrt(n) on a base of index n cancels the colour whose quarter wave it is, and is as good as absent
/// for the colour whose half wave it is.
#[test]
fn a_quarter_wave_film_stops_the_reflection_of_green_and_a_half_wave_film_does_not() {
    let reflected = |waves: f32| {
        let mut scene = exact(64);
        let mut film = Material::pbr([0.0; 3], 0.0, 0.0);
        (film.ior, film.iridescence, film.iridescence_ior) = (2.25, 1.0, 1.5);
        film.iridescence_thickness = [waves * 545.0 / 1.5; 2];
        scene.add(Node::mesh(Mesh::plane(), film));
        scene.environment = Some(Environment::color([1.0; 3]));
        peer_at(&mut scene, Vec3::ZERO, [0.0, 1.0, 1e-3]);
        mean(&draw(&scene)).y
    };
    assert_near(reflected(0.25), 0.0, 0.01);
    assert_near(reflected(0.5), (1.25_f32 / 3.25).powi(2), 0.015);
}

#[test]
fn a_coarse_smooth_ball_has_no_dark_steps_at_its_terminator() {
    let (mut data, segments) = (MeshData::new(Vec::new(), Vec::new()), 10);
    for side in 0..=segments {
        let normal = Vec3::X.rotate_y(side as f32 / segments as f32 * std::f32::consts::TAU);
        data.positions.extend([normal + Vec3::Y, normal - Vec3::Y]);
        data.normals.extend([normal; 2]);
    }
    data.indices = (0..segments).flat_map(|side| [0, 1, 3, 0, 3, 2].map(|corner| 2 * side + corner)).collect();
    let mut scene = exact(4);
    scene.add(Node::mesh(Mesh::new(data).unwrap(), matte(1.0)).with_scale([2.0; 3]));
    let sun = scene.add(Light::sun([-1.0, 0.0, 0.1]));
    let shadowed = draw(&scene);
    scene[sun].light = Some(Light::sun([-1.0, 0.0, 0.1]).with_shadows(false));
    let lost =
        draw(&scene).pixels().zip(shadowed.pixels()).map(|(open, shadowed)| open.y - shadowed.y).fold(0.0, f32::max);
    assert!(lost < 0.06, "{lost}");
}
