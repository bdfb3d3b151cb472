//! One light of the scene, placed in the world.

use glam::{Mat4, Vec2, Vec3, Vec4};
use rimlight_scene::{Fade, Light, LightForm, Profile, Terms};
use rimlight_shading::light::{Incoming, PackedLight, incoming};
use rimlight_shading::profile::profile_share;
use rimlight_simd::{SimdLevel, dispatch, prelude::*};

/// What glows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// A point, or a sun with no diameter.
    Point,
    Ball {
        radius: f32,
    },
    /// A sun's disc, by the sine of its angular radius.
    Disc {
        sin_radius: f32,
    },
    /// From its middle to the middles of two sides.
    Rect {
        half_width: Vec3,
        half_height: Vec3,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lamp {
    pub light: PackedLight,
    pub shape: Shape,
    pub profile: Option<Profile>,
    pub shadows: bool,
}

/// The part of a light that is the same everywhere and from all sides.
pub(crate) fn even_fill(light: &Light) -> Vec3 {
    match light.form() {
        LightForm::Ambient => light.color * light.intensity + light.color * light.ambient,
        LightForm::Sun { .. } => light.color * light.ambient,
        LightForm::Point { .. } | LightForm::Spot { .. } | LightForm::Rect { .. } => Vec3::ZERO,
    }
}

impl Lamp {
    /// `None` for an ambient light.
    pub fn new(light: &Light, world: &Mat4, terms: &Terms) -> Option<Self> {
        let point = as_point(light, world, terms);
        let ball = |radius: f32| if radius > 0.0 { Shape::Ball { radius } } else { Shape::Point };
        let (mut packed, shape) = match light.form() {
            LightForm::Ambient => return None,
            LightForm::Sun { diameter } => {
                let sun = PackedLight { kind: PackedLight::KIND_SUN, ambient: Vec3::ZERO, inverse_range: 0.0, ..point };
                let sin_radius = libm::sinf(diameter.to_radians() * 0.5);
                (sun, if diameter > 0.0 { Shape::Disc { sin_radius } } else { Shape::Point })
            }
            LightForm::Point { radius } => (point, ball(radius)),
            LightForm::Spot { radius } => (PackedLight { kind: PackedLight::KIND_SPOT, ..point }, ball(radius)),
            LightForm::Rect { size: [width, height], up } => {
                // From afar, a rect is a spot that fills a hemisphere and dims with the cosine, by Lambert's law.
                let spot = PackedLight {
                    kind: PackedLight::KIND_SPOT,
                    cone_edge: 0.0,
                    cone_scale: 1e7,
                    exponent: 1.0,
                    ..point
                };
                let across = world.transform_vector3(up).normalize_or_zero().cross(point.axis);
                let across =
                    if across.length() > 1e-4 { across.normalize() } else { point.axis.any_orthonormal_vector() };
                let half_height = point.axis.cross(across) * (height * 0.5);
                (PackedLight { across, ..spot }, Shape::Rect { half_width: across * (width * 0.5), half_height })
            }
        };
        (packed.shape, packed.half_size) = match shape {
            Shape::Point => (PackedLight::SHAPE_POINT, Vec2::ZERO),
            Shape::Ball { radius: size } | Shape::Disc { sin_radius: size } => {
                (PackedLight::SHAPE_ROUND, Vec2::X * size)
            }
            Shape::Rect { .. } => (PackedLight::SHAPE_RECT, Vec2::from(light.size) * 0.5),
        };
        let profile = light.used_profile();
        if packed.shape == PackedLight::SHAPE_ROUND || profile.is_some() {
            let off_axis =
                |way: Vec3| world.transform_vector3(way).normalize_or_zero().reject_from_normalized(packed.axis);
            let across = [light.up, Vec3::X].into_iter().map(off_axis).find(|across| across.length() > 1e-4);
            packed.across = across.map_or_else(|| packed.axis.any_orthonormal_vector(), Vec3::normalize);
        }
        packed.profile_steps = profile.map_or(0, |profile| profile.table().steps[0] | profile.table().steps[1] << 16);
        let shines = packed.color.max(packed.specular).max_element() > 0.0;
        Some(Self { light: packed, shape, profile, shadows: light.shadows && terms.shadows && shines })
    }

    /// What arrives from its middle.
    #[inline(always)]
    pub fn incoming<S: Simd>(&self, position: V3<S>) -> Incoming<S> {
        let mut ray = incoming(&self.light, position);
        if let Some(profile) = self.profile {
            ray.strength *= profile_share(position.simd(), &self.light, &profile.table().shares, &ray.direction);
        }
        ray
    }

    /// [`Incoming::strength`] at one point, for those who meter rather than draw.
    pub fn strength_at(&self, point: Vec3) -> f32 {
        dispatch!(SimdLevel::best(), simd => self.incoming(V3::splat(simd, point)).strength[0])
    }

    #[inline]
    pub fn is_sun(&self) -> bool {
        self.light.kind == PackedLight::KIND_SUN
    }

    /// The centre and radius of a sphere around all that it lights, if it has a range. That of a narrow spot goes
    /// through its tip and its rim.
    pub(crate) fn sphere_of_influence(&self) -> Option<Vec4> {
        let light = &self.light;
        let range = (light.inverse_range > 0.0).then(|| light.inverse_range.recip())?;
        // The range of a rect is measured from each place on it.
        let range = range + if light.shape == PackedLight::SHAPE_RECT { light.half_size.length() } else { 0.0 };
        let is_narrow = light.kind == PackedLight::KIND_SPOT && light.cone_edge > 0.5 && light.ambient == Vec3::ZERO;
        let radius = if is_narrow { range * 0.5 / light.cone_edge } else { range };
        let center = if is_narrow { light.position - light.axis * radius } else { light.position };
        Some(center.extend(radius * 1.001))
    }
}

fn as_point(light: &Light, world: &Mat4, terms: &Terms) -> PackedLight {
    let cosine = |degrees: f32| libm::cosf(degrees.to_radians());
    let outer = cosine(light.angle);
    let inner = cosine(light.inner_angle.unwrap_or(0.8 * light.angle));
    let color = light.color * light.intensity;
    PackedLight {
        kind: PackedLight::KIND_POINT,
        position: world.transform_point3(light.position),
        axis: -world.transform_vector3(light.direction.normalize_or_zero()).normalize_or(Vec3::NEG_Z),
        inverse_range: light.range.map_or(0.0, f32::recip),
        color,
        specular: light.specular.unwrap_or(color),
        ambient: if terms.ambient { light.color * light.ambient } else { Vec3::ZERO },
        cone_edge: outer,
        cone_scale: 1.0 / (inner - outer).max(1e-7),
        exponent: light.exponent,
        attenuation: light.attenuation.into(),
        linear_fade: u32::from(light.fade == Fade::Linear),
        ..PackedLight::default()
    }
}
