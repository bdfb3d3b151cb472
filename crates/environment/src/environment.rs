//! The light around a scene.

use crate::{
    Baked, CubeMap, EnvironmentError, FaceLayout, FacePixel, MAX_FACE_SIZE, Preset, Sky, SunDisc, clean, faces,
    panorama, sky,
};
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
    /// How many metres above its floor the panorama was taken. With it, the background is projected onto a floor under
    /// the objects, which takes their shadow, and onto a dome over that.
    pub ground_height: Option<f32>,
    /// The radius of that dome in metres. `None` is 20 times the height.
    pub ground_radius: Option<f32>,
    sun: Option<SunDisc>,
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
    /// A preset other than the studio.
    Preset(Preset),
}

impl EnvironmentOrigin {
    /// Its preset, if it is the studio or another.
    pub fn preset(&self) -> Option<Preset> {
        match *self {
            Self::Studio => Some(Preset::Studio),
            Self::Preset(preset) => Some(preset),
            _ => None,
        }
    }
}

impl From<Preset> for EnvironmentOrigin {
    fn from(preset: Preset) -> Self {
        if preset == Preset::Studio { Self::Studio } else { Self::Preset(preset) }
    }
}

impl Environment {
    /// The same linear colour in every direction.
    pub fn color(color: impl Into<Vec3>) -> Self {
        let mut color = color.into().to_array();
        clean(&mut color, 1);
        Self::new(EnvironmentOrigin::Color(color.into()), Baked::uniform(color.into()))
    }

    /// A latitude-longitude panorama of linear RGB, top row first. Its centre is +X and its top is +Y.
    ///
    /// Negative values count as 0, and NaNs and infinities as their neighbours.
    pub fn panorama(width: u32, height: u32, rgb: impl Into<Vec<f32>>) -> Result<Self, EnvironmentError> {
        Ok(Self::new(EnvironmentOrigin::Pixels, Baked::new(panorama::radiance(width, height, rgb.into())?)))
    }

    /// Six square faces of linear RGB, top row first, in the order +X, -X, +Y, -Y, +Z, -Z.
    ///
    /// No face is shown mirrored. Most cube maps are left-handed, and join up only if +Z and -Z change places; where
    /// the faces' edges show this, they do. Values are cleaned as for [`panorama`](Self::panorama).
    pub fn cube(faces: [impl Into<Vec<f32>>; 6]) -> Result<Self, EnvironmentError> {
        let mut faces = faces.map(Into::into);
        let size = faces::common_size(&faces)?;
        for face in &mut faces {
            clean(face, size);
        }
        let pixel = |face: usize, x, y| Vec3::from_slice(&faces[face][3 * (y as usize * size + x as usize)..]);
        Ok(Self::from_faces(size as u32, FaceLayout::Views, &pixel))
    }

    /// A cube map from the clean colour of each face's column and row.
    #[doc(hidden)]
    pub fn from_faces(size: u32, layout: FaceLayout, pixel: &FacePixel) -> Self {
        Self::new(EnvironmentOrigin::Pixels, Baked::new(faces::radiance(size, layout, pixel)))
    }

    /// From the sizes of the levels of another's radiance, and the bytes of their [texels](CubeMap::packed).
    #[doc(hidden)]
    pub fn from_packed(sizes: &[u32], bytes: &[u8]) -> Option<Self> {
        let is_chain = *sizes.first()? <= MAX_FACE_SIZE && sizes.windows(2).all(|pair| pair[1] < pair[0]);
        let mut radiance = is_chain.then(|| CubeMap::new(sizes.iter().copied()))?;
        let room: &mut [u8] = bytemuck::cast_slice_mut(&mut radiance.texels);
        (room.len() == bytes.len()).then(|| room.copy_from_slice(bytes))?;
        Some(Self::new(EnvironmentOrigin::Pixels, Baked::new(radiance)))
    }

    /// A clear sky with its sun, over level ground.
    pub fn sky(sky: Sky) -> Self {
        Self::sky_of_size(sky, 512)
    }

    /// The same light with less detail, which bakes several times as fast.
    #[doc(hidden)]
    pub fn sky_draft(sky: Sky) -> Self {
        Self::sky_of_size(sky, crate::filter::SOFT_SIZE)
    }

    fn sky_of_size(sky: Sky, size: u32) -> Self {
        let (radiance, sun) = sky::radiance(sky, size);
        Self { sun: Some(sun), ..Self::new(EnvironmentOrigin::Sky(sky), Baked::new(radiance)) }
    }

    /// A neutral photographic studio: the light of the default look.
    pub fn studio() -> Self {
        Self::preset(Preset::Studio)
    }

    /// One of the built-in ways to light a model.
    pub fn preset(preset: Preset) -> Self {
        Self::new(preset.into(), Baked::new(preset.radiance()))
    }

    /// What this was made from.
    pub fn origin(&self) -> &EnvironmentOrigin {
        &self.origin
    }

    #[doc(hidden)]
    pub fn with_origin(self, origin: EnvironmentOrigin) -> Self {
        Self { origin, ..self }
    }

    /// The same light with another's values of all that changes without a bake.
    #[doc(hidden)]
    pub fn with_settings_of(self, other: &Self) -> Self {
        Self { sun: self.sun, origin: self.origin, baked: self.baked, ..other.clone() }
    }

    /// The sun of a procedural sky. It is in the bake too, but only a few texels wide.
    #[doc(hidden)]
    pub fn sun(&self) -> Option<SunDisc> {
        self.sun
    }

    #[doc(hidden)]
    pub fn baked(&self) -> &Arc<Baked> {
        &self.baked
    }

    fn new(origin: EnvironmentOrigin, baked: Baked) -> Self {
        Self {
            intensity: 1.0,
            rotation: 0.0,
            blur: 0.0,
            shadows: true,
            ground_height: None,
            ground_radius: None,
            sun: None,
            origin,
            baked: Arc::new(baked),
        }
    }
}
