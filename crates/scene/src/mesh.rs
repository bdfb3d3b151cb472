//! Meshes.

use crate::{Bounds, Influence, MorphTarget, SceneError, next_id, normals, origin, room, tangents};
use glam::{Vec2, Vec3, Vec4};
use std::sync::{Arc, OnceLock};

/// What a mesh's indices make.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology {
    /// Three indices each, counter-clockwise from the front.
    #[default]
    Triangles,
    /// Two indices each.
    Lines,
    /// One index each.
    Points,
}

impl Topology {
    /// The indices in one primitive.
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// The arrays of a mesh. Each array of vertex values is empty or as long as `positions`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshData {
    /// What the indices make.
    pub topology: Topology,
    /// Where the vertices are.
    pub positions: Vec<Vec3>,
    /// Left empty, the vertices are taken in order.
    pub indices: Vec<u32>,
    /// Left empty, triangles get them from `crease_angle`, and points and lines are unlit.
    pub normals: Vec<Vec3>,
    /// As in glTF; left empty, MikkTSpace's are made when a material needs them.
    pub tangents: Vec<Vec4>,
    /// Two sets; (0, 0) is a picture's top left.
    pub uvs: [Vec<Vec2>; 2],
    /// Linear colour and opacity, which multiply the material's.
    pub colors: Vec<Vec4>,
    /// Where normals are made, edges sharper than this many degrees stay sharp; 0 is flat shading.
    pub crease_angle: f32,
    /// Sets of four joints for each vertex.
    #[doc(hidden)]
    pub influences: Vec<Vec<Influence>>,
    #[doc(hidden)]
    pub morph_targets: Vec<MorphTarget>,
}

impl MeshData {
    /// Triangles with nothing but positions.
    pub fn new(positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self {
            topology: Topology::Triangles,
            positions,
            indices,
            normals: Vec::new(),
            tangents: Vec::new(),
            uvs: Default::default(),
            colors: Vec::new(),
            crease_angle: 35.0,
            influences: Vec::new(),
            morph_targets: Vec::new(),
        }
    }

    /// New vertices, each a copy of the old one that `sources` names, under new indices.
    #[doc(hidden)]
    pub fn remapped(&self, sources: &[u32], indices: Vec<u32>) -> Self {
        fn pick<T: Copy>(values: &[T], sources: &[u32]) -> Vec<T> {
            if values.is_empty() { Vec::new() } else { sources.iter().map(|&source| values[source as usize]).collect() }
        }
        let morph = |target: &MorphTarget| MorphTarget {
            positions: pick(&target.positions, sources),
            normals: pick(&target.normals, sources),
            tangents: pick(&target.tangents, sources),
        };
        Self {
            topology: self.topology,
            positions: pick(&self.positions, sources),
            indices,
            normals: pick(&self.normals, sources),
            tangents: pick(&self.tangents, sources),
            uvs: [pick(&self.uvs[0], sources), pick(&self.uvs[1], sources)],
            colors: pick(&self.colors, sources),
            crease_angle: self.crease_angle,
            influences: self.influences.iter().map(|set| pick(set, sources)).collect(),
            morph_targets: self.morph_targets.iter().map(morph).collect(),
        }
    }

    fn check(&self) -> Result<(), String> {
        let count = self.positions.len();
        if count > Mesh::MAX_VERTICES {
            return Err(format!("{count} vertices are over the limit of {}", Mesh::MAX_VERTICES));
        }
        let check = |name: &str, values: &[f32], width: usize| {
            if !values.is_empty() && values.len() != count * width {
                return Err(format!("{} {name} for {count} positions", values.len() / width));
            }
            let bad = values.iter().position(|value| !value.is_finite());
            bad.map_or(Ok(()), |at| Err(format!("vertex {} has {} in its {name}", at / width, values[at])))
        };
        check("positions", bytemuck::cast_slice(&self.positions), 3)?;
        check("normals", bytemuck::cast_slice(&self.normals), 3)?;
        check("tangents", bytemuck::cast_slice(&self.tangents), 4)?;
        check("colours", bytemuck::cast_slice(&self.colors), 4)?;
        self.uvs.iter().try_for_each(|set| check("UVs", bytemuck::cast_slice(set), 2))?;
        let mut morphs =
            self.morph_targets.iter().flat_map(|target| [&target.positions, &target.normals, &target.tangents]);
        morphs.try_for_each(|offsets| check("morph offsets", bytemuck::cast_slice(offsets), 3))?;
        if let Some(set) = self.influences.iter().find(|set| set.len() != count) {
            return Err(format!("{} joint weights for {count} positions", set.len()));
        }
        let corners = self.topology.corners();
        if !self.indices.len().is_multiple_of(corners) {
            return Err(format!("{} indices are not a multiple of {corners}", self.indices.len()));
        }
        let wild = self.indices.iter().find(|&&index| index as usize >= count);
        wild.map_or(Ok(()), |index| Err(format!("index {index} is past the last of {count} vertices")))
    }
}

/// Checked geometry that never changes. Clones share it, and back ends prepare it once.
#[derive(Clone)]
pub struct Mesh(Arc<Shared>);

struct Shared {
    id: u64,
    data: MeshData,
    bounds: Bounds,
    room: OnceLock<Bounds>,
    recentred: OnceLock<Option<(Mesh, Vec3)>>,
    /// The UV set that its tangents were made from, if they are not the file's own.
    tangents_along: Option<usize>,
    with_tangents: [OnceLock<Mesh>; 2],
    /// The mesh that this is a pose of.
    rest: Option<Mesh>,
}

impl Mesh {
    /// The most vertices in one mesh.
    pub const MAX_VERTICES: usize = 100_000_000;

    /// Checks the arrays, and makes indices and normals where they are left empty.
    pub fn new(mut data: MeshData) -> Result<Self, SceneError> {
        if data.indices.is_empty() {
            data.indices = (0..data.positions.len() as u32).collect();
        }
        data.check().map_err(SceneError::Mesh)?;
        if data.normals.is_empty() && data.topology == Topology::Triangles {
            data = normals::with_normals(data);
        }
        Ok(Self::from_checked(data))
    }

    /// For arrays that are right by construction.
    #[doc(hidden)]
    pub fn from_checked(data: MeshData) -> Self {
        Self::shared(data, None, None)
    }

    /// The same triangles in the same order, with their vertices moved.
    pub(crate) fn in_pose(&self, data: MeshData) -> Self {
        Self::shared(data, Some(self.clone()), None)
    }

    /// The mesh that this is a pose of, or else itself. Its id stands for the topology, which all poses share.
    #[doc(hidden)]
    pub fn at_rest(&self) -> &Self {
        self.0.rest.as_ref().unwrap_or(self)
    }

    fn shared(data: MeshData, rest: Option<Self>, tangents_along: Option<usize>) -> Self {
        let bounds = Bounds::around(data.positions.iter().copied());
        let (room, recentred, with_tangents) = Default::default();
        Self(Arc::new(Shared { id: next_id(), data, bounds, room, recentred, tangents_along, with_tangents, rest }))
    }

    /// Its arrays.
    #[inline]
    pub fn data(&self) -> &MeshData {
        &self.0.data
    }

    /// The box around its vertices.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds
    }

    /// The box around what it draws, without strays.
    #[doc(hidden)]
    pub fn room(&self) -> Bounds {
        *self.0.room.get_or_init(|| match &self.0.rest {
            Some(rest) if rest.room() == rest.bounds() => self.bounds(),
            _ => room::of_mesh(self.data(), self.bounds()),
        })
    }

    /// A mesh in map coordinates as it lies around a point near it, made once, and that point.
    pub(crate) fn recentred(&self) -> Option<&(Self, Vec3)> {
        let make =
            || origin::recentred(self.data(), self.bounds()).map(|(data, point)| (Self::from_checked(data), point));
        self.0.recentred.get_or_init(make).as_ref()
    }

    pub(crate) fn tangents_along(&self) -> Option<usize> {
        self.0.tangents_along
    }

    /// The number of triangles; 0 for points and lines.
    #[inline]
    pub fn triangles(&self) -> usize {
        if self.data().topology == Topology::Triangles { self.data().indices.len() / 3 } else { 0 }
    }

    #[doc(hidden)]
    pub fn id(&self) -> u64 {
        self.0.id
    }

    /// The mesh with tangents that follow a UV set, made once. Itself if it has its own or can have none.
    #[doc(hidden)]
    pub fn with_tangents(&self, uv_set: u8) -> &Self {
        let (data, uv_set) = (self.data(), usize::from(uv_set.min(1)));
        if !data.tangents.is_empty() || data.uvs[uv_set].is_empty() || self.triangles() == 0 {
            return self;
        }
        self.0.with_tangents[uv_set]
            .get_or_init(|| Self::shared(tangents::with_tangents(data, uv_set), None, Some(uv_set)))
    }
}

impl PartialEq for Mesh {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let data = self.data();
        f.debug_struct("Mesh").field("topology", &data.topology).field("vertices", &data.positions.len()).finish()
    }
}
