//! Materials, lights and cameras.

use super::{TRIANGLE, layer, scene};
use crate::folder::{Folder, material, parts, zipped};
use glam::{Vec2, Vec3};
use rimlight_scene::{AlphaMode, Light, LightKind, Projection, Scene, Slot, Wrap};
use std::f32::consts::PI;

/// A triangle whose surface has these inputs. Its texture `map` is grey, and clear in its first column.
fn surface(inputs: &str, texture: &str) -> Scene {
    let prims = format!(
        "def Mesh 'a' {{ {TRIANGLE} rel material:binding = </m>
            float2[] primvars:st = [(9, 9)]; float2[] primvars:other = [(0.25, 0.75)] }}
        def Material 'm' {{ token outputs:surface.connect = </m/s.outputs:surface>; string inputs:uvs = 'other'
            def Shader 's' {{ token info:id = 'UsdPreviewSurface'\n {inputs} }}
            def Shader 'map' {{ token info:id = 'UsdUVTexture'; asset inputs:file = @0/Map.png@\n {texture} }}
            def Shader 'turn' {{ token info:id = 'UsdTransform2d'; float inputs:rotation = 90; float2 inputs:scale = (2, 1)
                float2 inputs:translation = (1, 0); float2 inputs:in.connect = </m/uvs.outputs:result> }}
            def Shader 'uvs' {{ token info:id = 'UsdPrimvarReader_float2'; string inputs:varname.connect = </m.inputs:uvs> }} }}"
    );
    let folder = Folder::new().with_picture("map.png", |x| [51, 51, 51, if x == 0 { 0 } else { 255 }]);
    let picture = std::fs::read(folder.path("map.png")).unwrap();
    Folder::new().scene("a.usdz", zipped(&[("a.usda", layer("", &prims).as_bytes()), ("0/map.png", &picture)]))
}

const COLOR: &str = "color3f inputs:diffuseColor.connect = </m/map.outputs:rgb>\n";

#[test]
fn a_texture_has_its_primvar_transform_scale_and_wrap() {
    let texture = "float2 inputs:st.connect = </m/turn.outputs:result>; float4 inputs:scale = (1, 0.5, 0, 1); token inputs:wrapT = 'mirror'";
    let scene = surface(COLOR, texture);
    let (paint, uv) = (material(&scene), parts(&scene)[0].mesh.data().uvs[0][0]);
    let map = paint.map(Slot::Color).unwrap();
    assert_eq!(
        (paint.color, paint.alpha_mode, map.wrap),
        (Vec3::new(1.0, 0.5, 0.0), AlphaMode::Opaque, [Wrap::Repeat, Wrap::Mirror])
    );
    assert!(map.transform.transform_point2(uv).abs_diff_eq(Vec2::new(0.25, 0.5), 1e-6));
}

#[test]
fn a_bias_changes_the_picture() {
    let paint = material(&surface(
        "float inputs:roughness.connect = </m/map.outputs:g>",
        "float4 inputs:scale = (1, -1, 1, 1); float4 inputs:bias = (0, 1, 0, 0)",
    ));
    let map = paint.map(Slot::Roughness).unwrap();
    assert_eq!((paint.roughness, map.channel, map.texture.rgba()[1]), (1.0, 1, 204));
}

#[test]
fn a_colour_maps_alpha_counts_once_and_only_if_it_is_connected() {
    let alpha = |inputs: &str| {
        let paint = material(&surface(&[COLOR, inputs].concat(), ""));
        (paint.alpha_mode, paint.map(Slot::Color).unwrap().texture.is_opaque(), paint.map(Slot::Opacity).is_some())
    };
    let connected = "float inputs:opacity.connect = </m/map.outputs:a>\n";
    assert_eq!(alpha(connected), (AlphaMode::Blend, false, false));
    assert_eq!(alpha(&[connected, "float inputs:opacityThreshold = 0.5"].concat()), (AlphaMode::Mask, false, false));
    assert_eq!(alpha("float inputs:opacity = 0.5"), (AlphaMode::Blend, true, false));
}

#[test]
fn subsets_collections_and_strong_ancestors_bind_materials() {
    let looks = ["a", "b", "c"]
        .map(|name| format!("def Material '{name}' {{ def Shader 's' {{ token info:id = 'UsdPreviewSurface' }} }}"));
    let names = |above: &str| {
        let two = TRIANGLE.replace("[3]", "[3, 3]").replace("[0, 1, 2]", "[0, 1, 2, 0, 1, 2]");
        let subset = "def GeomSubset 's' { int[] indices = [1]; rel material:binding = </b> }";
        let scene = scene(&format!("{} def 'g' {{ {above}\n def Mesh 'm' {{ {two} {subset} }} }}", looks.concat()));
        String::from_iter(parts(&scene).iter().map(|part| part.material.name.as_str()))
    };
    assert_eq!(names("rel material:binding = </a>"), "ab");
    assert_eq!(names("rel material:binding = </a> (bindMaterialAs = 'strongerThanDescendants')"), "aa");
    assert_eq!(
        names("rel collection:x:includes = </g/m>; rel material:binding:collection:x = [</g.collection:x>, </c>]"),
        "cb"
    );
}

fn light(kind: &str, own: &str) -> Light {
    let scaled = "float3 xformOp:scale = (2, 2, 2); uniform token[] xformOpOrder = ['xformOp:scale']";
    let scene = scene(&format!("def {kind} 'l' {{ {scaled}; {own} }}"));
    scene[scene.find("l").unwrap()].light.unwrap()
}

#[test]
fn a_lights_intensity_is_its_luminance() {
    let is_near = |light: Light, intensity: f32| (light.intensity / intensity - 1.0).abs() < 1e-4;
    let ball = light("SphereLight", "float inputs:intensity = 3; float inputs:exposure = 1; float inputs:radius = 1");
    assert!(ball.kind == LightKind::Point && ball.radius == 2.0 && is_near(ball, 24.0));
    let rect = light("RectLight", "float width = 3");
    assert!(rect.kind == LightKind::Rect && rect.size == [6.0, 2.0] && is_near(rect, 12.0 / PI));
    let spot = light("SphereLight", "bool inputs:normalize = 1; float inputs:shaping:cone:angle = 20");
    assert!(spot.kind == LightKind::Spot && spot.angle == 20.0 && is_near(spot, 0.25 / PI));
    assert!(is_near(light("DistantLight", "float inputs:intensity = 8; float inputs:angle = 60"), 2.0));
    let warm = light("DomeLight", "bool inputs:enableColorTemperature = 1; float inputs:colorTemperature = 3000");
    assert!(warm.kind == LightKind::Ambient && warm.color.x > 1.0 && warm.color.z < 0.5);
}

#[test]
fn a_dome_with_a_panorama_is_the_environment() {
    let prims = format!(
        "def Mesh 'a' {{ {TRIANGLE} }} def DomeLight 'l' {{ asset inputs:texture:file = @sky.png@; float inputs:intensity = 3 }}"
    );
    let folder = Folder::new().with_picture("sky.png", |x| [x * 16, 0, 0, 255]);
    let environment = folder.scene("a.usda", layer("", &prims)).environment.unwrap();
    assert_eq!((environment.intensity, environment.rotation), (3.0, -90.0));
}

#[test]
fn a_camera_has_its_aperture_and_range() {
    let own = "float focalLength = 10; float verticalAperture = 20; float horizontalAperture = 40; float2 clippingRange = (2, 8)";
    let scene = scene(&format!("def Mesh 'a' {{ {TRIANGLE} }} def Camera 'c' {{ {own} }}"));
    let node = &scene[scene.find("c").unwrap()];
    assert_eq!(node.camera, Some(Projection::Perspective { fov: 90.0 }));
    assert_eq!([node.camera_limits.near, node.camera_limits.far, node.camera_limits.aspect], [2.0, 8.0, 2.0].map(Some));
}
