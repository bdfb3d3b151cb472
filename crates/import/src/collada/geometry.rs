//! A `<mesh>` as polygons.

use super::document::{Document, Element};
use crate::assembly::{Assembly, Attribute, NONE, Polygons};
use crate::{ImportError, limits, plain_model};
use glam::{Vec2, Vec3, Vec4};
use std::collections::HashMap;

const PRIMITIVES: [&str; 7] = ["triangles", "polylist", "polygons", "trifans", "tristrips", "lines", "linestrips"];

/// Also gives the material symbol of each slot. A UV set is named by its number.
pub fn read<'a>(
    document: &Document<'a>,
    mesh: &'a Element<'a>,
    assembly: &mut Assembly,
) -> Result<(Polygons, Vec<&'a str>), ImportError> {
    let vertices = mesh.child("vertices").ok_or_else(|| document.error(mesh, "it has no <vertices>"))?;
    let polygons = Polygons { positions: positions(document, mesh)?, has_strokes: true, ..Polygons::default() };
    let (mut builder, mut symbols) = (Builder { document, vertices, polygons, loaded: HashMap::new() }, Vec::new());
    for list in mesh.children.iter().filter(|child| PRIMITIVES.contains(&child.tag.name)) {
        let symbol = list.tag.get("material").unwrap_or_default();
        let slot = symbols.iter().position(|known| *known == symbol).unwrap_or(symbols.len());
        if slot == symbols.len() {
            symbols.push(symbol);
        }
        builder.add(list)?;
        builder.polygons.slots.resize(builder.polygons.sizes.len(), slot as u32);
        if list.all("ph").any(|face| face.child("h").is_some()) {
            assembly.leave_out("the holes in polygons");
        }
    }
    plain_model::decode_colors(&mut builder.polygons.colors.values, 1.0);
    Ok((builder.polygons, symbols))
}

pub fn positions(document: &Document, mesh: &Element) -> Result<Vec<Vec3>, ImportError> {
    let source = document.source_of(mesh.child("vertices").unwrap_or(mesh), "POSITION")?;
    Ok(document.table(source)?.rows().map(|row| padded(row).truncate()).collect())
}

fn padded(row: &[f64]) -> Vec4 {
    Vec4::from(std::array::from_fn(|at| row.get(at).map_or(0.0, |&number| number as f32)))
}

/// For each source that an attribute holds: its first value there, and how many it has.
type Loaded<'a> = HashMap<(usize, &'a str, usize), (u32, u32)>;

struct Builder<'a, 'b> {
    document: &'b Document<'a>,
    vertices: &'a Element<'a>,
    polygons: Polygons,
    loaded: Loaded<'a>,
}

impl<'a> Builder<'a, '_> {
    fn add(&mut self, list: &'a Element<'a>) -> Result<(), ImportError> {
        const MOST_INPUTS: usize = 64;
        let document = self.document;
        let offset = |input| Ok((input, document.whole(input, "offset", 0)?));
        let inputs: Vec<_> = list.all("input").take(MOST_INPUTS).map(offset).collect::<Result<_, ImportError>>()?;
        let width = inputs.iter().map(|(_, offset)| offset + 1).max().unwrap_or(1);
        let rows = self.faces(list, width)?;
        if rows.is_empty() {
            return Ok(());
        }
        let column = |offset: usize| rows.iter().skip(offset).step_by(width).copied();
        let vertex = list.input("VERTEX").ok_or_else(|| document.error(list, "it has no VERTEX input"))?;
        let (vertex_offset, first) = (document.whole(vertex, "offset", 0)?.min(width - 1), self.polygons.corners.len());
        self.polygons.corners.extend(column(vertex_offset));

        // What `<vertices>` holds besides positions goes by the same index. Of two like inputs, the first counts.
        let shared = self.vertices.all("input").take(MOST_INPUTS).map(|input| (input, vertex_offset));
        for (input, offset) in inputs.into_iter().chain(shared) {
            let Some(semantic @ ("NORMAL" | "COLOR" | "TEXCOORD")) = input.tag.get("semantic") else { continue };
            let source = document.follow(input, "source", "source")?;
            let set = if semantic == "TEXCOORD" { self.uv_set(input.tag.get("set").unwrap_or("0")) } else { 0 };
            let key = (source.key(), semantic, set);
            let mut filling = Filling { document, source, key, loaded: &mut self.loaded, first };
            let polygons = &mut self.polygons;
            match semantic {
                "NORMAL" => filling.fill(&mut polygons.normals, column(offset), Vec4::truncate),
                "COLOR" => filling.fill(&mut polygons.colors, column(offset), |color| color),
                _ => filling.fill(&mut polygons.uv_sets[set].1, column(offset), |uv| Vec2::new(uv.x, uv.y)),
            }?;
        }
        Ok(())
    }

    fn uv_set(&mut self, name: &str) -> usize {
        const MOST_SETS: usize = 16;
        let sets = &mut self.polygons.uv_sets;
        sets.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
            if sets.len() < MOST_SETS {
                sets.push((name.into(), Attribute::default()));
            }
            sets.len() - 1
        })
    }

    /// Adds the sizes of a list's faces, and returns a row of `width` indices for each of their corners.
    fn faces(&mut self, list: &Element, width: usize) -> Result<Vec<u32>, ImportError> {
        let (document, sizes, mut all) = (self.document, &mut self.polygons.sizes, Vec::new());
        let outlines = list.all("ph").filter_map(|face| face.child("p"));
        for run in list.all("p").chain(outlines) {
            let indices = document.indices(run)?;
            let count = indices.len() / width;
            let row = |at: usize| &indices[at * width..][..width];
            let (size, faces) = match list.tag.name {
                "triangles" => (3, count / 3),
                "lines" => (2, count / 2),
                "polygons" => (count, 1),
                "linestrips" => (2, count.saturating_sub(1)),
                "trifans" | "tristrips" => (3, count.saturating_sub(2)),
                _ => (0, 0),
            };
            limits::TRIANGLES.check(sizes.len() + faces).map_err(|cause| document.error(list, cause))?;
            sizes.extend(std::iter::repeat_n(size as u32, faces));
            match list.tag.name {
                "linestrips" => all.extend((0..faces).flat_map(|at| [at, at + 1]).flat_map(row)),
                "trifans" => all.extend((0..faces).flat_map(|at| [0, at + 1, at + 2]).flat_map(row)),
                "tristrips" => {
                    all.extend((0..faces).flat_map(|at| [at + at % 2, at + 1 - at % 2, at + 2]).flat_map(row))
                }
                "polylist" if indices.len() % width == 0 => append(&mut all, indices),
                _ if size * faces * width == indices.len() => append(&mut all, indices),
                _ => return Err(document.error(run, format!("{} indices do not make whole faces", indices.len()))),
            }
        }
        if let Some(counts) = list.child("vcount").filter(|_| list.tag.name == "polylist") {
            sizes.extend(document.indices(counts)?);
        }
        Ok(all)
    }
}

/// Copies nothing if there is just one run, as there mostly is.
fn append(all: &mut Vec<u32>, more: Vec<u32>) {
    if all.is_empty() { *all = more } else { all.extend(more) }
}

struct Filling<'a, 'b> {
    document: &'b Document<'a>,
    source: &'a Element<'a>,
    key: (usize, &'a str, usize),
    loaded: &'b mut Loaded<'a>,
    /// The list's first corner.
    first: usize,
}

impl Filling<'_, '_> {
    fn fill<T: Copy>(
        &mut self,
        attribute: &mut Attribute<T>,
        indices: impl Iterator<Item = u32>,
        convert: impl Fn(Vec4) -> T,
    ) -> Result<(), ImportError> {
        if attribute.indices.len() > self.first {
            return Ok(());
        }
        if !self.loaded.contains_key(&self.key) {
            let table = self.document.table(self.source)?;
            self.loaded.insert(self.key, (attribute.values.len() as u32, table.rows().len() as u32));
            attribute.values.extend(table.rows().map(|row| convert(padded(row))));
        }
        let (base, count) = self.loaded[&self.key];
        attribute.set_from(self.first, indices.map(|index| if index < count { base + index } else { NONE }));
        Ok(())
    }
}
