//! The map statements of an MTL file, and their pictures.

use super::statement::{Statement, uncommented, unquoted};
use crate::picture::read_texture;
use crate::words::{self, each_in_parallel};
use crate::{Context, ImportError};
use glam::{Affine2, Vec2, Vec3};
use rayon::prelude::*;
use rimlight_scene::{ColorSpace, Map, Slot, Texture, Wrap};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

/// The height between black and white in a bump map, as a share of the map's width.
const BUMP_HEIGHT: f32 = 0.005;

/// A picture's name with the options before and after it.
pub struct MapStatement<'a> {
    pub name: &'a str,
    pub bump_scale: f32,
    is_packed: bool,
    offset: Vec2,
    scale: Vec2,
    clamp: bool,
    channel: Option<u8>,
}

impl<'a> MapStatement<'a> {
    /// `None` if it names no file.
    pub fn parse(statement: Statement<'a>) -> Option<Self> {
        let is_packed = statement.keyword.eq_ignore_ascii_case("map_ORM");
        let mut map = Self {
            name: "",
            bump_scale: 1.0,
            is_packed,
            offset: Vec2::ZERO,
            scale: Vec2::ONE,
            clamp: false,
            channel: None,
        };
        let line = statement.rest;
        let words: Vec<&str> = line.split_ascii_whitespace().filter(|word| *word != "\\").collect();
        let offset = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
        let (mut rest, mut name) = (&words[..], None);
        while let [word, after @ ..] = rest {
            let taken = map.take_option(word, after);
            if taken.is_none() {
                name.get_or_insert(offset(word)..0).end = offset(word) + word.len();
            }
            rest = &after[taken.unwrap_or(0)..];
        }
        map.name = unquoted(&line[name?]);
        Some(map).filter(|map| !map.name.is_empty())
    }

    /// How many of the words after it the option takes, if `word` is one.
    fn take_option(&mut self, word: &str, after: &[&str]) -> Option<usize> {
        let number = |word: &&str| words::number(word).map(|number| number as f32).filter(|number| number.is_finite());
        let numbers: Vec<f32> = after.iter().take(3).map_while(number).collect();
        let pair = |usual: f32| Vec2::from([0, 1].map(|axis| numbers.get(axis).copied().unwrap_or(usual)));
        match word {
            "-o" => self.offset = pair(0.0),
            "-s" => self.scale = pair(1.0),
            "-bm" => self.bump_scale = pair(1.0).x,
            "-clamp" => self.clamp = after.first()?.eq_ignore_ascii_case("on"),
            "-imfchan" => self.channel = "rgbm".find(after.first()?).map(|channel| channel as u8),
            "-t" | "-mm" | "-boost" | "-texres" | "-blendu" | "-blendv" | "-cc" | "-type" | "-colorspace" => {}
            _ => return None,
        }
        Some(match word {
            "-o" | "-s" | "-t" => numbers.len(),
            "-mm" => numbers.len().min(2),
            "-bm" | "-boost" | "-texres" => numbers.len().min(1),
            _ => after.len().min(1),
        })
    }

    pub fn picture(&self, slot: Slot, library: &Path, context: &Context) -> PictureKey {
        let whole = context.find(library, self.name);
        let path = if context.exists(&whole) { whole } else { context.find(library, uncommented(self.name)) };
        let space = if slot.is_color() { ColorSpace::Srgb } else { ColorSpace::Linear };
        PictureKey { path, space, as_normals: slot == Slot::Normal }
    }

    pub fn map(&self, slot: Slot, texture: Texture) -> Map {
        let usual = match slot {
            Slot::Opacity if !texture.is_opaque() => 3,
            Slot::Roughness if self.is_packed => 1,
            Slot::Metallic if self.is_packed => 2,
            _ => 0,
        };
        let mut map = Map::from(texture);
        map.channel = self.channel.unwrap_or(usual);
        map.wrap = [if self.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2];
        // The file's v runs up the picture, and ours down.
        let offset = Vec2::new(self.offset.x, 1.0 - self.scale.y - self.offset.y);
        map.transform = Affine2::from_translation(offset) * Affine2::from_scale(self.scale);
        map
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PictureKey {
    path: PathBuf,
    space: ColorSpace,
    as_normals: bool,
}

/// The pictures that could be read.
pub struct Pictures(HashMap<PictureKey, Texture>);

impl Pictures {
    pub fn read(wanted: impl Iterator<Item = PictureKey>, context: &Context) -> Result<Self, ImportError> {
        let mut seen = HashSet::new();
        let wanted: Vec<PictureKey> = wanted.filter(|key| seen.insert(key.clone())).collect();
        let read = each_in_parallel(wanted.into_par_iter().with_max_len(1), |key| {
            let texture = context.optional(read_texture(&key.path, key.space, context))?;
            let converted = |texture| {
                if key.as_normals && !holds_normals(&texture) { normals_of_heights(&texture) } else { Some(texture) }
            };
            Ok(texture.and_then(converted).map(|texture| (key, texture)))
        })?;
        Ok(Self(read.into_iter().flatten().collect()))
    }

    pub fn get(&self, key: &PictureKey) -> Option<Texture> {
        self.0.get(key).cloned()
    }
}

/// A few thousand texels from all over a picture.
fn sample(texture: &Texture) -> impl ExactSizeIterator<Item = &[u8; 4]> {
    let texels = texture.rgba().as_chunks().0;
    texels.iter().step_by((texels.len() / 4096) | 1)
}

/// Exporters give normal maps and height maps the same keyword. Only a normal map is blue.
fn holds_normals(texture: &Texture) -> bool {
    let blue = sample(texture).filter(|&&[r, g, b, _]| b >= 128 && b.saturating_sub(r.min(g)) > 32).count();
    let grey =
        sample(texture).filter(|&&[r, g, b, _]| r.max(g).max(b) > 16 && b.saturating_sub(r.min(g)) <= 32).count();
    blue > grey
}

fn normals_of_heights(heights: &Texture) -> Option<Texture> {
    let [width, height] = heights.size().map(|side| side as usize);
    let texels = heights.rgba().as_chunks::<4>().0;
    let level = |x: usize, y: usize| f32::from(texels[y % height * width + x % width][1]) / 255.0;
    let mut normals = vec![[0; 4]; texels.len()];
    normals.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
        for (x, texel) in row.iter_mut().enumerate() {
            let fall = Vec2::new(level(x + width - 1, y) - level(x + 1, y), level(x, y + 1) - level(x, y + height - 1));
            let normal: Vec3 = (fall * 0.5 * BUMP_HEIGHT * width as f32).extend(1.0).normalize();
            *texel = (normal * 127.5 + 128.0).extend(255.0).to_array().map(|level| level as u8);
        }
    });
    Texture::from_rgba(width as u32, height as u32, normals.as_flattened(), ColorSpace::Linear).ok()
}

/// Whether a channel is a stencil, as of leaves: full in places, and nearly everywhere either full or empty.
pub fn is_cutout(texture: &Texture, channel: u8) -> bool {
    let levels = || sample(texture).map(|texel| texel[usize::from(channel)]);
    levels().any(|level| level >= 240)
        && levels().filter(|level| (16..240).contains(level)).count() * 10 <= levels().len()
}
