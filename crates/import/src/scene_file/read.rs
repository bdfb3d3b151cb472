//! Builds the scene that a scene file describes.

use super::assets::{Assets, Named};
use super::object::Object;
use super::parents::{Parents, detach};
use super::source::{Source, Table};
use super::wanted::Wanted;
use super::{camera, check, environment, keys, light, object};
use crate::{ImportError, LoadOptions};
use rimlight_environment::EnvironmentOrigin;
use rimlight_scene::{BackgroundPicture, NodeId, Scene, Viewpoint};
use std::path::PathBuf;

/// What the tables of a file became.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub camera: Viewpoint,
    pub environment: Option<EnvironmentOrigin>,
    pub background_picture: Option<BackgroundPicture>,
    pub objects: Vec<Object>,
    pub lights: Vec<NodeId>,
    pub named: Named,
}

/// What a scene was loaded from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub path: PathBuf,
    pub options: LoadOptions,
    /// Empty for a bare model.
    pub text: String,
    pub layout: Layout,
}

pub fn read(source: &Source) -> Result<(Scene, Layout), ImportError> {
    let document = check::parse(source)?;
    let root = Table { keys: document.as_table(), offset: 0 };
    let (object_tables, light_tables) = (root.list("object"), root.list("light"));
    let mut profiles = light::Profiles::new();
    let light_nodes = light_tables.iter().map(|&table| light::read(table, &mut profiles, source));
    let light_nodes = light_nodes.collect::<Result<Vec<_>, _>>()?;

    let wanted = Wanted::by(&object_tables, source);
    let surroundings =
        root.table("environment").map(|table| environment::Wanted::by(table, source)).transpose()?.flatten();
    let (assets, surroundings) = rayon::join(|| wanted.read(source), || surroundings.map(|wanted| wanted.read(source)));
    let assets = assets?;

    let mut scene = Scene::new();
    scene.environment = surroundings.transpose()?;
    root.table("environment").map(|table| environment::apply(table, &mut scene, source)).transpose()?;
    root.table("render").inspect(|table| keys::read_render(*table, &mut scene));

    for (table, key, needed) in [("render", "focus", "f_stop"), ("environment", "ground_radius", "ground_height")] {
        if let Some(table) = root.table(table).filter(|table| table.has(key) && !table.has(needed)) {
            source.warn(table.at(key), format!("`{key}` does nothing without `{needed}`"));
        }
    }

    let mut count = object::Count::default();
    let objects = object_tables.iter().map(|&table| object::add(table, &mut scene, &mut count, &assets, source));
    let objects = objects.collect::<Result<Vec<_>, _>>()?;
    let object_ids = objects.iter().filter_map(|object| object.id);
    let parents = Parents::new(&scene, &objects);
    let lights: Vec<NodeId> = light_nodes.into_iter().map(|node| scene.add(node)).collect();
    let models = object_tables.iter().zip(&objects);
    let moved: Vec<_> = models.flat_map(|(&table, object)| detach(table, &object.nodes, &mut scene)).collect();
    moved.iter().try_for_each(|moved| parents.link_in_model(moved, &mut scene, source))?;
    for (&table, id) in object_tables.iter().chain(&light_tables).zip(object_ids.chain(lights.iter().copied())) {
        parents.link(table, id, &mut scene, source)?;
    }
    if let Some(table) = root.table("camera") {
        scene.camera = camera::read(table, &mut scene, &parents, source)?;
    }
    let environment = scene.environment.as_ref().map(|environment| environment.origin().clone());
    let layout = Layout {
        camera: scene.camera,
        environment,
        background_picture: scene.background_picture.clone(),
        objects,
        lights,
        named: named(&assets, source),
    };
    Ok((scene, layout))
}

fn named(assets: &Assets, source: &Source) -> Named {
    let mut named = Named::default();
    assets.textures.iter().for_each(|((name, _), texture)| named.add_picture(texture, &source.find(name)));
    assets.shaders.iter().for_each(|(name, shader)| named.add_shader(shader, &source.find(name)));
    named
}
