//! A clear sky from a physical model of the atmosphere.

mod air;
mod dome;
mod scattering;
mod table;

pub use dome::{SunDisc, radiance};

/// The sun's angular radius, in radians.
pub const SUN_RADIUS: f32 = 0.00465;

/// What a procedural sky is made from. Values outside their ranges count as the nearest end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sky {
    /// Haze near the ground: 1 is pure air, 3 a clear day, 10 a hazy one. From 1 to 32.
    pub turbidity: f32,
    /// Degrees above the horizon, from -90 to 90.
    pub sun_elevation: f32,
    /// Degrees about +Y by the right-hand rule: the sun stands over +X at 0 and over -Z at 90.
    pub sun_azimuth: f32,
    /// The share of light that the ground reflects, from 0 to 1.
    pub ground_albedo: f32,
    /// Haze in the stratosphere, which veils the day and colours the twilight. From 0 to 1.
    pub upper_scattering: f32,
}

impl Default for Sky {
    fn default() -> Self {
        Self { turbidity: 3.0, sun_elevation: 35.0, sun_azimuth: 0.0, ground_albedo: 0.3, upper_scattering: 0.1 }
    }
}

impl Sky {
    /// With every value in its range; a NaN takes the default.
    fn in_range(self) -> Self {
        let fit = |field: fn(Self) -> f32, low: f32, high: f32| {
            if field(self).is_nan() { field(Self::default()) } else { field(self).clamp(low, high) }
        };
        Self {
            turbidity: fit(|sky| sky.turbidity, 1.0, 32.0),
            sun_elevation: fit(|sky| sky.sun_elevation, -90.0, 90.0),
            sun_azimuth: fit(|sky| sky.sun_azimuth % 360.0, -360.0, 360.0),
            ground_albedo: fit(|sky| sky.ground_albedo, 0.0, 1.0),
            upper_scattering: fit(|sky| sky.upper_scattering, 0.0, 1.0),
        }
    }
}
