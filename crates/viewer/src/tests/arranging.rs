//! The tree, the gizmo and the numbers.

use super::*;
use rimlight::glam::Quat;

/// The gizmo's arms are this many points long.
const ARM: f32 = 80.0;

impl Viewer {
    #[track_caller]
    fn drag_row(&mut self, name: &str, onto: &str) {
        self.drag(PointerButton::Primary, self.row(name), self.row(onto) - self.row(name));
    }

    fn world(&self, name: &str) -> rimlight::glam::Mat4 {
        self.app.document.scene.world_matrix(self.id(name)).unwrap()
    }
}

#[test]
fn shapes_are_added_copied_hidden_and_deleted_and_all_of_it_undoes() {
    let mut viewer = Viewer::new();
    let first = viewer.picture();
    viewer.add("Cube");
    assert!(changed_share(&first, &viewer.picture()) > 0.005, "it is not inside the ball");
    viewer.press(Modifiers::COMMAND, Key::D);
    viewer.enter_part("Position", 0, "-2");
    viewer.enter_part("Rotation", 1, "120");
    viewer.enter_part("Scale", 1, "1.5");
    let copy = viewer.node("cube 2");
    assert_eq!((copy.position.x, copy.scale.y), (-2.0, 1.5));
    assert!(copy.rotation.abs_diff_eq(Quat::from_rotation_y(120_f32.to_radians()), 1e-6) && viewer.shows("120"));
    viewer.click_at(Pos2::new(viewer.view.left() - 24.0, viewer.row("cube").y));
    assert!(!viewer.node("cube").visible);
    viewer.select("ball");
    viewer.click("Delete");
    let text = viewer.save();
    assert!(text.matches("shape = \"cube\"").count() == 2 && !text.contains("sphere"), "{text}");
    (0..7).for_each(|_| viewer.undo());
    assert_eq!(viewer.save(), SCENE);
}

#[test]
fn the_gizmo_moves_turns_and_scales_below_a_turned_parent() {
    let parent = "parent = 'arm'\nscale = 2\n[[object]]\nname = 'arm'\nrotation = [0, 0, 90]\nscale = 0.5\n";
    let mut viewer = Viewer::open(&[("scene.toml", &(SCENE.replace("sphere", "cube") + parent))]);
    let (camera, middle) = (viewer.app.document.camera(), viewer.point_of(Vec3::ZERO));
    let metre = viewer.point_of(Vec3::X).x - middle.x;
    viewer.click_at(middle);
    viewer.drag(PointerButton::Primary, middle + Vec2::X * ARM, Vec2::new(metre, 25.0));
    assert!(viewer.world("ball").w_axis.truncate().abs_diff_eq(Vec3::X, 0.01), "it keeps to the axis");
    viewer.undo();
    viewer.drag(PointerButton::Primary, middle, Vec2::splat(metre));
    assert!(viewer.world("ball").w_axis.truncate().abs_diff_eq(Vec3::new(1.0, -1.0, 0.0), 0.01));
    viewer.undo();

    viewer.press(Modifiers::NONE, Key::T);
    viewer.drag(PointerButton::Primary, middle - Vec2::Y * ARM, -Vec2::Y * ARM * 0.5);
    assert!(viewer.node("ball").scale.abs_diff_eq(Vec3::new(3.0, 2.0, 2.0), 0.01), "its own X is the world's Y");

    viewer.press(Modifiers::NONE, Key::R);
    let on_ring = |degrees: f32| middle + Vec2::angled(-degrees.to_radians()) * ARM;
    viewer.frame([Event::ModifiersChanged(Modifiers::COMMAND)]);
    viewer.drag(PointerButton::Primary, on_ring(45.0), on_ring(79.0) - on_ring(45.0));
    assert!(viewer.node("ball").rotation.abs_diff_eq(Quat::from_rotation_z(30_f32.to_radians()), 1e-5), "Ctrl snaps");
    viewer.frame([Event::ModifiersChanged(Modifiers::NONE)]);
    let before = viewer.world("ball").transform_vector3(Vec3::Z);
    viewer.drag(PointerButton::Primary, middle + Vec2::X * 30.0, Vec2::X * 30.0);
    assert!(viewer.world("ball").transform_vector3(Vec3::Z).x > before.x + 0.3, "a ring seen from its edge rolls");
    assert_eq!(viewer.app.document.camera(), camera);
    viewer.save();
}

#[test]
fn a_node_stays_in_place_when_it_gets_another_parent() {
    let arm = "[[object]]\nname = 'arm'\nposition = [1, 0, 0]\nrotation = [0, 0, 30]\nscale = [2, 1, 1]\n";
    let mut viewer = Viewer::open(&[("scene.toml", &format!("{SCENE}{arm}"))]);
    let before = viewer.picture();
    viewer.drag_row("ball", "arm");
    viewer.select("lamp");
    viewer.click_beside("Parent", 120.0);
    viewer.select("ball");
    let parent = |viewer: &Viewer, name| viewer.app.document.scene.parent(viewer.id(name));
    assert_eq!([parent(&viewer, "ball"), parent(&viewer, "lamp")], [Some(viewer.id("arm")), Some(viewer.id("ball"))]);
    assert_eq!(changed_share(&before, &viewer.picture()), 0.0);
    viewer.save();
    viewer.drag_row("arm", "ball");
    assert!(viewer.shows("below itself"));
    viewer.drag_row("lamp", "Scene");
    viewer.drag_row("ball", "lamp");
    assert!(viewer.shows("below a light") && parent(&viewer, "lamp").is_none());
}

#[test]
fn a_tree_of_thousands_lists_only_what_is_in_sight_and_is_searched() {
    let bolt = |number| format!("[[object]]\nname = 'bolt {number}'\nparent = 'ball'\n");
    let mut viewer = Viewer::open(&[("scene.toml", &(SCENE.to_owned() + &(0..5000).map(bolt).collect::<String>()))]);
    assert!(viewer.shows("5002 nodes") && !viewer.shows("bolt"));
    viewer.app.document.selection = Some(viewer.id("bolt 4000"));
    (0..3).for_each(|_| viewer.frame([]));
    viewer.row("bolt 4000");
    assert!(viewer.texts.iter().filter(|(text, _)| text.starts_with("bolt")).count() < 50);
    viewer.click("Search");
    viewer.frame([Event::Text("1234 BOLT".into())]);
    (0..3).for_each(|_| viewer.frame([]));
    assert!(viewer.row("ball").y < viewer.row("bolt 1234").y && !viewer.shows("lamp"));
    viewer.select("bolt 1234");
    assert_eq!(viewer.app.document.selection, Some(viewer.id("bolt 1234")));
    viewer.click("1234 BOLT");
    viewer.press(Modifiers::COMMAND, Key::A);
    viewer.press(Modifiers::NONE, Key::Backspace);
    assert!(viewer.row("bolt 1234").y > viewer.row("bolt 1233").y, "the selection stays in sight");
}
