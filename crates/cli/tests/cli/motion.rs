use crate::{Desk, outline};

const BARE: &str = "box.gltf --size 96x64 --transparent --no-ground";

fn outlines(desk: &Desk) -> Vec<[u32; 4]> {
    desk.files("f").iter().map(|name| outline(&desk.picture(&format!("f/{name}")))).collect()
}

fn is_inside([left, top, right, bottom]: &[u32; 4]) -> bool {
    *left > 0 && *top > 0 && *right < 95 && *bottom < 63 && left < right
}

#[test]
fn a_turntable_turns_the_model_in_place_under_the_same_light() {
    let desk = Desk::new();
    desk.ok(&format!("render {BARE} --turntable 8 -o f/%02d.png"));
    assert_eq!(desk.files("f")[7], "07.png");
    let outlines = outlines(&desk);
    assert!(outlines.len() == 8 && outlines.iter().all(is_inside), "{outlines:?}");
    // A cube looks the same after a quarter turn, and not after an eighth.
    let difference = |name: &str| {
        let [first, other] = ["f/00.png", name].map(|name| desk.picture(name));
        first.iter().zip(other.iter()).map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>() / first.len() as f32
    };
    assert!(difference("f/02.png") < 0.3 && difference("f/01.png") > 2.0);
}

#[test]
fn the_camera_holds_still_and_keeps_all_of_an_animation_in_view() {
    let desk = Desk::new();
    let run = desk.ok(&format!("render {BARE} --from 0,0,1 --time all --fps 5 -o f/ --json"));
    let outlines = outlines(&desk);
    assert!(outlines.len() == 5 && outlines.iter().all(is_inside), "{outlines:?}");
    assert!(outlines.is_sorted_by(|before, after| before[0] + 10 < after[0]), "{outlines:?}");
    let cameras = &run.json()[0]["cameras"];
    assert_eq!(cameras[0]["pose"], cameras[4]["pose"]);
}

#[test]
fn the_ground_stays_down_while_the_model_jumps() {
    let desk = Desk::new();
    // From afar, since the shadow fades toward the picture's border.
    desk.ok("render box.gltf --size 64 --transparent --camera-position 0,3,9 --clip Hop --time 0..1 --fps 2 -o f/{frame}.png");
    let [low, high] = ["f/0000.png", "f/0001.png"].map(|name| desk.picture(name));
    let gap_to_shadow = |picture: &image::RgbaImage| {
        let below = outline(picture)[3] + 2;
        (below..64).max_by_key(|&y| picture.get_pixel(32, y)[3]).unwrap() - below
    };
    assert_eq!(gap_to_shadow(&low), 0);
    assert!(gap_to_shadow(&high) >= 2, "{}", gap_to_shadow(&high));
}

#[test]
fn a_frame_of_a_range_is_the_picture_at_its_time() {
    let desk = Desk::new();
    desk.ok(&format!("render {BARE} --camera Front --clip Hop --time 0.25..0.75 --fps 4 -o f/a.png"));
    assert_eq!(desk.files("f"), ["a_0000.png", "a_0001.png"]);
    assert!(desk.picture("f/a_0001.png") == desk.drawn(&format!("{BARE} --camera Front --clip 1 --time 0.5")));
}

#[test]
fn an_apng_holds_the_numbered_frames_exactly() {
    let desk = Desk::new();
    desk.ok(&format!("render {BARE} --turntable 3 -o f/{{frame}}.png"));
    desk.ok(&format!("render {BARE} --turntable 3 -o a.apng"));
    let mut reader = png::Decoder::new(std::io::Cursor::new(desk.read("a.apng"))).read_info().unwrap();
    assert_eq!(reader.info().animation_control.unwrap().num_frames, 3);
    for name in desk.files("f") {
        let mut rgba = vec![0; 96 * 64 * 4];
        reader.next_frame(&mut rgba).unwrap();
        assert!(rgba == *desk.picture(&format!("f/{name}")));
    }
}

#[test]
fn a_gif_has_one_palette_an_exact_backdrop_and_the_length_of_its_clip() {
    let desk = Desk::new();
    desk.ok("render box.gltf --size 96x64 --clip Slide --fps 30 --background #c0d0e0 -o a.gif");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let frames: Vec<_> = options.read_info(&desk.read("a.gif")[..]).unwrap().into_iter().map(Result::unwrap).collect();
    assert_eq!((frames.len(), frames.iter().map(|frame| frame.delay).sum()), (30, 100));
    assert!(frames.iter().all(|frame| frame.palette.is_none() && frame.buffer[..4] == [0xc0, 0xd0, 0xe0, 255]));
    assert!(frames[0].buffer != frames[15].buffer);
}
