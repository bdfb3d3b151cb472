use crate::Desk;

#[test]
fn each_natural_mistake_gets_its_status_and_a_way_out() {
    let desk = Desk::new();
    desk.write("typo.toml", "[[light]]\ntype = 'sun'\nintensty = 2\n");
    desk.write("empty/notes.txt", "");
    let before = desk.files("");
    let mistakes = [
        ("box.gltf", 2, "rimlight render box.gltf"),
        ("render box.glft", 1, "did you mean \"box.gltf\""),
        ("render park.hdr", 1, "--env"),
        ("render typo.toml", 1, "intensity"),
        ("render empty", 1, "no model or scene file"),
        ("render box.gltf out.png", 2, "-o out.png"),
        ("render box.gltf -o out.tiff", 2, ".png, .jpg"),
        ("render box.gltf -o absent/out.png", 1, "no folder absent"),
        ("render box.gltf -o {nme}.png", 2, "{name}"),
        ("render box.gltf -o out.jpg --pass depth", 2, "png or exr"),
        ("render box.gltf -o out.jpg --format png", 2, "does not agree"),
        ("render box.gltf scene.toml -o out.png", 2, "a folder"),
        ("render box.gltf --tone-map acse", 2, "aces"),
        ("render box.gltf --tonemap aces", 2, "--tone-map"),
        ("render box.gltf --size 0x10", 2, "1 to 16384"),
        ("render box.gltf --size 99999x99999", 2, "1 to 16384"),
        ("render box.gltf --size big", 2, "1280x720"),
        ("render box.gltf --aa 2", 2, "1, 4"),
        ("render box.gltf --exposure nan", 2, "expected a number"),
        ("render box.gltf --env studo", 2, "'studio'"),
        ("render box.gltf --env absent.hdr", 1, "absent.hdr"),
        ("render box.gltf --camera Frnt", 1, "did you mean \"Front\""),
        ("render box.gltf --clip Run", 1, "Slide"),
        ("render box.gltf --time 2..1", 2, "end after"),
        ("render box.gltf --turntable 0", 2, "--turntable"),
        ("render box.gltf --from 0,0,0", 2, "no length"),
        ("render box.gltf --pose 1,0,0,0,0,1,0,0,0,0,1,0,0,0,5,1", 1, "transposed"),
        ("render box.gltf --simd mmx", 1, "which has"),
        ("bench box.gltf --frames 0", 2, "--frames"),
    ];
    for (arguments, status, help) in mistakes {
        let run = desk.run(arguments);
        assert!(run.status == status && run.err.contains(help), "{arguments} gave {}: {}", run.status, run.err);
    }
    assert_eq!(desk.files(""), before);
}

#[cfg(target_os = "linux")]
#[test]
fn the_gpu_back_end_fails_clearly_without_a_driver() {
    let run = Desk::new().run("render box.gltf --backend gpu");
    assert!(run.status == 1 && run.err.contains("GPU"), "{}", run.err);
}
