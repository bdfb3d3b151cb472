//! The pictures of a model's maps, each decoded once.

use crate::picture::content::{holds_normals, normals_of_heights};
use crate::picture::{Picture, decode_texture};
use crate::words::each_in_parallel;
use crate::{Context, ImportError, limits};
use glam::{Vec3, Vec4};
use rayon::prelude::*;
use rimlight_scene::{ColorSpace, Texture, linear_to_srgb, srgb_to_linear};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A file, or bytes from inside the model. Its path tells it from all others.
#[derive(Clone)]
pub struct Source {
    pub path: PathBuf,
    pub bytes: Option<Arc<Vec<u8>>>,
}

impl Source {
    pub fn file(path: PathBuf) -> Self {
        Self { path, bytes: None }
    }

    pub fn read(&self, context: &Context) -> Result<Cow<'_, [u8]>, ImportError> {
        match &self.bytes {
            Some(bytes) => Ok(bytes[..].into()),
            None => context.read(&self.path).map(Cow::Owned),
        }
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

/// What is done to a picture to make it the map that we need.
#[derive(Clone, Copy, PartialEq)]
pub enum Treatment {
    None,
    /// It may hold heights in place of normals.
    Bump,
    /// Each linear channel becomes `scale * value + bias`.
    Remap {
        scale: Vec4,
        bias: Vec4,
    },
    /// It is laid over this linear colour.
    Over(Vec3),
}

impl Treatment {
    /// Turns gloss into roughness, or transparency into opacity.
    pub const INVERT: Self = Self::Remap { scale: Vec4::NEG_ONE, bias: Vec4::ONE };
    pub const DROP_ALPHA: Self = Self::Remap { scale: Vec4::new(1.0, 1.0, 1.0, 0.0), bias: Vec4::W };

    pub fn apply(self, texture: &Texture) -> Option<Texture> {
        let space = texture.color_space();
        let is_encoded = |channel: usize| space == ColorSpace::Srgb && channel < 3;
        let decode = |level: usize, channel| {
            if is_encoded(channel) { srgb_to_linear(level as f32 / 255.0) } else { level as f32 / 255.0 }
        };
        let encode = |value: f32, channel| {
            (255.0 * if is_encoded(channel) { linear_to_srgb(value) } else { value }).round() as u8
        };
        let texels = texture.rgba().as_chunks::<4>().0.iter();
        let changed: Vec<[u8; 4]> = match self {
            Self::Bump if !holds_normals(texture) => return normals_of_heights(texture),
            Self::None | Self::Bump => return Some(texture.clone()),
            Self::Remap { scale, bias } => {
                let tables: [[u8; 256]; 4] = std::array::from_fn(|at| {
                    std::array::from_fn(|level| encode(scale[at] * decode(level, at) + bias[at], at))
                });
                texels.map(|texel| std::array::from_fn(|at| tables[at][usize::from(texel[at])])).collect()
            }
            Self::Over(color) => {
                let below = [0, 1, 2].map(|at| u32::from(encode(color[at], at)));
                let over = |texel: &[u8; 4]| {
                    let alpha = u32::from(texel[3]);
                    let mixed = |at: usize| ((u32::from(texel[at]) * alpha + below[at] * (255 - alpha)) / 255) as u8;
                    [mixed(0), mixed(1), mixed(2), 255]
                };
                texels.map(over).collect()
            }
        };
        let [width, height] = texture.size();
        Texture::from_rgba(width, height, changed.as_flattened(), space).ok()
    }
}

pub type Wanted<'a> = (&'a Source, ColorSpace, Treatment);

/// The texture for each wish, or `None` and a warning.
pub fn read(wanted: &[Wanted], model: &Path, context: &Context) -> Result<Vec<Option<Texture>>, ImportError> {
    let mut by_picture: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, (source, space, _)) in wanted.iter().enumerate() {
        by_picture.entry((&source.path, *space == ColorSpace::Srgb)).or_default().push(index);
    }
    let texels = AtomicU64::new(0);
    let spend = |count: u64| {
        let over =
            |_| ImportError::new(model, format!("its images are over the limit of {} pixels", limits::TEXELS.most));
        limits::TEXELS.check(texels.fetch_add(count, Relaxed) + count).map_err(over)
    };
    let read = each_in_parallel(Vec::from_iter(by_picture.into_values()).into_par_iter().with_max_len(1), |wishes| {
        let (source, space, _) = wanted[wishes[0]];
        let Some(bytes) = context.optional(source.read(context))? else { return Ok(Vec::new()) };
        let size = Picture::open(&bytes).ok().filter(|picture| picture.check_size().is_ok()).map_or(0, Picture::texels);
        spend(size)?;
        let decoded = decode_texture(&source.path, &bytes, space, context).map_err(|error| context.warn_of(error));
        let Ok(texture) = decoded else { return Ok(Vec::new()) };
        let mut made = vec![(Treatment::None, Some(texture.clone()))];
        let treat = |wish: usize| {
            let treatment = wanted[wish].2;
            let known = made.iter().position(|(known, _)| *known == treatment).unwrap_or(made.len());
            if known == made.len() {
                spend(size)?;
                made.push((treatment, treatment.apply(&texture)));
            }
            Ok((wish, made[known].1.clone()))
        };
        wishes.into_iter().map(treat).collect()
    })?;
    let mut textures = vec![None; wanted.len()];
    read.into_iter().flatten().for_each(|(wish, texture)| textures[wish] = texture);
    Ok(textures)
}
