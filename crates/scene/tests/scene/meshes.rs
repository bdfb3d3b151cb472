use crate::assert_near;
use glam::{Vec2, Vec3};
use rimlight_scene::{Mesh, MeshData};

fn triangles(mesh: &Mesh) -> impl Iterator<Item = [usize; 3]> {
    mesh.data().indices.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|vertex| vertex as usize))
}

#[test]
fn shapes_face_outward_and_have_their_area() {
    for (mesh, expected) in [(Mesh::sphere(), 4.0 * std::f32::consts::PI), (Mesh::cube(), 24.0), (Mesh::plane(), 4.0)] {
        let data = mesh.data();
        let area = |triangle: [usize; 3]| {
            let [a, b, c] = triangle.map(|vertex| data.positions[vertex]);
            (b - a).cross(c - a).dot(data.normals[triangle[0]]) / 2.0
        };
        let area: f32 = triangles(&mesh).map(area).sum();
        assert!((area / expected - 1.0).abs() < 0.005, "{area} is not {expected}");
    }
}

#[test]
fn made_tangents_are_the_shapes_own() {
    for shape in [Mesh::sphere(), Mesh::cube(), Mesh::plane()] {
        let mut bare = shape.data().clone();
        bare.tangents.clear();
        let bare = Mesh::new(bare).unwrap();
        let made = bare.with_tangents(0);
        assert_eq!(made, bare.with_tangents(0));
        let corners = triangles(&shape).flatten().zip(triangles(made).flatten());
        for (own, new) in corners.filter(|(own, _)| shape.data().positions[*own].with_y(0.0).length() > 0.1) {
            let (own, new) = (shape.data().tangents[own], made.data().tangents[new]);
            assert!(own.abs_diff_eq(new, 0.03), "{new} is not {own}");
        }
    }
}

#[test]
fn vertices_are_split_only_where_a_map_is_mirrored() {
    let mut data = MeshData::new(vec![Vec3::ZERO, Vec3::Y, Vec3::X, Vec3::NEG_X], vec![0, 2, 1, 0, 1, 3]);
    data.normals = vec![Vec3::Z; 4];
    data.uvs[0] = vec![Vec2::Y, Vec2::ZERO, Vec2::ONE, Vec2::ONE];
    data.uvs[1] = vec![Vec2::Y, Vec2::ZERO, Vec2::ONE, Vec2::new(-1.0, 1.0)];
    let mesh = Mesh::new(data).unwrap();
    assert_eq!(mesh.with_tangents(1).data().positions.len(), 4);
    let mirrored = mesh.with_tangents(0).data();
    assert_eq!(mirrored.positions.len(), 6);
    for (corner, &vertex) in mirrored.indices.iter().enumerate() {
        let (tangent, side) = (mirrored.tangents[vertex as usize], if corner < 3 { 1.0 } else { -1.0 });
        assert_near(tangent.truncate(), Vec3::X * side);
        assert_eq!(tangent.w, side);
    }
}

#[test]
fn arrays_that_do_not_fit_are_refused() {
    let refusal = |positions: &[Vec3], indices: &[u32]| {
        Mesh::new(MeshData::new(positions.to_vec(), indices.to_vec())).unwrap_err().to_string()
    };
    assert!(refusal(&Vec3::AXES, &[0, 1, 3]).contains("index 3"));
    assert!(refusal(&Vec3::AXES, &[0, 1]).contains("multiple of 3"));
    assert!(refusal(&[Vec3::X, Vec3::NAN, Vec3::Y], &[]).contains("vertex 1 has NaN"));
}
