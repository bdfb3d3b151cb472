//! The picture of a model's own dome light.

use super::picture::Picture;
use crate::{Context, ImportError};
use glam::Vec3;
use rimlight_environment::{Environment, EnvironmentOrigin};
use std::path::Path;

pub enum Dome {
    /// Blender writes a world of one colour as a tiny picture.
    Even(Vec3),
    Panorama(Environment),
}

/// `path` is what messages call the picture, which may lie in an archive.
pub fn read_dome(path: &Path, bytes: &[u8], tint: Vec3, context: &Context) -> Result<Dome, ImportError> {
    let mut picture = Picture::decode(path, bytes, context)?;
    super::clean(std::slice::from_mut(&mut picture), &[path.into()], context);
    let (width, height, first) = (picture.width, picture.height, picture.color(0, 0));
    if (0..height).all(|y| (0..width).all(|x| picture.color(x, y) == first)) {
        return Ok(Dome::Even(first * tint));
    }
    let mut rgb = picture.into_linear();
    rgb.as_chunks_mut::<3>().0.iter_mut().for_each(|color| *color = (Vec3::from(*color) * tint).min(Vec3::MAX).into());
    let environment = Environment::panorama(width, height, rgb).map_err(|error| ImportError::new(path, error))?;
    let is_the_file = tint == Vec3::ONE && context.exists(path);
    Ok(Dome::Panorama(if is_the_file {
        environment.with_origin(EnvironmentOrigin::File(path.into()))
    } else {
        environment
    }))
}
