use crate::assert_near;
use glam::{Vec2, Vec3};
use rimlight_scene::{Mesh, MeshData, Welded};

/// The triangles of a mesh with no normals and no shared vertices.
fn soup(mesh: &Mesh, scale: f32) -> MeshData {
    let data = mesh.data();
    MeshData::new(data.indices.iter().map(|&index| data.positions[index as usize] * scale).collect(), Vec::new())
}

fn vertices(mesh: &Mesh) -> impl Iterator<Item = (Vec3, Vec3)> {
    mesh.data().positions.iter().copied().zip(mesh.data().normals.iter().copied())
}

#[test]
fn a_cube_stays_sharp_and_a_sphere_is_smooth_at_any_scale() {
    for scale in [1e-20, 1.0, 1e20] {
        let cube = Mesh::new(soup(&Mesh::cube(), scale)).unwrap();
        for (position, normal) in vertices(&cube) {
            assert_eq!((normal.abs().max_element(), (position / scale).dot(normal)), (1.0, 1.0));
        }
        let sphere = Mesh::new(soup(&Mesh::sphere(), scale)).unwrap();
        // At the poles its triangles are slivers. A flat normal would be 0.03 off.
        let mut between_poles = vertices(&sphere).filter(|(position, _)| (position.y / scale).abs() < 0.9);
        assert!(between_poles.all(|(position, normal)| normal.distance(position / scale) < 0.01));
    }
}

#[test]
fn a_wide_crease_angle_rounds_a_cube_evenly_however_its_faces_are_cut() {
    let mut data = soup(&Mesh::cube(), 1.0);
    data.crease_angle = 100.0;
    vertices(&Mesh::new(data).unwrap()).for_each(|(position, normal)| assert_near(normal, position.normalize()));
}

#[test]
fn a_crease_angle_of_zero_is_flat_and_keeps_each_corner_s_uv() {
    let mut data = soup(&Mesh::sphere(), 1.0);
    data.uvs[0] = data.positions.iter().map(|position| position.truncate()).collect();
    data.crease_angle = 0.0;
    let mesh = Mesh::new(data).unwrap();
    let data = mesh.data();
    let is_between_poles = |triangle: &&[u32; 3]| data.positions[triangle[0] as usize].y.abs() < 0.9;
    for triangle in data.indices.as_chunks::<3>().0.iter().filter(is_between_poles) {
        let [a, b, c] = triangle.map(|index| data.normals[index as usize]);
        assert_eq!((a, b), (c, c));
    }
    assert_eq!(data.uvs[0], data.positions.iter().map(|position| position.truncate()).collect::<Vec<Vec2>>());
}

#[test]
fn triangles_with_no_area_and_huge_fans_get_unit_normals() {
    let rim = (0..50_000).map(|step| Vec2::from_angle(step as f32 * 1.25e-4).extend(0.0));
    let fan = (1..50_000).flat_map(|step| [0, step, step + 1]).chain([0, 0, 1, 2, 2, 2]);
    let mesh = Mesh::new(MeshData::new([Vec3::ZERO].into_iter().chain(rim).collect(), fan.collect())).unwrap();
    vertices(&mesh).for_each(|(_, normal)| assert_near(normal, Vec3::Z));
}

#[test]
fn welding_numbers_items_as_they_first_appear() {
    let welded = Welded::new(100_000, |item| [(item % 1000) as u32 * 7]);
    assert_eq!(welded.firsts, Vec::from_iter(0..1000));
    assert!(welded.ids.iter().enumerate().all(|(item, &id)| id as usize == item % 1000));
}
