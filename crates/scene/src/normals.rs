//! Normals for triangles that have none.

use crate::{MeshData, Welded};
use glam::{DVec3, Vec3};
use rayon::prelude::*;

/// Faces of one smoothing group are joined up to this many degrees. Beyond it they are two sides of a sheet.
const GROUP_ANGLE: f32 = 120.0;
/// Around a vertex with more faces than this, only an even sample of them is averaged, so that time stays linear.
const MOST_NEIGHBOURS: usize = 64;
const PLACES_IN_A_TASK: usize = 4096;

pub(crate) fn with_normals(mut data: MeshData) -> MeshData {
    let mut indices = std::mem::take(&mut data.indices);
    let made = Normals::new(&data.positions, &mut indices, data.crease_angle, &[]);
    MeshData { normals: made.normals, ..data.remapped(&made.sources, indices) }
}

/// New vertices, one for each normal that an old vertex needs.
#[doc(hidden)]
#[derive(Default)]
pub struct Normals {
    /// The old vertex of each.
    pub sources: Vec<u32>,
    pub normals: Vec<Vec3>,
}

impl Normals {
    /// The smoothing group of faces that stay flat.
    pub const FLAT: u32 = 0;
    /// The smoothing group of faces that follow the crease angle.
    pub const CREASED: u32 = u32::MAX;

    /// Makes normals and points `indices` at the new vertices. `groups` is empty or has each face's smoothing group.
    ///
    /// Faces are neighbours wherever their corners coincide, so a seam of the UVs leaves no edge.
    pub fn new(positions: &[Vec3], indices: &mut [u32], crease_angle: f32, groups: &[u32]) -> Self {
        let places = Welded::new(positions.len(), |vertex| Welded::key(positions[vertex]));
        let (starts, corners) = corners_by_place(&places, indices);
        let surface = Surface {
            places: &places.ids,
            positions,
            indices,
            groups,
            crease: if crease_angle > 0.0 { cosine(crease_angle) } else { f64::INFINITY },
            group_crease: cosine(GROUP_ANGLE),
        };
        let tasks = starts[1..].par_chunks(PLACES_IN_A_TASK).enumerate().map(|(task, ends)| {
            let (mut made, mut vertices, mut fan) = (Self::default(), Vec::new(), Vec::new());
            for (&start, &end) in starts[task * PLACES_IN_A_TASK..].iter().zip(ends) {
                fan.clear();
                fan.extend(corners[start as usize..end as usize].iter().map(|&corner| surface.corner(corner)));
                made.add_fan(&fan, &mut vertices);
            }
            (made, vertices)
        });
        let (mut all, mut corners) = (Self::default(), corners.iter());
        for (made, vertices) in tasks.collect::<Vec<_>>() {
            for (vertex, &corner) in vertices.into_iter().zip(&mut corners) {
                indices[corner as usize] = all.sources.len() as u32 + vertex;
            }
            all.sources.extend(made.sources);
            all.normals.extend(made.normals);
        }
        all
    }

    /// Adds the vertices that the corners at one place need, and lists the vertex of each corner.
    fn add_fan(&mut self, fan: &[Corner], vertices: &mut Vec<u32>) {
        let first = self.sources.len();
        let step = fan.len().div_ceil(MOST_NEIGHBOURS).max(1);
        let smooth = common_normal(fan);
        let neighbours = || fan.iter().step_by(step);
        let is_mixed = smooth.is_none() && has_mixed_winding(neighbours());
        for corner in fan {
            let normal = smooth.unwrap_or_else(|| corner.normal_among(neighbours(), is_mixed)).as_vec3();
            let mut recent = (first..self.sources.len()).rev().take(MOST_NEIGHBOURS);
            let same = recent.find(|&made| self.sources[made] == corner.vertex && self.normals[made] == normal);
            vertices.push(same.unwrap_or(self.sources.len()) as u32);
            if same.is_none() {
                self.sources.push(corner.vertex);
                self.normals.push(normal);
            }
        }
    }
}

fn cosine(degrees: f32) -> f64 {
    libm::cos(f64::from(degrees.min(180.0)).to_radians())
}

/// The corners, sorted by where they are, and the start of each place among them.
fn corners_by_place(places: &Welded, indices: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0; places.firsts.len() + 1];
    for &vertex in indices {
        starts[places.ids[vertex as usize] as usize] += 1;
    }
    for place in 1..starts.len() {
        starts[place] += starts[place - 1];
    }
    let mut corners = vec![0; indices.len()];
    for (corner, &vertex) in indices.iter().enumerate().rev() {
        let start = &mut starts[places.ids[vertex as usize] as usize];
        *start -= 1;
        corners[*start as usize] = corner as u32;
    }
    (starts, corners)
}

struct Surface<'a> {
    /// The same number for vertices that coincide.
    places: &'a [u32],
    positions: &'a [Vec3],
    indices: &'a [u32],
    groups: &'a [u32],
    crease: f64,
    group_crease: f64,
}

/// A face as one of its vertices sees it. In double precision no area overflows or vanishes.
#[derive(Clone, Copy)]
struct Corner {
    vertex: u32,
    /// The places of the face's next and previous vertices.
    others: [u32; 2],
    group: u32,
    /// The least cosine at which it is joined to another face.
    crease: f64,
    /// Zero for a face with no area.
    normal: DVec3,
    /// Area keeps a large flat face flat beside a bevel, and angle hides how a polygon was cut up.
    weight: f64,
}

impl Surface<'_> {
    #[inline]
    fn corner(&self, corner: u32) -> Corner {
        let (face, own) = (corner as usize / 3, corner as usize % 3);
        let point = |at: usize| self.positions[self.indices[face * 3 + at] as usize].as_dvec3();
        let (a, b, c) = (point(0), point(1), point(2));
        // From the same edges at all three corners, so that a flat face has exactly one normal.
        let edges = [b - a, c - b, a - c];
        let (normal, area) = edges[0].cross(edges[1]).normalize_and_length();
        let angle = rough_angle(area, -edges[own].dot(edges[(own + 2) % 3]));
        let group = self.groups.get(face).copied().unwrap_or(Normals::CREASED);
        let crease = match group {
            Normals::FLAT => f64::INFINITY,
            Normals::CREASED => self.crease,
            _ => self.group_crease,
        };
        let (normal, weight) = if area > 0.0 { (normal, area * angle) } else { (DVec3::ZERO, 0.0) };
        let others = [1, 2].map(|step| self.places[self.indices[face * 3 + (own + step) % 3] as usize]);
        Corner { vertex: self.indices[corner as usize], others, group, crease, normal, weight }
    }
}

/// `atan2` in right angles, to within 0.2 degrees. Angles that add up to a right angle still do.
fn rough_angle(sine: f64, cosine: f64) -> f64 {
    const FIT: f64 = 0.596_227;
    let mixed = FIT * sine * cosine.abs();
    let acute = (mixed + sine * sine) / (cosine * cosine + 2.0 * mixed + sine * sine).max(f64::MIN_POSITIVE);
    if cosine < 0.0 { 2.0 - acute } else { acute }
}

impl Corner {
    /// Where the winding `is_mixed` it says nothing, and faces are turned to this one's side.
    fn normal_among<'a>(&self, fan: impl Iterator<Item = &'a Self>, is_mixed: bool) -> DVec3 {
        let has_area = self.normal != DVec3::ZERO;
        let turned = |other: &Self| {
            let is_against = is_mixed && other.normal.dot(self.normal) < 0.0;
            Self { normal: if is_against { -other.normal } else { other.normal }, ..*other }
        };
        let joined = fan
            .map(turned)
            .filter(|other| !has_area || other.group == self.group && other.normal.dot(self.normal) >= self.crease);
        average(joined).unwrap_or(if has_area { self.normal } else { DVec3::Y })
    }
}

/// Faces that are wound alike run along a shared edge in opposite directions.
fn has_mixed_winding<'a>(fan: impl Iterator<Item = &'a Corner> + Clone) -> bool {
    let faces = fan.filter(|corner| corner.weight > 0.0);
    let clash = |a: &Corner, b: &Corner| a.others[0] == b.others[0] || a.others[1] == b.others[1];
    faces.clone().enumerate().any(|(index, face)| faces.clone().take(index).any(|earlier| clash(face, earlier)))
}

fn average(corners: impl Iterator<Item = Corner>) -> Option<DVec3> {
    corners.map(|corner| corner.normal * corner.weight).sum::<DVec3>().try_normalize()
}

/// The one normal of a place where every face is within half the crease angle of it, as most places are.
fn common_normal(fan: &[Corner]) -> Option<DVec3> {
    let (first, normal) = (fan.first()?, average(fan.iter().copied())?);
    let half = (0.5 + 0.5 * first.crease).sqrt();
    fan.iter().all(|corner| corner.group == first.group && corner.normal.dot(normal) >= half).then_some(normal)
}
