//! Light bends, reflects and dims in solids as optics says.

use crate::harness::*;
use crate::rooms::*;
use rimlight::glam::{Vec3, Vec4};
use rimlight::*;

fn slab(material: Material, half_depth: f32) -> Node {
    Node::mesh(Mesh::cube(), material).with_scale([20.0, 20.0, half_depth])
}

/// What is seen head on through some slabs, of a white wall behind them.
fn through(slabs: impl IntoIterator<Item = Node>) -> Vec4 {
    let mut scene = exact(1024);
    scene.add(wall(unlit([1.0; 3])).with_position([0.0, 0.0, -3.0]));
    slabs.into_iter().for_each(|slab| _ = scene.add(slab));
    peer_at(&mut scene, [0.3, 0.1, 0.0], [0.0, 0.0, 5.0]);
    mean(&draw(&scene))
}

/// Of a pile of faces between these indices, with all their reflections back and forth (Stokes).
fn transmittance(indices: &[f32]) -> f32 {
    let odds = |pair: &[f32]| (pair[0] - pair[1]).powi(2) / (4.0 * pair[0] * pair[1]);
    1.0 / (1.0 + indices.windows(2).map(odds).sum::<f32>())
}

#[test]
fn a_slab_and_a_slab_within_it_pass_what_fresnel_says() {
    let dense = |ior| changed(glass(1.0), |it| it.ior = ior);
    assert_near(through([slab(dense(1.5), 1.0)]).y, transmittance(&[1.0, 1.5, 1.0]), 0.003);
    assert_near(
        through([slab(dense(1.5), 1.0), slab(dense(2.4), 0.5)]).y,
        transmittance(&[1.0, 1.5, 2.4, 1.5, 1.0]),
        0.004,
    );
    assert_near(through([slab(dense(2.4), 1.0), slab(dense(2.4), 0.5)]).y, transmittance(&[1.0, 2.4, 1.0]), 0.004);
}

#[test]
fn a_solid_absorbs_along_the_real_path_whatever_its_thickness_says() {
    let mut tinted = changed(glass(0.001), |it| it.ior = 1.0);
    (tinted.attenuation_color, tinted.attenuation_distance) = (Vec3::new(1.0, 0.5, 0.1), 1.0);
    assert_color(through([slab(tinted.clone(), 1.0)]), [1.0, 0.25, 0.01], 0.003);
    assert_color(
        through([slab(tinted, 1.0), slab(changed(glass(1.0), |it| it.ior = 1.0), 0.5)]),
        [1.0, 0.5, 0.1],
        0.003,
    );
}

#[test]
fn each_colour_is_shifted_by_snells_law_with_its_own_index() {
    let mut scene = exact(256);
    scene.add(slab(changed(glass(1.0), |it| it.dispersion = 10.0), 1.0));
    // A white half plane, just behind the slab, whose edge is the Y axis.
    scene.add(wall(unlit([1.0; 3])).with_position([1.0, 0.0, -1.001]));
    scene.add(wall(unlit([0.0; 3])).with_position([0.0, 0.0, -1.1]).with_scale([50.0; 3]));
    let sine = 0.5_f32.sqrt();
    let indices = [1.375_f32, 1.5, 1.625];
    for (color, ior) in indices.into_iter().enumerate() {
        let shift = 2.0 * sine / (ior * ior - sine * sine).sqrt();
        let mut seen = |aside: f32| {
            peer_at(&mut scene, [shift + aside, 0.0, 1.0], [1.0, 0.0, 1.0]);
            mean(&draw(&scene))[color]
        };
        assert!(seen(0.01) > 0.85 && seen(-0.01) < 0.01, "colour {color}");
    }
}

#[test]
fn clear_glass_leaves_a_transparent_background_transparent() {
    let mut scene = exact(64);
    scene.add(slab(glass(1.0), 0.1));
    scene.environment = Some(Environment::color([1.0; 3]));
    let (seen, reflected) = (mean(&draw(&scene)), 1.0 - transmittance(&[1.0, 1.5, 1.0]));
    assert!(seen.abs_diff_eq(Vec4::splat(reflected), 0.003), "{seen}");
}
