use crate::folder::Folder;
use crate::saving::saved;
use glam::Vec3;
use rimlight_environment::{Environment, Preset};
use rimlight_import::{Editor, LoadOptions, ies, load_bytes};
use rimlight_scene::{Light, LightKind, Profile, Scene};
use std::path::Path;

const HEAD: &str = "IESNA:LM-63-2002\n[TEST] 1\n[MANUFAC] Müller\n";
const NUMBERS: &str = "1 -1 2.5 3 2 1 2 0.1 0.1 0\n1 1 40\n0 22.5 90\n0 90\n100 50.5 0\n100 25 0\n";

fn file() -> String {
    format!("{HEAD}TILT=NONE\n{NUMBERS}")
}

fn parsed(bytes: impl AsRef<[u8]>) -> Result<Profile, rimlight_import::ImportError> {
    ies::parse(Path::new("lamp.ies"), bytes.as_ref())
}

#[test]
fn every_form_gives_the_same_profile() {
    let expected = Profile::new(&[0.0, 22.5, 90.0], &[0.0, 90.0], &[100.0, 50.5, 0.0, 100.0, 25.0, 0.0]).unwrap();
    let forms = [
        file(),
        format!("A lamp of 1986, tilt unknown\nTILT=NONE\n{NUMBERS}"),
        format!("TILT=NONE\n{NUMBERS}END\n"),
        format!("IESNA91\n[TEST]\ntilt = none\n{}", NUMBERS.replace(' ', ",")),
        format!("IESNA:LM-63-1995\nTILT=lamp.tlt\n{}", NUMBERS.replace(' ', "\n")),
        format!("IES:LM-63-2019\nTILT=INCLUDE\n1\n3\n0 45 90\n1 .9 .8\n{}", NUMBERS.replace("1 1 40", "1 1.00010 40")),
        format!("{HEAD}TILT=NONE\n{}", NUMBERS.replace('.', ",").replace(' ', "\t")),
        format!("\u{feff}{}\u{1a}", file().replace('\n', "\r\n")),
        file().replace("25 0", "2.5E+0001 -0.2").replace('\n', "\r"),
    ];
    for form in forms {
        assert_eq!(parsed(&form).unwrap().table(), expected.table(), "{form}");
    }
    let wide: Vec<u8> = file().encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(parsed(wide), parsed(file()));
}

#[test]
fn a_bad_file_is_an_error_with_its_line() {
    let damages = [
        ("TILT=NONE", "TILT", 10, "no `TILT=` line"),
        ("3 2 1 2", "3 2 2 2", 5, "type B"),
        ("3 2 1 2", "3.5 2 1 2", 5, "number of vertical angles"),
        ("3 2 1 2", "3 4000000000 1 2", 5, "number of horizontal angles"),
        ("0 22.5 90", "0 90 22.5", 7, "must rise"),
        ("0 22.5 90", "0 22.5 190", 7, "from 0 to 180"),
        ("\n0 90\n", "\n0 45\n", 8, "run from 0 to 45"),
        ("50.5", "fifty", 9, "\"fifty\""),
        ("50.5", "nan", 9, "finite"),
        ("50.5", "-50", 9, "negative"),
        ("25 0\n", "25\n", 10, "the file ends"),
        ("25 0\n", "25 0\n7\n", 11, "more than the 6"),
        ("100 50.5 0\n100 25", "0 0 0\n0 0", 10, "no light"),
    ];
    for (good, bad, line, cause) in damages {
        let error = parsed(file().replace(good, bad)).unwrap_err();
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{error}");
    }
    let whole = file();
    (0..whole.len() - 1).for_each(|end| assert!(parsed(&whole.as_bytes()[..end]).is_err(), "{end}"));
}

fn lights(scene: &Scene) -> Vec<Light> {
    scene.nodes().filter_map(|(_, node)| node.light).collect()
}

const SCENE: &str = "[[light]]\ntype = 'point'\nprofile = 'ies/lamp.ies'\n\
    [[light]]\ntype = 'point'\nprofile = 'ies/lamp.ies'\ndirection = [0, 0, -1]\nup = [1, 0, 0]\n";

#[test]
fn a_scene_file_names_a_profile_and_a_point_with_one_points_down() {
    let folder = Folder::new().with("ies/lamp.ies", file()).with("bad.ies", file().replace("50.5", "x"));
    let loaded = folder.load("scene.toml", SCENE);
    assert!(loaded.warnings.is_empty() && loaded.files.contains(&folder.path("ies/lamp.ies")));
    let [down, aimed] = lights(&loaded.scene)[..] else { panic!() };
    assert!(down.profile.is_some() && down.profile == aimed.profile);
    assert_eq!([down.direction, aimed.direction], [Vec3::NEG_Y, Vec3::NEG_Z]);

    let of_sun = folder.load("scene.toml", "[[light]]\ntype = 'sun'\nprofile = 'ies/lamp.ies'");
    assert!(of_sun.warnings[0].contains("`profile` does nothing"));
    folder.assert_refused("scene.toml", SCENE.replace("ies/lamp", "none"), Some(3), "no such file");
    folder.assert_refused("scene.toml", "[[light]]\ntype = 'spot'\nprofile = 3", Some(3), "`profile` must be");
    let bad = load_bytes(folder.path("scene.toml"), SCENE.replace("ies/lamp", "bad").into(), &LoadOptions::default());
    let Err(error) = bad else { panic!() };
    assert_eq!((error.file(), error.line()), (&*folder.path("bad.ies"), Some(9)));
}

#[test]
fn profiles_and_presets_are_saved() {
    let folder = Folder::new().with("ies/lamp.ies", file()).with("other/keep", "");
    let loaded = || folder.load("scene.toml", SCENE);
    let ids: Vec<_> = loaded().scene.nodes().map(|(id, _)| id).collect();
    let profile = lights(&loaded().scene)[0].profile.unwrap();
    let text = saved(&folder, loaded(), "scene.toml", |scene, _| {
        scene[ids[0]].light.as_mut().unwrap().kind = LightKind::Spot;
        scene[ids[1]].light = Some(Light::point(Vec3::ZERO));
        scene.add(Light::point(Vec3::Y).with_profile(profile));
        scene.environment = Some(Environment::preset(Preset::Stage));
    });
    assert!(text.matches("ies/lamp.ies").count() == 2 && text.contains("preset = \"stage\""), "{text}");

    let (editor, mut scene) = (Editor::new(&loaded()), loaded().scene);
    assert!(editor.to_text(&scene, &folder.path("other/scene.toml")).unwrap().contains("../ies/lamp.ies"));
    scene.add(Light::point(Vec3::Y).with_profile(Profile::new(&[0.0, 90.0], &[0.0], &[1.0, 0.0]).unwrap()));
    assert!(editor.to_text(&scene, &folder.path("scene.toml")).unwrap_err().cause().contains("made in memory"));
}
