use crate::folder::{Folder, TRIANGLE, assert_warned, material, parts, utf16};
use glam::{Vec2, Vec3};
use rimlight_environment::EnvironmentOrigin;
use rimlight_scene::{
    AlphaMode, Background, Fade, LightKind, Projection, Scene, Shading, Show, Slot, ToneMap, Viewpoint, srgb,
};

/// A camera, a lamp with a range, and a box that one clip slides along X and another along Y.
const RIG: &str = r#"{
  "asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 1, 2]}],
  "nodes": [{"name": "box"}, {"name": "eye", "camera": 0, "translation": [0, 0, 7]},
            {"name": "bulb", "extensions": {"KHR_lights_punctual": {"light": 0}}}],
  "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}],
  "extensions": {"KHR_lights_punctual": {"lights": [{"type": "point", "range": 3}]}},
  "buffers": [{"uri": "rig.bin", "byteLength": 56}], "bufferViews": [{"buffer": 0, "byteLength": 56}],
  "accessors": [{"bufferView": 0, "componentType": 5126, "count": 2, "type": "SCALAR"},
                {"bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": 2, "type": "VEC3"},
                {"bufferView": 0, "byteOffset": 32, "componentType": 5126, "count": 2, "type": "VEC3"}],
  "animations": [
    {"name": "slide", "samplers": [{"input": 0, "output": 1}], "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]},
    {"name": "rise", "samplers": [{"input": 0, "output": 2}], "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}]
}"#;

/// Models and pictures for scene files to name.
pub fn assets() -> Folder {
    let keys: [f32; 14] = [0.0, 1.0, 0.0, 0.0, 0.0, 4.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 4.0, 0.0];
    let faces = "o top\nusemtl wood\nf 1 2 3\nusemtl iron\nf 1 2 3\no leg\nf 1 2 3\n";
    Folder::new()
        .with("table.obj", format!("mtllib table.mtl\n{TRIANGLE}{faces}"))
        .with("table.mtl", "newmtl wood\nKd 0.5 0.25 0\nmap_Kd grey.png\nnewmtl iron\nKd 0.1\nNs 70")
        .with("rig.gltf", RIG)
        .with("rig.bin", keys.map(f32::to_le_bytes).concat())
        .with("toon.wgsl", "// toon")
        .with_picture("grey.png", |_| [128, 128, 128, 255])
}

#[track_caller]
fn read(text: &str) -> Scene {
    assets().scene("scene.toml", text)
}

pub const EVERYTHING: &str = r##"# A scene with most of the keys.
version = 1

[camera]
position = [0, 1, 4]  # eye height
target = [0, 0.5, 0]
fov = 30

[render]
size = [320, 240]
aa = 1
tone_map = "agx"
exposure = -1
ground = true
show = "normals"
terms = { specular = false }

[environment]
# An overcast day.
color = "#ffffff"
intensity = 0.5
rotation = 90
background = "#336699"

# The lights.

# This one rides on the table.
[[light]]
name = "lamp"
type = "spot"
position = [0, 2, 0]
direction = [0, -1, 0]
range = 10
fade = "linear"
angle = 20
parent = "table"

[[light]]
type = "ambient"
intensity = 0.1  # just a little

[[object]]
name = "ball"
shape = "sphere"
scale = 2
parent = "table"
material = { shading = "phong", specular = [1, 0, 0], specular_map = "grey.png", opacity = 0.5 }

[[object]]
name = "table"
model = "table.obj"
position = [1, 0, 0]
rotation = [90, 90, 0]
cast_shadows = false
"##;

#[test]
fn keys_reach_their_fields_in_any_encoding() {
    for bytes in [EVERYTHING.into(), utf16(&EVERYTHING.replace('\n', "\r\n"))] {
        let scene = assets().scene("scene.toml", bytes);
        let (camera, settings) = (scene.resolved_camera().unwrap(), scene.settings);
        assert_eq!((camera.target, camera.projection), (Vec3::Y * 0.5, Projection::Perspective { fov: 30.0 }));
        assert_eq!(
            (settings.size, settings.aa, settings.tone_map, settings.exposure),
            ([320, 240], 1, ToneMap::Agx, -1.0)
        );
        assert!(scene.ground && settings.show == Show::Normals && !settings.terms.specular && settings.terms.diffuse);
        let environment = scene.environment.as_ref().unwrap();
        assert_eq!((environment.origin(), environment.intensity), (&EnvironmentOrigin::Color(Vec3::ONE), 0.5));
        assert_eq!(scene.background, Background::Color(srgb(0x33, 0x66, 0x99)));

        let lamp = scene.find("lamp").unwrap();
        let light = scene[lamp].light.unwrap();
        assert_eq!(
            (light.kind, light.range, light.fade, light.angle),
            (LightKind::Spot, Some(10.0), Fade::Linear, 20.0)
        );
        // About X, +Y becomes +Z; then about Y it becomes +X.
        assert!(scene.world_matrix(lamp).unwrap().transform_point3(light.position).abs_diff_eq(Vec3::X * 3.0, 1e-5));
        let ball = material(&scene);
        assert_eq!((ball.shading, ball.specular_color, ball.alpha_mode), (Shading::Phong, Vec3::X, AlphaMode::Blend));
        assert!(ball.map(Slot::SpecularColor).is_some());
    }
}

#[test]
fn a_scene_file_gets_nothing_that_it_does_not_name() {
    let scene = read("[[object]]\nshape = 'cube'");
    assert!(scene.environment.is_none() && !scene.ground && scene.camera == Viewpoint::Framed);
    assert_eq!(scene.nodes().count(), 1);
}

#[test]
fn overrides_change_only_their_keys_and_the_narrowest_wins() {
    let scene = read(
        "[[object]]\nmodel = 'table.obj'\nmaterial.emissive = [1, 1, 1]\nmaterials.iron.shininess = 5
         nodes.leg.parts.0.shininess = 6\nnodes.'#0'.position = [0, 9, 0]\nmaterials.wood.color_map = false
         [[object]]\nmodel = 'table.obj'",
    );
    let parts = parts(&scene);
    assert_eq!(Vec::from_iter(parts.iter().map(|part| part.material.shininess)), [32.0, 5.0, 6.0, 32.0, 70.0, 70.0]);
    assert_eq!(
        (parts[0].material.color.x, parts[0].material.emissive, parts[0].material.maps().count()),
        (0.5, Vec3::ONE, 0)
    );
    assert_eq!(scene[scene.find("top").unwrap()].position.y, 9.0);
    assert_eq!(parts[0].mesh, parts[3].mesh, "a model is read once");
}

#[test]
fn maps_and_shaders() {
    let material = material(&read(
        "[[object]]\nshape = 'plane'\n[object.material]\nmetallic_map = 'grey.png'\nshader = 'toon.wgsl'
         roughness_map = { file = 'grey.png', channel = 'r', scale = 4, offset = [0.5, 0] }\nroughness = 0.7
         params = { bands = 3, tint = '#ffffff' }",
    ));
    let [metallic, roughness] = [Slot::Metallic, Slot::Roughness].map(|slot| material.map(slot).unwrap());
    assert_eq!((material.metallic, material.roughness, metallic.channel, roughness.channel), (1.0, 0.7, 2, 0));
    assert_eq!(
        (&metallic.texture, roughness.transform.transform_point2(Vec2::ONE)),
        (&roughness.texture, Vec2::new(4.5, 4.0))
    );
    assert_eq!(material.shading, Shading::Custom);
    assert_eq!(material.shader.unwrap().params, [("bands".into(), vec![3.0]), ("tint".into(), vec![1.0; 3])]);
}

#[test]
fn cameras_and_clips() {
    let camera = |keys: &str| {
        read(&format!("[camera]\n{keys}\n[[object]]\nmodel = 'rig.gltf'\nposition = [1, 0, 0]"))
            .resolved_camera()
            .unwrap()
    };
    for keys in ["node = 'eye'", "node = 0", "parent = 'box'\nposition = [0, 0, 7]"] {
        assert_eq!(camera(keys).position, Vec3::new(1.0, 0.0, 7.0), "{keys}");
    }
    let Projection::Calibrated(lens) = camera("position = [0, 0, 1]\nfx = 500\ncy = 300").projection else { panic!() };
    assert_eq!([lens.fx, lens.fy, lens.cx, lens.cy], [500.0, 500.0, 639.5, 300.0]);
    for (keys, position) in [("time = 0.5", Vec3::X * 2.0), ("clip = 'rise'\ntime = 0.25", Vec3::Y)] {
        let scene = read(&format!("[[object]]\nmodel = 'rig.gltf'\n{keys}"));
        assert_eq!(scene[scene.find("box").unwrap()].position, position);
    }
}

#[test]
fn mistakes_are_named_with_their_line() {
    let folder = assets();
    for (text, line, cause) in [
        ("[render]\nexposre = 1", 2, "did you mean `exposure`?"),
        ("[[object]]\nroughness = 1", 2, "belongs in `material`"),
        ("[[object]]\nmaterial = { colour = [1, 1, 1] }", 2, "did you mean `color`?"),
        ("[light]\ntype = 'sun'", 1, "double brackets"),
        ("\n[[light]]\nintensity = 2", 2, "needs `type`"),
        ("[[light]]\ntype = 'pont'", 2, "did you mean \"point\"?"),
        ("[[light]]\ntype = 'sun'\ndirection = [0, 0, 0]", 3, "zero length"),
        ("[[light]]\ntype = 'sun'\nintensity = nan", 3, "must be finite"),
        ("[[light]]\ntype = 'spot'\ninner_angle = 50", 3, "more than `angle`"),
        ("[render]\nsize = [0, 10]", 2, "from 1 to 16384"),
        ("[render]\naa = 2", 2, "1 or 4 or 16"),
        ("[camera]\nposition = [1, 2]", 2, "a list of 3 numbers"),
        ("[camera]\nfov = 30\northo_height = 2", 3, "not both"),
        ("[camera]\nposition = [1, 1, 1]\ntarget = [1, 1, 1]", 3, "looks nowhere"),
        ("[environment]\ncolor = #fff", 2, "put a colour in quotes"),
        ("[environment]\nfile = 'gone.hdr'", 2, "gone.hdr: no such file"),
        ("[[object]]\nmodel = 'tabel.obj'", 2, "did you mean \"table.obj\"?"),
        ("[[object]]\nmodel = 'rig.gltf'\nclip = 'run'", 3, "no clip \"run\""),
        ("[[object]]\nname = 'a'\nparent = 'b'", 3, "does not exist"),
        ("[[object]]\nname = 'a'\nparent = 'b'\n[[object]]\nname = 'b'\nparent = 'a'", 6, "cycle"),
        ("[[object]]\nshape = 'cube'\nmaterial.shading = 'custom'", 3, "needs `shader`"),
        ("version = 2\nnews = 1", 1, "version 2"),
    ] {
        folder.assert_refused("scene.toml", text, Some(line), cause);
    }
    let circular = "[[object]]\nmodel = 'scene.toml'";
    folder.with("scene.toml", circular).assert_refused("scene.toml", circular, Some(2), "cannot be a model");
    assert_warned(&assets().load("scene.toml", "[[light]]\ntype = 'sun'\nrange = 2"), &[":3:1: `range` does nothing"]);
}

#[test]
fn the_manual_has_every_key_of_the_schema() {
    let schema: serde_json::Value = serde_json::from_str(&rimlight_import::scene_schema()).unwrap();
    assert_eq!(schema["definitions"]["light"]["required"][0], "type");
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/scene-file.md")).unwrap();
    for table in schema["definitions"].as_object().unwrap().values() {
        for key in table["properties"].as_object().unwrap().keys() {
            assert!(manual.contains(&format!("`{key}`")), "{key}");
        }
    }
}

#[test]
fn words_are_read_in_any_letter_case() {
    let text = "render = { quality = 'exact', tone_map = 'agx', show = 'base_color' }\n\
                environment = { preset = 'studio', background = 'transparent' }\n\
                light = [{ type = 'spot', fade = 'linear' }]\n\
                object = [{ shape = 'cube', material = { shading = 'phong', alpha_mode = 'mask' } }]";
    let pieces =
        text.split('\'').enumerate().map(|(at, piece)| if at % 2 == 1 { piece.to_uppercase() } else { piece.into() });
    let shouted = pieces.collect::<Vec<String>>().join("'");
    assert_eq!(crate::saving::look(&read(&shouted)), crate::saving::look(&read(text)));
}

#[test]
fn bad_values_of_tracing_sizes_and_depths_name_their_key() {
    for (text, cause) in [
        ("render.quality = 'exacct'", "did you mean \"exact\"?"),
        ("render.samples = 0", "`samples` must be from 1 to 1048576"),
        ("render.seed = 4294967296", "`seed` must be from 0 to 4294967295"),
        ("render.seed = 16777216.5", "`seed` must be a whole number"),
        ("light = [{ type = 'rect', size = [1, 0] }]", "`size` must be more than 0"),
        ("light = [{ type = 'rect', up = [0, 0, 0] }]", "`up` has zero length"),
        ("light = [{ type = 'point', radius = -1 }]", "`radius` must be 0 or more"),
        ("light = [{ type = 'sun', diameter = 181 }]", "`diameter` must be from 0 to 180"),
        ("camera = { near = 2, far = 1 }", "`far` must be more than `near`"),
    ] {
        Folder::new().assert_refused("scene.toml", text, Some(1), cause);
    }
    assert_warned(
        &Folder::new().load("scene.toml", "light = [{ type = 'sun', radius = 1 }]"),
        &["`radius` does nothing"],
    );
}

#[test]
fn map_coordinates_keep_their_digits() {
    let node = r#"{"asset": {"version": "2.0"}, "nodes": [{"name": "tile", "translation": [5400000.4, 0, 0]}]}"#;
    let text = "camera = { position = [5400000.3, 0, 0], target = [5400000.35, 0, 0] }\n\
                object = [{ shape = 'cube', position = [5400000.1, 0, 0] }, { model = 'tile.gltf' }]";
    let scene = Folder::new().with("tile.gltf", node).load("scene.toml", text).scene;
    let (origin, nodes) = scene.placed_near_origin();
    let place = |is_it: fn(&rimlight_scene::Node) -> bool| {
        nodes.iter().find(|placed| is_it(placed.node)).unwrap().world.w_axis.x
    };
    let camera = scene.resolved_camera().unwrap().shifted(-origin);
    let found = [place(|node| !node.parts.is_empty()), camera.position.x, place(|node| node.name == "tile")];
    for (found, expected) in found.into_iter().zip([0.1, 0.3, 0.4]) {
        assert!((origin.x - 5_400_000.0 + found - expected).abs() < 1e-4, "{expected}: {found}");
    }
}

#[test]
fn bad_values_of_the_finish_name_their_key_and_line() {
    for (text, cause) in [
        ("render.f_stop = 0", "`f_stop` must be more than 0"),
        ("render.focus = [1, 2]", "`focus`"),
        ("render.bloom = 2", "`bloom` must be from 0 to 1"),
        ("render.white_balance = 100", "`white_balance` must be from 2000 to 25000"),
        ("render.outline = -1", "`outline` must be from 0 to 256"),
        ("environment.ground_height = 0", "`ground_height` must be more than 0"),
        ("environment.background_picture = 'gone.png'", "gone.png"),
    ] {
        Folder::new().assert_refused("scene.toml", text, Some(1), cause);
    }
    assert_warned(&Folder::new().load("scene.toml", "render.focus = 2"), &["`focus` does nothing"]);
    let radius_alone = "environment = { color = [1, 1, 1], ground_radius = 9 }";
    assert_warned(&Folder::new().load("scene.toml", radius_alone), &["`ground_radius` does nothing"]);
}
