//! What a photographer sets on a camera, and what goes behind the picture.

use crate::Texture;
use glam::Vec3;
use std::path::{Path, PathBuf};

/// What a lens is focused on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Focus {
    /// Metres along the view axis.
    Distance(f32),
    /// A point in the world, which stays sharp wherever the camera goes.
    Point(Vec3),
}

/// The light that is to look white.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum WhiteBalance {
    /// A colour temperature, within [`KELVIN`](Self::KELVIN). One under 6500 makes the picture bluer.
    Kelvin(f32),
    /// A linear colour, whose brightness does not count.
    Color(Vec3),
}

impl WhiteBalance {
    /// The least and the greatest colour temperature.
    pub const KELVIN: [f32; 2] = [2000.0, 25_000.0];
}

/// A picture that goes behind the objects. It fills the frame, and is cropped about its middle to do so.
#[derive(Clone, Debug, PartialEq)]
pub struct BackgroundPicture {
    pub(crate) texture: Texture,
    pub(crate) file: Option<PathBuf>,
}

impl BackgroundPicture {
    /// Its pixels.
    pub fn texture(&self) -> &Texture {
        &self.texture
    }

    /// The file that it was read from, by which a scene file names it.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    #[doc(hidden)]
    pub fn with_file(self, file: PathBuf) -> Self {
        Self { file: Some(file), ..self }
    }
}

impl From<Texture> for BackgroundPicture {
    fn from(texture: Texture) -> Self {
        Self { texture, file: None }
    }
}
