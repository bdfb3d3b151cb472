use crate::folder::{Folder, TRIANGLE, assert_warned, material, parts, utf16};
use glam::{Vec2, Vec3};
use rimlight_import::LoadOptions;
use rimlight_scene::{AlphaMode, ColorSpace, Material, Shading, Slot, Wrap};

fn model(library: &str, name: &str) -> String {
    format!("mtllib {library}\n{TRIANGLE}usemtl {name}\nf 1 2 3\n")
}

#[track_caller]
fn read(keys: &str) -> Material {
    let folder = Folder::new()
        .with("a.mtl", format!("newmtl m\n{}", keys.replace(';', "\n")))
        .with_picture("red.png", |_| [255, 0, 0, 255])
        .with_picture("leaf.png", |x| [0, 255, 0, x / 8 * 255])
        .with_picture("veil.png", |x| [9, 9, 9, x * 16])
        .with_picture("ramp.png", |x| [x * 16, x * 16, x * 16, 255])
        .with_picture("normals.png", |_| [150, 128, 250, 255]);
    material(&folder.scene("a.obj", model("a.mtl", "m")))
}

#[test]
fn phong_keys() {
    let phong = read("Kd 0.1 0.2 0.3;Ks 0.5;Ns 80 # shiny;ke 1 2 3;illum 2");
    assert_eq!(
        (phong.shading, phong.color, phong.emissive),
        (Shading::Phong, Vec3::new(0.1, 0.2, 0.3), Vec3::new(1.0, 2.0, 3.0))
    );
    assert_eq!((phong.specular_color * phong.specular, phong.shininess), (Vec3::splat(0.5), 80.0));
    assert_eq!([read("Ks 1 1 1;Ns 0").specular, read("Ks 1 1 1;Ns 9;illum 1").specular], [0.0; 2]);
}

#[test]
fn pbr_keys() {
    let pbr = read("Pr 0.2;Pm 0.3;Ps 0.4;Pc 0.5;Pcr 0.6;aniso 0.7;anisor 0.25;Ni 1.4");
    assert_eq!(pbr.shading, Shading::Pbr);
    assert_eq!([pbr.roughness, pbr.metallic, pbr.sheen_color.x, pbr.clearcoat], [0.2, 0.3, 0.4, 0.5]);
    assert_eq!([pbr.clearcoat_roughness, pbr.anisotropy, pbr.anisotropy_rotation, pbr.ior], [0.6, 0.7, 90.0, 1.4]);
    let mapped = read("Pm 0;map_Pm ramp.png;map_Pr ramp.png");
    assert_eq!(
        (mapped.metallic, mapped.map(Slot::Roughness).unwrap().texture.color_space()),
        (1.0, ColorSpace::Linear)
    );
}

#[test]
fn exporters_ways_of_saying_opaque_and_textured() {
    let textured = read("Kd 0 0 0;Tr 1;map_Kd red.png");
    assert_eq!((textured.color, textured.opacity, textured.alpha_mode), (Vec3::ONE, 1.0, AlphaMode::Opaque));
    assert_eq!(read("Kd 0.5 0.5 0.5;map_Kd red.png").color, Vec3::splat(0.5));
    for (keys, opacity) in
        [("Tr 0", 1.0), ("Tr 0.25", 0.75), ("d 0.5;Tr 0.9", 0.5), ("d -halo 0.5", 0.5), ("d 1;Tr 1", 1.0)]
    {
        let read = read(keys);
        assert_eq!((read.opacity, read.alpha_mode == AlphaMode::Blend), (opacity, opacity < 1.0), "{keys}");
    }
}

#[test]
fn alpha_cuts_or_blends_and_counts_once() {
    for (keys, mode, channel) in [
        ("map_Kd leaf.png", AlphaMode::Mask, None),
        ("map_Kd veil.png", AlphaMode::Opaque, None),
        ("map_Kd veil.png;map_d veil.png", AlphaMode::Blend, None),
        ("map_Kd red.png;map_d leaf.png", AlphaMode::Mask, Some(3)),
        ("map_d ramp.png", AlphaMode::Blend, Some(0)),
    ] {
        let read = read(keys);
        assert_eq!((read.alpha_mode, read.map(Slot::Opacity).map(|map| map.channel)), (mode, channel), "{keys}");
    }
}

#[test]
fn map_options_stand_on_either_side_of_the_name() {
    let read = read("map_Kd -blendu on -s 2 4 1 -o 0.5 -mm 0 1 red.png -clamp on;map_d -imfchan g ramp.png # soft");
    let map = read.map(Slot::Color).unwrap();
    // The file's (1, 0.25) becomes (2.5, 1), and our v runs the other way.
    assert_eq!(
        (map.transform.transform_point2(Vec2::new(1.0, 0.75)), map.wrap),
        (Vec2::new(2.5, 0.0), [Wrap::Clamp; 2])
    );
    assert_eq!(read.map(Slot::Opacity).unwrap().channel, 1);
}

#[test]
fn a_bump_map_holds_normals_or_heights() {
    let texel = |material: &Material| material.map(Slot::Normal).unwrap().texture.rgba()[32..35].to_vec();
    let normals = read("map_Bump -bm 0.5 normals.png");
    assert_eq!((texel(&normals), normals.normal_scale), (vec![150, 128, 250], 0.5));
    // The ramp rises to the right, so its normal leans to the left.
    assert_eq!(texel(&read("bump ramp.png")), [127, 128, 255]);
}

#[test]
fn maps_are_found_however_they_are_named() {
    for (written, real) in [
        ("my map.jpg", "my map.jpg"),
        ("\"my map.bmp\"", "my map.bmp"),
        (".\\Maps\\WOOD.TGA", "maps/wood.tga"),
        ("C:\\Users\\ann\\Desktop\\wood.png", "wood.png"),
        ("/home/ann/scans/wood.png", "textures/wood.png"),
        ("2 -sided.png", "2 -sided.png"),
    ] {
        let folder =
            Folder::new().with("a.mtl", format!("newmtl m\nmap_Kd {written}")).with_picture(real, |_| [255; 4]);
        assert!(material(&folder.scene("a.obj", model("a.mtl", "m"))).map(Slot::Color).is_some(), "{written}");
    }
}

#[test]
fn libraries_and_materials_are_found_however_they_are_named() {
    let folder = Folder::new()
        .with("my lib.mtl", "newmtl Material #1\nKd 0.1\nnewmtl Material #2\nKd 0.2")
        .with("wide.mtl", utf16("newmtl Bl\u{e5} maling\nKd 0.3"))
        .with("a.mtl", "newmtl old\nKd 0.4");
    for (library, name, grey) in [
        ("my lib.mtl", "Material #2", 0.2),
        ("my lib.mtl wide.mtl", "Bl\u{e5} maling # blue", 0.3),
        ("WIDE.MTL # colours", "bl\u{e5}_maling", 0.3),
        ("renamed.mtl", "old", 0.4),
    ] {
        assert_eq!(material(&folder.scene("a.obj", model(library, name))).color.x, grey, "{library}");
    }
}

#[test]
fn what_is_missing_or_broken_is_a_warning() {
    let folder =
        Folder::new().with("lib.mtl", "newmtl m\nKd 1 x 0\nd 0\nmap_Kd gone.png\nmap_Ks https://example.invalid/a.png");
    let loaded = folder.load("a.obj", model("lib.mtl", "m"));
    assert_warned(&loaded, &["lib.mtl:2:6", "`d 0`", "gone.png: no such file", "URLs are not fetched"]);
    assert_eq!(material(&loaded.scene).maps().count(), 0);
    assert!(loaded.files.contains(&folder.path("gone.png")));
    assert_warned(&folder.load("a.obj", model("lib.mtl", "other")), &["\"other\" is in no MTL file"]);
    let folder = folder.with("black.mtl", "newmtl m\nKd 0 0 0\nmap_Kd gone.png");
    assert!(material(&folder.load("a.obj", model("black.mtl", "m")).scene).color.min_element() > 0.3);
    let loaded = folder.load("a.obj", model("gone.mtl", "m"));
    assert_warned(&loaded, &["gone.mtl: no such file"]);
    assert_eq!(parts(&loaded.scene)[0].mesh.triangles(), 1);
}

#[test]
fn confining_refuses_whatever_names_a_file_outside() {
    let folder = Folder::new()
        .with_picture("outside.png", |_| [255; 4])
        .with("outside.mtl", "newmtl m")
        .with("outside.obj", TRIANGLE)
        .with("in/map.mtl", "newmtl m\nmap_Kd ../outside.png")
        .with("in/map.obj", model("map.mtl", "m"))
        .with("in/library.obj", model("../outside.mtl", "m"))
        .with("in/model.toml", "[[object]]\nmodel = '../outside.obj'")
        .with("in/map.toml", "[[object]]\nshape = 'cube'\nmaterial.color_map = '../outside.png'");
    #[cfg_attr(not(unix), allow(unused_mut))]
    let mut names = vec!["in/map.obj", "in/library.obj", "in/model.toml", "in/map.toml", "outside.obj"];
    #[cfg(unix)]
    names.extend(
        std::os::unix::fs::symlink(folder.path("outside.obj"), folder.path("in/link.obj")).map(|()| "in/link.obj"),
    );
    let mut options = LoadOptions::default();
    options.confine = Some(folder.path("in"));
    for name in names {
        assert!(rimlight_import::load(folder.path(name), &LoadOptions::default()).is_ok());
        let error = rimlight_import::load(folder.path(name), &options).unwrap_err();
        assert!(error.cause().contains("to which loading is confined"), "{error}");
    }
}
