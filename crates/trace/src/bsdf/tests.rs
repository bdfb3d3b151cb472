//! Each way of sampling a surface follows the density that it claims.

use super::glass::Glass;
use super::microfacets::Microfacets;
use crate::chi_square::{assert_follows, numbers};
use crate::directions::{Cone, cosine_weighted};
use glam::Vec3;
use rimlight_simd::fearless_simd::Level;
use rimlight_simd::prelude::*;
use std::f32::consts::{FRAC_1_PI, PI};

/// Inlines nothing into a kernel, which keeps the tests quick to build.
macro_rules! plainly {
    ($simd:ident => $body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let $simd = Level::new().as_sse2().unwrap();
        #[cfg(target_arch = "aarch64")]
        let $simd = Level::new().as_neon().unwrap();
        $body
    }};
}
pub(crate) use plainly;

fn rough_surfaces<S: Simd>(simd: S) -> impl Iterator<Item = (V3<S>, Microfacets<S>)> {
    let cases = [
        (Vec3::new(0.3, 0.2, 1.0), [0.4, 0.4]),
        (Vec3::new(1.0, 0.5, 0.3), [0.9, 0.3]),
        (Vec3::new(0.0, 1.0, 0.8), [1.0, 1.0]),
    ];
    cases.into_iter().map(move |(view, alpha)| {
        let view = V3::splat(simd, view.normalize());
        (view, Microfacets::new(view, alpha.map(|alpha| splat(simd, alpha))))
    })
}

#[test]
fn the_cosine_lobe_and_the_cone_follow_their_densities() {
    plainly!(simd => {
        let all = Mask::splat(simd, true);
        assert_follows(simd, |[a, b, _]| (cosine_weighted([a, b]), all), |way| way.z.max(0.0) * FRAC_1_PI);
        let cone = Cone::new(V3::splat(simd, Vec3::new(0.6, 0.0, -0.8)), splat(simd, 0.6));
        assert_follows(simd, |[a, b, _]| (cone.sample([a, b]), all), |way| cone.density().only(cone.contains(way)));
    });
}

#[test]
fn reflection_in_facets_follows_its_density_and_weighs_as_its_brdf_says() {
    plainly!(simd => for (view, facets) in rough_surfaces(simd) {
        let sample = |[a, b, _]: [F<_>; 3]| view.reflect(facets.sample([a, b]));
        let density = |way: V3<_>| facets.reflection_density((way + view).normalize()).only(way.z.simd_gt(0.0));
        assert_follows(simd, |numbers| (sample(numbers), sample(numbers).z.simd_gt(0.0)), density);

        let way = sample(numbers(simd, 0));
        let error = facets.reflected(way) / (density(way) * PI) - facets.unshadowed(way);
        assert!(error.only(way.z.simd_gt(0.01)).abs().reduce_max() < 1e-3);
    });
}

#[test]
fn refraction_follows_its_density_into_and_out_of_glass() {
    plainly!(simd => for ((view, facets), ratio) in rough_surfaces(simd).zip([1.0 / 1.5, 1.5, 2.4]) {
        let white = V3::splat(simd, Vec3::ONE);
        let glass = Glass { ratio: splat(simd, ratio), gain: [white; 2], tint: white };
        let sample = |[a, b, side]: [F<_>; 3]| {
            let facet = facets.sample([a, b]);
            let is_through = side.simd_ge(glass.split(view.dot(facet)).0.x);
            let way = V3::select(is_through, glass.refracted(view, facet), view.reflect(facet));
            (way, is_through ^ way.z.simd_gt(0.0))
        };
        assert_follows(simd, sample, |way| {
            let (_, density, chance) = glass.toward(&facets, view, way);
            density * chance
        });
    });
}
