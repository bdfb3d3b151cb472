//! `[[object]]`.

use super::assets::{Assets, Model};
use super::field::field;
use super::kind::{CHOICE, Key, Keys, Kind, MATRIX, NUMBER};
use super::overrides;
use super::placement::{MATERIALS, MODEL_NODE, PLACEMENT, apply_matrix};
use super::plain::{SHAPE, Shape, UP_AXIS};
use super::source::{Source, Table};
use crate::{ImportError, LoadOptions, limits};
use rimlight_scene::{Material, Mesh, Node, NodeId, Part, Scene, remainder};

type Target = Node;

pub static OBJECT: Keys<Node> = Keys {
    title: "object",
    own: &[
        field!(name, Kind::Text, "What `parent` calls it."),
        Key::new("model", Kind::Path, "A model's file."),
        Key::new("shape", SHAPE, "A built-in mesh. With no `model`, `shape` or `mesh`, the object is a group."),
        Key::new("mesh", Kind::Path, "A file with one node's meshes, which become the object's own as a shape does."),
        Key::new("parts", MATERIALS, "The materials of those meshes, by index."),
        field!(
            instances,
            Kind::List(&MATRIX, 0, 1 << 24),
            "Draws its shape or meshes once for each of these matrices."
        ),
        Key::new(
            "parent",
            Kind::Text,
            "The object that it moves with, or a model's node by name or as \"object/#index\".",
        ),
        Key::new("up", UP_AXIS, "The axis that is up in the model."),
        Key::new("scene", CHOICE, "Which of a glTF file's scenes to load, by name or index."),
        Key::new("variant", CHOICE, "Which of a glTF or USD file's variants to use, by name or index."),
        Key::new("clip", CHOICE, "The model's animation, by name or index."),
        Key::new("time", NUMBER, "Poses the model at this second of its animation."),
        Key::new("materials", MATERIALS, "Overrides for the model's materials, by name."),
        Key::new(
            "nodes",
            Kind::Named(&Kind::Table(&MODEL_NODE)),
            "Overrides for the model's nodes, by name or as \"#index\".",
        ),
    ],
    shared: Some(&PLACEMENT),
};

/// What an `[[object]]` became.
#[derive(Clone, Debug)]
pub struct Object {
    /// `None` for a bare model, whose nodes are at the top of the tree.
    pub id: Option<NodeId>,
    /// The nodes of its model, in the order that `"#index"` counts.
    pub nodes: Vec<NodeId>,
    /// The places of its model's clips among the scene's.
    pub clips: std::ops::Range<usize>,
    pub model: Option<Model>,
    /// Whether the model was loaded again with other options, so that the overrides in its table no longer apply.
    pub is_reloaded: bool,
}

impl Object {
    /// A shape, a mesh or a group.
    pub fn plain(id: NodeId) -> Self {
        Self { id: Some(id), nodes: Vec::new(), clips: 0..0, model: None, is_reloaded: false }
    }

    /// Adds a model below a new group at the top of the tree.
    pub fn add_model(model: Model, scene: &mut Scene) -> Self {
        let id = scene.add_scene(Scene::clone(&model.scene));
        Self::of_model(Some(id), model, scene)
    }

    /// For a model that is in the scene, whose clips are the scene's last.
    pub fn of_model(id: Option<NodeId>, model: Model, scene: &Scene) -> Self {
        let roots = id.map_or_else(|| scene.roots().collect(), |id| scene.children(id).to_vec());
        let nodes = roots.into_iter().flat_map(|root| scene.subtree(root)).collect();
        let clips = scene.clips.len() - model.scene.clips.len()..scene.clips.len();
        Self { id, nodes, clips, model: Some(model), is_reloaded: false }
    }

    /// Its own node, and those of its model.
    pub fn ids(&self) -> impl Iterator<Item = NodeId> {
        self.id.iter().chain(&self.nodes).copied()
    }
}

impl Shape {
    pub fn mesh(self) -> Mesh {
        match self {
            Self::Sphere => Mesh::sphere(),
            Self::Cube => Mesh::cube(),
            Self::Plane => Mesh::plane(),
        }
    }
}

/// The name of an object's model, and how it is to be loaded.
pub fn model_of(object: Table, defaults: &LoadOptions) -> Option<(String, LoadOptions)> {
    let (name, mut options) = (object.get("model")?, defaults.clone());
    options.up = object.get("up").unwrap_or(options.up);
    options.scene = object.get("scene").or(options.scene);
    options.variant = object.get("variant").or(options.variant);
    Some((name, options))
}

/// The same for its `mesh`, which is taken as it is stored.
pub fn mesh_of(object: Table, defaults: &LoadOptions) -> Option<(String, LoadOptions)> {
    Some((object.get("mesh")?, LoadOptions { confine: defaults.confine.clone(), ..LoadOptions::default() }))
}

/// Every table in an object that has a material's keys.
pub fn material_tables(object: Table) -> Vec<Table> {
    let nodes = object.named("nodes").into_iter().map(|(_, node)| node);
    let named =
        object.named("materials").into_iter().chain(nodes.clone().chain([object]).flat_map(|node| node.named("parts")));
    nodes.chain([object]).filter_map(|holder| holder.table("material")).chain(named.map(|(_, table)| table)).collect()
}

/// What the models so far hold. A short file can repeat a large model many times.
#[derive(Default)]
pub struct Count {
    nodes: usize,
    instances: usize,
}

impl Count {
    fn add(&mut self, model: &Scene) -> Result<(), String> {
        for (_, node) in model.nodes() {
            self.nodes += 1;
            self.instances += node.parts.len().max(1) * node.instances.len().max(1);
        }
        limits::NODES.check(self.nodes).and(limits::INSTANCES.check(self.instances))
    }
}

/// Adds an object at the top of the tree.
pub fn add(
    table: Table,
    scene: &mut Scene,
    count: &mut Count,
    assets: &Assets,
    source: &Source,
) -> Result<Object, ImportError> {
    table.one_of(&["model", "shape", "mesh"], source)?;
    table.one_of(&["model", "instances"], source)?;
    let object = match model_of(table, &source.context.options) {
        Some(model) => {
            let model = &assets.models[&model];
            count.add(&model.scene).map_err(|cause| source.error(table.offset, cause))?;
            Object::add_model(posed(model.clone(), table, source)?, scene)
        }
        None => {
            let only_for_models = ["up", "scene", "variant", "clip", "time", "materials", "nodes"];
            if let Some(key) = only_for_models.into_iter().find(|key| table.has(key)) {
                return Err(source.error(table.at(key), format!("`{key}` needs a `model`")));
            }
            let mut node = Node::default();
            let meshes = own_meshes(table, assets, source)?;
            node.parts = meshes.into_iter().map(|mesh| Part::new(mesh, Material::default())).collect();
            if table.has("material") && node.parts.is_empty() {
                source.warn(table.at("material"), "`material` does nothing on an object with no `model` or `shape`");
            }
            Object::plain(scene.add(node))
        }
    };
    let id = object.id.expect("only a bare model has no node of its own");
    OBJECT.apply(table.keys, &mut scene[id]);
    apply_matrix(table, &mut scene[id], source)?;
    scene[id].remainder = remainder(table.exact_point("position").unwrap_or_default());
    overrides::apply(table, id, &object.nodes, scene, assets, source)?;
    Ok(object)
}

fn own_meshes(table: Table, assets: &Assets, source: &Source) -> Result<Vec<Mesh>, ImportError> {
    let Some(file) = mesh_of(table, &source.context.options) else {
        return Ok(Vec::from_iter(table.get("shape").map(Shape::mesh)));
    };
    let drawn: Vec<&Node> =
        assets.models[&file].scene.nodes().map(|(_, node)| node).filter(|node| !node.parts.is_empty()).collect();
    let [node] = drawn[..] else {
        let cause = format!("`mesh` needs a file with meshes in one node, and this has {}; use `model`", drawn.len());
        return Err(source.error(table.at("mesh"), cause));
    };
    Ok(node.parts.iter().map(|part| part.mesh.clone()).collect())
}

fn posed(model: Model, table: Table, source: &Source) -> Result<Model, ImportError> {
    let model = model.posed(table.get("clip"), table.get("time"));
    let model = model.map_err(|cause| source.error(table.at("clip"), cause))?;
    if model.time.is_some() && model.scene.clips.is_empty() {
        source.warn(table.at("time"), "`time` does nothing: the model has no animation");
    }
    Ok(model)
}
