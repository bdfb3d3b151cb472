//! Elementary functions from multiplies and adds alone, so that they give the same bits on every processor.

use crate::prelude::*;
use std::f32::consts::{FRAC_PI_2, LN_2, LOG2_E, PI};

pub trait FloatExt<S: Simd>: Sized {
    /// Clamps to 0..1.
    fn saturate(self) -> Self;
    fn square(self) -> Self;
    fn inverse_sqrt(self) -> Self;
    /// Zero in the lanes that are not kept, even if they held a NaN.
    fn only(self, kept: Mask<S>) -> Self;
    fn mix(self, other: Self, amount: Self) -> Self;
    fn smoothstep(self, from: f32, to: f32) -> Self;
    /// `c[0] + c[1] x + c[2] x^2 + ...`
    fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self;
    /// Relative error under 1e-6. Results under 2^-125 come out as that.
    fn exp2(self) -> Self;
    fn exp(self) -> Self;
    /// For positive numbers. Error under 1e-6 near 1.
    fn log2(self) -> Self;
    /// For bases from 0 up.
    fn pow(self, exponent: Self) -> Self;
    /// The cosine of `self` whole turns. Error under 1e-6.
    fn cos_turns(self) -> Self;
    /// The angle of (`x`, `self`). Error under 2e-5.
    fn atan2(self, x: Self) -> Self;
    /// Error under 1e-4.
    fn acos(self) -> Self;
    /// Truncates toward zero.
    fn to_i32(self) -> I<S>;
}

impl<S: Simd> FloatExt<S> for F<S> {
    #[inline(always)]
    fn saturate(self) -> Self {
        self.max(0.0).min(1.0)
    }

    #[inline(always)]
    fn square(self) -> Self {
        self * self
    }

    #[inline(always)]
    fn inverse_sqrt(self) -> Self {
        1.0 / self.sqrt()
    }

    #[inline(always)]
    fn only(self, kept: Mask<S>) -> Self {
        (self.bitcast::<I<S>>() & kept.to_vector()).bitcast()
    }

    #[inline(always)]
    fn mix(self, other: Self, amount: Self) -> Self {
        (other - self).mul_add(amount, self)
    }

    #[inline(always)]
    fn smoothstep(self, from: f32, to: f32) -> Self {
        let t = ((self - from) * (1.0 / (to - from))).saturate();
        t * t * t.mul_add(-2.0, 3.0)
    }

    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = splat(self.simd, coefficients[N - 1]);
        for power in (0..N - 1).rev() {
            sum = sum.mul_add(self, coefficients[power]);
        }
        sum
    }

    #[inline(always)]
    fn exp2(self) -> Self {
        let x = self.max(-125.0).min(127.0);
        let whole = x.round_ties_even();
        let power = (x - whole).polynomial([1.0, LN_2, 0.240_226_5, 0.055_503_3, 0.009_618_1, 0.001_34, 0.000_154_6]);
        (power.bitcast::<I<S>>() + (whole.to_i32() << 23)).bitcast()
    }

    #[inline(always)]
    fn exp(self) -> Self {
        (self * LOG2_E).exp2()
    }

    #[inline(always)]
    fn log2(self) -> Self {
        const SQRT_HALF_BITS: i32 = 0x3f35_04f3;
        let bits: I<S> = self.bitcast();
        let exponent = (bits - SQRT_HALF_BITS) >> 23;
        let mantissa: Self = (bits - (exponent << 23)).bitcast();
        let s = (mantissa - 1.0) / (mantissa + 1.0);
        s.square().polynomial([2.885_39, 0.961_800_7, 0.576_584_5, 0.434_255_9]).mul_add(s, exponent.to_float::<Self>())
    }

    #[inline(always)]
    fn pow(self, exponent: Self) -> Self {
        (self.max(1e-30).log2() * exponent).exp2()
    }

    #[inline(always)]
    fn cos_turns(self) -> Self {
        let x = (0.25 - (self - self.round_ties_even()).abs()) * (2.0 * PI);
        x.square().polynomial([1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0]) * x
    }

    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        let (rise, run) = (self.abs(), x.abs());
        let slope = rise.min(run) / rise.max(run).max(1e-30);
        // Abramowitz and Stegun 4.4.47.
        let angle = slope.square().polynomial([0.999_866, -0.330_299_5, 0.180_141, -0.085_133, 0.020_835_1]) * slope;
        let angle = rise.simd_gt(run).select(FRAC_PI_2 - angle, angle);
        x.simd_lt(0.0).select(PI - angle, angle).copysign(self)
    }

    #[inline(always)]
    fn acos(self) -> Self {
        let x = self.abs().min(1.0);
        // Abramowitz and Stegun 4.4.45.
        let angle = x.polynomial([1.570_728_8, -0.212_114_4, 0.074_261, -0.018_729_3]) * (1.0 - x).sqrt();
        self.simd_lt(0.0).select(PI - angle, angle)
    }

    #[inline(always)]
    fn to_i32(self) -> I<S> {
        self.to_int()
    }
}
