use crate::folder::{Folder, TRIANGLE, areas, assert_warned, at_corners, corners, parts, utf16};
use glam::{Vec2, Vec3, Vec4};
use rimlight_import::{LoadOptions, UpAxis};
use rimlight_scene::{Scene, Topology, srgb};

#[track_caller]
fn read(text: impl AsRef<[u8]>) -> Scene {
    Folder::new().scene("model.obj", text)
}

#[test]
fn every_spelling_gives_the_same_triangle() {
    let clean = format!("{TRIANGLE}f 1 2 3\n");
    let spellings = [
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(' ', " \t "),
        clean.replace('\n', " # a comment\n\n  "),
        clean.replace(" 0 ", " \\\n0 ").replace(" 2", "\\\r\n 2"),
        clean.replace("v 1", "v +1,0e0"),
        format!("\u{feff}# from C:\\models\\\n{}", clean.trim_end()),
        format!("{TRIANGLE}f -3 -2 -1\nv 9 9 9\n"),
        format!("f 1 2 3\n{TRIANGLE}"),
        format!("{TRIANGLE}f 1// 2/ 3//#end"),
        clean.replace("0\n", "0 1.0\n"),
    ];
    for bytes in spellings.map(String::into_bytes).into_iter().chain([utf16(&clean)]) {
        assert_eq!(corners(&read(&bytes)), [Vec3::ZERO, Vec3::X, Vec3::Y], "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn concave_polygons_are_covered_once_from_any_first_corner() {
    let dart = (&[[0, 0], [2, 1], [4, 0], [2, 3]][..], 4.0);
    let comb = (&[[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2]][..], 5.0);
    for ((outline, area), side) in [dart, comb].into_iter().flat_map(|shape| [(shape, 1), (shape, -1)]) {
        for first in 0..outline.len() {
            let vertices: String = outline.iter().map(|[y, z]| format!("v 7 {} {z}\n", y * side)).collect();
            let face: String = (0..outline.len()).map(|at| format!(" {}", (first + at) % outline.len() + 1)).collect();
            let areas: Vec<f32> =
                areas(&read(format!("{vertices}f{face}"))).iter().map(|area| area.x * side as f32).collect();
            assert!(areas.iter().all(|&area| area >= 0.0) && areas.iter().sum::<f32>() == area, "{areas:?}");
        }
    }
}

#[test]
fn uvs_are_flipped_and_normals_are_kept() {
    let scene = read(format!("{TRIANGLE}vt 0.25 0.125 0\nvt 1\nvn 0 3 4\nf 1/1/1 2/2/1 3/-2/-1"));
    assert_eq!(at_corners(&scene, |data| &data.uvs[0])[..2], [Vec2::new(0.25, 0.875), Vec2::ONE]);
    assert!(at_corners(&scene, |data| &data.normals)[2].abs_diff_eq(Vec3::new(0.0, 0.6, 0.8), 1e-6));
    for useless in ["0 0 0", "-1.#IND00 1.#QNAN0 nan"] {
        let scene = read(format!("{TRIANGLE}vn {useless}\nf 1//1 2//1 3//1"));
        assert_eq!(at_corners(&scene, |data| &data.normals), [Vec3::Z; 3]);
    }
}

#[test]
fn smoothing_groups_outrank_the_crease_angle() {
    let is_smooth = |drop: f32, first: &str, second: &str| {
        let scene = read(format!("{TRIANGLE}v -1 0 {drop}\n{first}\nf 1 2 3\n{second}\nf 1 3 4"));
        at_corners(&scene, |data| &data.normals)[0] != Vec3::Z
    };
    assert!(is_smooth(0.2, "", "") && !is_smooth(2.0, "", ""));
    assert!(is_smooth(2.0, "s 1", "") && is_smooth(2.0, "s on", "g other"));
    assert!(!is_smooth(0.2, "s off", "") && !is_smooth(0.2, "s 0", "") && !is_smooth(0.2, "s 1", "s 2"));
}

#[test]
fn vertex_colours_are_srgb_in_either_scale() {
    for colours in [["1 0 0", "0 0.2 0"], ["255 0 0", "0 51 0"]] {
        let scene = read(format!("v 0 0 0 {}\nv 1 0 0\nv 0 1 0 {}\nf 1 2 3", colours[0], colours[1]));
        let expected = [Vec4::new(1.0, 0.0, 0.0, 1.0), Vec4::ONE, srgb(0, 51, 0).extend(1.0)];
        assert_eq!(at_corners(&scene, |data| &data.colors), expected);
    }
}

#[test]
fn lines_points_and_bare_vertices_are_drawn() {
    let kinds = |scene: &Scene| {
        Vec::from_iter(parts(scene).iter().map(|part| (part.mesh.data().topology, part.mesh.data().indices.len())))
    };
    let mixed = read(format!("{TRIANGLE}l 1 2 3\np 1 3\nf 1 2 3"));
    assert_eq!(kinds(&mixed), [(Topology::Lines, 4), (Topology::Points, 2), (Topology::Triangles, 3)]);
    assert_eq!(kinds(&read(TRIANGLE)), [(Topology::Points, 3)]);
}

#[test]
fn objects_or_else_groups_become_nodes() {
    let names = |text: &str| {
        Vec::from_iter(
            read(TRIANGLE.to_owned() + &text.replace(';', "\nf 1 2 3\n")).nodes().map(|(_, node)| node.name.clone()),
        )
    };
    assert_eq!(names("o left arm;g x;o leg;"), ["left arm", "leg"]);
    assert_eq!(names("o all\ng a;g b;g a;"), ["a", "b"]);
    assert_eq!(names(";"), ["model"]);
}

#[test]
fn map_coordinates_keep_their_millimetres() {
    let scene = read("v 500000.001 4000000 0\nv 500000.002 4000000 0\nv 500000.001 4000000.001 0\nf 1 2 3");
    assert!((areas(&scene)[0].z / 5e-7 - 1.0).abs() < 1e-4);
    assert_eq!(scene.nodes().next().unwrap().1.position, Vec3::new(5e5, 4e6, 0.0));
}

#[test]
fn a_z_up_model_is_turned_upright() {
    let mut options = LoadOptions::default();
    options.up = UpAxis::Z;
    let loaded =
        rimlight_import::load_bytes("tower.obj", b"v 0 0 0\nv 1 0 0\nv 0 0 5\nf 1 2 3".into(), &options).unwrap();
    assert!(loaded.scene.bounds().max.abs_diff_eq(Vec3::new(1.0, 5.0, 0.0), 1e-5));
}

#[test]
fn state_and_negative_indices_carry_across_the_pieces_of_a_large_file() {
    let triangle = |x| format!("v {x} 0 0\nv {x} 1 0\nv {x} \\\n0 1\nf -3 \\\n -2 \\\n -1\n");
    let scene = read("o strip\n".to_owned() + &String::from_iter((0..60_000).map(triangle)));
    assert_eq!(scene.nodes().count(), 1);
    assert!(corners(&scene).iter().map(|corner| corner.x as u32).eq((0..180_000).map(|corner| corner / 3)));
}

#[test]
fn flaws_are_warnings_and_faults_are_errors_with_their_line() {
    let folder = Folder::new();
    let loaded = folder.load("a.obj", format!("{TRIANGLE}f 1/1 2/2 3/3\nf 1 2\nsurf 0 1\nwhat\nelse\n"));
    assert_warned(&loaded, &[":4:3: UVs or normals", "fewer than three", "free-form", ":7:1: lines that are not"]);
    for (text, cause) in [
        ("f 1 2 4", "no vertex 4: the file has 3"),
        ("f 0 1 2", "counted from 1"),
        ("f 1 2 -4", "only 3 come before"),
        ("f 1 2 x", "\"x\" is not a corner"),
        ("f 1 2 99999999999999999999", "is not a corner"),
        ("v 1 2", "a number is missing"),
        ("v 1 2 nan", "not a finite number"),
        ("v 1 2 1e39", "not a finite number"),
        ("v 1 2 \u{1b}[31m", "\\u{1b}[31m\" is not a number"),
        (&format!("f{}", " 1".repeat(70_000)), "over the limit of 65536"),
    ] {
        folder.assert_refused("a.obj", format!("{TRIANGLE}{text}"), Some(4), cause);
    }
    folder.assert_refused("a.obj", "<html>Not found</html>", None, "no vertices");
}
