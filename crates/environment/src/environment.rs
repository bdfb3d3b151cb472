//! The light around a scene.

use crate::Baked;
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
    baked: Arc<Baked>,
}

impl Environment {
    #[doc(hidden)]
    pub fn baked(&self) -> &Arc<Baked> {
        &self.baked
    }
}
