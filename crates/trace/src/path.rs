//! What a path carries from one surface to the next.

use rimlight_simd::{load_records, prelude::*};

/// A path's state in memory: the eight words of [`Paths::words`].
pub type Path = [f32; 8];

/// The low bits of a path's status are its slot: the tally that its light goes to.
pub const SLOT_BITS: u32 = 14;
pub const SLOT_MASK: u32 = (1 << SLOT_BITS) - 1;

/// The other bits of its status.
pub mod flag {
    /// It belongs to the second half of its pixel's paths. The halves differ by about the pixel's noise.
    pub const SECOND_HALF: u32 = 1 << 14;
    /// How it left its first rough surface: by a wide lobe, by a glossy one, or from the unseen floor.
    /// Until then it is a line of sight, which mirrors and clear glass only turn.
    pub const DIFFUSE: u32 = 1 << 15;
    pub const GLOSSY: u32 = 1 << 16;
    pub const FROM_GROUND: u32 = 1 << 17;
    pub const SCATTERED: u32 = DIFFUSE | GLOSSY | FROM_GROUND;
    /// It has met another surface since.
    pub const INDIRECT: u32 = 1 << 18;
    /// As a line of sight it was reflected, and it has then met a surface.
    pub const MIRRORED: u32 = 1 << 19;
    pub const IN_MIRROR: u32 = 1 << 20;
    /// It is no longer the camera's own ray.
    pub const TURNED: u32 = 1 << 21;
    /// The environment along its ray has been counted already.
    pub const HAS_SKY: u32 = 1 << 22;
    /// Dispersion has left it red, green or blue alone: two bits that hold 1, 2 or 3.
    pub const COLOR_SHIFT: u32 = 23;
    pub const COLOR: u32 = 3 << COLOR_SHIFT;
    /// It has come through glass since its last rough surface, so a sun that passes straight has been counted.
    pub const CAUSTIC: u32 = 1 << 26;
    /// It stands for a whole pixel rather than for a part of one.
    pub const CENTRED: u32 = 1 << 25;
    /// It has been given what custom shaders drew at its pixel.
    pub const PAINTED: u32 = 1 << 27;
}

#[derive(Clone, Copy)]
pub struct Paths<S: Simd> {
    /// The share of the light ahead that reaches the pixel.
    pub throughput: V3<S>,
    pub status: U<S>,
    /// See [`Random`](crate::random::Random).
    pub reversed_index: U<S>,
    /// With which its direction was picked, or 0 if no light's sampling could have found it.
    pub density: F<S>,
    /// The ray cone: its width at the ray's origin, and what that gains in a metre.
    pub width: F<S>,
    pub spread: F<S>,
    /// A [`Stack`](crate::media::Stack).
    pub media: U<S>,
}

impl<S: Simd> Paths<S> {
    #[inline(always)]
    pub fn load(paths: &[Path], index: I<S>) -> Self {
        let [red, green, blue, status, reversed_index, density, cone, media] = load_records(paths, index, 0);
        Self {
            throughput: V3::new(red, green, blue),
            status: status.to_bits(),
            reversed_index: reversed_index.to_bits(),
            density,
            width: F::from_bits(cone.to_bits() & 0xffff_0000),
            spread: F::from_bits(cone.to_bits() << 16),
            media: media.to_bits(),
        }
    }

    /// The cone keeps only the top halves of its two numbers.
    #[inline(always)]
    pub fn words(&self) -> [F<S>; 8] {
        let V3 { x: red, y: green, z: blue } = self.throughput;
        let cone = (self.width.to_bits() & 0xffff_0000) | (self.spread.to_bits() >> 16);
        let (status, index) = (self.status.bitcast(), self.reversed_index.bitcast());
        [red, green, blue, status, index, self.density, cone.bitcast(), self.media.bitcast()]
    }

    /// Where any of these flags is set.
    #[inline(always)]
    pub fn has(&self, flags: u32) -> Mask<S> {
        (self.status & flags).simd_ne(0)
    }

    #[inline(always)]
    pub fn set(&mut self, flags: u32, lanes: Mask<S>) {
        self.status |= lanes.to_vector().cast_unsigned() & flags;
    }
}

/// Sixteen rays, with directions of unit length.
#[derive(Clone, Copy)]
pub struct Rays<S: Simd> {
    pub origin: V3<S>,
    pub near: F<S>,
    pub direction: V3<S>,
    pub far: F<S>,
}

impl<S: Simd> Rays<S> {
    #[inline(always)]
    pub fn endless(origin: V3<S>, direction: V3<S>) -> Self {
        Self { origin, near: splat(origin.simd(), 0.0), direction, far: splat(origin.simd(), f32::INFINITY) }
    }

    #[inline(always)]
    pub fn load(rays: &[rimlight_bvh::Ray], index: I<S>) -> Self {
        let [x, y, z, near, along_x, along_y, along_z, far] = load_records(rays, index, 0);
        Self { origin: V3::new(x, y, z), near, direction: V3::new(along_x, along_y, along_z), far }
    }

    #[inline(always)]
    pub fn words(&self) -> [F<S>; 8] {
        let Self { origin, near, direction, far } = *self;
        [origin.x, origin.y, origin.z, near, direction.x, direction.y, direction.z, far]
    }
}
