//! A script written when tracing was added to version 1. Never edit it: it must pass as it is.

use crate::Desk;

#[test]
fn each_flag_of_tracing_changes_the_picture() {
    let desk = Desk::new();
    let drawn = |flags: &str| desk.drawn(&format!("box.gltf --size 32x24 {flags}"));
    let pictures = [
        "--quality fast",
        "--quality fast --near 0.1 --far 0.2",
        "--quality high --seed 1",
        "--quality exact --samples 2 --denoise",
        "--quality exact --samples 2 --no-denoise",
        "--quality exact --samples 3 --no-denoise",
        "--quality exact --samples 3 --no-denoise --seed 7",
        "--quality exact --samples 3 --no-denoise --terms bounce,reflections",
    ]
    .map(drawn);
    for (index, picture) in pictures.iter().enumerate() {
        assert!(!pictures[..index].contains(picture), "{index}");
    }
    assert_eq!(drawn("--quality exact --samples 3 --no-denoise --seed 0 --threads 1"), pictures[5]);
    assert_eq!(
        ["--samples 0", "--seed -1", "--quality best"].map(|flag| desk.run(&format!("render box.gltf {flag}")).status),
        [2; 3]
    );
}

#[test]
fn a_frame_of_a_batch_is_that_view_drawn_alone() {
    let desk = Desk::new();
    desk.ok("render box.gltf tracing.toml -o out/ --size 16 --turntable 2 --quality high");
    assert_eq!(desk.picture("out/tracing_0000.png"), desk.drawn("tracing.toml --size 16 --quality high"));
}
