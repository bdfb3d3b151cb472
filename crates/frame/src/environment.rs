//! The environment as one frame uses it.

use crate::{Dome, View, skybox};
use glam::{Mat3, Vec3};
use rimlight_environment::{Baked, CubeMap, Environment, Lighting, Source, SunDisc};
use rimlight_scene::{Settings, Show};
use rimlight_simd::{SimdLevel, V3, dispatch};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct PlannedEnvironment {
    pub baked: Arc<Baked>,
    pub env_from_world: Mat3,
    /// Scales the skybox.
    pub sky_intensity: f32,
    /// Scales the light; 0 when that term is off.
    pub intensity: f32,
    /// As a roughness.
    pub blur: f32,
    /// Whether its bright parts cast shadows.
    pub shadows: bool,
    /// Whether the bright sources are among the plan's lights.
    pub is_split: bool,
    /// What the skybox is projected onto.
    pub dome: Option<Dome>,
    /// In the world. The skybox draws it in place of the bake's.
    pub sun: Option<SunDisc>,
}

impl PlannedEnvironment {
    pub(crate) fn new(environment: &Environment, settings: &Settings, is_rasterised: bool) -> Self {
        let (baked, terms) = (environment.baked().clone(), settings.terms);
        let shadows = environment.shadows && terms.shadows;
        // Back ends must not be the first to ask, from within their tasks.
        baked.whole();
        // Rays find the environment's shadows without its sources.
        let wants_maps = shadows && terms.environment && is_rasterised;
        let wants_sources = wants_maps || settings.show == Show::NDotL;
        Self {
            env_from_world: Mat3::from_rotation_y(-environment.rotation.to_radians()),
            sky_intensity: environment.intensity,
            intensity: if terms.environment { environment.intensity } else { 0.0 },
            blur: environment.blur.clamp(0.0, 1.0),
            shadows,
            is_split: wants_sources && baked.split().is_some(),
            baked,
            dome: None,
            sun: None,
        }
    }

    /// With what its skybox needs to know of the scene. `foot` is the point of the floor under the objects.
    pub(crate) fn seen_from(mut self, environment: &Environment, foot: Vec3, view: &View) -> Self {
        self.dome = Dome::new(environment, foot, view);
        self.sun = skybox::sun_in_view(environment, &self, view);
        self
    }

    /// Whether the skybox is no more than its map in each ray's direction.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.dome.is_none() && self.sun.is_none()
    }

    /// All of its light that is not among the plan's lights.
    #[inline]
    pub fn lighting(&self) -> &Lighting {
        self.is_split.then(|| self.baked.split()).flatten().map_or_else(|| self.baked.whole(), |split| &split.rest)
    }

    /// What a white floor shows of [`lighting`](Self::lighting).
    pub(crate) fn light_from_above(&self) -> Vec3 {
        let irradiance = &self.lighting().irradiance;
        dispatch!(SimdLevel::best(), simd => irradiance.sample_level(V3::splat(simd, Vec3::Y), 0).lane(0))
            * self.intensity
    }

    pub(crate) fn sources(&self) -> &[Source] {
        self.is_split.then(|| self.baked.split()).flatten().map_or(&[], |split| &split.sources)
    }

    /// The map that the skybox shows, and its level where a pixel spans `pixel_angle` radians.
    pub fn skybox(&self, pixel_angle: f32) -> (&CubeMap, f32) {
        if self.blur > 0.0 {
            let last = (rimlight_environment::SPECULAR_LEVELS - 1) as f32;
            return (&self.baked.whole().specular, self.blur * last);
        }
        // One whole level serves the picture: a second fetch would double the cost and only blur it.
        let radiance = self.baked.radiance();
        let texels_in_pixel = pixel_angle * radiance.levels()[0].size as f32 * 0.5;
        (radiance, libm::log2f(texels_in_pixel.max(1.0)).floor().min(radiance.levels().len() as f32 - 1.0))
    }
}
