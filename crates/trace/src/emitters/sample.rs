//! Light that arrives from one direction.

use rimlight_simd::prelude::*;

#[derive(Clone, Copy)]
pub struct LightSample<S: Simd> {
    pub direction: V3<S>,
    pub distance: F<S>,
    /// What a white matte surface that faces it would show: the radiance over pi and the density.
    pub color: V3<S>,
    /// The same for highlights.
    pub specular: V3<S>,
    /// Of this direction, for weighing it against a surface's own sampling. 0 if the light has no size.
    pub density: F<S>,
    /// Those of `seen_by` that cast its shadow.
    pub casters: U<S>,
    pub is_lamp: Mask<S>,
    pub is_sky: Mask<S>,
    /// Whether it goes straight through all glass, as the light of a point, a spot or a sun does.
    pub passes_glass: Mask<S>,
}

impl<S: Simd> LightSample<S> {
    #[inline(always)]
    pub fn dark(simd: S) -> Self {
        let (black, no) = (V3::zero(simd), Mask::splat(simd, false));
        Self {
            direction: V3::splat(simd, glam::Vec3::Y),
            distance: splat(simd, f32::INFINITY),
            color: black,
            specular: black,
            density: black.x,
            casters: U::splat(simd, 0),
            is_lamp: no,
            is_sky: no,
            passes_glass: no,
        }
    }

    #[inline(always)]
    pub fn scale(&mut self, factor: F<S>) {
        self.color *= factor;
        self.specular *= factor;
    }

    #[inline(always)]
    pub fn replace(&mut self, lanes: Mask<S>, other: &Self) {
        self.direction = V3::select(lanes, other.direction, self.direction);
        self.distance = lanes.select(other.distance, self.distance);
        self.color = V3::select(lanes, other.color, self.color);
        self.specular = V3::select(lanes, other.specular, self.specular);
        self.density = lanes.select(other.density, self.density);
        self.casters = lanes.select(other.casters, self.casters);
        self.is_lamp = (lanes & other.is_lamp) | (!lanes & self.is_lamp);
        self.is_sky = (lanes & other.is_sky) | (!lanes & self.is_sky);
        self.passes_glass = (lanes & other.passes_glass) | (!lanes & self.passes_glass);
    }
}
