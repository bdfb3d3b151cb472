//! FBX.

use crate::folder::{Folder, assert_near, assert_warned, at_corners, material, utf16, world_corners};
use base64::Engine;
use glam::{Vec2, Vec3};
use rimlight_scene::{LightKind, Projection, Shading, Slot};

const ARM: &str = include_str!("samples/arm.fbx");

fn folder() -> Folder {
    Folder::new().with_picture("maps/My Map.png", |_| [9, 9, 9, 255])
}

#[test]
fn a_skin_turns_about_its_pivot_and_a_blend_shape_passes_its_in_between() {
    for bytes in [ARM.into(), utf16(&ARM.replace('\n', "\r\n"))] {
        let mut scene = folder().scene("a.fbx", bytes);
        assert_near(&world_corners(&scene, 0), &[[0.0, 1.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, -1.0]]);
        assert_eq!((scene.clips[0].name.as_str(), scene.clips[0].duration()), ("Bend", 1.0));
        scene.animate(0, 0.5);
        let diagonal = 0.5_f32.sqrt();
        assert_near(&world_corners(&scene, 0), &[[0.0, 1.0, 0.0], [1.0 + diagonal, 1.0, -diagonal], [-1.0, 1.0, -1.0]]);
        scene.animate(0, 1.0);
        assert_near(&world_corners(&scene, 0), &[[0.0, 1.0, 0.0], [1.0, 1.0, -1.0], [0.0, 4.0, -1.0]]);
    }
}

#[test]
fn a_map_replaces_the_colour_but_not_its_factor() {
    let paint = material(&folder().scene("a.fbx", ARM));
    assert_eq!(
        (paint.shading, paint.color, paint.opacity, paint.shininess),
        (Shading::Phong, Vec3::splat(0.5), 0.75, 40.0)
    );
    // The file's (0.25, 0.125) is at (0.5, 0.5) in the picture.
    assert_eq!(paint.map(Slot::Color).unwrap().transform.transform_point2(Vec2::new(0.25, 0.875)), Vec2::splat(0.5));
    let without = Folder::new().load("a.fbx", ARM);
    assert_warned(&without, &["my map.png: no such file"]);
    assert_eq!(material(&without.scene).color, Vec3::X * 0.5);
}

#[test]
fn blenders_texture_scale_is_the_inverse() {
    let file =
        ARM.replace("FBXVersion: 7500", "FBXVersion: 7500\nCreator: \"Blender (stable FBX IO) - 4.2.0 - 5.12.3\"");
    let transform = material(&folder().scene("a.fbx", file)).map(Slot::Color).unwrap().transform;
    assert_eq!(transform.transform_vector2(Vec2::ONE), Vec2::new(0.5, 0.25));
}

#[test]
fn normals_that_were_saved_in_a_pose_are_made_again() {
    let normals =
        "LayerElementNormal: 0 {\nMappingInformationType: \"ByPolygonVertex\"\nReferenceInformationType: \"Direct\"
        Normals: *9 {\na: 0,0,1,0,0.96,-0.28,0,0,1\n}\n}\nLayerElementUV";
    let scene = folder().scene("a.fbx", ARM.replace("LayerElementUV", normals));
    assert_eq!(at_corners(&scene, |data| &data.normals), [Vec3::Z; 3]);
}

#[test]
fn an_embedded_picture_needs_no_file() {
    let content = base64::prelude::BASE64_STANDARD.encode(std::fs::read(folder().path("maps/My Map.png")).unwrap());
    let video = format!(
        "Video: 30, \"Video::Map\", \"Clip\" {{\nFilename: \"C:/art/maps/my map.png\"\nContent: , \"{content}\"\n}}\nTexture: 11"
    );
    let file = ARM.replace("Texture: 11", &video).replace("C: \"OO\",2,0", "C: \"OO\",2,0\nC: \"OO\",30,11");
    let paint = material(&Folder::new().scene("a.fbx", file));
    assert_eq!(paint.map(Slot::Color).unwrap().texture.rgba()[..4], [9, 9, 9, 255]);
}

#[test]
fn the_physical_material_of_3ds_max_may_give_gloss_for_roughness() {
    let own = r#"P: "3dsMax|ClassIDa", "int", "Integer", "",1030429932
        P: "3dsMax|ClassIDb", "int", "Integer", "",-559038463
        P: "3dsMax|Parameters|base_weight", "Float", "", "A",0.5
        P: "3dsMax|Parameters|base_color", "ColorAndAlpha", "", "A",0,1,0,1
        P: "3dsMax|Parameters|metalness", "Float", "", "A",0.75
        P: "3dsMax|Parameters|roughness", "Float", "", "A",0.75
        P: "3dsMax|Parameters|roughness_inv", "Bool", "", "A",1
        P: "DiffuseColor""#;
    let file = ARM.replace("P: \"DiffuseColor\"", own).replace("\"phong\"", "\"unknown\"");
    let paint = material(&folder().scene("a.fbx", file));
    assert_eq!(
        (paint.shading, paint.color, paint.metallic, paint.roughness),
        (Shading::Pbr, Vec3::Y * 0.5, 0.75, 0.25)
    );
}

#[test]
fn lights_shine_down_y_and_cameras_look_along_x() {
    let scene = folder().scene("a.fbx", ARM);
    let [spot, eye] = ["Spot", "Eye"].map(|name| scene.find(name).unwrap());
    let light = scene[spot].light.unwrap();
    assert!(light.kind == LightKind::Spot && light.angle == 30.0 && (light.intensity - 1.0).abs() < 1e-4);
    let along = |node, axis| scene.world_matrix(node).unwrap().transform_vector3(axis).normalize();
    assert_near(&[along(spot, light.direction), along(eye, Vec3::NEG_Z)], &[[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
    assert_eq!(scene[eye].camera, Some(Projection::Perspective { fov: 30.0 }));
}

#[test]
fn faults_are_refused_by_name() {
    let folder = folder();
    folder.assert_refused("a.fbx", b"Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0\0\x40", None, "cut off");
    folder.assert_refused("a.fbx", &ARM[..ARM.find("0,1,-3").unwrap()], None, "cut off");
    folder.assert_refused("a.fbx", &ARM[..ARM.find("Connections").unwrap()], None, "cut off");
    let outside = ARM.replace("..\\art\\maps\\my map.png", "../maps/My Map.png");
    assert!(folder.error("inside/a.fbx", outside, &folder.confined()).contains("confined"));
}
