//! Packs the lights of a frame.

use crate::{PlannedEnvironment, View};
use glam::{Vec3, Vec4};
use rimlight_scene::{Bounds, Fade, Light, LightKind, PlacedNode, Terms};
use rimlight_shading::light::PackedLight;

/// Sources wider than this, in radians, get their shadows from the contact pass.
const SOFT_RADIUS: f32 = 0.035;

#[derive(Clone, Debug, Default)]
pub struct Lights {
    /// The sum of the ambient lights and of the suns' ambient terms.
    pub ambient: Vec3,
    /// The environment's sources, then the lights that reach everywhere, then those with a range.
    pub packed: Vec<PackedLight>,
    /// Where the sources end in `packed`. Their light counts as the environment's.
    pub sources_end: usize,
    /// Where the lights with a range start in `packed`.
    pub ranged_start: usize,
    /// For each light with a range, a sphere (centre, radius) outside which it adds nothing.
    pub spheres: Vec<Vec4>,
    /// For each of `packed`.
    pub(crate) wants_shadows: Vec<bool>,
    /// Whether the scene has no light at all, in view or not.
    pub(crate) is_dark: bool,
}

impl Lights {
    pub(crate) fn new(
        nodes: &[PlacedNode],
        environment: Option<&PlannedEnvironment>,
        terms: &Terms,
        view: &View,
    ) -> Self {
        let mut lights = Self { is_dark: true, ..Self::default() };
        for environment in environment.iter() {
            for source in environment.sources() {
                let (axis, color) =
                    (environment.env_from_world.transpose() * source.direction, source.color * environment.intensity);
                let soft = u32::from(source.radius > SOFT_RADIUS);
                lights.push(
                    PackedLight { axis, color, specular: color, radius: source.radius, soft, ..PackedLight::default() },
                    true,
                );
            }
        }
        lights.sources_end = lights.packed.len();

        let (frustum, mut ranged) = (view.frustum(), Vec::new());
        let ambient_scale = if terms.ambient { 1.0 } else { 0.0 };
        for (placed, light) in
            nodes.iter().filter(|placed| placed.visible).filter_map(|placed| Some((placed, placed.node.light?)))
        {
            lights.is_dark = false;
            let mut packed = pack(&light, placed);
            packed.ambient *= ambient_scale;
            let shadows = light.shadows && terms.shadows && packed.color.max(packed.specular).max_element() > 0.0;
            match (light.kind, light.range) {
                (LightKind::Ambient, _) => lights.ambient += packed.color * ambient_scale + packed.ambient,
                (LightKind::Sun, _) => {
                    lights.ambient += std::mem::take(&mut packed.ambient);
                    lights.push(packed, shadows);
                }
                (_, None) => lights.push(packed, shadows),
                (_, Some(range)) => {
                    let sphere = reach(&packed, range);
                    if frustum.touches(&Bounds { min: sphere.truncate() - sphere.w, max: sphere.truncate() + sphere.w })
                    {
                        lights.spheres.push(sphere);
                        ranged.push((packed, shadows));
                    }
                }
            }
        }
        lights.ranged_start = lights.packed.len();
        ranged.into_iter().for_each(|(packed, shadows)| lights.push(packed, shadows));
        lights
    }

    #[inline]
    pub fn sources(&self) -> &[PackedLight] {
        &self.packed[..self.sources_end]
    }

    /// Whether any light has an ambient term that fades with distance.
    pub fn has_local_ambient(&self) -> bool {
        self.packed.iter().any(|light| light.ambient != Vec3::ZERO)
    }

    fn push(&mut self, light: PackedLight, wants_shadows: bool) {
        self.packed.push(light);
        self.wants_shadows.push(wants_shadows);
    }
}

fn pack(light: &Light, placed: &PlacedNode) -> PackedLight {
    let cosine = |degrees: f32| libm::cosf(degrees.to_radians());
    let (outer, inner) = (cosine(light.angle), cosine(light.inner_angle.unwrap_or(0.8 * light.angle)));
    let color = light.color * light.intensity;
    PackedLight {
        kind: match light.kind {
            LightKind::Point => PackedLight::KIND_POINT,
            LightKind::Spot => PackedLight::KIND_SPOT,
            _ => PackedLight::KIND_SUN,
        },
        position: placed.world.transform_point3(light.position),
        axis: -placed.world.transform_vector3(light.direction.normalize_or_zero()).normalize_or(Vec3::NEG_Z),
        inverse_range: light.range.map_or(0.0, f32::recip),
        color,
        specular: light.specular.unwrap_or(color),
        ambient: light.color * light.ambient,
        cone_edge: outer,
        cone_scale: 1.0 / (inner - outer).max(1e-7),
        exponent: light.exponent,
        attenuation: light.attenuation.into(),
        linear_fade: u32::from(light.fade == Fade::Linear),
        ..PackedLight::default()
    }
}

/// A sphere around all that a light reaches; for a narrow spot, the one through its tip and its rim.
fn reach(light: &PackedLight, range: f32) -> Vec4 {
    let is_narrow = light.kind == PackedLight::KIND_SPOT && light.cone_edge > 0.5 && light.ambient == Vec3::ZERO;
    let radius = if is_narrow { range * 0.5 / light.cone_edge } else { range };
    (light.position - if is_narrow { light.axis * radius } else { Vec3::ZERO }).extend(radius * 1.001)
}
