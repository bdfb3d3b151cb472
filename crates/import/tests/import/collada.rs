//! Collada.

use crate::folder::{Folder, areas, assert_near, assert_warned, material, parts, utf16, world_corners};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::{AlphaMode, Shading, Slot, Wrap};

const ARM: &str = include_str!("samples/arm.dae");

fn folder() -> Folder {
    Folder::new().with_picture("textures/my map.png", |_| [9, 9, 9, 255])
}

/// A unit square's corners, in a file with these faces, these nodes in its library and these in its scene.
fn file(faces: &str, library: &str, scene: &str) -> String {
    format!(
        "<COLLADA><library_geometries><geometry id='g'><mesh><source id='p'><float_array>0 0 0 1 0 0 1 1 0 0 1 0</float_array>
        <technique_common><accessor stride='3'/></technique_common></source>
        <vertices><input semantic='POSITION' source='#p'/></vertices>{faces}</mesh></geometry></library_geometries>
        <library_nodes>{library}</library_nodes><library_visual_scenes><visual_scene>{scene}</visual_scene></library_visual_scenes></COLLADA>"
    )
}

fn list(kind: &str, inside: &str) -> String {
    format!("<{kind}><input semantic='VERTEX' offset='0'/>{inside}</{kind}>")
}

const SHOWN: &str = "<node id='n'><instance_geometry url='#g'/></node>";

#[test]
fn a_skin_follows_its_clip_upright_and_in_metres() {
    for bytes in [ARM.into(), utf16(&ARM.replace("0.5", "0,5"))] {
        let mut scene = folder().scene("a.dae", bytes);
        assert_near(&world_corners(&scene, 0), &[[0.0, 1.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, -1.0]]);
        assert_eq!((scene.clips[0].name.as_str(), scene.clips[0].duration()), ("Bend", 1.0));
        scene.animate(0, 0.5);
        assert_near(&world_corners(&scene, 0), &[[0.0, 1.0, 0.0], [1.0, 1.0, -1.0], [0.0, 1.0, -1.0]]);
    }
}

#[test]
fn a_material_has_its_map_on_the_set_that_is_bound() {
    let scene = folder().scene("a.dae", ARM);
    let (paint, data) = (material(&scene), parts(&scene)[0].mesh.data());
    assert_eq!((paint.name.as_str(), paint.shading, paint.shininess), ("Salt & pepper", Shading::Phong, 40.0));
    assert_eq!((paint.color, paint.specular_color), (Vec3::ONE, Vec3::new(0.5, 0.25, 0.0)));
    assert!(paint.alpha_mode == AlphaMode::Blend && (paint.opacity - 0.75).abs() < 1e-3);
    assert_eq!(paint.map(Slot::Color).unwrap().wrap, [Wrap::Clamp, Wrap::Repeat]);
    assert_eq!((data.uvs[0][0], data.colors[1]), (Vec2::splat(0.25), Vec4::new(0.0, 1.0, 0.0, 1.0)));
}

#[test]
fn every_kind_of_list_gives_the_same_square() {
    for (kind, inside) in [
        ("triangles", "<p>0 1 2 0 2 3</p>"),
        ("polylist", "<vcount>4</vcount><p>0 1 <!-- a note --> 2 3</p>"),
        ("polygons", "<p>0 1 2</p><p>0 2 3</p>"),
        ("trifans", "<p>0 1 2 3</p>"),
        ("tristrips", "<p>0 1 3 2</p>"),
    ] {
        assert_eq!(
            areas(&Folder::new().scene("a.dae", file(&list(kind, inside), "", SHOWN))),
            [Vec3::Z / 2.0; 2],
            "{kind}"
        );
    }
}

#[test]
fn instanced_nodes_share_a_mesh_and_apply_their_steps_from_the_last() {
    let steps = "<translate>5 0 0</translate><rotate>0 0 1 90</rotate><scale>2 1 1</scale>";
    let nodes = format!(
        "<node><instance_node url='#n'/></node><node>{steps}<instance_node url='#n'/><instance_node url='b.dae#n'/></node>"
    );
    let loaded = Folder::new().load("a.dae", file(&list("triangles", "<p>0 1 2</p>"), SHOWN, &nodes));
    assert_warned(&loaded, &["left out: instances from other files"]);
    assert_near(&world_corners(&loaded.scene, 1), &[[5.0, 0.0, 0.0], [5.0, 2.0, 0.0], [4.0, 2.0, 0.0]]);
    assert_eq!(parts(&loaded.scene)[0].mesh, parts(&loaded.scene)[1].mesh);
}

#[test]
fn cycles_floods_and_faults_are_refused_by_name() {
    let (folder, first) = (folder(), "<node><instance_node url='#0'/></node>");
    let node = |id: usize, held: usize| {
        format!("<node id='{id}'>{}</node>", format!("<instance_node url='#{held}'/>").repeat(10))
    };
    folder.assert_refused("a.dae", file("", &(node(0, 1) + &node(1, 0)), first), Some(4), "a cycle of instances");
    folder.assert_refused(
        "a.dae",
        file("", &String::from_iter((0..20).map(|id| node(id, id + 1))), first),
        None,
        "nodes are over",
    );
    folder.assert_refused(
        "a.dae",
        file(&list("triangles", "<p>0 1 4</p>"), "", SHOWN),
        Some(1),
        "index 4 is not one of",
    );
    folder.assert_refused("a.dae", ARM.replace("4 0 0", "4 O 0"), Some(16), "\"O\" is not a number");
    folder.assert_refused(
        "a.dae",
        ARM.replace("<skin source=\"#arm", "<skin source=\"#skin"),
        Some(30),
        "a cycle of controllers",
    );
    let outside = ARM.replace("file:///C:/art/my%20map.png", "../textures/my map.png");
    assert!(folder.error("inside/a.dae", outside, &folder.confined()).contains("confined"));
}
