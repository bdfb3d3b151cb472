//! Meshes, shapes, subdivision and point instancers.

use super::{TRIANGLE, layer, moved, scene};
use crate::folder::{Folder, areas, assert_near, at_corners, corners, parts, world_corners};
use glam::{Vec2, Vec3};
use rimlight_import::{LoadOptions, load_bytes};
use std::f32::consts::PI;

const CUBE: &str =
    "point3f[] points = [(-1,-1,-1), (1,-1,-1), (1,1,-1), (-1,1,-1), (-1,-1,1), (1,-1,1), (1,1,1), (-1,1,1)]
    int[] faceVertexCounts = [4, 4, 4, 4, 4, 4]
    int[] faceVertexIndices = [3,2,1,0, 4,5,6,7, 0,1,5,4, 1,2,6,5, 2,3,7,6, 3,0,4,7]\n";

#[test]
fn a_left_handed_mesh_is_turned_over_with_its_indexed_primvars() {
    let own = "uniform token orientation = 'leftHanded'; int[] primvars:st:indices = [1, 1, 0]
        texCoord2f[] primvars:st = [(0, 0), (0.5, 1)] (interpolation = 'faceVarying')";
    let scene = scene(&format!("def Mesh 'a' {{ {TRIANGLE} {own} }}"));
    assert_eq!(corners(&scene), [Vec3::ZERO, Vec3::Y, Vec3::X]);
    assert_eq!(at_corners(&scene, |data| &data.uvs[0]), [Vec2::X * 0.5, Vec2::Y, Vec2::X * 0.5]);
}

#[test]
fn the_simple_shapes_have_their_volumes_and_axes() {
    for (kind, own, volume, size) in [
        ("Cube", "double size = 3", 27.0, [3.0, 3.0, 3.0]),
        ("Sphere", "", 4.0 / 3.0 * PI, [2.0, 2.0, 2.0]),
        ("Cylinder", "double height = 4; uniform token axis = 'X'", 4.0 * PI, [4.0, 2.0, 2.0]),
        ("Cone", "double height = 3; uniform token axis = 'Y'", PI, [2.0, 3.0, 2.0]),
        ("Capsule", "", 5.0 / 12.0 * PI, [1.0, 1.0, 2.0]),
        ("Plane", "double width = 4; uniform token axis = 'Y'", 0.0, [4.0, 0.0, 2.0]),
    ] {
        let scene = scene(&format!("def {kind} 'a' {{ {own} }}"));
        let found: f32 = corners(&scene).as_chunks().0.iter().map(|&[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        assert!((found - volume).abs() <= 0.01 * volume, "{kind}: {found}");
        assert_near(&[scene.bounds().size()], &[size]);
    }
}

#[test]
fn a_subdivided_cube_nears_its_limit_unless_it_is_creased() {
    let farthest = |own: &str, direction: Vec3| {
        corners(&scene(&format!("def Mesh 'a' {{ {CUBE} {own} }}")))
            .iter()
            .map(|corner| corner.dot(direction))
            .fold(0.0, f32::max)
    };
    // The limit of a vertex with n edges is (n² v + 4 Σ neighbours + Σ opposites) / (n (n + 5)), which is v / 2 here.
    assert!((farthest("", Vec3::ONE) - 1.5).abs() < 0.005);
    assert_eq!(farthest("int[] cornerIndices = [6]; float[] cornerSharpnesses = [10]", Vec3::ONE), 3.0);
    let rim = |sharpness| {
        format!(
            "int[] creaseIndices = [4, 5, 6, 7, 4]; int[] creaseLengths = [5]; float[] creaseSharpnesses = [{sharpness}]"
        )
    };
    let tops = [0.0, 0.5, 10.0].map(|sharpness| farthest(&rim(sharpness), Vec3::Z));
    assert!(tops.is_sorted_by(|a, b| a < b) && tops[2] == 1.0, "{tops:?}");

    let (folder, mut options) = (Folder::new(), LoadOptions::default());
    options.control_meshes = true;
    let file = layer("", &format!("def Mesh 'a' {{ {CUBE} int[] holeIndices = [0] }}"));
    assert_eq!(areas(&load_bytes(folder.path("a.usda"), file.into(), &options).unwrap().scene).len(), 10);
}

#[test]
fn a_subdivided_square_keeps_its_outline_and_its_uvs() {
    let scene = scene(
        "def Mesh 'a' { point3f[] points = [(0,0,0), (1,0,0), (1,1,0), (0,1,0)]; int[] faceVertexCounts = [4]
        int[] faceVertexIndices = [0, 1, 2, 3]; float2[] primvars:st = [(0,1), (1,1), (1,0), (0,0)] (interpolation = 'vertex') }",
    );
    let data = parts(&scene)[0].mesh.data();
    assert!(areas(&scene).len() > 100 && (areas(&scene).iter().sum::<Vec3>().z - 1.0).abs() < 1e-5);
    assert!(data.positions.iter().zip(&data.uvs[0]).all(|(position, uv)| position.truncate().abs_diff_eq(*uv, 1e-5)));
}

#[test]
fn point_instancers_nest_and_hide_ids() {
    let scene = scene(&format!(
        "def PointInstancer 'rows' {{ rel prototypes = <row>; int[] protoIndices = [0, 0, 0]; int64[] invisibleIds = [1]
            point3f[] positions = [(0, 0, 0), (0, 0, 5), (0, 0, 9)]
            def PointInstancer 'row' {{ rel prototypes = </m>; int[] protoIndices = [0]; point3f[] positions = [(0, 1, 0)]
                quath[] orientations = [(0, 0, 0, 1)]; float3[] scales = [(2, 2, 2)] }} }}
        over Mesh 'm' {{ {TRIANGLE} {} }}",
        moved(1)
    ));
    assert_eq!((parts(&scene).len(), scene.placed_parts().len()), (1, 2));
    assert_near(&world_corners(&scene, 1), &[[-2.0, 1.0, 9.0], [-4.0, 1.0, 9.0], [-2.0, -1.0, 9.0]]);
}
