//! The `face`, `tristrips` and `edge` elements.

use super::rows::{Row, Rows};
use super::vertices::{Colors, flipped};
use crate::polygon::Cutter;
use crate::sides::{self, Outline};
use crate::{ImportError, plain_model};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::{MeshData, Welded};

pub const INDICES: &[&str] = &["vertex_indices", "vertex_index"];

/// Triangles with what the file gives for each face. All but `indices` may be empty.
#[derive(Default)]
pub struct Faces {
    pub indices: Vec<u32>,
    /// One for each corner.
    uvs: Vec<Vec2>,
    /// One for each triangle.
    colors: Vec<Vec4>,
    /// The number of each triangle's picture.
    textures: Vec<u32>,
    /// That of each triangle's face.
    outlines: Vec<Outline>,
}

/// The faces that have one picture.
pub struct Piece {
    /// The picture's number.
    pub texture: u32,
    pub data: MeshData,
    /// That of each triangle's face.
    pub outlines: Vec<Outline>,
}

fn vertex(index: f64, count: usize) -> Result<u32, String> {
    let is_known = f64::from(index as u32) == index && (index as usize) < count;
    if is_known {
        Ok(index as u32)
    } else {
        Err(format!("there is no vertex {index}: the file has {count}, counted from 0"))
    }
}

impl Faces {
    pub fn read(rows: &Rows, list: usize, positions: &[Vec3]) -> Result<Self, ImportError> {
        let element = rows.element;
        let (uvs, texture, colors) = (element.find(&["texcoord"]), element.find(&["texnumber"]), Colors::of(element));
        let blocks = rows.read(|(faces, cutter): &mut (Self, Cutter), row| {
            let outline = row.list(list);
            outline.iter().try_for_each(|&index| vertex(index, positions.len()).map(drop))?;
            let cut = cutter.cut(outline.len(), |corner| positions[outline[corner] as usize])?;
            faces.indices.extend(cut.iter().map(|&corner| outline[corner as usize] as u32));
            if let Some(pairs) = uvs.map(|uvs| row.list(uvs).as_chunks().0) {
                faces.uvs.extend(
                    cut.iter().map(|&corner| pairs.get(corner as usize).map_or(Vec2::ZERO, |&[u, v]| flipped(u, v))),
                );
            }
            let triangles = faces.indices.len() / 3;
            faces.outlines.resize(triangles, sides::outline(outline.iter().map(|&index| positions[index as usize])));
            colors.as_ref().inspect(|colors| faces.colors.resize(triangles, colors.get(row)));
            texture.inspect(|&texture| faces.textures.resize(triangles, row.get(texture) as u32));
            Ok(())
        })?;
        let mut all = Self::default();
        for (faces, _) in blocks {
            all.indices.extend(faces.indices);
            all.uvs.extend(faces.uvs);
            all.colors.extend(faces.colors);
            all.outlines.extend(faces.outlines);
            all.textures.extend(faces.textures);
        }
        colors.inspect(|colors| plain_model::decode_colors(&mut all.colors, colors.full));
        Ok(all)
    }

    /// Strips, with -1 between them.
    pub fn read_strips(rows: &Rows, list: usize, count: usize) -> Result<Self, ImportError> {
        let blocks = rows.read(|indices: &mut Vec<u32>, row| {
            for (at, three) in
                row.list(list).split(|&index| index == -1.0).flat_map(|strip| strip.windows(3).enumerate())
            {
                for corner in if at % 2 == 0 { [0, 1, 2] } else { [1, 0, 2] } {
                    indices.push(vertex(three[corner], count)?);
                }
            }
            Ok(())
        })?;
        Ok(Self { indices: blocks.concat(), ..Self::default() })
    }

    /// A piece for each of the file's pictures.
    pub fn pieces(self, mut vertices: MeshData) -> Vec<Piece> {
        if self.uvs.is_empty() && self.colors.is_empty() && self.textures.is_empty() {
            vertices.indices = self.indices;
            let outlines = if self.outlines.is_empty() { sides::triangle_outlines(&vertices) } else { self.outlines };
            return vec![Piece { texture: 0, data: vertices, outlines }];
        }
        let texture = |corner: &u32| self.textures.get(*corner as usize / 3).copied().unwrap_or(0);
        let mut corners: Vec<u32> = (0..self.indices.len() as u32).collect();
        corners.sort_by_key(texture);
        let runs = corners.chunk_by(|one, next| texture(one) == texture(next));
        let piece = |corners: &[u32]| Piece {
            texture: texture(&corners[0]),
            data: self.mesh(corners, &vertices),
            outlines: corners.iter().step_by(3).map(|&corner| self.outlines[corner as usize / 3]).collect(),
        };
        runs.map(piece).collect()
    }

    /// Splits the vertices where their faces differ.
    fn mesh(&self, corners: &[u32], vertices: &MeshData) -> MeshData {
        let vertex = |at: usize| self.indices[corners[at] as usize] as usize;
        let uv = |at: usize| self.uvs.get(corners[at] as usize).or(vertices.uvs[0].get(vertex(at))).copied();
        let color = |at: usize| vertices.colors.get(vertex(at)).or(self.colors.get(corners[at] as usize / 3)).copied();
        let welded = Welded::new(corners.len(), |at| {
            let [u, v] = uv(at).unwrap_or_default().to_array().map(f32::to_bits);
            let [r, g, b, a] = color(at).unwrap_or_default().to_array().map(f32::to_bits);
            [vertex(at) as u32, u, v, r, g, b, a]
        });
        let firsts = || welded.firsts.iter().map(|&first| first as usize);
        let mut data = MeshData::new(welded.gather(|at| vertices.positions[vertex(at)]), Vec::new());
        data.normals = firsts().map_while(|at| vertices.normals.get(vertex(at)).copied()).collect();
        data.uvs[0] = firsts().map_while(uv).collect();
        data.colors = firsts().map_while(color).collect();
        data.indices = welded.ids;
        data
    }
}

pub fn read_edges(rows: &Rows, ends: [usize; 2], count: usize) -> Result<Vec<u32>, ImportError> {
    let add = |indices: &mut Vec<u32>, row: &Row| {
        ends.iter().try_for_each(|&end| vertex(row.get(end), count).map(|index| indices.push(index)))
    };
    Ok(rows.read(add)?.concat())
}
