//! Environments: panoramas, cube maps in their several layouts, and baked folders.

#[cfg(feature = "usd")]
mod dome;
mod folder;
mod layout;
pub mod manifest;
mod openexr;
mod picture;
mod primaries;
mod radiance;

#[cfg(feature = "usd")]
pub(crate) use dome::{Dome, read_dome};

use crate::{Context, ImportError};
use layout::Layout;
use picture::Picture;
use rayon::prelude::*;
use rimlight_environment::{Environment, EnvironmentOrigin, FACE_NAMES, FaceLayout};
use std::path::{Path, PathBuf};

/// Reads and bakes a panorama, a cross, a strip, a folder of six faces or a baked folder.
pub fn read(path: &Path, context: &Context) -> Result<Environment, ImportError> {
    let environment = if context.admit(path)?.is_dir() {
        let files = context.list(path)?;
        match files.iter().find(|file| file.ends_with(manifest::FILE_NAME)) {
            Some(manifest) => read_baked(manifest, context),
            None => read_faces(&folder::faces(&files).map_err(|cause| ImportError::new(path, cause))?, context),
        }
    } else if path.ends_with(manifest::FILE_NAME) {
        read_baked(path, context)
    } else {
        read_picture(path, FaceLayout::Views, context)
    };
    Ok(environment?.with_origin(EnvironmentOrigin::File(path.into())))
}

/// Reads and bakes six faces: +X, -X, +Y, -Y, +Z, -Z.
pub fn read_faces(paths: &[PathBuf; 6], context: &Context) -> Result<Environment, ImportError> {
    // Collected in two steps, so that the error is the first face's whichever thread ends first.
    let faces: Vec<_> = paths.par_iter().map(|path| Picture::read(path, context)).collect();
    let mut faces = faces.into_iter().collect::<Result<Vec<_>, _>>()?;
    let size = faces[0].width;
    for ((Picture { width, height, .. }, path), name) in faces.iter().zip(paths).zip(FACE_NAMES) {
        let fail = |rule: String| Err(ImportError::new(path, format!("face {name} is {width}x{height}, but {rule}")));
        if width != height {
            return fail("a cube's faces must be square".into());
        }
        if *width != size {
            return fail(format!("face +X is {size}x{size}; all six must be of one size"));
        }
    }
    clean(&mut faces, paths, context);
    let environment = Environment::from_faces(size, FaceLayout::Views, &|face, x, y| faces[face].color(x, y));
    Ok(environment.with_origin(EnvironmentOrigin::Faces(Box::new(paths.clone()))))
}

/// The bake is deterministic and about as quick as reading its results, so only the picture is taken from the folder.
fn read_baked(manifest: &Path, context: &Context) -> Result<Environment, ImportError> {
    read_picture(&manifest::skybox(manifest, context)?, FaceLayout::Texture, context)
}

fn read_picture(path: &Path, faces: FaceLayout, context: &Context) -> Result<Environment, ImportError> {
    let mut picture = Picture::read(path, context)?;
    clean(std::slice::from_mut(&mut picture), &[path.into()], context);
    match Layout::of(&picture).map_err(|cause| ImportError::new(path, cause))? {
        Layout::Panorama => Environment::panorama(picture.width, picture.height, picture.into_linear())
            .map_err(|error| ImportError::new(path, error)),
        Layout::Cube { size, cells } => {
            Ok(Environment::from_faces(size, faces, &|face, x, y| cells[face].color(&picture, size, x, y)))
        }
    }
}

/// One warning for all the pictures, which names the first that needed it.
fn clean(pictures: &mut [Picture], paths: &[PathBuf], context: &Context) {
    let counts: Vec<usize> = pictures.iter_mut().map(Picture::clean).collect();
    if let Some(first) = counts.iter().position(|&count| count > 0) {
        let total: usize = counts.iter().sum();
        let texels = if total == 1 { "texel" } else { "texels" };
        let others = if total > counts[first] { " here and in other faces" } else { "" };
        context.warn(&paths[first], format!("cleaned {total} NaN, infinite or negative {texels}{others}"));
    }
}
