//! Turns the properties of triangles into materials, colours and UVs.

use super::resources::{Group, Resources};
use crate::archive::Archive;
use crate::assembly::{Assembly, Attribute, Draft, MapDraft, Materials, Polygons, Source, Treatment};
use crate::{ImportError, plain_model};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::{Material, Slot};
use std::collections::HashMap;
use std::sync::Arc;

/// What a triangle's material is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Look {
    Plain,
    Colors,
    /// A group and an index.
    Base(u32, u32),
    /// A texture, and the bits of the colour that shows through it.
    Textured(u32, [u32; 3]),
}

/// What the properties say of one corner.
#[derive(Clone, Copy)]
struct Corner {
    look: Look,
    color: Option<Vec4>,
    uv: Option<Vec2>,
}

pub struct Painter<'a> {
    resources: &'a Resources,
    /// One for each slot.
    looks: Vec<Look>,
    slots: HashMap<Look, u32>,
    last: Option<(Look, u32)>,
}

impl<'a> Painter<'a> {
    pub fn new(resources: &'a Resources) -> Self {
        Self { resources, looks: Vec::new(), slots: HashMap::new(), last: None }
    }

    /// Gives the next triangle's corners their colours and UVs, from a group and three indices, and returns its slot.
    pub fn paint(&mut self, paint: Option<(u32, [u32; 3])>, polygons: &mut Polygons) -> Result<u32, String> {
        // Slicers leave ids behind that name nothing, and a group of a kind that we do not know has had its warning.
        let Some((group, indices)) = paint.filter(|(group, _)| self.resources.groups.contains_key(group)) else {
            return Ok(self.slot(Look::Plain));
        };
        let [a, b, c] = indices.map(|index| self.corner(group, index));
        let (corners, first) = ([a?, b?, c?], polygons.corners.len());
        if corners[0].uv.is_some() {
            polygons.uv_sets.resize_with(1, Default::default);
            push(&mut polygons.uv_sets[0].1, first, corners.map(|corner| corner.uv.unwrap_or_default()));
        }
        if corners[0].color.is_some() {
            push(&mut polygons.colors, first, corners.map(|corner| corner.color.unwrap_or(Vec4::ONE).with_w(1.0)));
        }
        Ok(self.slot(corners[0].look))
    }

    fn slot(&mut self, look: Look) -> u32 {
        /// Each colour under a texture makes a copy of it.
        const MOST_COPIES: usize = 16;
        if let Some((_, slot)) = self.last.filter(|(last, _)| *last == look) {
            return slot;
        }
        let kept = match look {
            Look::Textured(id, _) if self.looks.len() > MOST_COPIES && !self.slots.contains_key(&look) => {
                Look::Textured(id, WHITE)
            }
            _ => look,
        };
        let slot = *self.slots.entry(kept).or_insert_with(|| {
            self.looks.push(kept);
            self.looks.len() as u32 - 1
        });
        self.last = Some((look, slot));
        slot
    }

    fn corner(&self, group: u32, index: u32) -> Result<Corner, String> {
        let Some(Group::Layers(layers, rows)) = self.resources.groups.get(&group) else {
            return self.layer(group, index);
        };
        let row = rows.get(index as usize).ok_or_else(|| missing(group, index))?;
        let mut all = Corner { look: Look::Colors, color: Some(Vec4::ONE), uv: None };
        for (level, &(group, multiplies)) in layers.iter().enumerate() {
            let index = row.get(level).copied().unwrap_or(0);
            let (layer, below) = (self.layer(group, index)?, all.color.unwrap_or(Vec4::ONE));
            let color = match (layer.look, &self.resources.groups[&group]) {
                (Look::Textured(..), _) if multiplies => {
                    all = Corner { color: Some(below), ..layer };
                    continue;
                }
                (Look::Textured(id, _), _) => {
                    all = Corner { look: Look::Textured(id, below.truncate().to_array().map(f32::to_bits)), ..layer };
                    continue;
                }
                (_, Group::Bases(bases, _)) => bases[index as usize].1,
                _ => layer.color.unwrap_or(Vec4::ONE),
            };
            all.color = Some(match (level, multiplies) {
                (0, _) => color,
                (_, true) => below * color,
                (_, false) => below.lerp(color, color.w),
            });
        }
        Ok(all)
    }

    fn layer(&self, group: u32, index: u32) -> Result<Corner, String> {
        let at = index as usize;
        let corner = match self.resources.groups.get(&group) {
            Some(Group::Bases(bases, _)) => bases.get(at).map(|_| (Look::Base(group, index), None, None)),
            Some(Group::Colors(colors)) => colors.get(at).map(|&color| (Look::Colors, Some(color), None)),
            Some(Group::Uvs(uvs, picture)) => uvs.get(at).map(|&uv| (Look::Textured(*picture, WHITE), None, Some(uv))),
            Some(Group::Layers(..)) | None => None,
        };
        corner.map(|(look, color, uv)| Corner { look, color, uv }).ok_or_else(|| missing(group, index))
    }

    /// `pictures` has those that are unpacked already.
    pub fn materials(
        &self,
        pictures: &mut HashMap<String, Option<Source>>,
        archive: &mut Archive,
        assembly: &mut Assembly,
    ) -> Result<Materials, ImportError> {
        let mut materials = Vec::new();
        for &look in &self.looks {
            let mut draft = Draft::new("", plain_model::material(&[]));
            draft.takes_vertex_colors = matches!(look, Look::Colors | Look::Textured(..));
            match look {
                Look::Plain => {}
                Look::Colors => draft.set(Slot::Color, Vec3::ONE),
                Look::Base(group, index) => draft = self.base(group, index as usize).unwrap_or(draft),
                Look::Textured(id, below) => {
                    let missing = || assembly.error(format!("there is no texture {id}"));
                    let picture = self.resources.pictures.get(&id).ok_or_else(missing)?;
                    if !pictures.contains_key(&picture.path) {
                        pictures.insert(picture.path.clone(), unpack(&picture.path, archive, assembly)?);
                    }
                    if let Some(source) = pictures[&picture.path].clone() {
                        let treatment = Treatment::Over(below.map(f32::from_bits).into());
                        let (wrap, filter) = (picture.wrap, picture.filter);
                        draft.add_map(MapDraft { treatment, wrap, filter, ..MapDraft::new(Slot::Color, source) });
                    }
                }
            }
            materials.push(Some(assembly.add_draft(draft)));
        }
        Ok(materials.into())
    }

    fn base(&self, group: u32, index: usize) -> Option<Draft> {
        let Group::Bases(bases, finishes) = self.resources.groups.get(&group)? else { return None };
        let (name, color) = bases.get(index)?;
        let mut draft = Draft::new(name, Material::pbr(color.truncate(), 0.0, 0.5));
        draft.takes_vertex_colors = false;
        // Programs that know no opacity write 0.
        draft.material.opacity = if color.w > 0.0 { color.w } else { 1.0 };
        if let Some(finish) = finishes.and_then(|id| self.resources.finishes.get(&id)?.get(index)) {
            draft.set(Slot::Metallic, Vec3::splat(finish.x));
            draft.set(Slot::Roughness, Vec3::splat(finish.y));
        }
        Some(draft)
    }
}

const WHITE: [u32; 3] = [1.0_f32.to_bits(); 3];

fn missing(group: u32, index: u32) -> String {
    format!("there is no property {index} in group {group}")
}

fn push<T: Copy + PartialEq>(attribute: &mut Attribute<T>, first: usize, values: [T; 3]) {
    let indices = values.map(|value| {
        if attribute.values.last() != Some(&value) {
            attribute.values.push(value);
        }
        attribute.values.len() as u32 - 1
    });
    attribute.set_from(first, indices);
}

fn unpack(name: &str, archive: &mut Archive, assembly: &Assembly) -> Result<Option<Source>, ImportError> {
    let Some(entry) = archive.find(name) else {
        assembly.context.warn(assembly.path, format!("the archive has no picture {name:?}"));
        return Ok(None);
    };
    Ok(Some(Source { path: archive.path_of(name), bytes: Some(Arc::new(archive.read(entry)?)) }))
}
