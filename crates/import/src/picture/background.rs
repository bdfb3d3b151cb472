//! Photographs that go behind the objects.

use super::Picture;
use crate::{Context, ImportError};
use rimlight_scene::{BackgroundPicture, ColorSpace, Texture};
use std::path::Path;

/// Unlike a texture, it is turned as its Exif data says, which is how the photographer saw it.
pub fn read_background(path: &Path, context: &Context) -> Result<BackgroundPicture, ImportError> {
    let bytes = context.read(path)?;
    let read = || {
        let picture = Picture::open(&bytes)?;
        picture.check_size()?;
        picture.flaw(&bytes).inspect(|flaw| context.warn(path, flaw));
        if picture.format.is_none() {
            return Ok(picture.decode(&bytes)?.finish(ColorSpace::Srgb));
        }
        let upright = picture.decode_upright(&bytes)?.into_rgba8();
        Texture::from_rgba(upright.width(), upright.height(), &upright, ColorSpace::Srgb)
            .map_err(|error| error.to_string())
    };
    let texture = read().map_err(|cause: String| ImportError::new(path, cause))?;
    Ok(BackgroundPicture::from(texture).with_file(path.into()))
}
