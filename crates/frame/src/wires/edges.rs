//! The edges of a mesh, each once, with the faces that meet in it.

use rimlight_scene::{MeshData, Welded};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub ends: [u32; 2],
    /// A border has only the first.
    pub faces: [Option<Face>; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    /// Its third vertex.
    pub apex: u32,
    /// Whether its winding goes from the edge's first end to the second.
    pub runs_forward: bool,
}

/// Vertices in one place count as one, so a seam of the normals or the UVs is no border.
pub(super) fn of(data: &MeshData) -> Vec<Edge> {
    let places = Welded::new(data.positions.len(), |vertex| Welded::key(data.positions[vertex])).ids;
    // A triangle's corners, from one of them on.
    let corners = |first: usize| [0, 1, 2].map(|step| data.indices[first - first % 3 + (first + step) % 3]);
    let places_of = |first: usize| corners(first).map(|vertex| places[vertex as usize]);
    let sides = Welded::new(data.indices.len(), |first| {
        let [start, end, _] = places_of(first);
        [start.min(end), start.max(end)]
    });
    let mut edges = sides.gather(|first| Edge { ends: [corners(first)[0], corners(first)[1]], faces: [None; 2] });
    for (first, &edge) in sides.ids.iter().enumerate() {
        let ([start, end, apex], edge) = (places_of(first), &mut edges[edge as usize]);
        // A triangle with no area is no face, and the back of a face that is there twice is no second one.
        let is_known = edge.faces.iter().flatten().any(|face| places[face.apex as usize] == apex);
        if start == end || apex == start || apex == end || (is_known && edge.faces[1].is_some()) {
            continue;
        }
        let face = Face { apex: corners(first)[2], runs_forward: start == places[edge.ends[0] as usize] };
        let is_twice =
            edge.faces[0].zip(edge.faces[1]).is_some_and(|(a, b)| places[a.apex as usize] == places[b.apex as usize]);
        if let Some(free) = edge.faces.iter().position(Option::is_none).or(is_twice.then_some(1)) {
            edge.faces[free] = Some(face);
        }
    }
    edges.retain(|edge| edge.faces[0].is_some());
    edges
}
