//! A script written for version 1. Never edit it: it must pass as it is.

use crate::Desk;
use serde_json::json;

#[test]
fn render() {
    let desk = Desk::new();
    for arguments in [
        "box.gltf --size 32x24 --aa 1 --backend cpu --threads 2 --env park.hdr --tone-map agx --exposure -1",
        "box.gltf --size 32x24 --backend auto --env baked --env-intensity 2 --env-rotation -90 --env-blur 0.5",
        "box.gltf --size 32x24 --env sky --transparent --no-ground --no-ambient-occlusion --without shadows",
        "box.gltf --size 32x24 --env studio --background #ffffff --up z --scene 0 --variant Blue --confine .",
        "box.gltf --size 32x24 --camera Front --clip Hop --time 0.1 --show normals",
        "box.gltf --size 32x24 --camera-position -3,1,2 --camera-target 0,0,0 --camera-up 0,1,0 --fov 50",
        "box.gltf --size 32x24 --intrinsics 30,30,16,12 --pose 1,0,0,0,0,1,0,0,0,0,1,3 --convention opengl",
        "scene.toml --size 32x24 --env none --ground --show-lights --terms diffuse,ambient --from 0,1,1 --ortho",
    ] {
        let picture = desk.drawn(arguments);
        assert_eq!(picture.dimensions(), (32, 24));
        assert!(picture.pixels().any(|pixel| pixel != picture.get_pixel(0, 0)), "{arguments}");
    }
    assert_eq!([desk.run("render absent.glb").status, desk.run("render --no-such-flag").status], [1, 2]);
}

#[test]
fn batch() {
    let desk = Desk::new();
    let arguments =
        "render box.gltf scene.toml -o out/ --size 16 --turntable 2 --pass color,depth --skip-existing --json";
    let lines = desk.ok(arguments).json();
    let line = lines.iter().find(|line| line["input"] == "box.gltf").unwrap();
    assert_eq!((&line["status"], &line["warnings"], &line["error"]), (&json!("done"), &json!([]), &json!(null)));
    assert_eq!(line["outputs"].as_array().unwrap().len(), 4);
    assert_eq!(line["cameras"][1]["pose"][3], json!([0.0, 0.0, 0.0, 1.0]));
    assert_eq!(desk.files("out")[..4], ["box_0000.depth.png", "box_0000.png", "box_0001.depth.png", "box_0001.png"]);
    assert!(desk.ok(arguments).json().iter().all(|line| line["status"] == "skipped"));
}

#[test]
fn info_bench_and_bake() {
    let desk = Desk::new();
    let info = &desk.ok("info box.gltf --json").json()[0];
    assert_eq!([&info["triangles"], &info["materials"], &info["lights"]], [12, 1, 0]);
    assert_eq!((&info["bounds"]["max"], &info["warnings"]), (&json!([0.5, 0.5, 0.5]), &json!([])));
    assert_eq!((&info["cameras"][0]["name"], &info["clips"][1]["duration"]), (&json!("Front"), &json!(1.0)));

    let bench = &desk.ok("bench box.gltf --size 32x32 --frames 2 --backend cpu --json").json()[0];
    assert!(bench["frame_ms"].as_f64() > Some(0.0) && bench["load_ms"].is_number() && bench["backend"] == "cpu");

    desk.ok("bake park.hdr -o again --size 16");
    desk.ok("render box.gltf --size 8x8 --env again");
}
