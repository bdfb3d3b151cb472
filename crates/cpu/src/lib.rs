//! An inner crate of rimlight, with no stable interface: the SIMD CPU back end.

use rimlight_frame::{Pixels, Plan};
use rimlight_simd::SimdLevel;
use std::time::Duration;

pub struct CpuBackend {
    level: SimdLevel,
}

impl CpuBackend {
    pub fn new(level: SimdLevel) -> Self {
        Self { level }
    }

    pub fn level(&self) -> SimdLevel {
        self.level
    }

    pub fn draw(&mut self, plan: &Plan, pixels: &mut Pixels) {
        pixels.fit(plan);
    }

    pub fn stage_times(&self) -> &[(&'static str, Duration)] {
        &[]
    }
}
