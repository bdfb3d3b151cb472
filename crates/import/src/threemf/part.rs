//! One model part: its objects and its build.

use super::paint::Painter;
use super::resources::{Resources, index, required};
use super::slicer::Aids;
use super::{Object, Placement, mesh};
use crate::archive::Archive;
use crate::assembly::{Assembly, NONE, Source};
use crate::words::Text;
use crate::xml::{Reader, Tag};
use crate::{ImportError, limits, text};
use glam::{DAffine3, DMat4};
use std::collections::HashMap;

pub struct Part {
    pub metres: f64,
    pub objects: HashMap<u32, Object>,
    pub build: Vec<Placement>,
}

struct Reading<'a, 'b> {
    entry: usize,
    text: Text<'a>,
    reader: Reader<'a>,
    resources: Resources,
    pictures: HashMap<String, Option<Source>>,
    archive: &'a mut Archive,
    assembly: &'a mut Assembly<'b>,
    aids: &'a Aids,
}

impl Part {
    pub fn read(
        entry: usize,
        archive: &mut Archive,
        assembly: &mut Assembly,
        aids: &Aids,
    ) -> Result<Self, ImportError> {
        let (path, bytes) = (archive.path_of(&archive.names[entry]), archive.read(entry)?);
        let text = Text { path: &path, all: &text::decode(&bytes) };
        Reading {
            entry,
            text,
            reader: Reader::new(text),
            resources: Resources::default(),
            pictures: HashMap::new(),
            archive,
            assembly,
            aids,
        }
        .part()
    }
}

impl<'a> Reading<'a, '_> {
    fn part(mut self) -> Result<Part, ImportError> {
        let model = self.reader.child()?.filter(|tag| tag.name == "model");
        let model = model.ok_or_else(|| ImportError::new(self.text.path, "it does not begin with <model>"))?;
        let unit = model.get("unit").unwrap_or("millimeter");
        let metres = match unit.to_ascii_lowercase().as_str() {
            "micron" => 1e-6,
            "millimeter" => 1e-3,
            "centimeter" => 1e-2,
            "inch" => 0.0254,
            "foot" => 0.3048,
            "meter" => 1.0,
            _ => return Err(self.text.error(unit, format!("{unit:?} is not a unit of 3MF"))),
        };
        let mut part = Part { metres, objects: HashMap::new(), build: Vec::new() };
        while let Some(tag) = self.reader.child()? {
            match tag.name {
                "resources" => self.read_resources(&mut part.objects)?,
                "build" => part.build = self.placements()?,
                _ => self.reader.skip()?,
            }
        }
        Ok(part)
    }

    fn read_resources(&mut self, objects: &mut HashMap<u32, Object>) -> Result<(), ImportError> {
        while let Some(tag) = self.reader.child()? {
            if tag.name == "object" {
                objects.insert(required(self.text, tag, "id")?, self.object(tag)?);
                limits::NODES.check(objects.len()).map_err(|cause| self.text.error(tag.name, cause))?;
            } else if !self.resources.read(tag, &mut self.reader, self.text)? {
                self.leave_out(tag)?;
            }
        }
        Ok(())
    }

    fn leave_out(&mut self, tag: Tag) -> Result<(), ImportError> {
        self.assembly.leave_out(format!("<{}>", tag.name));
        self.reader.skip()
    }

    fn object(&mut self, tag: Tag<'a>) -> Result<Object, ImportError> {
        const AIDS: &str = "a slicer's modifiers, negative parts and support blockers";
        let mut object = Object { name: tag.text("name").unwrap_or_default().into(), ..Object::default() };
        while let Some(child) = self.reader.child()? {
            match child.name {
                "mesh" if tag.get("type") == Some("other") => {
                    self.assembly.leave_out(AIDS);
                    self.reader.skip()?;
                }
                "mesh" => {
                    let number = |key| tag.get(key).map(|value| index(self.text, value)).transpose();
                    let usual = number("pid")?.zip(Some(number("pindex")?.unwrap_or(0)));
                    let mut painter = Painter::new(&self.resources);
                    let mut polygons = mesh::read(&mut self.reader, self.text, usual, &mut painter, self.assembly)?;
                    for range in self.aids.get(&required(self.text, tag, "id")?).into_iter().flatten() {
                        polygons.slots.get_mut(range.clone()).unwrap_or_default().fill(NONE);
                        self.assembly.leave_out(AIDS);
                    }
                    let materials = painter.materials(&mut self.pictures, self.archive, self.assembly)?;
                    let shape = self.assembly.add_shape(polygons).map_err(|cause| self.text.error(tag.name, cause))?;
                    object.shape = Some((shape, materials));
                }
                "components" => object.components = self.placements()?,
                "metadatagroup" => self.reader.skip()?,
                _ => self.leave_out(child)?,
            }
        }
        Ok(object)
    }

    fn placements(&mut self) -> Result<Vec<Placement>, ImportError> {
        let (text, mut placements) = (self.text, Vec::new());
        self.reader.leaves(|tag| {
            if !matches!(tag.name, "item" | "component") {
                return Ok(());
            }
            let missing = |path| text.error(tag.name, format!("the archive has no part {path:?}"));
            let entry = tag.text("path").map(|path| self.archive.find(&path).ok_or_else(|| missing(path)));
            let object = (entry.transpose()?.unwrap_or(self.entry), required(text, tag, "objectid")?);
            placements.push(Placement { object, matrix: matrix(text, tag)? });
            limits::NODES.check(placements.len()).map_err(|cause| text.error(tag.name, cause))
        })?;
        Ok(placements)
    }
}

/// Three axes and a position.
fn matrix(text: Text, tag: Tag) -> Result<DMat4, ImportError> {
    let Some(written) = tag.get("transform").filter(|written| !written.is_empty()) else { return Ok(DMat4::IDENTITY) };
    let (mut words, mut numbers) = (written.split_ascii_whitespace(), [0.0; 12]);
    for number in &mut numbers {
        *number = text.finite(words.next(), written)?;
    }
    Ok(DAffine3::from_cols_array(&numbers).into())
}
