//! Maps at a distance: masks, clear texels and samplers.

use crate::harness::*;
use rimlight::glam::Vec3;
use rimlight::*;

/// Green lines, 3 texels in 16, on clear magenta.
fn fence() -> Texture {
    texture(512, 512, ColorSpace::Srgb, |x, _| if x % 16 < 3 { [0, 255, 0, 255] } else { [255, 0, 255, 0] })
}

fn with_mode(mut material: Material, mode: AlphaMode) -> Material {
    material.alpha_mode = mode;
    material
}

fn coverage(picture: &Picture) -> f32 {
    picture.pixels().map(|pixel| pixel.w).sum::<f32>() / picture.pixels().count() as f32
}

#[test]
fn a_mask_keeps_its_coverage_at_any_distance() {
    let mut in_alpha = Map::from(fence());
    in_alpha.channel = 3;
    let materials = [painted(fence()), unlit(Vec3::Y).with_map(Slot::Opacity, in_alpha)];
    on_both(|draw| {
        for material in &materials {
            for (side, aa) in [(700, 4), (200, 4), (60, 4), (12, 4), (12, 1)] {
                let mut scene = stage();
                (scene.settings.size, scene.settings.aa) = ([side; 2], aa);
                scene.add(wall(with_mode(material.clone(), AlphaMode::Mask)).with_scale([2.0; 3]));
                assert_near(coverage(&draw(&scene)), 3.0 / 16.0, 0.015);
            }
        }
    });
}

#[test]
fn a_mask_that_passes_everywhere_stays_whole_and_one_that_fails_stays_away() {
    on_both(|draw| {
        for (least, expected) in [(130, 1.0), (80, 0.0)] {
            let noise =
                texture(512, 512, ColorSpace::Srgb, |x, y| [255, 255, 255, least + (x * 7 + y * 13) as u8 % 45]);
            let mut scene = stage();
            scene.add(wall(with_mode(painted(noise), AlphaMode::Mask)).with_scale([2.0; 3]));
            assert_near(coverage(&draw(&scene)), expected, 1e-4);
        }
    });
}

#[test]
fn far_masks_add_up_and_cast_their_share_of_shadow() {
    let leaves = with_mode(painted(fence()), AlphaMode::Mask);
    let fine = |mut map: Map| {
        map.transform = glam::Affine2::from_scale([64.0; 2].into());
        with_mode(painted(map), AlphaMode::Mask)
    };
    let (half, fine) =
        (fine(texture(2, 1, ColorSpace::Srgb, |x, _| [255, 255, 255, 255 * x as u8]).into()), fine(fence().into()));
    on_both(|draw| {
        let mut scene = stage();
        for layer in 0..3 {
            let tilt = [60.0 + 15.0 * layer as f32, 10.0, 0.0];
            scene
                .add(wall(half.clone()).with_rotation(tilt).with_scale([0.5; 3]).with_position(Vec3::Z * layer as f32));
        }
        let picture = draw(&scene);
        let middle = (0..256).map(|at| picture.at(MIDDLE - 8 + at % 16, MIDDLE - 8 + at / 16).w);
        assert_near(middle.sum::<f32>() / 256.0, 1.0 - 0.125, 0.06);

        for material in [&leaves, &fine] {
            let mut scene = stage();
            scene.add(wall(matte(1.0)).with_scale([3.0; 3]));
            scene.add(wall(material.clone()).with_scale([3.0; 3]).with_position([0.0, 0.0, 20.0]));
            scene.add(Light::sun(Vec3::NEG_Z));
            let lit: f32 = draw(&scene).pixels().map(|pixel| pixel.x).sum();
            assert_near(lit / (SIDE * SIDE) as f32, 13.0 / 16.0, 0.03);
        }
    });
}

#[test]
fn a_magnified_outline_is_smooth_and_no_wider_than_a_pixel_or_two() {
    let half = texture(8, 8, ColorSpace::Srgb, |x, _| [255, 255, 255, if x < 4 { 255 } else { 0 }]);
    on_both(|draw| {
        let mut scene = stage();
        let turned = scene.add(Node::default().with_rotation([0.0, 0.0, 7.0]));
        scene.add_child(turned, wall(with_mode(painted(half.clone()), AlphaMode::Mask)).with_scale([1.9; 3])).unwrap();
        let picture = draw(&scene);
        let between = |y| (MIDDLE - 12..MIDDLE + 12).filter(|&x| (0.1..0.9).contains(&picture.at(x, y).w)).count();
        let counts: Vec<usize> = (16..80).map(between).collect();
        assert!(counts.iter().all(|&count| count <= 2) && counts.iter().sum::<usize>() > 35, "{counts:?}");
    });
}

#[test]
fn the_colour_of_clear_texels_shows_only_where_alpha_is_ignored() {
    let fence = fence();
    on_both(|draw| {
        for side in [700, 96, 20] {
            for mode in [AlphaMode::Mask, AlphaMode::Blend, AlphaMode::Opaque] {
                let mut scene = stage();
                scene.settings.size = [side; 2];
                scene.add(wall(with_mode(painted(fence.clone()), mode)).with_scale([2.0; 3]));
                let most_red = draw(&scene).pixels().map(|pixel| pixel.x).fold(0.0, f32::max);
                assert!(
                    if mode == AlphaMode::Opaque { most_red > 0.7 } else { most_red < 0.002 },
                    "{mode:?}: {most_red}"
                );
            }
        }
    });
}

#[test]
fn a_map_without_mips_keeps_the_filler_of_an_atlas_out() {
    let patch = |x: u32, y: u32| (4..252).contains(&x) && (4..252).contains(&y);
    let mut map = Map::from(texture(256, 256, ColorSpace::Linear, |x, y| grey(if patch(x, y) { 0 } else { 255 })));
    map.transform =
        glam::Affine2::from_scale_angle_translation([244.0 / 256.0; 2].into(), 0.0, [6.0 / 256.0; 2].into());
    on_both(|draw| {
        for mip_filter in [None, Some(Filter::Linear)] {
            let (mut scene, mut map) = (stage(), map.clone());
            map.mip_filter = mip_filter;
            scene.add(wall(painted(map)).with_scale([0.31, 1.0, 0.107]).with_rotation([90.0, 0.0, 20.0]));
            let most = draw(&scene).pixels().map(|pixel| pixel.x).fold(0.0, f32::max);
            assert_eq!(most > 0.005, mip_filter.is_some(), "{most}");
        }
    });
}

#[test]
fn nearest_filters_pick_one_texel_and_one_mip() {
    let checks = texture(64, 64, ColorSpace::Linear, |x, y| grey(255 * ((x + y) % 2) as u8));
    on_both(|draw| {
        for mip_filter in [None, Some(Filter::Nearest)] {
            let (mut scene, mut map) = (stage(), Map::from(checks.clone()));
            (map.min_filter, map.mip_filter) = (Filter::Nearest, mip_filter);
            // A pixel spans 1.2 texels, which is nearest to the first mip.
            scene.add(wall(painted(map)).with_scale([1.11; 3]));
            let picture = draw(&scene);
            assert!((30..66).all(|x| !(0.01..0.99).contains(&picture.at(x, 40).x)));
        }
    });
}
