//! Sixteen 3D vectors or colours, one component a register.

use crate::prelude::*;
use glam::{Mat3, Vec3};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub};

#[derive(Clone, Copy, Debug)]
pub struct V3<S: Simd> {
    pub x: F<S>,
    pub y: F<S>,
    pub z: F<S>,
}

impl<S: Simd> V3<S> {
    #[inline(always)]
    pub fn new(x: F<S>, y: F<S>, z: F<S>) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn splat(simd: S, v: Vec3) -> Self {
        Self::new(splat(simd, v.x), splat(simd, v.y), splat(simd, v.z))
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, Vec3::ZERO)
    }

    /// The same value in all three components.
    #[inline(always)]
    pub fn grey(value: F<S>) -> Self {
        Self::new(value, value, value)
    }

    #[inline(always)]
    pub fn simd(self) -> S {
        self.x.simd
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Vec3 {
        Vec3::new(self.x[lane], self.y[lane], self.z[lane])
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> F<S> {
        self.z.mul_add(other.z, self.y.mul_add(other.y, self.x * other.x))
    }

    /// The dot product with one vector for all lanes.
    #[inline(always)]
    pub fn along(self, axis: Vec3) -> F<S> {
        self.dot(Self::splat(self.simd(), axis))
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y.mul_sub(other.z, self.z * other.y),
            self.z.mul_sub(other.x, self.x * other.z),
            self.x.mul_sub(other.y, self.y * other.x),
        )
    }

    #[inline(always)]
    pub fn length(self) -> F<S> {
        self.dot(self).sqrt()
    }

    /// Zero stays zero.
    #[inline(always)]
    pub fn normalize(self) -> Self {
        self * self.dot(self).max(1e-36).inverse_sqrt()
    }

    /// `self * scale + offset`.
    #[inline(always)]
    pub fn scale_add(self, scale: F<S>, offset: Self) -> Self {
        self.mul_add(Self::grey(scale), offset)
    }

    #[inline(always)]
    pub fn mul_add(self, scale: Self, offset: Self) -> Self {
        Self::new(
            self.x.mul_add(scale.x, offset.x),
            self.y.mul_add(scale.y, offset.y),
            self.z.mul_add(scale.z, offset.z),
        )
    }

    #[inline(always)]
    pub fn mix(self, other: Self, amount: F<S>) -> Self {
        (other - self).scale_add(amount, self)
    }

    #[inline(always)]
    pub fn select(mask: Mask<S>, yes: Self, no: Self) -> Self {
        Self::new(mask.select(yes.x, no.x), mask.select(yes.y, no.y), mask.select(yes.z, no.z))
    }

    #[inline(always)]
    pub fn max(self, floor: f32) -> Self {
        Self::new(self.x.max(floor), self.y.max(floor), self.z.max(floor))
    }

    #[inline(always)]
    pub fn min(self, ceiling: f32) -> Self {
        Self::new(self.x.min(ceiling), self.y.min(ceiling), self.z.min(ceiling))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::new(self.x.abs(), self.y.abs(), self.z.abs())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self::new(self.x.sqrt(), self.y.sqrt(), self.z.sqrt())
    }

    /// Zero in the lanes that are not kept, even if they held a NaN.
    #[inline(always)]
    pub fn only(self, kept: Mask<S>) -> Self {
        Self::new(self.x.only(kept), self.y.only(kept), self.z.only(kept))
    }

    #[inline(always)]
    pub fn max_element(self) -> F<S> {
        self.x.max(self.y).max(self.z)
    }

    #[inline(always)]
    pub fn min_element(self) -> F<S> {
        self.x.min(self.y).min(self.z)
    }

    /// Rec. 709 luminance.
    #[inline(always)]
    pub fn luminance(self) -> F<S> {
        self.along(Vec3::new(0.2126, 0.7152, 0.0722))
    }

    /// `matrix * self`.
    #[inline(always)]
    pub fn transform(self, matrix: &Mat3) -> Self {
        Self::new(self.along(matrix.row(0)), self.along(matrix.row(1)), self.along(matrix.row(2)))
    }

    /// The sum of three axes, each times its component: [`transform`](Self::transform) with a matrix for each lane.
    #[inline(always)]
    pub fn in_terms_of(self, [x, y, z]: &[Self; 3]) -> Self {
        z.scale_add(self.z, y.scale_add(self.y, *x * self.x))
    }

    /// `self` mirrored about `normal`; both point away from the surface.
    #[inline(always)]
    pub fn reflect(self, normal: Self) -> Self {
        normal.scale_add(self.dot(normal) * 2.0, -self)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd> $trait for V3<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }
        operator!($trait, $method, F<S>, |_, value| Self::grey(value));
        operator!($trait, $method, f32, |simd, value| Self::grey(splat(simd, value)));
        operator!($trait, $method, Vec3, |simd, value| Self::splat(simd, value));
    };
    ($trait:ident, $method:ident, $other:ty, |$simd:pat_param, $value:ident| $widen:expr) => {
        impl<S: Simd> $trait<$other> for V3<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $value: $other) -> Self {
                let $simd = self.simd();
                self.$method($widen)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<S: Simd> Neg for V3<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}

impl<S: Simd> AddAssign for V3<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd, T> MulAssign<T> for V3<S>
where
    Self: Mul<T, Output = Self>,
{
    #[inline(always)]
    fn mul_assign(&mut self, other: T) {
        *self = *self * other;
    }
}
