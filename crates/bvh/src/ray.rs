//! What is asked of the hierarchy, and what it answers.

use glam::Vec3;

/// In a ray's mask: it passes through the back faces of one-sided instances.
pub const SKIPS_BACKS: u32 = 1 << 31;

/// The points `origin + t * direction` with `t` between `near` and `far`, neither included.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Ray {
    pub origin: Vec3,
    /// 0 or more.
    pub near: f32,
    pub direction: Vec3,
    pub far: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Hit {
    /// The ray's `t`, rounded up a little: a ray whose `near` is this goes on to the next surface.
    pub distance: f32,
    pub instance: u32,
    pub triangle: u32,
}

impl Hit {
    pub const MISS: Self = Self { distance: f32::INFINITY, instance: u32::MAX, triangle: u32::MAX };

    #[inline]
    pub fn is_miss(&self) -> bool {
        self.instance == u32::MAX
    }
}
