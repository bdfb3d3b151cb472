//! The choice of instruction set.

use fearless_simd::Level;

/// Whether kernels are compiled for a level. `RIMLIGHT_BUILD_SIMD` names the only one, for a quicker edit loop.
#[doc(hidden)]
pub const fn is_built(name: &str) -> bool {
    match option_env!("RIMLIGHT_BUILD_SIMD") {
        Some(only) => only.eq_ignore_ascii_case(name),
        None => true,
    }
}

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
        levels.into_iter().flatten().map(Self).filter(|level| is_built(level.name())).collect()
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
    (@if_built $name:literal, $simd:ident => $body:expr) => {
        if const { $crate::is_built($name) } {
            $crate::fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
        } else {
            unreachable!("SimdLevel holds only the levels that are built")
        }
    };
    ($level:expr, $simd:ident => $body:expr) => {{
        use $crate::fearless_simd::Level;
        match $crate::SimdLevel::token($level) {
            Level::Avx512($simd) => $crate::dispatch!(@if_built "avx512", $simd => $body),
            Level::Avx2($simd) => $crate::dispatch!(@if_built "avx2", $simd => $body),
            Level::Sse2($simd) => $crate::dispatch!(@if_built "sse2", $simd => $body),
            _ => unreachable!("SimdLevel holds no other level"),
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
