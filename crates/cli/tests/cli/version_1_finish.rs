//! A script written when the finish was added to version 1. Never edit it: it must pass as it is.

use crate::Desk;

#[test]
fn each_flag_of_the_finish_changes_the_picture() {
    let desk = Desk::new();
    desk.write("strokes.obj", "v 0 0 0\nv 1 1 0\nv 1 0 0\nl 1 2\np 3\n");
    let pictures = [
        "box.gltf",
        "box.gltf --aa 16",
        "box.gltf --f-stop 0.1",
        "box.gltf --f-stop 0.1 --focus 1",
        "box.gltf --f-stop 0.1 --focus -1,0,-2",
        "box.gltf --bloom 0.3",
        "box.gltf --white-balance 3200",
        "box.gltf --white-balance 0.5,1,0.5",
        "box.gltf --background-picture checker.png",
        "box.gltf --wireframe 1",
        "box.gltf --outline 1",
        "box.gltf --outline 1 --outline-angle 180",
        "box.gltf --outline 1 --wire-color 0,1,0",
        "box.gltf --env park.hdr",
        "box.gltf --env park.hdr --env-ground-height 2",
        "box.gltf --env park.hdr --env-ground-height 2 --env-ground-radius 3",
        "strokes.obj",
        "strokes.obj --point-size 6",
        "strokes.obj --line-width 4",
    ]
    .map(|arguments| desk.drawn(&format!("{arguments} --size 32x24 --backend cpu")));
    for (index, picture) in pictures.iter().enumerate() {
        assert!(!pictures[..index].contains(picture), "{index}");
    }
    for flag in
        ["--f-stop 0", "--focus 1,2", "--bloom 2", "--white-balance 100", "--outline 300", "--env-ground-height 0"]
    {
        assert_eq!(desk.run(&format!("render box.gltf {flag}")).status, 2, "{flag}");
    }
}
