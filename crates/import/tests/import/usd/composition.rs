//! Which opinion wins.

use super::{TRIANGLE, layer, moved, scene};
use crate::folder::{Folder, assert_near, assert_warned, material, parts, world_corners, zipped};
use glam::Vec3;
use rimlight_import::LoadOptions;
use rimlight_scene::Scene;

/// How far along X each visible part is.
fn places(scene: &Scene) -> Vec<f32> {
    scene.placed_parts().iter().map(|part| part.world.w_axis.x).collect()
}

#[test]
fn arcs_count_in_the_order_of_their_strength() {
    let arcs =
        ["inherits = </c1>", "variantSets = 'v'", "references = </c3>", "payload = </c4>", "specializes = </c5>"];
    let classes: String = (1..6).map(|at| format!("class 'c{at}' {{ {} }}", moved(at))).collect();
    for strongest in 0..5 {
        let (arcs, variant) = (arcs[strongest..].join(";"), moved(2));
        let prim = format!(
            "def Mesh 'a' ({arcs}; variants = {{ string v = 'x' }}) {{ {TRIANGLE} variantSet 'v' = {{ 'x' {{ {variant} }} }} }}"
        );
        assert_eq!(places(&scene(&(prim + &classes))), [strongest as f32 + 1.0]);
    }
}

#[test]
fn an_outer_layer_overrides_the_classes_and_variants_of_an_asset() {
    let variant = |x| format!("over 'kinds' {{ def Mesh 'one' {{ {TRIANGLE} {} }} }}", moved(x));
    let asset = format!(
        "def 'chair' (inherits = </seat>; variants = {{ string size = 's' }}; variantSets = 'size') {{
            variantSet 'size' = {{ 's' {{ {} }} 'l' {{ {} }} }} def 'copy' (references = </chair/kinds/one>) {{}} }}",
        variant(1),
        variant(2)
    );
    let folder = Folder::new().with("parts/Chair.usda", layer("defaultPrim = 'chair'", &asset));
    let room = format!(
        "class 'seat' {{ {} }} def 'a' (references = @parts\\chair.usda@) {{}}
        def 'b' (payload = @./parts/Chair.usda@</chair>; variants = {{ string size = 'l' }}) {{}}",
        moved(10)
    );
    assert_eq!(places(&folder.scene("a.usda", layer("", &room))), [11.0, 12.0]);
}

#[test]
fn only_what_is_defined_active_visible_and_for_rendering_is_drawn() {
    let prims = [
        ("def", "", "uniform token purpose = 'render'"),
        ("over", "", ""),
        ("class", "", ""),
        ("def", "active = false", ""),
        ("def", "", "token visibility = 'invisible'"),
        ("def", "", "uniform token purpose = 'proxy'"),
        ("def", "", "uniform token purpose = 'guide'"),
    ];
    let prim = |(at, (specifier, metadata, own))| {
        format!("{specifier} 'p{at}' ({metadata}) {{ {own}\n {} def Mesh 'm' {{ {TRIANGLE} }} }}", moved(at))
    };
    assert_eq!(places(&scene(&String::from_iter((0..).zip(prims).map(prim)))), [0.0]);
}

#[test]
fn instances_share_meshes_and_materials_and_ignore_overrides_below_them() {
    let asset = format!(
        "class 'asset' {{ def Mesh 'm' {{ {TRIANGLE} rel material:binding = </asset/look> }} def Material 'look' {{
            def Shader 's' {{ token info:id = 'UsdPreviewSurface'; color3f inputs:diffuseColor = (0, 0, 1) }} }} }}"
    );
    let copy = |name, instanceable| {
        format!("def '{name}' (references = </asset>; instanceable = {instanceable}) {{ over 'm' {{ {} }} }}", moved(3))
    };
    let scene = scene(&(asset + &copy("a", true) + &copy("b", false)));
    let [a, b] = parts(&scene)[..] else { panic!() };
    assert!(a.mesh == b.mesh && std::sync::Arc::ptr_eq(&a.material, &b.material));
    assert_eq!((places(&scene), material(&scene).color), (vec![0.0, 3.0], Vec3::Z));
}

#[test]
fn a_sublayers_times_are_shifted_and_a_full_turn_is_kept() {
    let turning = format!("def Mesh 'm' {{ {TRIANGLE} float xformOp:rotateZ.timeSamples = {{ 0: 0, 48: 360 }}
        uniform token[] xformOpOrder = ['xformOp:rotateZ']; token visibility.timeSamples = {{ 0: 'inherited', 48: 'invisible' }} }}");
    let folder = Folder::new().with("turn.usda", layer("timeCodesPerSecond = 48", &turning));
    let mut scene = folder.scene("a.usda", layer("subLayers = [@turn.usda@ (offset = 24; scale = 2)]", ""));
    scene.animate(0, 1.5);
    assert_near(&world_corners(&scene, 0), &[[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0]]);
    scene.animate(0, 3.0);
    assert!(scene.placed_parts().is_empty());
}

#[test]
fn layers_are_found_in_packages() {
    let (top, part) = (
        layer("", "def 'a' (references = @./parts/m.usda@) {}"),
        layer("", &format!("def Mesh 'm' {{ {TRIANGLE} {} }}", moved(4))),
    );
    let folder =
        Folder::new().with("p.usdz", zipped(&[("top.usda", top.as_bytes()), ("parts/m.usda", part.as_bytes())]));
    let outer = layer("", "def 'a' (references = @p.usdz@) {} def 'b' (references = @p.usdz[parts/m.usda]@) {}");
    assert_eq!(places(&folder.scene("a.usda", outer)), [4.0, 4.0]);
}

#[test]
fn a_missing_layer_is_a_warning_and_one_out_of_bounds_an_error() {
    let folder = Folder::new().with("b.usda", layer("", "def 'b' {}"));
    let prims = format!(
        "def Mesh 'a' (references = [@gone/a.usda@, @https://example.com/c.usd@, @b.usda@</c>]) {{ {TRIANGLE} }}"
    );
    let folder = folder.with("a.usda", layer("", &prims));
    assert_warned(&folder.load("a.usda", layer("", &prims)), &["no such file", "URLs are not fetched", "no prim /c"]);
    for outside in [layer("subLayers = [@../b.usda@]", ""), layer("", "def 'a' (payload = @../b.usda@) {}")] {
        assert!(folder.error("inside/a.usda", outside, &folder.confined()).contains("confined"));
    }
}

#[test]
fn cycles_and_floods_are_refused() {
    let folder = Folder::new()
        .with("b.usda", layer("subLayers = [@./b.usda@]", ""))
        .with("c.usda", layer("", "def 'c' { def 'd' (references = @c.usda@) {} }"));
    let level = |at: usize| {
        let children: String =
            (0..10).map(|child| format!("def 'c{child}' (references = </l{}>) {{}}", at + 1)).collect();
        format!("def 'l{at}' {{ {children} }}")
    };
    for (file, cause) in [
        (layer("subLayers = [@b.usda@]", ""), "a cycle of sublayers"),
        (layer("", "def 'a' (references = @c.usda@) {}"), "a cycle of references"),
        (layer("", "def 'a' (inherits = </b>) {} def 'b' (references = </a>) {}"), "a cycle of references"),
        (layer("", "def 'a' (references = </b/c>) {} def 'b' (references = </a/c>) {}"), "a cycle of references"),
        (
            layer(
                "",
                "def PointInstancer 'a' { rel prototypes = </a>; int[] protoIndices = [0]; point3f[] positions = [(0, 0, 0)] }",
            ),
            "a cycle of prototypes",
        ),
        (layer("", &String::from_iter((0..12).map(level))), "prims are over the limit"),
    ] {
        let error = folder.error("a.usda", file, &LoadOptions::default());
        assert!(error.contains(cause), "{error}");
    }
}
