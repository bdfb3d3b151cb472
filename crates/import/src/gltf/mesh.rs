//! The geometry of one primitive.

use super::accessor::Accessor;
use super::document::Document;
use super::draco::{self, Draco};
use super::json::{Checked, Json};
use crate::limits;
use bytemuck::Pod;
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::{Influence, Mesh, MeshData, MorphTarget, Topology};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
}

impl Mode {
    fn of(primitive: Json) -> Checked<Self> {
        use Mode::*;
        let (modes, mode) =
            ([Points, Lines, LineLoop, LineStrip, Triangles, TriangleStrip, TriangleFan], primitive.get("mode"));
        modes.get(mode.integer_or(4)?).copied().ok_or_else(|| mode.expected("0 to 6"))
    }

    fn topology(self) -> Topology {
        match self {
            Self::Points => Topology::Points,
            Self::Lines | Self::LineLoop | Self::LineStrip => Topology::Lines,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Topology::Triangles,
        }
    }

    /// The indices with each line or triangle listed by itself.
    fn listed(self, mut indices: Vec<u32>) -> Vec<u32> {
        match self {
            Self::Points | Self::Lines | Self::Triangles => {
                indices.truncate(indices.len() - indices.len() % self.topology().corners());
                indices
            }
            Self::LineLoop => {
                indices.extend(indices.first().copied().filter(|_| indices.len() > 1));
                Self::LineStrip.listed(indices)
            }
            Self::LineStrip => indices.windows(2).flatten().copied().collect(),
            Self::TriangleStrip => {
                let turned = |(at, three): (usize, &[u32])| [three[0], three[1 + at % 2], three[2 - at % 2]];
                indices.windows(3).enumerate().flat_map(turned).collect()
            }
            Self::TriangleFan => indices.windows(2).skip(1).flat_map(|two| [two[0], two[1], indices[0]]).collect(),
        }
    }
}

/// The indices that a primitive declares, before anything is read.
fn declared_corners<'a>(document: &Document<'a>, primitive: Json<'a>) -> Checked<usize> {
    let counted = primitive.get("indices").present().unwrap_or(primitive.get("attributes").get("POSITION"));
    document.pick("accessors", counted)?.1.get("count").integer()
}

/// The triangles, lines or points that a primitive declares.
pub fn declared_size<'a>(document: &Document<'a>, primitive: Json<'a>) -> Checked<usize> {
    let (mode, corners) = (Mode::of(primitive)?, declared_corners(document, primitive)?);
    Ok(if matches!(mode, Mode::Lines | Mode::Triangles) { corners / mode.topology().corners() } else { corners })
}

/// `uv_sets` are the numbers of the two TEXCOORD attributes to keep. `None` is a primitive with nothing to draw.
pub fn read<'a>(document: &'a Document<'a>, primitive: Json<'a>, uv_sets: [usize; 2]) -> Checked<Option<Mesh>> {
    let (vertices, topology, indices) = connectivity(document, primitive)?;
    if indices.is_empty() {
        return Ok(None);
    }
    let mut data = MeshData::new(vertices.attribute("POSITION")?, indices);
    // glTF asks for flat shading where there are no normals.
    data.normals = vertices.normals()?;
    data.crease_angle = if data.normals.is_empty() { 0.0 } else { data.crease_angle };
    data.tangents = if data.normals.is_empty() { Vec::new() } else { vertices.tangents()? };
    data.topology = topology;
    data.uvs = [vertices.uvs(uv_sets[0])?, vertices.uvs(uv_sets[1])?];
    data.colors = vertices.attribute("COLOR_0")?;
    data.influences = vertices.influences()?;
    for target in primitive.get("targets").items()? {
        let offsets = |name, moves: bool| vertices.array(target.get(name).present().filter(|_| moves), false);
        data.morph_targets.push(MorphTarget {
            positions: offsets("POSITION", true)?,
            normals: offsets("NORMAL", !data.normals.is_empty())?,
            tangents: offsets("TANGENT", !data.tangents.is_empty())?,
        });
    }
    Mesh::new(data).map(Some).map_err(|error| primitive.fault(error))
}

fn connectivity<'a>(document: &'a Document<'a>, primitive: Json<'a>) -> Checked<(Vertices<'a>, Topology, Vec<u32>)> {
    let (mode, attributes) = (Mode::of(primitive)?, primitive.get("attributes"));
    if let Some(extension) = primitive.extension(draco::EXTENSION).present() {
        let draco = Draco::decode(document, extension, declared_corners(document, primitive)?)?;
        let (count, topology, indices) = match mode {
            Mode::Points => (draco.vertices(), Topology::Points, (0..draco.vertices() as u32).collect()),
            _ => (draco.vertices(), Topology::Triangles, draco.indices()),
        };
        return Ok((Vertices { document, attributes, count, picks: None, draco: Some(draco) }, topology, indices));
    }
    let count = Accessor::new(document, attributes.get("POSITION"))?.count;
    limits::VERTICES.check(count).map_err(|cause| primitive.fault(cause))?;
    let mut indices = mode.listed(match primitive.get("indices").present() {
        Some(indices) => Accessor::new(document, indices)?.indices()?,
        None => (0..count as u32).collect(),
    });
    if let Some(wild) = indices.iter().max().filter(|&&last| last as usize >= count) {
        return Err(primitive.fault(format!("index {wild} is past the last of {count} vertices")));
    }
    let picks = keep_used(&mut indices, count);
    Ok((Vertices { document, attributes, count, picks, draco: None }, mode.topology(), indices))
}

/// If some vertices are unused, as when primitives share their arrays, lists the others and renumbers the indices.
fn keep_used(indices: &mut [u32], count: usize) -> Option<Vec<u32>> {
    let used: Vec<u32> = if indices.len() < count / 8 {
        let mut sorted = indices.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        sorted
    } else {
        let mut seen = vec![false; count];
        indices.iter().for_each(|&index| seen[index as usize] = true);
        if !seen.contains(&false) {
            return None;
        }
        (0..count as u32).filter(|&vertex| seen[vertex as usize]).collect()
    };
    indices.iter_mut().for_each(|index| *index = used.partition_point(|vertex| vertex < index) as u32);
    Some(used)
}

struct Vertices<'a> {
    document: &'a Document<'a>,
    attributes: Json<'a>,
    /// How many the file has, of which `picks` are kept.
    count: usize,
    picks: Option<Vec<u32>>,
    draco: Option<Draco<'a>>,
}

impl<'a> Vertices<'a> {
    /// Empty if the primitive lacks it.
    fn attribute<T: Pod>(&self, name: &str) -> Checked<Vec<T>> {
        let Some(reference) = self.attributes.member(name) else { return Ok(Vec::new()) };
        // Integer colours can only be fractions, whether or not the file says so.
        let fractions = name.starts_with("COLOR");
        if let Some(draco) = &self.draco {
            let normalized = self.document.pick("accessors", reference)?.1.get("normalized").flag_or(false)?;
            if let Some(values) = draco.read(self.document, name, normalized || fractions)? {
                return Ok(values);
            }
        }
        self.array(Some(reference), fractions)
    }

    fn array<T: Pod>(&self, reference: Option<Json<'a>>, fractions: bool) -> Checked<Vec<T>> {
        let Some(reference) = reference else { return Ok(Vec::new()) };
        let mut accessor = Accessor::first(self.document, reference, self.count)?;
        accessor.normalized |= fractions;
        accessor.read(self.picks.as_deref())
    }

    /// Exporters write zeros and NaN for the vertices of triangles with no area, or for all when they have none.
    fn normals(&self) -> Checked<Vec<Vec3>> {
        let mut normals: Vec<Vec3> = self.attribute("NORMAL")?;
        if !normals.iter().any(|normal| normal.try_normalize().is_some()) {
            return Ok(Vec::new());
        }
        normals.iter_mut().for_each(|normal| *normal = normal.normalize_or(Vec3::Y));
        Ok(normals)
    }

    fn tangents(&self) -> Checked<Vec<Vec4>> {
        let unit =
            |tangent: &Vec4| Some(tangent.truncate().try_normalize()?.extend(if tangent.w < 0.0 { -1.0 } else { 1.0 }));
        // If any is unusable, all are made anew.
        Ok(self.attribute("TANGENT")?.iter().map(unit).collect::<Option<_>>().unwrap_or_default())
    }

    fn uvs(&self, set: usize) -> Checked<Vec<Vec2>> {
        let mut uvs: Vec<Vec2> = self.attribute(&format!("TEXCOORD_{set}"))?;
        if !uvs.iter().all(|uv| uv.is_finite()) {
            self.document.warn(format!("some of TEXCOORD_{set} are NaN or infinite, and are taken as 0"));
            uvs.iter_mut().filter(|uv| !uv.is_finite()).for_each(|uv| *uv = Vec2::ZERO);
        }
        Ok(uvs)
    }

    fn influences(&self) -> Checked<Vec<Vec<Influence>>> {
        let mut sets = Vec::new();
        loop {
            let joints: Vec<[f32; 4]> = self.attribute(&format!("JOINTS_{}", sets.len()))?;
            let weights: Vec<[f32; 4]> = self.attribute(&format!("WEIGHTS_{}", sets.len()))?;
            if joints.is_empty() || weights.is_empty() {
                return Ok(sets);
            }
            let influence =
                |(joints, weights): ([f32; 4], _)| Influence { joints: joints.map(|at| at as u16), weights };
            sets.push(joints.into_iter().zip(weights).map(influence).collect());
        }
    }
}
