use crate::folder::{Folder, assert_warned, at_corners, corners, parts, utf16};
use glam::Vec3;

pub const ASCII: &str = "solid a vertex of mine
  facet normal 0 0 0
    outer loop
      vertex 0 0 0
      vertex 1.0e+000 0 0
      vertex 0 1 0
    endloop
  endfacet
endsolid a vertex of mine
";
const CORNERS: [Vec3; 3] = [Vec3::ZERO, Vec3::X, Vec3::Y];

pub fn binary(header: &[u8], count: u32, facets: &[([Vec3; 3], u16)]) -> Vec<u8> {
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend(count.to_le_bytes());
    for (corners, attribute) in facets {
        bytes.extend([Vec3::ZERO].iter().chain(corners).flat_map(Vec3::to_array).flat_map(f32::to_le_bytes));
        bytes.extend(attribute.to_le_bytes());
    }
    bytes
}

#[test]
fn both_forms_are_told_apart_by_content() {
    let texts = [
        ASCII.into(),
        ASCII.to_uppercase(),
        ASCII.replace('\n', " "),
        ASCII.replace('\n', "\r"),
        format!("\u{feff}\n{ASCII}"),
    ];
    let binaries = [
        binary(b"", 1, &[(CORNERS, 0)]),
        binary(b"solid part\nfacet normal", 1, &[(CORNERS, 0x2020)]),
        binary(b"solid streamed", 0, &[(CORNERS, 0)]),
        [binary(b"solid padded", 1, &[(CORNERS, 0)]), b"\r\n".into()].concat(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(binaries).chain([utf16(ASCII)]) {
        let scene = Folder::new().scene("part.STL", bytes);
        assert_eq!((corners(&scene), at_corners(&scene, |data| &data.normals)), (CORNERS.into(), vec![Vec3::Z; 3]));
        assert!(parts(&scene)[0].mesh.data().colors.is_empty());
    }
}

#[test]
fn many_solids_and_many_pieces_make_one_welded_mesh() {
    let scene = Folder::new().scene("a.stl", ASCII.repeat(20_000));
    assert_eq!(parts(&scene)[0].mesh.triangles(), 20_000);
    let facets: Vec<_> = (0..40_000).map(|x| (CORNERS.map(|corner| corner + Vec3::X * x as f32), 0)).collect();
    let scene = Folder::new().scene("a.stl", binary(b"", 40_000, &facets));
    assert!(corners(&scene).into_iter().eq(facets.iter().flat_map(|facet| facet.0)));
    assert!(parts(&scene)[0].mesh.data().positions.len() < 80_010);
}

#[test]
fn both_conventions_for_colour() {
    let color = |header: &[u8], attribute| {
        at_corners(&Folder::new().scene("a.stl", binary(header, 1, &[(CORNERS, attribute)])), |data| &data.colors)[0]
    };
    assert_eq!(color(b"", 0x801f).truncate(), Vec3::Z);
    assert_eq!(color(b"COLOR=\0\xff\0\xff", 0x001f).truncate(), Vec3::X);
    assert_eq!([0x8000, 0].map(|attribute| color(b"COLOR=\0\xff\0\xff", attribute).truncate()), [Vec3::Y; 2]);
}

#[test]
fn damage_is_named() {
    let folder = Folder::new();
    folder.assert_refused(
        "a.stl",
        binary(b"solid", u32::MAX, &[(CORNERS, 0)]),
        None,
        "counts 4294967295 triangles, and it holds 1",
    );
    folder.assert_refused("a.stl", binary(b"", 2, &[(CORNERS, 0), ([Vec3::NAN; 3], 0)]), None, "triangle 2 has a NaN");
    folder.assert_refused("a.stl", binary(b"", 0, &[]), None, "no triangles");
    folder.assert_refused("a.stl", "hello", None, "too short");
    folder.assert_refused("a.stl", &ASCII[..ASCII.find("endloop").unwrap()], Some(6), "cut off");
    folder.assert_refused("a.stl", ASCII.replace("0 1 0", "0 one 0"), Some(6), "\"one\" is not a number");
    folder.assert_refused("a.stl", ASCII.replace("vertex 0 1 0", ""), Some(7), "expected `vertex`");
    assert_warned(&folder.load("a.stl", &ASCII[..ASCII.find("endsolid").unwrap()]), &["may be cut off"]);
    assert_warned(&folder.load("a.stl", binary(b"", 1, &[(CORNERS, 0); 2])), &["50 bytes after them"]);
}
