//! A script written when data sets' ground truth was added to version 1. Never edit it: it must pass as it is.

use crate::Desk;
use serde_json::{Value, json};

#[test]
fn a_turntable_with_labels_flow_and_a_coco_file() {
    let desk = Desk::new();
    desk.ok("render data.toml --pass color,label,position,triangle -o shot.png");
    assert_eq!(desk.grey16("shot.label.png").get_pixel(32, 16).0, [7]);
    assert!(desk.exr_middle("shot.triangle.exr")[0].1.to_u32() < 12);
    assert_eq!(desk.exr_middle("shot.position.exr")[0].1.to_f32(), -1.5);

    let lens =
        "--size 33 --intrinsics 40,40,16,16 --distortion=-0.1,0,0,0 --camera-position 0,0,3 --camera-target 0,0,0";
    let run = desk.ok(&format!(
        "render box.gltf {lens} --turntable 12 --pass color,flow --label 2 --coco set/coco.json --json -o set/"
    ));
    assert_eq!(run.json()[0]["cameras"][0]["distortion"][0], json!(-0.1));
    // The middle of the front moves 0.25 m to the left, and ends 2.567 m before the camera.
    assert!((desk.exr_middle("set/box_0000.flow.exr")[1].1.to_f32() + 3.892).abs() < 0.01);
    let coco: Value = serde_json::from_slice(&desk.read("set/coco.json")).unwrap();
    assert_eq!(
        (&coco["images"][11]["file_name"], &coco["categories"][0]["name"]),
        (&json!("box_0011.png"), &json!("box"))
    );
    assert_eq!(coco["annotations"][0]["bbox"], json!([9, 9, 15, 15]));
}

#[test]
fn a_fisheye_leaves_its_corners_black() {
    let picture = Desk::new().drawn("box.gltf --size 32 --lens fisheye --fov 220");
    assert_eq!(picture.get_pixel(0, 0).0, [0, 0, 0, 255]);
    assert!(crate::middle(&picture)[0] > 100);
}
