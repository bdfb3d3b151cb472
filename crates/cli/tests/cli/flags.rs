use crate::{Desk, middle, outline};

const BARE: &str = "box.gltf --size 64 --transparent --no-ground";

#[test]
fn flags_override_the_scene_file() {
    let desk = Desk::new();
    let picture = desk.drawn("scene.toml --size 40x30 --background #102030");
    assert_eq!((picture.dimensions(), picture.get_pixel(0, 0).0), ((40, 30), [16, 32, 48, 255]));
    assert_eq!(desk.drawn("scene.toml --transparent").get_pixel(0, 0)[3], 0);
    // 0.5 and 0.25 in sRGB.
    let [red, green, ..] = middle(&desk.drawn("lambert.toml --exposure 0"));
    assert!(red.abs_diff(188) <= 1 && green.abs_diff(137) <= 1, "{red} {green}");
}

#[test]
fn terms_switch_off_one_by_one() {
    let desk = Desk::new();
    // The highlight alone is 0.1, and the diffuse term's red 0.5.
    assert!(middle(&desk.drawn("phong.toml --terms specular"))[0].abs_diff(89) <= 1);
    assert!(middle(&desk.drawn("phong.toml --without specular"))[0].abs_diff(188) <= 1);
    assert_eq!(middle(&desk.drawn("phong.toml --show base-color"))[0], 255);
}

#[test]
fn the_environment_can_be_replaced_scaled_or_taken_away() {
    let desk = Desk::new();
    let zenith = desk.drawn("box.gltf --size 16 --env park.hdr --env-intensity 0.5 --tone-map none --from 0,-1,0.3");
    assert!(zenith.get_pixel(0, 0)[0].abs_diff(137) <= 2 && zenith.get_pixel(0, 0)[2].abs_diff(188) <= 2);
    assert!(desk.ok("render box.gltf --size 16 --env none").err.contains("no light"));
}

#[test]
fn the_ground_shows_its_shadow_in_alpha() {
    let desk = Desk::new();
    let shaded = |flag: &str| {
        let picture = desk.drawn(&format!("box.gltf --size 64 --aa 1 --transparent {flag}"));
        picture.pixels().filter(|pixel| (1..255).contains(&pixel[3])).count()
    };
    assert!(shaded("") > 50);
    assert_eq!(shaded("--no-ground"), 0);
}

#[test]
fn a_variant_changes_the_material() {
    let [red, _, blue, _] = middle(&Desk::new().drawn("box.gltf --size 16 --variant Blue"));
    assert!(blue > red);
}

#[test]
fn up_turns_a_model_upright() {
    let desk = Desk::new();
    desk.write("mast.obj", "v 0 0 0\nv 1 0 0\nv 0 0 5\nf 1 2 3\n");
    let top = desk.ok("info mast.obj --up z --json").json()[0]["bounds"]["max"][1].as_f64().unwrap();
    assert!((top - 5.0).abs() < 1e-4);
}

#[test]
fn parallel_views_have_the_height_that_is_asked_for_or_that_fits() {
    let desk = Desk::new();
    assert_eq!(outline(&desk.drawn(&format!("{BARE} --from 0,0,1 --ortho-height 2"))), [16, 16, 47, 47]);
    let [left, top, right, bottom] = outline(&desk.drawn(&format!("{BARE} --from 0,1,0 --ortho")));
    assert!(left == top && right == bottom && left + right == 63 && (2..10).contains(&left));
}

#[test]
fn a_calibrated_camera_is_the_same_in_both_conventions() {
    let desk = Desk::new();
    let lens = format!("{BARE} --intrinsics 40,80,19.5,29.5");
    // The front is 4 m away, so it spans 10 by 20 pixels; from 0.5 m up it starts at the principal point.
    let opencv = desk.drawn(&format!("{lens} --pose 1,0,0,0,0,-1,0,0.5,0,0,-1,4.5"));
    assert_eq!(outline(&opencv), [15, 30, 24, 49]);
    assert!(opencv == desk.drawn(&format!("{lens} --convention opengl --pose 1,0,0,0,0,1,0,0.5,0,0,1,4.5,0,0,0,1")));
}

#[test]
fn the_camera_in_the_json_gives_the_same_picture_again() {
    let desk = Desk::new();
    let camera = &desk.ok(&format!("render {BARE} --json")).json()[0]["cameras"][0];
    let again = desk.drawn(&format!("{BARE} --intrinsics {} --pose {}", camera["intrinsics"], camera["pose"]));
    assert_eq!(outline(&again), outline(&desk.picture("box.png")));
}

#[test]
fn confine_keeps_a_scene_file_inside_its_folder() {
    let desk = Desk::new();
    desk.write("uploads/a.toml", "[[object]]\nmodel = '../box.gltf'\n");
    desk.ok("render uploads/a.toml --size 8");
    let run = desk.run("render uploads/a.toml --size 8 --confine uploads");
    assert!(run.status == 1 && run.err.contains("outside"), "{}", run.err);
}

#[test]
fn bench_runs_at_every_simd_level() {
    let desk = Desk::new();
    for level in desk.ok("backend --json").json()[0]["simd_levels"].as_array().unwrap() {
        let arguments =
            format!("bench box.gltf --size 32 --frames 2 --backend cpu --json --simd {}", level.as_str().unwrap());
        let report = &desk.ok(&arguments).json()[0];
        assert!(report["simd"] == *level && report["stage_ms"].as_object().unwrap().len() > 1, "{report}");
    }
}

#[test]
fn the_schema_and_completions_know_the_keys_and_flags() {
    let desk = Desk::new();
    let schema: serde_json::Value = serde_json::from_str(&desk.ok("schema").out).unwrap();
    assert!(schema["properties"]["light"].is_object());
    assert!(desk.ok("completions zsh").out.contains("--tone-map"));
    assert_eq!(desk.ok("--version").out.trim(), concat!("rimlight ", env!("CARGO_PKG_VERSION")));
}

#[cfg(feature = "usd")]
#[test]
fn a_models_dome_surrounds_it_at_any_intensity_unless_another_is_asked_for() {
    let desk = Desk::new();
    let sky = image::RgbImage::from_fn(16, 8, |x, _| image::Rgb([0, 200 + x as u8, 0]));
    sky.save(desk.path("sky.png")).unwrap();
    let dome = "def DomeLight 'sky' { asset inputs:texture:file = @sky.png@; float inputs:intensity = 1000 }";
    desk.write("ball.usda", format!("#usda 1.0\ndef Sphere 'ball' {{}}\n{dome}"));
    let [red, green, ..] = middle(&desk.drawn("ball.usda --size 16"));
    assert!(red < 50 && (80..220).contains(&green), "{red} and {green}");
    assert!(middle(&desk.drawn("ball.usda --size 16 --env studio"))[0] > 80);
}
