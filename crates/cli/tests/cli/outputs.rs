use crate::{Desk, middle};
use exr::prelude::Sample;

#[test]
fn with_no_flags_a_model_is_framed_lit_and_named_after_its_file() {
    let desk = Desk::new();
    assert_eq!(desk.ok("render box.gltf").err, "");
    let picture = desk.picture("box.png");
    let [red, green, _, alpha] = middle(&picture);
    assert_eq!((picture.dimensions(), alpha), ((1280, 720), 255));
    assert!(red > 120 && green < red / 2 + 20, "{:?}", middle(&picture));
    assert!(picture.get_pixel(0, 0).0.iter().all(|&level| level > 180));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let desk = Desk::new();
    let [one, two, five] = [1, 2, 5].map(|threads| desk.drawn(&format!("scene.toml --threads {threads}")));
    assert!(one == two && one == five);
}

#[test]
fn every_format_holds_the_same_picture() {
    let desk = Desk::new();
    let png = desk.drawn("box.gltf --size 64");
    for (name, tolerance) in [("a.webp", 0), ("a.jpg", 6), ("b.JPEG", 6)] {
        desk.ok(&format!("render box.gltf --size 64 -o {name}"));
        let pairs = middle(&desk.picture(name)).into_iter().zip(middle(&png));
        assert!(pairs.clone().all(|(got, wanted)| got.abs_diff(wanted) <= tolerance), "{name}: {pairs:?}");
    }
}

#[test]
fn exr_is_linear_after_exposure_and_before_the_tone_map() {
    let desk = Desk::new();
    desk.ok("render lambert.toml --exposure 3 --tone-map aces -o a.exr");
    let channels = desk.exr_middle("a.exr");
    for ((name, value), (wanted_name, wanted)) in channels.iter().zip([("A", 1.0), ("B", 0.0), ("G", 2.0), ("R", 4.0)])
    {
        assert!(name == wanted_name && (value.to_f32() - wanted).abs() < 0.01, "{channels:?}");
    }
}

#[test]
fn depth_is_metres_in_exr_and_millimetres_in_png() {
    let desk = Desk::new();
    desk.ok("render box.gltf --camera Front --size 33 --pass depth -o z.exr");
    assert!(matches!(&desk.exr_middle("z.exr")[..], [(name, Sample::F32(z))] if name == "Z" && (z - 4.5).abs() < 1e-4));
    desk.ok("render box.gltf --camera Front --size 33 --pass depth -o z.png");
    let depth = desk.grey16("z.png");
    assert_eq!((depth[(16, 16)].0, depth[(0, 32)].0), ([4500], [0]));
    let far = desk.ok("render box.gltf --camera-position 0,0,100 --fov 1 --size 33 --pass depth -o z.png");
    assert!(far.err.contains("cut off at 65.535 m"), "{}", far.err);
}

#[test]
fn passes_get_names_of_their_own_and_ids_get_a_table() {
    let desk = Desk::new();
    desk.ok("render box.gltf --camera 0 --size 33 --pass color,normal --pass id,albedo,depth -o out/ --format jpg");
    let expected = ["box.albedo.jpg", "box.depth.png", "box.id.png", "box.id.png.json", "box.jpg", "box.normal.jpg"];
    assert_eq!(desk.files("out"), expected);
    let table: serde_json::Value = serde_json::from_slice(&desk.read("out/box.id.png.json")).unwrap();
    assert_eq!(table["objects"][0]["id"], desk.grey16("out/box.id.png")[(16, 16)][0]);
    assert_eq!(table["objects"][0]["name"], "Body");

    desk.ok("render box.gltf --camera 0 --size 33 --pass normal,id -o {pass}/a.exr");
    assert!(matches!(desk.exr_middle("id/a.exr")[0].1, Sample::U32(1)));
    assert!((desk.exr_middle("normal/a.exr")[0].1.to_f32() - 1.0).abs() < 1e-3);
}

#[test]
fn a_failed_run_leaves_the_earlier_picture() {
    let desk = Desk::new();
    desk.write("out/a.png", "earlier");
    desk.write("cut.gltf", &desk.read("box.gltf")[..200]);
    assert_eq!(desk.run("render cut.gltf -o out/a.png").status, 1);
    assert_eq!((desk.files("out"), desk.read("out/a.png")), (vec!["a.png".into()], b"earlier".into()));
}

#[test]
fn a_texture_is_never_written_over() {
    let desk = Desk::new();
    desk.copy("scene.toml", "checker.toml");
    let texture = desk.read("checker.png");
    let run = desk.run("render checker.toml");
    assert!(run.status == 1 && run.err.contains("checker.png: the scene is made from this file"), "{}", run.err);
    assert_eq!(desk.read("checker.png"), texture);
}
