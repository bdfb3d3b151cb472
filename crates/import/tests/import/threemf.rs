//! 3MF, and the limits on archives.

use crate::folder::{Folder, assert_near, assert_warned, parts, utf16, world_corners, zipped};
use glam::{Vec2, Vec3};
use rimlight_import::LoadOptions;
use rimlight_scene::{AlphaMode, Slot, Wrap, srgb};

const TILES: &str = include_str!("samples/tiles.model");
const ROOT: &str = "3D/3dmodel.model";
const MESH: &str = r#"<mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="1000" y="0" z="0"/><vertex x="0" y="0" z="1000"/>
    </vertices><triangles><triangle v1="0" v2="1" v3="2"/><triangle v1="0" v2="1" v3="2"/></triangles></mesh>"#;

fn tiles(model: &[u8]) -> Vec<u8> {
    let folder = Folder::new().with_picture("map.png", |x| [0, 0, 255, if x == 0 { 0 } else { 255 }]);
    zipped(&[(ROOT, model), ("3D/Textures/my map.png", &std::fs::read(folder.path("map.png")).unwrap())])
}

fn model(objects: &str) -> Vec<u8> {
    format!("<model><resources>{objects}</resources><build><item objectid='0'/></build></model>").into()
}

fn holder(id: usize, held: usize, copies: usize) -> String {
    format!(
        "<object id='{id}'><components>{}</components></object>",
        format!("<component objectid='{held}'/>").repeat(copies)
    )
}

fn error(entries: &[(&str, &[u8])]) -> String {
    Folder::new().error("a.3mf", zipped(entries), &LoadOptions::default())
}

#[test]
fn components_stand_upright_in_metres_and_share_their_meshes() {
    for bytes in [TILES.into(), utf16(TILES)] {
        let scene = Folder::new().scene("a.3MF", tiles(&bytes));
        assert_near(&world_corners(&scene, 0), &[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 3.0, -2.0]]);
        assert_near(&world_corners(&scene, 4), &[[5.0, 1.0, 0.0], [5.0, 1.0, -1.0], [3.0, 4.0, 0.0]]);
        assert_eq!(parts(&scene)[0].mesh, parts(&scene)[4].mesh);
    }
}

#[test]
fn triangles_take_base_materials_colours_and_layered_textures() {
    let scene = Folder::new().scene("a.3mf", tiles(TILES.as_bytes()));
    let [red, glass, colored, textured, ..] = parts(&scene)[..] else { panic!() };
    assert_eq!((red.material.name.as_str(), red.material.color), ("Red", Vec3::X));
    assert_eq!((glass.material.alpha_mode, glass.material.opacity), (AlphaMode::Blend, 128.0 / 255.0));
    assert_eq!(colored.mesh.data().colors, [Vec3::Y, srgb(0, 0, 128), Vec3::Y].map(|color| color.extend(1.0)));
    let map = textured.material.map(Slot::Color).unwrap();
    assert_eq!(map.texture.rgba()[..8], [255, 0, 0, 255, 0, 0, 255, 255]);
    assert_eq!((map.wrap, textured.mesh.data().uvs[0][0]), ([Wrap::Mirror, Wrap::Repeat], Vec2::splat(0.25)));
}

#[test]
fn a_slicers_parts_are_found_and_its_modifiers_left_out() {
    let relationships =
        br#"<Relationships><Relationship Target="/main.model" Type="http://x/3dmodel"/></Relationships>"#;
    let components =
        "<component p:path='/3D/Objects/a.model' objectid='0'/><component p:path='/3D/Objects/a.model' objectid='1'/>";
    let settings = b"<config><object id='0'><volume firstid='1' lastid='1'><metadata key='volume_type' value='SupportBlocker'/></volume></object></config>";
    let archive = zipped(&[
        (
            "3D/Objects/a.model",
            &model(&format!("<object id='0'>{MESH}</object><object id='1' type='other'>{MESH}</object>")),
        ),
        (
            "main.model",
            &model(&format!("<object id='0'><components>{components}</components></object><s:slicestack id='9'/>")),
        ),
        ("_rels/.rels", relationships),
        ("Metadata/Slic3r_PE_model.config", settings),
    ]);
    let loaded = Folder::new().load("a.3mf", archive);
    assert_warned(&loaded, &["left out: <slicestack>; a slicer's modifiers"]);
    assert_eq!(parts(&loaded.scene).len(), 1);
    assert_near(&world_corners(&loaded.scene, 0), &[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
}

#[test]
fn cycles_floods_and_faults_are_refused_by_name() {
    let flood: String = (0..20).map(|id| holder(id, id + 1, 10)).collect();
    for (model, cause) in [
        (model(&(holder(0, 1, 1) + &holder(1, 0, 1))), "a cycle of components"),
        (model(&(flood + "<object id='20'/>")), "nodes are over the limit"),
        (model(&holder(0, 1, 1)), "there is no object 1"),
        (model(&format!("<object id='0'>{}</object>", MESH.replace("v3=\"2", "v3=\"3"))), "index 3 is not one of"),
        (model(&"<a>".repeat(600)), "levels of nested XML tags"),
        ([&b"<!DOCTYPE model [<!ENTITY a 'b'>]>"[..], &model("")].concat(), "declared XML entities"),
        (TILES[..TILES.find("<triangles>").unwrap()].into(), "a.3mf[3D/3dmodel.model]:11:5: the XML is cut off"),
    ] {
        let error = error(&[(ROOT, &model)]);
        assert!(error.contains(cause), "{error}");
    }
    assert!(error(&[("notes.txt", b"")]).contains("holds no 3D model"));
}

#[test]
fn an_archive_cannot_unpack_to_more_than_its_limit_or_than_it_declares() {
    let (folder, whole) = (Folder::new(), zipped(&[(ROOT, TILES.as_bytes())]));
    let directory = whole.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    for (size, cause) in [(1_u32 << 30, "unpacked bytes are over the limit"), (10, "it is damaged")] {
        let mut bytes = whole.clone();
        bytes[directory + 24..][..4].copy_from_slice(&size.to_le_bytes());
        folder.assert_refused("a.3mf", bytes, None, cause);
    }
    folder.assert_refused("a.3mf", &whole[..whole.len() / 2], None, "damaged or cut off");
}
