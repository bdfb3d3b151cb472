//! Packs the lights of a frame.

use crate::{Lamp, PlannedEnvironment, View, lamp};
use glam::{Vec3, Vec4};
use rimlight_scene::{Bounds, PlacedNode, Terms};
use rimlight_shading::light::PackedLight;

/// Sources wider than this, in radians, get their shadows from the contact pass.
const SOFT_RADIUS: f32 = 0.035;

#[derive(Clone, Debug, Default)]
pub struct Lights {
    /// The sum of the ambient lights and of the suns' ambient terms.
    pub ambient: Vec3,
    /// Every sun, point, spot and rect of the scene, in view or not.
    pub lamps: Vec<Lamp>,
    /// For the rasterisers: the environment's sources, the lamps that reach everywhere, and those with a range in view.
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
        for placed in nodes.iter().filter(|placed| placed.visible) {
            let Some(light) = &placed.node.light else { continue };
            lights.is_dark = false;
            lights.ambient += if terms.ambient { lamp::even_fill(light) } else { Vec3::ZERO };
            let Some(lamp) = Lamp::new(light, &placed.world, terms) else { continue };
            lights.lamps.push(lamp);
            match lamp.sphere_of_influence() {
                None => lights.push(lamp.light, lamp.shadows),
                Some(sphere) => {
                    let (center, radius) = (sphere.truncate(), sphere.w);
                    if frustum.touches(&Bounds { min: center - radius, max: center + radius }) {
                        lights.spheres.push(sphere);
                        ranged.push((lamp.light, lamp.shadows));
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
