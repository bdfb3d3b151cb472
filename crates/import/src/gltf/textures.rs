//! Decodes the images that materials use, on all threads.

use super::document::{Document, Resource};
use super::json::{Checked, Json};
use crate::limits;
use crate::picture::Picture;
use rayon::prelude::*;
use rimlight_scene::{BlankTexture, ColorSpace, Texture};
use std::{borrow::Cow, cmp::Reverse, collections::HashMap, path::PathBuf};

/// An image in the form that a map needs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TextureKey {
    pub image: usize,
    pub color_space: ColorSpace,
    /// The bits of a factor, if alpha is glossiness and must become roughness.
    pub glossiness: Option<u32>,
}

/// An image that is missing or damaged is warned of and left out.
pub type Textures = HashMap<TextureKey, Texture>;

/// An image whose header has been read.
pub struct Opened<'a> {
    key: TextureKey,
    file: Option<PathBuf>,
    bytes: Cow<'a, [u8]>,
    picture: Picture,
}

/// Reads the headers and checks the limits, with nothing decoded yet.
pub fn open_all<'a>(document: &'a Document<'a>, keys: &[TextureKey]) -> Checked<Vec<Opened<'a>>> {
    let images: Vec<Json> = document.root.get("images").items()?.collect();
    let opened: Vec<_> = keys.par_iter().map(|&key| open(document, images[key.image], key)).collect();
    let opened: Vec<Opened> = opened.into_iter().filter_map(Result::transpose).collect::<Checked<_>>()?;
    let texels: u64 = opened.iter().map(|image| image.picture.texels()).sum();
    limits::TEXELS.check(texels).map_err(|cause| document.root.get("images").fault(cause))?;
    Ok(opened)
}

pub fn decode_all(document: &Document, mut images: Vec<Opened>) -> Textures {
    // Threads take them in this order, slowest first, so that they finish together.
    images.sort_by_key(|image| Reverse(image.picture.texels() + 8 * image.bytes.len() as u64));
    images.into_iter().par_bridge().filter_map(|image| Some((image.key, decode(document, &image)?))).collect()
}

fn open<'a>(document: &'a Document<'a>, image: Json<'a>, key: TextureKey) -> Checked<Option<Opened<'a>>> {
    let context = document.context;
    let (bytes, file): (Cow<[u8]>, _) = match image.get("bufferView").present() {
        Some(view) => (document.view(view)?.0.into(), None),
        None => match document.resource(image.get("uri"))? {
            Resource::Embedded(bytes) => (bytes.into(), None),
            Resource::File(path) => match context.optional(context.read(&path))? {
                Some(bytes) => (bytes.into(), Some(path)),
                None => return Ok(None),
            },
        },
    };
    if let Cow::Owned(bytes) = &bytes {
        document.spend(bytes.len(), image)?;
    }
    let Ok(picture) = Picture::open(&bytes).map_err(|cause| warn(document, key, &file, &cause)) else {
        return Ok(None);
    };
    picture.check_size().map_err(|cause| image.fault(cause))?;
    Ok(Some(Opened { key, file, bytes, picture }))
}

fn decode(document: &Document, Opened { key, file, bytes, picture }: &Opened) -> Option<Texture> {
    let mut texture = picture.decode(bytes).map_err(|cause| warn(document, *key, file, &cause)).ok()?;
    picture.flaw(bytes).inspect(|flaw| warn(document, *key, file, flaw));
    if let Some(factor) = key.glossiness {
        glossiness_to_roughness(&mut texture, f32::from_bits(factor));
    }
    Some(texture.finish(key.color_space))
}

fn glossiness_to_roughness(texture: &mut BlankTexture, factor: f32) {
    for [.., alpha] in texture.rgba_mut() {
        *alpha = (255.5 - factor * f32::from(*alpha)) as u8;
    }
}

fn warn(document: &Document, key: TextureKey, file: &Option<PathBuf>, cause: &str) {
    match file {
        Some(file) => document.context.warn(file, cause),
        None => document.warn(format!("images[{}]: {cause}", key.image)),
    }
}
