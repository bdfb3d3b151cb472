//! A clear sky from a physical model of the atmosphere.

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
