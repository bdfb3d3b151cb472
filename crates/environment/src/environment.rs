//! The light around a scene.

use crate::{Baked, EnvironmentError, Sky};
use glam::Vec3;
use std::path::PathBuf;
use std::sync::Arc;

/// The light that surrounds a scene. Clones share one bake, and the public fields change without a new one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Environment {
    /// Scales the light and the skybox.
    pub intensity: f32,
    /// Degrees about +Y, by the right-hand rule.
    pub rotation: f32,
    /// Blur of the skybox alone, from 0 to 1.
    pub blur: f32,
    /// Whether its bright sources cast shadows.
    pub shadows: bool,
    origin: EnvironmentOrigin,
    baked: Arc<Baked>,
}

/// What an [`Environment`] was made from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum EnvironmentOrigin {
    /// One linear colour.
    Color(Vec3),
    /// The procedural sky.
    Sky(Sky),
    /// The built-in studio.
    Studio,
    /// A panorama, a cross or a strip, a folder of faces or a baked folder.
    File(PathBuf),
    /// Six files: +X, -X, +Y, -Y, +Z, -Z.
    Faces(Box<[PathBuf; 6]>),
    /// Pixels in memory.
    Pixels,
}

impl Environment {
    /// The same linear colour in every direction.
    pub fn color(color: impl Into<Vec3>) -> Self {
        let color = color.into();
        Self::new(EnvironmentOrigin::Color(color), Baked::uniform(color))
    }

    /// A latitude-longitude panorama of linear RGB, top row first. Its centre is +X and its top is +Y.
    pub fn panorama(width: u32, height: u32, rgb: impl Into<Vec<f32>>) -> Result<Self, EnvironmentError> {
        let rgb = rgb.into();
        if rgb.is_empty() || rgb.len() as u64 != u64::from(width) * u64::from(height) * 3 {
            return Err(EnvironmentError::Panorama(format!("{} values for {width}x{height} pixels", rgb.len())));
        }
        Ok(Self::new(EnvironmentOrigin::Pixels, Baked::uniform(Vec3::from_slice(&rgb))))
    }

    /// Six square faces of linear RGB, top row first, in the order +X, -X, +Y, -Y, +Z, -Z.
    pub fn cube(faces: [impl Into<Vec<f32>>; 6]) -> Result<Self, EnvironmentError> {
        let faces = faces.map(Into::into);
        if faces[0].len() < 3 {
            return Err(EnvironmentError::Cube("face +X is empty".into()));
        }
        Ok(Self::new(EnvironmentOrigin::Pixels, Baked::uniform(Vec3::from_slice(&faces[0]))))
    }

    /// A clear sky with its sun, over level ground.
    pub fn sky(sky: Sky) -> Self {
        Self::new(EnvironmentOrigin::Sky(sky), Baked::uniform(Vec3::ONE))
    }

    /// A neutral photographic studio: the light of the default look.
    pub fn studio() -> Self {
        Self::new(EnvironmentOrigin::Studio, Baked::uniform(Vec3::ONE))
    }

    /// What this was made from.
    pub fn origin(&self) -> &EnvironmentOrigin {
        &self.origin
    }

    #[doc(hidden)]
    pub fn with_origin(self, origin: EnvironmentOrigin) -> Self {
        Self { origin, ..self }
    }

    #[doc(hidden)]
    pub fn baked(&self) -> &Arc<Baked> {
        &self.baked
    }

    fn new(origin: EnvironmentOrigin, baked: Baked) -> Self {
        Self { intensity: 1.0, rotation: 0.0, blur: 0.0, shadows: true, origin, baked: Arc::new(baked) }
    }
}
