//! The choice of instruction set.

use fearless_simd::Level;

/// False when built with `RIMLIGHT_BUILD_SIMD` set, which compiles AVX-512 alone for a quicker edit loop.
#[doc(hidden)]
pub const BUILD_ALL_LEVELS: bool = option_env!("RIMLIGHT_BUILD_SIMD").is_none();

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct SimdLevel(Level);

impl SimdLevel {
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// Every level that can run here, best first.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        let levels =
            [best.as_avx512().map(Level::Avx512), best.as_avx2().map(Level::Avx2), best.as_sse2().map(Level::Sse2)];
        #[cfg(not(target_arch = "x86_64"))]
        let levels = [Some(best)];
        levels.into_iter().flatten().map(Self).take(if BUILD_ALL_LEVELS { usize::MAX } else { 1 }).collect()
    }

    /// The level of this [`name`](Self::name), if it can run here.
    pub fn named(name: &str) -> Option<Self> {
        Self::available().into_iter().find(|level| level.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Sse2(_) => "sse2",
            #[cfg(target_arch = "aarch64")]
            Level::Neon(_) => "neon",
            _ => "scalar",
        }
    }

    #[doc(hidden)]
    pub fn token(self) -> Level {
        self.0
    }
}

/// Runs an expression with `simd` bound to the token of a [`SimdLevel`].
#[cfg(target_arch = "x86_64")]
#[macro_export]
macro_rules! dispatch {
    ($level:expr, $simd:ident => $body:expr) => {{
        use $crate::fearless_simd::{Level, Simd};
        match $crate::SimdLevel::token($level) {
            Level::Avx512($simd) => Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            other => {
                if $crate::BUILD_ALL_LEVELS {
                    match other {
                        Level::Avx2($simd) => Simd::vectorize(
                            $simd,
                            #[inline(always)]
                            || $body,
                        ),
                        Level::Sse2($simd) => Simd::vectorize(
                            $simd,
                            #[inline(always)]
                            || $body,
                        ),
                        _ => unreachable!("SimdLevel holds no other level"),
                    }
                } else {
                    panic!("this build was limited to AVX-512 by RIMLIGHT_BUILD_SIMD")
                }
            }
        }
    }};
}

/// Runs an expression with `simd` bound to the token of a [`SimdLevel`].
#[cfg(not(target_arch = "x86_64"))]
#[macro_export]
macro_rules! dispatch {
    ($level:expr, $simd:ident => $body:expr) => {
        $crate::fearless_simd::dispatch!($crate::SimdLevel::token($level), $simd => $body)
    };
}
