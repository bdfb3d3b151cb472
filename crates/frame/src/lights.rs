//! Packs the lights of a frame.

use crate::planner::NODES_IN_TASK;
use crate::{Lamp, PlannedEnvironment, View, lamp};
use glam::{Mat4, Vec3, Vec4};
use rayon::prelude::*;
use rimlight_scene::{Bounds, Light, PlacedNode, Profile, Terms};
use rimlight_shading::light::{Incoming, PackedLight, incoming};
use rimlight_shading::profile::profile_share;
use rimlight_simd::prelude::*;
use std::collections::HashMap;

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
    /// The tables of the profiles in `packed`, one after another.
    pub profile_shares: Vec<f32>,
    /// Whether any of `packed` is a lamp with a size.
    pub has_sized: bool,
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
        let mut lights = Self::default();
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

        let shining = nodes.iter().filter(|placed| placed.visible);
        let shining: Vec<_> = shining.filter_map(|placed| Some((placed.node.light.as_ref()?, &placed.world))).collect();
        lights.is_dark = shining.is_empty();
        if terms.ambient {
            lights.ambient = shining.iter().map(|(light, _)| lamp::even_fill(light)).sum();
        }
        let frustum = view.frustum();
        let place = |&(light, world): &(&Light, &Mat4)| {
            let lamp = Lamp::new(light, world, terms)?;
            let sphere = lamp.sphere_of_influence();
            let around = |sphere: Vec4| Bounds { min: sphere.truncate() - sphere.w, max: sphere.truncate() + sphere.w };
            Some((lamp, sphere, sphere.is_none_or(|sphere| frustum.touches(&around(sphere)))))
        };
        let placed: Vec<_> = shining.par_iter().with_min_len(NODES_IN_TASK).map(place).collect();

        let (mut ranged, mut first_shares) = (Vec::new(), HashMap::new());
        lights.lamps.reserve(placed.len());
        for &(lamp, sphere, is_in_view) in placed.iter().flatten() {
            lights.lamps.push(lamp);
            if !is_in_view {
                continue;
            }
            let mut packed = lamp.light;
            if let Some(profile) = lamp.profile {
                let known = first_shares.entry(std::ptr::from_ref(profile.table()));
                packed.first_share = *known.or_insert_with(|| lights.add_profile(profile));
            }
            lights.has_sized |= packed.is_sized();
            match sphere {
                None => lights.push(packed, lamp.shadows),
                Some(sphere) => {
                    lights.spheres.push(sphere);
                    ranged.push((lights.lamps.len() - 1, packed.first_share));
                }
            }
        }
        lights.ranged_start = lights.packed.len();
        lights.packed.reserve(ranged.len());
        for (lamp, first_share) in ranged {
            let Lamp { light, shadows, .. } = lights.lamps[lamp];
            lights.push(PackedLight { first_share, ..light }, shadows);
        }
        lights
    }

    #[inline]
    pub fn sources(&self) -> &[PackedLight] {
        &self.packed[..self.sources_end]
    }

    /// What arrives from the middle of one of `packed`.
    #[inline(always)]
    pub fn incoming<S: Simd>(&self, light: &PackedLight, position: V3<S>) -> Incoming<S> {
        let ray = incoming(light, position);
        Incoming { strength: self.with_profile(light, ray.direction, ray.strength), ..ray }
    }

    /// What its profile, if it has one, leaves of a light that is seen in this direction.
    #[inline(always)]
    pub fn with_profile<S: Simd>(&self, light: &PackedLight, direction: V3<S>, strength: F<S>) -> F<S> {
        if light.profile_steps == 0 {
            return strength;
        }
        strength * profile_share(strength.simd, light, &self.profile_shares[light.first_share as usize..], &direction)
    }

    /// Whether any light has an ambient term that fades with distance.
    pub fn has_local_ambient(&self) -> bool {
        self.packed.iter().any(|light| light.ambient != Vec3::ZERO)
    }

    /// Returns where it starts.
    fn add_profile(&mut self, profile: Profile) -> u32 {
        let first = self.profile_shares.len() as u32;
        self.profile_shares.extend_from_slice(&profile.table().shares);
        first
    }

    fn push(&mut self, light: PackedLight, wants_shadows: bool) {
        self.packed.push(light);
        self.wants_shadows.push(wants_shadows);
    }
}
