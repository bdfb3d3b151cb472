use crate::folder::{Folder, TRIANGLE};
use crate::scene_file::{EVERYTHING, assets};
use glam::Vec3;
use rimlight_environment::{Environment, EnvironmentOrigin, Sky};
use rimlight_import::{Editor, LoadOptions, Loaded, UpAxis};
use rimlight_scene::{
    Background, Camera, Light, LightKind, Material, Mesh, MeshData, Node, Projection, Scene, Shading, Slot,
};

/// All that the picture depends on, in an order and a precision that saving does not change.
pub fn look(scene: &Scene) -> Vec<String> {
    let point = |point: Vec3| format!("{}", (point * 200.0).round() + 0.0);
    let mut look = Vec::new();
    for part in scene.placed_parts() {
        let corners = part.mesh.bounds().corners().map(|corner| point(part.world.transform_point3(corner)));
        let mut material = Material::clone(part.material);
        // A shader's name is its path.
        material.shader.iter_mut().for_each(|shader| shader.name.clear());
        look.push(format!("{corners:?} {} {material:?}", part.node.cast_shadows));
    }
    for placed in scene.placed_nodes().iter().filter(|placed| placed.visible) {
        let Some(mut light) = placed.node.light else { continue };
        let (position, direction) =
            (placed.world.transform_point3(light.position), placed.world.transform_vector3(light.direction));
        let has = |kind| light.kind == kind || light.kind == LightKind::Spot;
        let place = [(has(LightKind::Point), position), (has(LightKind::Sun), direction)]
            .map(|(has, value)| has.then(|| point(value)));
        (light.position, light.direction) = Default::default();
        look.push(format!("{place:?} {light:?}"));
    }
    look.sort();
    let around = scene.environment.as_ref().map(|it| (it.origin(), it.intensity, it.rotation, it.blur, it.shadows));
    let camera = scene.resolved_camera().unwrap();
    let view = (point(camera.position), point((camera.target - camera.position).normalize()), camera.projection);
    look.push(format!("{around:?} {view:?} {:?} {} {:?}", scene.background, scene.ground, scene.settings));
    look
}

/// The saved text, which is checked to give the edited scene.
#[track_caller]
pub fn saved(folder: &Folder, loaded: Loaded, name: &str, edit: impl FnOnce(&mut Scene, &mut Editor)) -> String {
    let (mut editor, mut scene) = (Editor::new(&loaded), loaded.scene);
    edit(&mut scene, &mut editor);
    let text = editor.to_text(&scene, &folder.path(name)).unwrap();
    assert_eq!(look(&folder.load(name, &text).scene), look(&scene), "{text}");
    text
}

#[track_caller]
fn edited(text: &str, edit: impl FnOnce(&mut Scene)) -> String {
    let folder = assets();
    saved(&folder, folder.load("scene.toml", text), "scene.toml", |scene, _| edit(scene))
}

fn node<'a>(scene: &'a mut Scene, name: &str) -> &'a mut Node {
    scene.node_mut(scene.find(name).unwrap()).unwrap()
}

#[test]
fn what_did_not_change_stays_to_the_byte() {
    let windows = EVERYTHING.replace('\n', "\r\n");
    for text in [EVERYTHING, &windows, "[camera]\nfov = 20\n[[object]]\nshape = 'cube'\n[render]\n"] {
        assert_eq!(edited(text, |_| {}), text);
    }
    let text = edited(EVERYTHING, |scene| {
        scene.camera = Camera::look_at([0.0, 1.5, 4.0], Vec3::Y * 0.5)
            .with_projection(Projection::Perspective { fov: 30.0 })
            .into();
        scene.settings.terms.shadows = false;
        node(scene, "table").rotation = Node::default().with_rotation([0.0, 30.0, 0.0]).rotation;
        node(scene, "ball").parts[0].material_mut().specular_color = Vec3::Y;
    });
    let expected = EVERYTHING
        .replace("[0, 1, 4]", "[0, 1.5, 4]")
        .replace("specular = false", "specular = false, shadows = false")
        .replace("[90, 90, 0]", "[0, 30, 0]")
        .replace("specular = [1, 0, 0]", "specular = [0, 1, 0]");
    assert_eq!(text, expected);
}

#[test]
fn comments_outlive_the_keys_and_tables_near_them() {
    let text = edited(EVERYTHING, |scene| {
        scene.remove(scene.find("lamp").unwrap());
        scene.environment = Some(Environment::sky(Sky::default()));
        scene.camera = Default::default();
    });
    assert!(
        ["# An overcast day.", "# The lights.", "# just a little", "# eye height"]
            .iter()
            .all(|kept| text.contains(kept)),
        "{text}"
    );
    assert!(!text.contains("rides on the table"));
}

#[test]
fn lights_and_objects_come_go_and_move() {
    let inline = "light = [{ name = 'lamp', type = 'spot' }]\nobject = [{ name = 'table' }, { name = 'ball', shape = 'sphere' }]";
    for text in [EVERYTHING, inline] {
        edited(text, |scene| {
            let cube = scene.add(Node::mesh(Mesh::cube(), Material::phong(Vec3::X, 9.0)).with_position(Vec3::Z));
            scene
                .add_child(cube, Node::from(Light::spot(Vec3::Y, Vec3::X, 10.0)).with_rotation([0.0, 0.0, 90.0]))
                .unwrap();
            scene.remove(scene.find("ball").unwrap());
            node(scene, "table").name = "desk".into();
            node(scene, "lamp").light = Some(Light::sun(Vec3::X).with_intensity(3.0));
        });
    }
}

#[test]
fn a_material_is_saved_in_the_broadest_table_that_fits() {
    let model = "[[object]]\nmodel = \"table.obj\"\n";
    let polish = |scene: &mut Scene, name, part: usize| node(scene, name).parts[part].material_mut().shininess = 5.0;
    let text =
        edited(model, |scene| [("top", 1), ("leg", 0)].into_iter().for_each(|(name, part)| polish(scene, name, part)));
    assert_eq!(text, format!("{model}materials.iron = {{ shininess = 5 }}\n"));
    let text = edited(&text, |scene| node(scene, "leg").parts[0].material_mut().shading = Shading::Pbr);
    assert!(text.ends_with("nodes.leg = { parts = { 0 = { shading = \"pbr\" } } }\n"), "{text}");
    edited(&text, |scene| {
        let wood = node(scene, "top").parts[0].material_mut();
        wood.opacity = 0.5;
        wood.set_map(Slot::Color, None);
        scene.remove(scene.find("leg").unwrap());
    });
    edited(EVERYTHING, |scene| {
        let ball = node(scene, "ball").parts[0].material_mut();
        (ball.shading, ball.specular, ball.opacity) = (Shading::Pbr, 0.5, 1.0);
    });
}

#[test]
fn a_bare_model_becomes_a_scene_file_with_what_was_dropped_on_it() {
    let folder = assets().with("more/stand.obj", format!("{TRIANGLE}f 1 2 3"));
    let mut options = LoadOptions::default();
    options.up = UpAxis::Z;
    let loaded = rimlight_import::load(folder.path("rig.gltf"), &options).unwrap();
    let text = saved(&folder, loaded, "more/rig.toml", |scene, editor| {
        assert_eq!(editor.path(), folder.path("rig.toml"));
        (scene.ground, scene.background, scene.camera) =
            (true, Background::Transparent, scene.find("eye").unwrap().into());
        node(scene, "bulb").light.as_mut().unwrap().range = None;
        let stand = rimlight_import::load(folder.path("more/stand.obj"), &LoadOptions::default()).unwrap();
        let stand = editor.add_model(scene, stand).unwrap();
        scene.set_parent(stand, scene.find("box")).unwrap();
        scene.animate(1, 0.5);
        editor.set_pose(1, 0.5);
    });
    let lines =
        ["model = \"../rig.gltf\"\nup = \"z\"\nclip = 1\ntime = 0.5\n", "model = \"stand.obj\"", "node = \"eye\""];
    assert!(lines.iter().all(|line| text.contains(line)) && !text.contains("nodes.box"), "{text}");
}

#[test]
fn paths_follow_a_file_into_another_folder() {
    let folder = assets().with("deep/er/keep", "");
    let loaded = folder.load("scene.toml", EVERYTHING);
    let text = saved(&folder, loaded.clone(), "deep/er/copy.toml", |_, _| {});
    assert_eq!(text, EVERYTHING.replace("\"table.obj", "\"../../table.obj").replace("\"grey.png", "\"../../grey.png"));
    let mut scene = loaded.scene.clone();
    scene.environment =
        Some(Environment::color(Vec3::ONE).with_origin(EnvironmentOrigin::File(folder.path("park.hdr"))));
    let text = Editor::new(&loaded).to_text(&scene, &folder.path("deep/copy.toml")).unwrap();
    assert!(text.contains("file = \"../park.hdr\"") && !text.contains("color = \"#ffffff\""), "{text}");
}

#[test]
fn what_no_file_could_say_is_refused() {
    let loaded = assets().load("scene.toml", EVERYTHING);
    let refusal = |name: &str, edit: fn(&mut Scene)| {
        let mut scene = loaded.scene.clone();
        edit(&mut scene);
        Editor::new(&loaded).to_text(&scene, name.as_ref()).unwrap_err().to_string()
    };
    assert!(refusal("table.obj", |_| {}).contains("ends in .toml"));
    let rough = |scene: &mut Scene| node(scene, "ball").parts[0].material_mut().roughness = 2.0;
    assert!(refusal("a.toml", rough).contains("`roughness` must be"));
    let made = |scene: &mut Scene| {
        node(scene, "ball").parts[0].mesh = Mesh::new(MeshData::new(vec![Vec3::X; 3], Vec::new())).unwrap()
    };
    assert!(refusal("a.toml", made).contains("in no file"));
}

#[test]
fn qualities_sizes_and_depths_are_saved() {
    let text = edited("light = [{ type = 'point', name = 'lamp', radius = 1 }]", |scene| {
        let settings = &mut scene.settings;
        (settings.quality, settings.samples, settings.seed) = (rimlight_scene::Quality::Exact, 9, u32::MAX - 1);
        (settings.denoise, settings.terms.bounce) = (false, false);
        node(scene, "lamp").light = Some(Light::rect(Vec3::Y, Vec3::X, [2.0, 0.5]));
        let mut camera = Camera::look_at(Vec3::Z, Vec3::ZERO);
        (camera.near, camera.far) = (Some(0.5), Some(4.0));
        scene.camera = camera.into();
    });
    assert!(["seed = 4294967294", "near = 0.5", "far = 4"].iter().all(|key| text.contains(key)), "{text}");
    assert!(!text.contains("radius"), "{text}");
}

#[test]
fn the_new_parent_of_a_node_of_a_model_is_saved() {
    let start = "camera.position = [0, 0, 9]\n\
                 [[object]]\nname = 'table'\nmodel = 'table.obj'\nposition = [1, 0, 0]\nnodes.top.position = [0, 0, 2]\n\
                 [[object]]\nshape = 'cube'\nposition = [0, 5, 0]\n";
    let put = |scene: &mut Scene, name: &str, parent: Option<&str>| {
        scene.set_parent(scene.find(name).unwrap(), parent.and_then(|parent| scene.find(parent))).unwrap();
    };
    // The cube has no name yet.
    for parent in [Some("top"), Some(""), None] {
        let moved = edited(start, |scene| put(scene, "leg", parent));
        assert!(moved.contains("parent = ") && edited(&moved, |_| {}) == moved, "{moved}");
        edited(&moved, |scene| {
            put(scene, "leg", Some("table"));
            put(scene, "top", Some("leg"));
        });
    }

    let folder = assets();
    let loaded = folder.load("scene.toml", start);
    let (editor, mut scene) = (Editor::new(&loaded), loaded.scene);
    put(&mut scene, "leg", None);
    scene.remove(scene.find("table").unwrap());
    let refusal = editor.to_text(&scene, &folder.path("scene.toml")).unwrap_err().to_string();
    assert!(refusal.contains("\"leg\" is of a model that was removed"), "{refusal}");
}

#[test]
fn the_finish_is_saved_and_taken_away_again() {
    use rimlight_scene::{Focus, WhiteBalance};
    let folder = assets();
    let plain = || folder.load("scene.toml", "[environment]\ncolor = [1, 1, 1]\n");
    let picture = folder.scene("other.toml", "environment.background_picture = 'grey.png'").background_picture;
    // As a flag does, before the editor has seen the scene.
    let mut loaded = plain();
    loaded.scene.background_picture = picture;
    let text = saved(&folder, loaded, "scene.toml", |scene, _| {
        let settings = &mut scene.settings;
        (settings.aa, settings.f_stop, settings.focus) = (16, Some(2.8), Some(Focus::Point(Vec3::X)));
        (settings.bloom, settings.white_balance) = (0.1, Some(WhiteBalance::Kelvin(3200.0)));
        (settings.wireframe, settings.outline, settings.outline_angle, settings.wire_color) = (1.0, 2.0, 60.0, Vec3::Y);
        (settings.point_size, settings.line_width) = (Some(4.0), Some(2.0));
        let environment = scene.environment.as_mut().unwrap();
        (environment.ground_height, environment.ground_radius) = (Some(1.5), Some(9.0));
    });
    for line in ["ground_height = 1.5", "ground_radius = 9", "background_picture = \"grey.png\""] {
        assert!(text.contains(line), "{text}");
    }
    let text = saved(&folder, folder.load("scene.toml", &text), "scene.toml", |scene, _| {
        (scene.settings, scene.environment, scene.background_picture) =
            (Default::default(), plain().scene.environment, None);
    });
    assert!(
        ["f_stop", "focus", "white_balance", "point_size", "ground_", "picture"].iter().all(|key| !text.contains(key)),
        "{text}"
    );
}

#[test]
fn a_model_far_from_its_scene_gets_a_path_that_opens_again() {
    // Under Wine, and often on Windows, the two folders are on different drives.
    let (models, scenes) =
        (Folder::new().with("größe 絵/a.obj", format!("{TRIANGLE}f 1 2 3")), Folder::in_build_folder());
    // On Windows this starts with `\\?\`.
    let model = models.path("größe 絵/a.obj").canonicalize().unwrap();
    let loaded = scenes.load("named.toml", format!("[[object]]\nmodel = '{}'", model.display()));
    assert_eq!(crate::folder::corners(&loaded.scene).len(), 3);

    let loaded = rimlight_import::load(&model, &LoadOptions::default()).unwrap();
    let text = saved(&scenes, loaded, "saved.toml", |_, _| {});
    assert!(text.contains("/größe 絵/a.obj") && !text.contains(['?', '\\']), "{text}");
}

#[test]
fn a_parent_with_no_name_of_its_own_is_found_by_its_object_and_index() {
    let text =
        edited("[[object]]\nmodel = 'rig.gltf'\n[[object]]\nmodel = 'rig.gltf'\nposition = [5, 0, 0]\n", |scene| {
            let (second_box, _) = scene.nodes().filter(|(_, node)| node.name == "box").last().unwrap();
            scene.add_child(second_box, Node::mesh(Mesh::cube(), Material::default())).unwrap();
        });
    assert!(text.contains("parent = \"object 2/#0\""), "{text}");
    let error = assets().error("scene.toml", text.replace("#0", "#9"), &LoadOptions::default());
    assert!(error.contains("the parent \"object 2/#9\" does not exist"), "{error}");
}
