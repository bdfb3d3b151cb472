use bevy_mikktspace::{Geometry, StdOps, TangentSpace};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::{Mesh, MeshData};

/// The reference code's view of a mesh, and its tangent for each corner.
struct Reference<'a>(&'a MeshData, Vec<Vec4>);

impl Reference<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.0.indices[face * 3 + corner] as usize
    }
}

impl Geometry<StdOps> for Reference<'_> {
    fn num_faces(&self) -> usize {
        self.0.indices.len() / 3
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.0.positions[self.vertex(face, corner)].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.0.normals[self.vertex(face, corner)].into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.0.uvs[0][self.vertex(face, corner)];
        [uv.x, -uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        self.1[face * 3 + corner] = space.unwrap().tangent_encoded().into();
    }
}

/// A crumpled sheet with holes, whose map folds over in many places.
fn crumpled(mut seed: u32) -> MeshData {
    const SIDE: u32 = 24;
    let mut random = move || {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (seed >> 8) as f32 / (1 << 24) as f32 - 0.5
    };
    let mut data = MeshData::new(Vec::new(), Vec::new());
    for vertex in 0..SIDE * SIDE {
        let place = Vec2::new((vertex % SIDE) as f32, (vertex / SIDE) as f32);
        data.positions.push(place.extend(0.0) + Vec3::new(random(), random(), random()) * 0.6);
        data.normals.push(Vec3::new(random(), random(), 1.0).normalize());
        data.uvs[0].push(place + Vec2::new(random(), random()) * 2.0);
        if place.max_element() < (SIDE - 1) as f32 && random() < 0.3 {
            data.indices.extend([0, 1, SIDE, SIDE, 1, SIDE + 1].map(|step| vertex + step));
        }
    }
    data
}

fn unwelded(data: &MeshData) -> MeshData {
    let corners = || data.indices.iter().map(|&vertex| vertex as usize);
    let mut loose = MeshData::new(corners().map(|at| data.positions[at]).collect(), Vec::new());
    loose.normals = corners().map(|at| data.normals[at]).collect();
    loose.uvs[0] = corners().map(|at| data.uvs[0][at]).collect();
    loose
}

fn corner_tangents(data: MeshData) -> Vec<Vec4> {
    let mesh = Mesh::new(data).unwrap();
    let made = mesh.with_tangents(0).data();
    made.indices.iter().map(|&vertex| made.tangents[vertex as usize]).collect()
}

#[test]
fn tangents_are_those_of_the_reference_code() {
    for data in (0..8).map(crumpled) {
        let mut reference = Reference(&data, vec![Vec4::ZERO; data.indices.len()]);
        bevy_mikktspace::generate_tangents(&mut reference).unwrap();
        for form in [data.clone(), unwelded(&data)] {
            for (ours, theirs) in corner_tangents(form).into_iter().zip(&reference.1) {
                assert!(ours.abs_diff_eq(*theirs, 2e-3), "{ours} is not {theirs}");
            }
        }
    }
}

#[test]
fn triangles_with_no_area_still_get_a_tangent_across_their_normal() {
    let mut data = crumpled(1);
    data.uvs[0][..200].fill(Vec2::ZERO);
    data.positions[150..300].fill(Vec3::ONE);
    for (tangent, &vertex) in corner_tangents(data.clone()).into_iter().zip(&data.indices) {
        assert!(tangent.truncate().is_normalized() && tangent.w.abs() == 1.0);
        assert!(tangent.truncate().dot(data.normals[vertex as usize]).abs() < 1e-3);
    }
}
