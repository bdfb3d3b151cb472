//! A mesh as modelling programs keep it: faces of any size, whose corners each have their own values.

use crate::limits;
use glam::{Vec2, Vec3, Vec4};

/// As an attribute's index, a corner that has no value. As a face's slot, a face that is not drawn.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Attribute<T> {
    pub values: Vec<T>,
    /// One for each corner. The corners past its end have no value.
    pub indices: Vec<u32>,
}

impl<T: Copy> Attribute<T> {
    pub fn at(&self, corner: usize) -> Option<T> {
        self.values.get(*self.indices.get(corner)? as usize).copied()
    }

    /// Gives these values to the corners from `first` on.
    pub fn set_from(&mut self, first: usize, indices: impl IntoIterator<Item = u32>) {
        self.indices.resize(first, NONE);
        self.indices.extend(indices);
    }
}

/// Where a subdivision surface stays sharp. A sharpness is a number of levels, and 10 is for ever.
#[derive(Clone, Default)]
pub struct Creases {
    /// For each corner, the sharpness of the edge to the next one; or empty.
    pub edges: Vec<f32>,
    /// For each corner, the sharpness of its vertex; or empty.
    pub tips: Vec<f32>,
    /// Whether a vertex with just one face stays where it is.
    pub pins_corners: bool,
}

#[derive(Default)]
pub struct Polygons {
    pub positions: Vec<Vec3>,
    /// The number of corners of each face.
    pub sizes: Vec<u32>,
    /// The vertex of each corner.
    pub corners: Vec<u32>,
    /// The material slot of each face. Left empty, all are 0.
    pub slots: Vec<u32>,
    pub normals: Attribute<Vec3>,
    /// Linear.
    pub colors: Attribute<Vec4>,
    /// By name, with v up the picture. The first is for maps that name none of them.
    pub uv_sets: Vec<(String, Attribute<Vec2>)>,
    /// The joints of each vertex with their weights; or empty.
    pub weights: Vec<Vec<(u16, f32)>>,
    /// For each morph target, the vertices that it moves and how far.
    pub morphs: Vec<Vec<(u32, Vec3)>>,
    /// For the normals that are missing, in place of the usual angle.
    pub crease_angle: Option<f32>,
    /// Whether faces of one and two corners are points and lines, rather than leftovers.
    pub has_strokes: bool,
    /// Present if this is the control mesh of a subdivision surface.
    pub creases: Option<Creases>,
}

impl Polygons {
    /// The corners of each face.
    pub fn faces(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.sizes.iter().scan(0, |next, &size| {
            *next += size as usize;
            Some(*next - size as usize..*next)
        })
    }

    pub fn triangles(&self) -> usize {
        self.sizes.iter().map(|&size| size.saturating_sub(2) as usize).sum()
    }

    /// Makes a point of each vertex.
    pub fn make_cloud(&mut self) {
        self.sizes = vec![1; self.positions.len()];
        self.corners = (0..self.positions.len() as u32).collect();
        self.has_strokes = true;
    }

    /// Winds every face the other way.
    pub fn turn_over(&mut self) {
        let faces: Vec<_> = self.faces().filter(|face| !face.is_empty()).collect();
        let uvs = self.uv_sets.iter_mut().map(|(_, uvs)| &mut uvs.indices);
        for indices in [&mut self.corners, &mut self.normals.indices, &mut self.colors.indices].into_iter().chain(uvs) {
            // The first corner stays first, and so a quad is cut along the same diagonal.
            faces.iter().for_each(|face| indices.get_mut(face.start + 1..face.end).unwrap_or_default().reverse());
        }
    }

    /// What the later steps count on.
    pub fn check(&self) -> Result<(), String> {
        let vertices = self.positions.len();
        limits::VERTICES.check(vertices)?;
        limits::TRIANGLES.check(self.corners.len() / 3)?;
        limits::POLYGON_CORNERS.check(self.sizes.iter().copied().max().unwrap_or(0))?;
        // A morph target comes to a position and a normal for every vertex.
        limits::DECOMPRESSED_BYTES.check(self.morphs.len().saturating_mul(vertices * 2 * size_of::<Vec3>()))?;
        let wanted: u64 = self.sizes.iter().copied().map(u64::from).sum();
        if wanted != self.corners.len() as u64 {
            return Err(format!("its faces have {wanted} corners, but there are {} indices", self.corners.len()));
        }
        for &vertex in &self.corners {
            match self.positions.get(vertex as usize) {
                None => return Err(format!("index {} is not one of its {vertices} vertices", vertex as i32)),
                Some(position) if !position.is_finite() => return Err(format!("vertex {vertex} is at {position}")),
                Some(_) => {}
            }
        }
        Ok(())
    }
}
