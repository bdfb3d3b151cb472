//! USD. `samples/arm.usdc` is `arm.usda` as Pixar's library saves it.

mod composition;
mod geometry;
mod looks;

use crate::folder::{Folder, assert_near, assert_warned, material, parts, utf16, world_corners, zipped};
use glam::Vec3;
use rimlight_import::{Choice, LoadOptions, load_bytes};
use rimlight_scene::Scene;

const ARM: &str = include_str!("../samples/arm.usda");
const BINARY_ARM: &[u8] = include_bytes!("../samples/arm.usdc");

/// The properties of a mesh of one triangle.
const TRIANGLE: &str = "point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]; int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]; uniform token subdivisionScheme = 'none'\n";

/// In metres. The prims begin on line 2.
fn layer(metadata: &str, prims: &str) -> String {
    format!("#usda 1.0\n(metersPerUnit = 1; {metadata}) {prims}")
}

fn scene(prims: &str) -> Scene {
    Folder::new().scene("a.usd", layer("", prims))
}

fn moved(x: i32) -> String {
    format!("double3 xformOp:translate = ({x}, 0, 0); uniform token[] xformOpOrder = ['xformOp:translate']\n")
}

#[test]
fn text_binary_and_package_give_the_same_moving_arm() {
    let package = zipped(&[("arm.usdc", BINARY_ARM)]);
    for bytes in [ARM.into(), utf16(&ARM.replace('\n', "\r\n")), BINARY_ARM.into(), package] {
        let mut scene = Folder::new().scene("a.usd", bytes);
        assert_near(&world_corners(&scene, 0), &[[0.0, 1.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, -1.0]]);
        assert_near(&world_corners(&scene, 1)[15..], &[[0.0, 2.0, 0.0], [-0.5, 2.0, 0.5], [0.0, 2.0, 0.5]]);
        assert_eq!(
            (material(&scene).color, material(&scene).roughness, scene.clips[0].duration()),
            (Vec3::X, 0.25, 1.0)
        );
        scene.animate(0, 1.0);
        assert_near(&world_corners(&scene, 0), &[[0.0, 1.0, 0.0], [1.0, 1.0, -1.0], [0.0, 4.0, -1.0]]);
    }
}

#[test]
fn variants_are_listed_and_chosen_by_name_or_index() {
    let (folder, mut options) = (Folder::new(), LoadOptions::default());
    assert_eq!(folder.load("a.usdc", BINARY_ARM).variants, ["paint=bare", "paint=red"]);
    for choice in ["paint=bare".into(), "bare".into(), "0".into(), Choice::Index(0)] {
        options.variant = Some(choice);
        let scene = load_bytes(folder.path("a.usdc"), BINARY_ARM.into(), &options).unwrap().scene;
        assert_eq!(material(&scene).color, Vec3::Y * 0.25);
        let colors = &parts(&scene)[1].mesh.data().colors;
        assert_eq!([colors[0], colors[colors.len() - 1]], [1.0, 0.5].map(|alpha| Vec3::Z.extend(alpha)));
    }
    options.variant = Some("paint=rde".into());
    assert!(folder.error("a.usda", ARM, &options).contains("did you mean \"paint=red\""));
}

#[test]
fn what_is_left_out_gives_one_warning() {
    let prims =
        format!("def Mesh 'a' {{ {TRIANGLE} }} def BasisCurves 'b' {{}} def BasisCurves 'c' {{}} def Volume 'd' {{}}");
    assert_warned(&Folder::new().load("a.usda", layer("", &prims)), &["left out: BasisCurves; Volume"]);
}

#[test]
fn faults_are_refused_by_name() {
    let folder = Folder::new();
    let mesh = |old, new| layer("", &format!("def Mesh 'a' {{ {} }}", TRIANGLE.replace(old, new)));
    folder.assert_refused("a.usda", mesh("(1, 0, 0)", "(1,5, 0, 0)"), Some(2), "expected 3 numbers");
    folder.assert_refused("a.usda", mesh("[0, 1, 2]", "[0, 1, 3]"), None, "/a: index 3 is not one of");
    folder.assert_refused("a.usda", mesh("[3]", "[4]"), None, "4 corners, but there are 3 indices");
    folder.assert_refused("a.usda", layer("", "def 'a' {"), Some(2), "cut off");
    folder.assert_refused("a.usda", layer("", &"def 'a' {".repeat(200)), Some(2), "levels of nested prims");
    folder.assert_refused("a.usdc", &BINARY_ARM[..BINARY_ARM.len() - 9], None, "damaged or cut off");
    folder.assert_refused("a.usd", "solid", None, "it is not USD");
}
