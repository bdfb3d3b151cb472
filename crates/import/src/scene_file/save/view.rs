//! Saves `[camera]`, `[render]` and `[environment]`.

use super::edit::{self, Saved, Style, within};
use super::editor::Editor;
use super::paths::Paths;
use crate::Choice;
use crate::scene_file::camera::{CAMERA, CameraKeys, cameras};
use crate::scene_file::environment::{ENVIRONMENT, ORIGINS, SKY};
use crate::scene_file::keys::{self, RENDER, TERMS};
use crate::scene_file::plain::Plain;
use crate::scene_file::source::Table;
use glam::Vec3;
use rimlight_environment::{Environment, EnvironmentOrigin, Sky};
use rimlight_scene::{BackgroundPicture, LensKind, Projection, Scene, Viewpoint};
use toml_edit::TableLike;

pub fn write(editor: &Editor, scene: &Scene, root: &mut dyn TableLike, paths: &Paths) -> Saved {
    within(root, "camera", Style::Header, |table| write_camera(editor, scene, table))?;
    within(root, "render", Style::Header, |table| {
        let mut old = Scene::new();
        keys::read_render(Table { keys: table, offset: 0 }, &mut old);
        edit::put_changes(table, &RENDER, &old, scene);
        within(table, "terms", Style::Inline, |table| {
            edit::put_changes(table, &TERMS, &old.settings.terms, &scene.settings.terms)
        });
    });
    within(root, "environment", Style::Header, |table| write_environment(editor, scene, table, paths))
}

fn write_camera(editor: &Editor, scene: &Scene, table: &mut dyn TableLike) -> Saved {
    if !table.is_empty() && camera_holds(editor, scene, table) {
        return Ok(());
    }
    let (mut old, new) = (CameraKeys::default(), camera_keys(editor, scene)?);
    CAMERA.apply(table, &mut old);
    // New keys come first, so that the comments of those that go have a neighbour.
    let (added, gone): (Vec<_>, Vec<_>) = edit::changes(&CAMERA, &old, &new).partition(|(_, value)| value.is_some());
    added.into_iter().chain(gone).for_each(|(key, value)| edit::put(table, key, value));
    Ok(())
}

/// Whether the table, read again, would still give the scene's camera.
fn camera_holds(editor: &Editor, scene: &Scene, table: &dyn TableLike) -> bool {
    let loaded = &editor.loaded;
    let name_of_parent = |scene: &Scene, id| scene.parent(id).map(|parent| scene[parent].name.clone());
    scene.camera == editor.origin.layout.camera
        && match scene.camera {
            Viewpoint::Node(id) => scene.node(id).zip(loaded.node(id)).is_some_and(|(new, old)| {
                let is_in_place =
                    new.local_matrix() == old.local_matrix() && name_of_parent(scene, id) == name_of_parent(loaded, id);
                (new.camera, new.camera_limits) == (old.camera, old.camera_limits)
                    && if table.contains_key("node") { cameras(scene) == cameras(loaded) } else { is_in_place }
            }),
            _ => {
                table.contains_key("position")
                    || (scene.bounds(), scene.settings.size) == (loaded.bounds(), loaded.settings.size)
            }
        }
}

fn camera_keys(editor: &Editor, scene: &Scene) -> Saved<CameraKeys> {
    let mut keys = CameraKeys::default();
    if scene.camera == Viewpoint::Framed {
        return Ok(keys);
    }
    let camera = scene.resolved_camera().map_err(|error| error.to_string())?;
    if let Viewpoint::Node(id) = scene.camera
        && editor.known.contains_key(&id)
    {
        let name = &scene[id].name;
        if !name.is_empty() && cameras(scene).iter().filter(|&&other| scene[other].name == *name).count() == 1 {
            keys.node = Some(Choice::from(name.as_str()));
            return Ok(keys);
        }
    }
    (keys.position, keys.target, keys.up) =
        (Some(camera.position), Some(camera.target), Some(camera.up).filter(|&up| up != Vec3::Y));
    (keys.near, keys.far) = (camera.near, camera.far);
    keys.lens = Some(camera.lens).filter(|&lens| lens != LensKind::Pinhole);
    keys.distortion = Some(camera.coefficients().to_vec()).filter(|coefficients| !coefficients.is_empty());
    match camera.projection {
        _ if camera.lens == LensKind::Panorama => {}
        Projection::Perspective { fov } => keys.fov = Some(fov),
        Projection::Orthographic { height } => keys.ortho_height = Some(height),
        Projection::Calibrated(lens) => {
            [keys.fx, keys.fy, keys.cx, keys.cy] = [lens.fx, lens.fy, lens.cx, lens.cy].map(Some)
        }
        _ => return Err("the scene file has no keys for its camera's lens".into()),
    }
    Ok(keys)
}

fn write_environment(editor: &Editor, scene: &Scene, table: &mut dyn TableLike, paths: &Paths) -> Saved {
    let origin = scene.environment.as_ref().map(Environment::origin);
    if origin != editor.origin.layout.environment.as_ref() {
        let kept = scene.environment.as_ref().map(|environment| write_origin(environment, table, paths)).transpose()?;
        ORIGINS.iter().filter(|&&key| Some(key) != kept).for_each(|key| edit::remove(table, key));
    }
    if let Some(environment) = &scene.environment {
        let mut old = Environment::color(Vec3::ZERO);
        ENVIRONMENT.apply(table, &mut old);
        edit::put_changes(table, &ENVIRONMENT, &old, environment);
    }
    if edit::get(table, "background").unwrap_or(Scene::new().background) != scene.background {
        edit::set(table, "background", &scene.background);
    }
    if scene.background_picture != editor.origin.layout.background_picture {
        let name = |picture: &BackgroundPicture| match picture.file() {
            Some(file) => Ok(paths.name(file)),
            None => paths.beside("its background picture is in no file")?.texture(picture.texture()),
        };
        edit::put(table, "background_picture", scene.background_picture.as_ref().map(name).transpose()?.to_toml());
    }
    Ok(())
}

/// Returns the key that it wrote.
fn write_origin(environment: &Environment, table: &mut dyn TableLike, paths: &Paths) -> Saved<&'static str> {
    let (key, value) = match environment.origin() {
        EnvironmentOrigin::File(path) => ("file", paths.name(path).to_toml()),
        EnvironmentOrigin::Faces(faces) => ("faces", faces.each_ref().map(|face| paths.name(face)).to_toml()),
        EnvironmentOrigin::Color(color) => ("color", color.to_toml()),
        EnvironmentOrigin::Studio => ("preset", Some("studio".into())),
        EnvironmentOrigin::Preset(preset) => ("preset", Some(preset.name().into())),
        EnvironmentOrigin::Sky(sky) => {
            table.entry("sky").or_insert(toml_edit::InlineTable::new().into());
            within(table, "sky", Style::Inline, |table| {
                let mut old = Sky::default();
                SKY.apply(table, &mut old);
                edit::put_changes(table, &SKY, &old, sky);
            });
            return Ok("sky");
        }
        _ => {
            let beside = paths.beside("its environment was made in memory and has no file")?;
            ("file", beside.environment(environment).to_toml())
        }
    };
    edit::put(table, key, value);
    Ok(key)
}
