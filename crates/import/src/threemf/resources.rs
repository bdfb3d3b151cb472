//! The groups of colours, materials and texture coordinates that triangles refer to.

use crate::ImportError;
use crate::words::Text;
use crate::xml::{Reader, Tag};
use glam::{Vec2, Vec4};
use rimlight_scene::{Filter, Wrap, srgb};
use std::collections::HashMap;

pub enum Group {
    /// With the id of their metallic display properties.
    Bases(Vec<(String, Vec4)>, Option<u32>),
    Colors(Vec<Vec4>),
    /// With the id of their texture.
    Uvs(Vec<Vec2>, u32),
    /// Other groups from the bottom up, each with whether it multiplies, and rows of indices into them.
    Layers(Vec<(u32, bool)>, Vec<Vec<u32>>),
}

pub struct Picture {
    pub path: String,
    pub wrap: [Wrap; 2],
    pub filter: Filter,
}

#[derive(Default)]
pub struct Resources {
    pub groups: HashMap<u32, Group>,
    pub pictures: HashMap<u32, Picture>,
    /// Metalness and roughness.
    pub finishes: HashMap<u32, Vec<Vec2>>,
}

impl Resources {
    /// Reads a resource to its end, unless it is of a kind that we do not know.
    pub fn read<'a>(&mut self, tag: Tag<'a>, reader: &mut Reader<'a>, text: Text) -> Result<bool, ImportError> {
        let id = || required(text, tag, "id");
        let number = |tag: Tag, key, usual| {
            tag.get(key).map_or(Ok(usual), |word| text.finite(Some(word), word).map(|number| number as f32))
        };
        let group = match tag.name {
            "basematerials" => {
                let base =
                    |tag: Tag| Ok((tag.text("name").unwrap_or_default().into(), color(text, tag, "displaycolor")?));
                let finish = tag.get("displaypropertiesid").map(|id| index(text, id)).transpose()?;
                Group::Bases(rows(reader, base)?, finish)
            }
            "colorgroup" => Group::Colors(rows(reader, |tag| color(text, tag, "color"))?),
            "texture2dgroup" => {
                let uv = |tag| Ok(Vec2::new(number(tag, "u", 0.0)?, number(tag, "v", 0.0)?));
                Group::Uvs(rows(reader, uv)?, required(text, tag, "texid")?)
            }
            "compositematerials" => Group::Colors(self.mixtures(tag, reader, text)?),
            "multiproperties" => {
                let methods = tag.get("blendmethods").unwrap_or_default().split_ascii_whitespace();
                let multiplies = [false].into_iter().chain(methods.map(|method| method == "multiply"));
                let layers = indices(text, tag, "pids")?.into_iter().zip(multiplies.chain(std::iter::repeat(false)));
                Group::Layers(layers.take(MOST_LAYERS).collect(), rows(reader, |tag| indices(text, tag, "pindices"))?)
            }
            "pbmetallicdisplayproperties" => {
                let finish = |tag| Ok(Vec2::new(number(tag, "metallicness", 0.0)?, number(tag, "roughness", 1.0)?));
                self.finishes.insert(id()?, rows(reader, finish)?);
                return Ok(true);
            }
            "texture2d" => {
                self.pictures.insert(id()?, picture(tag));
                return reader.skip().map(|()| true);
            }
            _ => return Ok(false),
        };
        self.groups.insert(id()?, group);
        Ok(true)
    }

    /// Each mixture of base materials shows as the mixture of their colours.
    fn mixtures(&self, tag: Tag, reader: &mut Reader, text: Text) -> Result<Vec<Vec4>, ImportError> {
        let Some(Group::Bases(bases, _)) = self.groups.get(&required(text, tag, "matid")?) else {
            return Err(text.error(tag.name, "its matid names no base materials"));
        };
        let used = indices(text, tag, "matindices")?;
        let colors: Vec<Vec4> = used.iter().filter_map(|&at| Some(bases.get(at as usize)?.1)).collect();
        rows(reader, |row| {
            let (mut sum, mut total) = (Vec4::ZERO, 0.0);
            for (word, color) in row.get("values").unwrap_or_default().split_ascii_whitespace().zip(&colors) {
                let share = text.finite(Some(word), word)?.clamp(0.0, 1.0) as f32;
                (sum, total) = (sum + color * share, total + share);
            }
            Ok(if total > 0.0 { sum / total } else { colors.first().copied().unwrap_or(Vec4::ONE) })
        })
    }
}

/// Keeps the time for a triangle bounded.
const MOST_LAYERS: usize = 16;

fn rows<'a, T>(
    reader: &mut Reader<'a>,
    row: impl Fn(Tag<'a>) -> Result<T, ImportError>,
) -> Result<Vec<T>, ImportError> {
    let mut rows = Vec::new();
    reader.leaves(|tag| row(tag).map(|row| rows.push(row)))?;
    Ok(rows)
}

fn picture(tag: Tag) -> Picture {
    let wrap = |key| match tag.get(key) {
        Some("mirror") => Wrap::Mirror,
        Some("clamp" | "none") => Wrap::Clamp,
        _ => Wrap::Repeat,
    };
    let filter = if tag.get("filter") == Some("nearest") { Filter::Nearest } else { Filter::Linear };
    Picture { path: tag.text("path").unwrap_or_default().into(), wrap: ["tilestyleu", "tilestylev"].map(wrap), filter }
}

/// `#RRGGBB` or `#RRGGBBAA` in sRGB.
fn color(text: Text, tag: Tag, key: &str) -> Result<Vec4, ImportError> {
    let written = tag.get(key).ok_or_else(|| text.error(tag.name, format!("its {key} is missing")))?;
    let digits = written.trim_start_matches('#');
    let [red, green, blue, alpha] = match (u32::from_str_radix(digits, 16), digits.len()) {
        (Ok(number), 6) => (number << 8 | 0xff).to_be_bytes(),
        (Ok(number), 8) => number.to_be_bytes(),
        _ => return Err(text.error(written, format!("{written:?} is not a colour such as #FF8000"))),
    };
    Ok(srgb(red, green, blue).extend(f32::from(alpha) / 255.0))
}

pub fn index(text: Text, written: &str) -> Result<u32, ImportError> {
    written.trim_ascii().parse().map_err(|_| text.error(written, format!("{written:?} is not an index")))
}

pub fn required(text: Text, tag: Tag, key: &str) -> Result<u32, ImportError> {
    index(text, tag.get(key).ok_or_else(|| text.error(tag.name, format!("its {key} is missing")))?)
}

fn indices(text: Text, tag: Tag, key: &str) -> Result<Vec<u32>, ImportError> {
    tag.get(key).unwrap_or_default().split_ascii_whitespace().map(|word| index(text, word)).collect()
}
