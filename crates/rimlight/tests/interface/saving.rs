use rimlight::{AnimationWriter, Backend, Background, Format, Frame, Pass, Renderer, RendererOptions, Scene};
use std::fs;

fn plain(background: Background, size: [u32; 2]) -> Frame {
    let mut scene = Scene::new();
    (scene.background, scene.settings.size) = (background, size);
    Renderer::with_options(RendererOptions::default().with_backend(Backend::Cpu)).unwrap().render(&scene).unwrap()
}

#[test]
fn a_failed_save_leaves_the_earlier_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.exr");
    fs::write(&path, "earlier").unwrap();
    let error = plain(Background::Transparent, [4, 4]).save(&path).unwrap_err();
    assert!(error.to_string().contains("no linear pass"), "{error}");
    assert_eq!(fs::read(&path).unwrap(), b"earlier");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_jpeg_says_that_it_lost_the_alpha() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.JPEG");
    let warnings = plain(Background::Transparent, [8, 8]).save_pass(Pass::Color, &path).unwrap();
    assert!(warnings[0].contains("no alpha"));
    assert_eq!(image::open(path).unwrap().to_rgb8().get_pixel(4, 4).0, [255; 3]);
}

#[cfg(windows)]
#[test]
fn a_file_that_another_program_holds_is_waited_for_and_never_lost() {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READ: u32 = 1;
    let folder = tempfile::tempdir().unwrap();
    let (path, frame) = (folder.path().join("größe 絵.png"), plain(Background::Transparent, [4, 4]));
    fs::write(&path, "earlier").unwrap();
    let held = fs::OpenOptions::new().read(true).share_mode(SHARE_READ).open(&path).unwrap();
    let error = frame.save(&path).unwrap_err().to_string();
    assert!(error.contains("größe 絵.png") && error.contains("another program has it open"), "{error}");
    assert_eq!((fs::read(&path).unwrap(), folder.path().read_dir().unwrap().count()), (b"earlier".into(), 1));

    std::thread::scope(|scope| {
        let saving = scope.spawn(|| frame.save(&path));
        // The new file appears beside the old one before it is renamed.
        while folder.path().read_dir().unwrap().count() < 2 && !saving.is_finished() {}
        drop(held);
        saving.join().unwrap().unwrap();
    });
    assert_eq!(fs::read(&path).unwrap(), frame.encode(Pass::Color, Format::Png).unwrap());
}

#[cfg(unix)]
#[test]
fn saving_through_a_link_keeps_the_link() {
    let folder = tempfile::tempdir().unwrap();
    let [real, link] = ["real.png", "link.png"].map(|name| folder.path().join(name));
    fs::write(&real, "earlier").unwrap();
    std::os::unix::fs::symlink(&real, &link).unwrap();
    let frame = plain(Background::Transparent, [4, 4]);
    frame.save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(real).unwrap(), frame.encode(Pass::Color, Format::Png).unwrap());
}

#[test]
fn an_unfinished_animation_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut animation = AnimationWriter::new(folder.path().join("a.gif"), 25.0).unwrap();
    animation.push(&plain(Background::Transparent, [4, 4])).unwrap();
    assert!(animation.push(&plain(Background::Transparent, [5, 4])).is_err());
    drop(animation);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_png_says_that_it_is_srgb_unless_it_holds_data() {
    let mut scene = rimlight::Scene::new();
    scene.settings.size = [2, 2];
    let passes = &mut scene.settings.passes;
    (passes.albedo, passes.normal, passes.depth) = (true, true, true);
    let frame = rimlight::Renderer::new().unwrap().render(&scene).unwrap();
    let says_so = |pass| frame.encode(pass, Format::Png).unwrap().windows(4).any(|name| name == b"sRGB");
    assert_eq!([Pass::Color, Pass::Albedo, Pass::Normal, Pass::Depth].map(says_so), [true, true, false, false]);
}
