//! OFF.

use crate::folder::{Folder, areas, at_corners, corners, parts, utf16};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::Topology;

const COLORS: &str = include_str!("samples/colors.off");
const BODY: &str = "0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";

#[test]
fn a_faces_colour_comes_before_those_of_its_vertices() {
    let scene = Folder::new().scene("a.off", COLORS);
    let [cyan, green, blue] = [[0.0, 1.0, 1.0, 1.0], [0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]].map(Vec4::from);
    assert_eq!(at_corners(&scene, |data| &data.colors), [[cyan; 6].as_slice(), &[blue, green, blue]].concat());
    assert_eq!(areas(&scene).iter().sum::<Vec3>(), Vec3::Z * 2.625);
}

#[test]
fn headers_are_read_as_programs_write_them() {
    let folder = Folder::new();
    for header in ["OFF\n3 1 0\n", "OFF 3 1 0\n", "OFF3 1 0\n", "# scan\n\noff\n3 1\n", "3 1 3\n"] {
        assert_eq!(corners(&folder.scene("a.OFF", [header, BODY].concat())), [Vec3::ZERO, Vec3::X, Vec3::Y]);
    }
    let untidy = utf16(&COLORS.replace('\n', "\r\n").replace('.', ","));
    assert_eq!(corners(&folder.scene("a.off", untidy)), corners(&folder.scene("a.off", COLORS)));
}

#[test]
fn a_file_with_no_faces_is_a_cloud_with_normals_and_uvs() {
    let scene = Folder::new().scene("a.off", "STN4OFF\n1 0 0\n2 4 6 2  0 1 0  0.25 0.75\n");
    let data = parts(&scene)[0].mesh.data();
    assert_eq!((data.topology, data.positions[0]), (Topology::Points, Vec3::new(1.0, 2.0, 3.0)));
    assert_eq!((data.normals[0], data.uvs[0][0]), (Vec3::Y, Vec2::splat(0.25)));
}

#[test]
fn faults_are_named_with_their_line() {
    let folder = Folder::new();
    folder.assert_refused("a.off", ["OFF\n3 2 0\n", BODY].concat(), Some(7), "a face is missing");
    folder.assert_refused("a.off", ["OFF\n3 1 0\n", &BODY.replace("1 2", "1 3")].concat(), Some(6), "index 3 is past");
    folder.assert_refused("a.off", "OFF\n4000000000 1 0\n", Some(2), "over the limit");
    folder.assert_refused("a.off", "OFF BINARY\n", Some(1), "binary OFF");
}
