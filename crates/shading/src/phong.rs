//! Phong's highlight.

use rimlight_simd::prelude::*;

/// `max(R.V, 0)^shininess`, or with `blinn` `max(N.H, 0)^shininess`; 0 where the light is behind the surface.
#[inline(always)]
pub fn phong_highlight<S: Simd>(normal: V3<S>, view: V3<S>, light: V3<S>, shininess: f32, blinn: bool) -> F<S> {
    let simd = normal.simd();
    let cosine = if blinn { normal.dot((light + view).normalize()) } else { light.reflect(normal).dot(view) };
    let lit = normal.dot(light).simd_gt(0.0) & cosine.simd_gt(0.0);
    lit.select(cosine.min(1.0).pow(splat(simd, shininess)), splat(simd, 0.0))
}
