//! The map statements of an MTL file, and their pictures.

use super::statement::{Statement, uncommented, unquoted};
use crate::picture::content::{holds_normals, normals_of_heights};
use crate::picture::read_texture;
use crate::words::{self, each_in_parallel};
use crate::{Context, ImportError};
use glam::{Affine2, Vec2};
use rayon::prelude::*;
use rimlight_scene::{ColorSpace, Map, Slot, Texture, Wrap};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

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
