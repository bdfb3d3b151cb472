use crate::Desk;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

#[test]
fn a_bad_file_is_reported_and_the_rest_go_on() {
    let desk = Desk::new();
    ["in/a.gltf", "in/z.GLTF", "in/deep/a.gltf"].iter().for_each(|name| desk.copy("box.gltf", name));
    desk.write("in/bad.glb", "not a model");
    desk.write("in/._a.gltf", "left by macOS");
    let run = desk.run("render in -o out --size 32 --json");
    assert!(run.status == 1 && run.err.contains("bad.glb") && run.err.contains("3 done"), "{}", run.err);
    assert_eq!(desk.files("out"), ["a.png", "deep/a.png", "z.png"]);
    let failed: Vec<_> = run.json().into_iter().filter(|line| line["status"] == "failed").collect();
    assert!(run.json().len() == 4 && failed.len() == 1 && failed[0]["error"].is_string());
    assert!(desk.picture("out/z.png") == desk.drawn("box.gltf --size 32"));
}

#[test]
fn two_inputs_never_share_an_output() {
    let desk = Desk::new();
    ["a/m.gltf", "b/m.gltf", "b/m.depth.gltf"].iter().for_each(|name| desk.copy("box.gltf", name));
    desk.write("a/m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    desk.ok("render a/m.gltf b/m.gltf a/m.obj ./a/m.obj --size 8 -o out/{name}-small.webp");
    assert_eq!(desk.files("out"), ["a/m.gltf-small.webp", "a/m.obj-small.webp", "b/m-small.webp"]);
    let run = desk.run("render b --size 8 --pass color,depth -o passes/");
    assert!(run.status == 1 && run.err.contains("would replace"), "{}", run.err);
}

#[test]
fn skip_existing_resumes_after_a_kill() {
    let desk = Desk::new();
    (0..24).for_each(|index| desk.copy("box.gltf", &format!("in/{index}.gltf")));
    let arguments = "render in -o out/ --size 200 --json --skip-existing";
    let mut child = desk.command(arguments).stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();

    let pictures = || desk.files("out").into_iter().filter(|name| name.ends_with(".png"));
    let finished = pictures().count();
    let lines = desk.ok(arguments).json();
    assert_eq!(lines.iter().filter(|line| line["status"] == "skipped").count(), finished);
    assert!(finished > 0 && pictures().count() == 24);
    assert!(pictures().all(|name| desk.read(&format!("out/{name}")) == desk.read("out/0.png")));
}

#[test]
fn skip_existing_fills_the_gaps_of_a_turntable() {
    let desk = Desk::new();
    desk.write("f_0000.png", "kept");
    desk.write("f_0001.png", "");
    desk.ok("render box.gltf --size 8 --turntable 3 --skip-existing -o f.png");
    assert_eq!(desk.read("f_0000.png"), b"kept");
    assert_eq!((desk.picture("f_0001.png").width(), desk.picture("f_0002.png").width()), (8, 8));
}

#[test]
fn skip_existing_keeps_an_animation_whole_while_it_fills_in_its_passes() {
    let desk = Desk::new();
    let arguments = "render box.gltf --size 8 --turntable 3 --pass color,depth --skip-existing -o out/{name}.gif";
    desk.ok(arguments);
    let (files, animation) = (desk.files("out"), desk.read("out/box.gif"));
    std::fs::remove_file(desk.path("out/box_0001.depth.png")).unwrap();
    desk.ok(arguments);
    assert_eq!((desk.files("out"), desk.read("out/box.gif")), (files, animation));
}

#[test]
fn a_bad_environment_stops_a_batch_at_once() {
    let run = Desk::new().run("render box.gltf scene.toml --env absent.hdr -o out/");
    assert_eq!((run.status, run.err.lines().count()), (1, 1), "{}", run.err);
}

#[test]
fn names_outside_ascii_are_read_and_written() {
    let desk = Desk::new();
    desk.copy("box.gltf", "größe/箱.gltf");
    // The shells of Windows expand no wildcard, so there the program does.
    desk.ok(&format!("render größe/{}.gltf --size 8 -o ψ/", if cfg!(windows) { "*" } else { "箱" }));
    assert_eq!(desk.files("ψ"), ["箱.png"]);
}
