//! Lights. Intensity 1 lights a white matte surface that faces the light, at 1 m if it has a position, to 1.

use crate::Profile;
use glam::Vec3;

/// The kinds of light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LightKind {
    /// Parallel light from far away.
    Sun,
    /// Light from a point, in all directions.
    Point,
    /// Light from a point, within a cone.
    Spot,
    /// Even light from all around.
    Ambient,
    /// Light from one side of a glowing rectangle.
    Rect,
}

/// How a light dies away toward its range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fade {
    /// `1 - (d / range)^4`
    #[default]
    Smooth,
    /// `1 - d / range`
    Linear,
}

/// A light. Its position and direction are local to its node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Which kind it is; fields that the kind does not use are ignored.
    pub kind: LightKind,
    /// Linear colour.
    pub color: Vec3,
    /// Scales the colour.
    pub intensity: f32,
    /// The colour of its highlights; `None` is `color * intensity`.
    pub specular: Option<Vec3>,
    /// Adds `color * ambient` from all sides, faded by distance only.
    pub ambient: f32,
    /// Whether it casts shadows.
    pub shadows: bool,
    /// Where a point, spot or rect light is.
    pub position: Vec3,
    /// The way that a sun's, a spot's or a rect's light travels, and the axis of a profile.
    pub direction: Vec3,
    /// `[a, b, c]` of `1 / (a + b d + c d^2)`.
    pub attenuation: [f32; 3],
    /// No light reaches beyond this; `None` is unlimited.
    pub range: Option<f32>,
    /// How it dies away toward `range`.
    pub fade: Fade,
    /// The half-angle of a spot's cone, in degrees.
    pub angle: f32,
    /// A spot has full strength inside this half-angle; `None` is `0.8 * angle`.
    pub inner_angle: Option<f32>,
    /// A spot is also scaled by `cos^exponent` of the angle off its axis.
    pub exponent: f32,
    /// A rect's width and height in metres. Like `radius` and `diameter`, it changes the softness and not the power.
    pub size: [f32; 2],
    /// A rect's height lies along this, or along any perpendicular if it is parallel to `direction`. A profile's
    /// horizontal angle 0 lies toward it, or toward +X if it is parallel.
    pub up: Vec3,
    /// The radius, in metres, of the glowing ball of a point or spot light.
    pub radius: f32,
    /// The diameter of a sun's disc, in degrees.
    pub diameter: f32,
    /// Shapes the beam of a point or spot light.
    pub profile: Option<Profile>,
}

impl Light {
    /// A white light of intensity 1 at the origin, pointing down -Z.
    pub fn new(kind: LightKind) -> Self {
        Self {
            kind,
            color: Vec3::ONE,
            intensity: 1.0,
            specular: None,
            ambient: 0.0,
            shadows: true,
            position: Vec3::ZERO,
            direction: Vec3::NEG_Z,
            attenuation: [0.0, 0.0, 1.0],
            range: None,
            fade: Fade::Smooth,
            angle: 40.0,
            inner_angle: None,
            exponent: 0.0,
            size: [1.0; 2],
            up: Vec3::Y,
            radius: 0.0,
            diameter: 0.0,
            profile: None,
        }
    }

    /// A sun whose light travels along `direction`.
    pub fn sun(direction: impl Into<Vec3>) -> Self {
        Self { direction: direction.into(), ..Self::new(LightKind::Sun) }
    }

    /// A point light.
    pub fn point(position: impl Into<Vec3>) -> Self {
        Self { position: position.into(), ..Self::new(LightKind::Point) }
    }

    /// A spot light with a cone of this half-angle, in degrees.
    pub fn spot(position: impl Into<Vec3>, direction: impl Into<Vec3>, angle: f32) -> Self {
        Self { position: position.into(), direction: direction.into(), angle, ..Self::new(LightKind::Spot) }
    }

    /// A rectangle of this width and height, in metres, that shines along `direction`.
    pub fn rect(position: impl Into<Vec3>, direction: impl Into<Vec3>, size: [f32; 2]) -> Self {
        Self { position: position.into(), direction: direction.into(), size, ..Self::new(LightKind::Rect) }
    }

    /// An ambient light.
    pub fn ambient(intensity: f32) -> Self {
        Self { intensity, ..Self::new(LightKind::Ambient) }
    }

    /// The same light in another colour.
    pub fn with_color(self, color: impl Into<Vec3>) -> Self {
        Self { color: color.into(), ..self }
    }

    /// The same light at another intensity.
    pub fn with_intensity(self, intensity: f32) -> Self {
        Self { intensity, ..self }
    }

    /// The same light with a range.
    pub fn with_range(self, range: f32) -> Self {
        Self { range: Some(range), ..self }
    }

    /// The same point or spot light as a glowing ball of this radius, in metres.
    pub fn with_radius(self, radius: f32) -> Self {
        Self { radius, ..self }
    }

    /// The same sun as a disc of this diameter, in degrees.
    pub fn with_diameter(self, diameter: f32) -> Self {
        Self { diameter, ..self }
    }

    /// The same point or spot light with a profile. A point light whose `direction` is still the default is turned to
    /// point down, as a luminaire hangs.
    pub fn with_profile(self, profile: Profile) -> Self {
        let is_unaimed = self.kind == LightKind::Point && self.profile.is_none() && self.direction == Vec3::NEG_Z;
        Self { profile: Some(profile), direction: if is_unaimed { Vec3::NEG_Y } else { self.direction }, ..self }
    }

    /// The same light with or without shadows.
    pub fn with_shadows(self, shadows: bool) -> Self {
        Self { shadows, ..self }
    }
}

/// A kind of light with what only that kind has. It is exhaustive, so a new kind cannot be overlooked.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightForm {
    Ambient,
    Sun { diameter: f32 },
    Point { radius: f32 },
    Spot { radius: f32 },
    Rect { size: [f32; 2], up: Vec3 },
}

impl Light {
    /// Its profile, if its kind takes one.
    #[doc(hidden)]
    pub fn used_profile(&self) -> Option<Profile> {
        self.profile.filter(|_| matches!(self.kind, LightKind::Point | LightKind::Spot))
    }

    /// Whether `direction` does anything.
    #[doc(hidden)]
    pub fn is_aimed(&self) -> bool {
        matches!(self.kind, LightKind::Sun | LightKind::Spot | LightKind::Rect) || self.used_profile().is_some()
    }

    #[doc(hidden)]
    pub fn form(&self) -> LightForm {
        match self.kind {
            LightKind::Ambient => LightForm::Ambient,
            LightKind::Sun => LightForm::Sun { diameter: self.diameter },
            LightKind::Point => LightForm::Point { radius: self.radius },
            LightKind::Spot => LightForm::Spot { radius: self.radius },
            LightKind::Rect => LightForm::Rect { size: self.size, up: self.up },
        }
    }
}
