use crate::folder::{Folder, areas, assert_warned, at_corners, corners, material, parts, utf16};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::{AlphaMode, Scene, Slot, Topology, srgb};

const XYZ: &str = "float x;float y;float z";
const TRIANGLE: &str = "0 0 0;1 0 0;0 1 0";

/// The lines of the header and the body are parted by semicolons, and the word `property` is left out.
fn ascii(header: &str, body: &str) -> String {
    let line =
        |line: &str| if line.starts_with(['e', 'c']) { format!("{line}\n") } else { format!("property {line}\n") };
    format!(
        "ply\nformat ascii 1.0\n{}end_header\n{}\n",
        String::from_iter(header.split(';').map(line)),
        body.replace(';', "\n")
    )
}

#[track_caller]
fn read(header: &str, body: &str) -> Scene {
    Folder::new().scene("a.ply", ascii(header, body))
}

/// A dart of area 4 with its faces first, in every size of number. The data begins with a line feed.
pub fn dart(format: &str) -> Vec<u8> {
    let header = "element face 1;uchar flags;list ushort int vertex_index;element vertex 4;double x;short y;float32 z;\
                  list uchar float unknown;uchar red;uchar green;uchar blue";
    let corners = [(0.0, -1), (2.0, 0), (4.0, -1), (2.0, 2)];
    let rows = corners.map(|(x, y)| format!(";{x} {y} 0.5 1 9 255 51 0")).concat();
    if format == "ascii" {
        return ascii(header, &format!("10 4 0 1 2 3{rows}")).into();
    }
    let mut bytes = ascii(header, "").replace("ascii", format).trim_end().as_bytes().to_vec();
    bytes.extend(b"\n\n");
    let mut put = |little: &[u8]| {
        let start = bytes.len();
        bytes.extend(little);
        if format == "binary_big_endian" {
            bytes[start..].reverse();
        }
    };
    put(&4u16.to_le_bytes());
    (0..4i32).for_each(|index| put(&index.to_le_bytes()));
    for (x, y) in corners {
        let values: [&[u8]; 8] =
            [&f64::to_le_bytes(x), &i16::to_le_bytes(y), &0.5f32.to_le_bytes(), &[1], &[0; 4], &[255], &[51], &[0]];
        values.into_iter().for_each(&mut put);
    }
    bytes
}

#[test]
fn every_encoding_gives_the_same_mesh() {
    let text = String::from_utf8(dart("ascii")).unwrap();
    let texts =
        [text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.replace('\n', " \n\n"), format!("\u{feff}{text}")];
    let forms = ["ascii", "binary_little_endian", "binary_big_endian"].map(dart);
    for bytes in forms.into_iter().chain(texts.map(String::into_bytes)).chain([utf16(&text)]) {
        let scene = Folder::new().scene("a.ply", bytes);
        assert_eq!(areas(&scene), [Vec3::Z * 2.0; 2]);
        assert_eq!(scene.bounds().min, Vec3::new(0.0, -1.0, 0.5));
        assert_eq!(at_corners(&scene, |data| &data.colors), [srgb(255, 51, 0).extend(1.0); 6]);
    }
}

#[test]
fn colours_in_every_scale() {
    for (kind, values, alpha) in [
        ("float", "1 0 0 0.2", 0.2),
        ("float", "255 0 0 255", 1.0),
        ("ushort", "65535 0 0 0", 1.0),
        ("uchar", "255 0 0 51", 0.2),
    ] {
        let scene = read(
            &format!("element vertex 1;{XYZ};{kind} red;{kind} green;{kind} blue;{kind} alpha"),
            &format!("0 0 0 {values}"),
        );
        assert_eq!(at_corners(&scene, |data| &data.colors), [Vec3::X.extend(alpha)]);
        assert_eq!(material(&scene).alpha_mode == AlphaMode::Blend, alpha < 1.0);
    }
}

#[test]
fn an_alpha_of_zero_and_a_few_stray_ones_leave_a_scan_opaque() {
    let header = format!("element vertex 3;{XYZ};uchar red;uchar green;uchar blue;uchar alpha");
    let scene = read(&header, "0 0 0 9 9 9 255;1 0 0 255 0 0 0;0 1 0 9 9 9 128");
    assert_eq!((at_corners(&scene, |data| &data.colors)[1].w, material(&scene).alpha_mode), (1.0, AlphaMode::Opaque));
}

#[test]
fn faces_have_their_own_colours_uvs_and_pictures() {
    let faces = format!("element vertex 3;{XYZ};element face 2;list uchar int vertex_indices");
    let scene = read(
        &format!("{faces};uchar red;uchar green;uchar blue"),
        &format!("{TRIANGLE};3 0 1 2 255 0 0;3 0 1 2 0 0 255"),
    );
    assert_eq!(at_corners(&scene, |data| &data.colors)[2..4], [Vec4::X + Vec4::W, Vec4::Z + Vec4::W]);

    let header = format!(
        "comment TextureFile A b.png;comment TextureFile gone.png;{faces};list uchar float texcoord;int texnumber"
    );
    let body = format!("{TRIANGLE};3 0 1 2 6 0 0 0 0 0 0 1;3 0 1 2 6 0 0 1 0 0 0.75 0");
    let loaded = Folder::new().with_picture("A b.png", |_| [255; 4]).load("a.ply", ascii(&header, &body));
    assert_warned(&loaded, &["gone.png"]);
    assert_eq!(at_corners(&loaded.scene, |data| &data.uvs[0]), [Vec2::Y, Vec2::ONE, Vec2::Y * 0.25]);
    assert_eq!(
        Vec::from_iter(parts(&loaded.scene).iter().map(|part| part.material.map(Slot::Color).is_some())),
        [true, false]
    );
}

#[test]
fn clouds_edges_and_strips() {
    let cloud = read(
        &format!("element vertex 3;{XYZ};element face 0;element nothing 99999999999"),
        "1 2 3 undeclared;nan nan nan;4 5 6",
    );
    assert_eq!((parts(&cloud)[0].mesh.data().topology, corners(&cloud).len()), (Topology::Points, 2));
    let edges =
        read(&format!("element vertex 3;{XYZ};element edge 1;int vertex1;int vertex2"), &format!("{TRIANGLE};2 1"));
    assert_eq!((parts(&edges)[0].mesh.data().topology, corners(&edges)), (Topology::Lines, vec![Vec3::Y, Vec3::X]));
    let header = format!("element vertex 4;{XYZ};element tristrips 1;list int int vertex_indices");
    assert_eq!(areas(&read(&header, &format!("{TRIANGLE};1 1 0;8 0 1 2 3 -1 0 1 2"))), [Vec3::Z / 2.0; 3]);
}

#[test]
fn normals_are_kept_unless_they_are_zero() {
    for (normal, expected) in [("0 3 4", Vec3::new(0.0, 0.6, 0.8)), ("0 0 0", Vec3::Z)] {
        let header =
            format!("element vertex 3;{XYZ};float nx;float ny;float nz;element face 1;list uchar int vertex_indices");
        let scene = read(&header, &(format!("{TRIANGLE};").replace(';', &format!(" {normal};")) + "3 0 1 2"));
        assert_eq!(at_corners(&scene, |data| &data.normals), [expected; 3]);
    }
}

#[test]
fn rows_keep_their_order_across_blocks() {
    let scene =
        read(&format!("element vertex 40000;{XYZ}"), &String::from_iter((0..40_000).map(|x| format!("{x} 0 0;"))));
    assert!(corners(&scene).iter().map(|corner| corner.x as u32).eq(0..40_000));
}

#[test]
fn damage_is_named() {
    let (folder, header) =
        (Folder::new(), format!("element vertex 3;{XYZ};element face 1;list int int vertex_indices"));
    for (face, line, cause) in [
        ("3 0 1 3", 13, "face 1: there is no vertex 3"),
        ("3 0 1 -1", 13, "no vertex -1"),
        ("3 0 1 x", 13, "\"x\" is not a number"),
        ("-3 0 1 2", 13, "-3 is not the length"),
        ("2000000000 0 1 2", 14, "cut off at face 1 of 1"),
    ] {
        folder.assert_refused("a.ply", ascii(&header, &format!("{TRIANGLE};{face}")), Some(line), cause);
    }
    folder.assert_refused("a.ply", ascii("element vertex 1;real x", "0"), Some(4), "\"real\" is not a type");
    folder.assert_refused("a.ply", ascii("element vertex 1;float x", "0"), None, "no x, y and z");
    folder.assert_refused("a.ply", "ply\nformat ascii 1.0\n", None, "no `end_header`");
    let huge = ascii(&format!("element vertex 99999999999;{XYZ}"), "").replace("ascii", "binary_big_endian");
    folder.assert_refused("a.ply", huge, None, "cut off at vertex 1 of 99999999999");
    assert_warned(
        &folder.load("a.ply", ascii(&format!("element vertex 2;{XYZ}"), TRIANGLE)),
        &["more than its header counts"],
    );
}
