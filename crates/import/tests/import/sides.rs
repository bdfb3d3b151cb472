//! Twin faces, windings and normals in OBJ, STL and PLY.

use crate::folder::{Folder, TRIANGLE, areas, at_corners, material, parts};
use glam::Vec3;
use rimlight_scene::Scene;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

/// Each part's material, triangles and whether it is drawn from behind.
fn summary(scene: &Scene) -> Vec<(&str, usize, bool)> {
    parts(scene).iter().map(|part| (&*part.material.name, part.mesh.triangles(), part.material.double_sided)).collect()
}

fn obj(body: &str) -> Scene {
    let folder = Folder::new().with("model.mtl", "newmtl front\nKd 1 0 0\nnewmtl back\nKd 0 0 1\n");
    folder.scene("model.obj", format!("mtllib model.mtl\n{body}"))
}

#[test]
fn twins_are_drawn_from_their_fronts_however_they_are_written() {
    let own_vertices = format!("{SQUARE}o other\nf 8 7 6 5");
    for back in ["f 4 3 2 1", "f 1 4 3 2", "f 2 1 4 3", &own_vertices] {
        let scene = obj(&format!("{SQUARE}usemtl front\nf 1 2 3 4\nusemtl back\n{back}\n"));
        assert_eq!(summary(&scene), [("front", 2, false), ("back", 2, false)], "{back}");
    }
}

#[test]
fn other_faces_keep_both_sides_and_their_parts_their_places() {
    let scene = obj(&format!("{SQUARE}usemtl front\nf 1 2 3\nf 1 3 4\nf 1 3 4\nusemtl back\nf 3 2 1\n"));
    assert_eq!(summary(&scene), [("front", 2, true), ("back", 1, false), ("front", 1, false)]);
}

#[test]
fn stl_and_ply_have_twins_too() {
    let facet = |a, b| format!("facet normal 0 0 0 outer loop vertex 0 0 0 vertex {a} vertex {b} endloop endfacet\n");
    let stl = format!("solid s\n{}{}endsolid", facet("1 0 0", "0 1 0"), facet("0 1 0", "1 0 0"));
    assert_eq!(summary(&Folder::new().scene("model.stl", stl)), [("", 2, false)]);
    let header = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
                  element face 2\nproperty list uchar int vertex_indices\nproperty uchar red\nproperty uchar green\n\
                  property uchar blue\nend_header\n";
    let ply = format!("{header}{}4 0 1 2 3 255 0 0\n4 3 2 1 0 0 0 255\n", SQUARE.replace("v ", ""));
    assert_eq!(summary(&Folder::new().scene("model.ply", ply)), [("", 4, false)]);
}

#[test]
fn normals_end_up_in_front_of_their_faces() {
    for normals in ["0 0 -1\nvn 0 0 -1", "0 0 1\nvn 0 0 -1", "0 0 -1\nvn 0 0 1", "1 0 0\nvn 0 1 0"] {
        let scene = Folder::new().scene("model.obj", format!("{TRIANGLE}vn {normals}\nf 1//1 2//1 3//2\n"));
        assert_eq!(at_corners(&scene, |data| &data.normals), [Vec3::Z; 3], "{normals}");
    }
    let leaning = Folder::new().scene("model.obj", format!("{TRIANGLE}vn 0 0 1\nvn 1 0 -0.1\nf 1//1 2//1 3//2\n"));
    assert!(at_corners(&leaning, |data| &data.normals)[2].z < 0.0);
}

#[test]
fn a_smooth_surface_stays_smooth_whatever_its_winding() {
    for second in ["f 1 3 4", "f 4 3 1"] {
        let roof = format!("v 0 0 0\nv 1 0 0.2\nv 0 1 0\nv -1 0 0.2\nf 1 2 3\n{second}\n");
        let scene = Folder::new().scene("model.obj", roof);
        let (normals, places) = (at_corners(&scene, |data| &data.normals), at_corners(&scene, |data| &data.positions));
        for corner in (0..6).filter(|&corner| places[corner].x == 0.0) {
            let up = Vec3::Z * areas(&scene)[corner / 3].z.signum();
            assert!(normals[corner].abs_diff_eq(up, 1e-5), "{second}: {normals:?}");
        }
    }
}

#[test]
fn without_usemtl_only_a_lone_material_applies() {
    let color = |library: &str| {
        let folder = Folder::new().with("scan.mtl", library);
        material(&folder.scene("model.obj", format!("mtllib scan.mtl\n{TRIANGLE}f 1 2 3\n"))).color
    };
    assert_eq!(color("newmtl a\nKd 0 1 0\n"), Vec3::Y);
    assert_eq!(color("newmtl a\nKd 0 1 0\nnewmtl b\nKd 1 0 0\n"), Vec3::splat(0.42));
}

#[test]
fn an_ascii_stl_in_map_coordinates_keeps_its_detail() {
    let corners = "vertex 5400000 0 0 vertex 5400000.01 0 0 vertex 5400000 0.01 0";
    let scene =
        Folder::new().scene("model.stl", format!("solid s\nfacet outer loop {corners} endloop endfacet\nendsolid"));
    assert!((areas(&scene)[0].z - 5e-5).abs() < 1e-8);
    assert_eq!(scene.bounds().min.x, 5_400_000.0);
}
