//! Saves any scene: what no file names is written out beside the scene file.

use super::beside::{Asset, Beside};
use super::editor::Editor;
use super::nodes::has_same_meshes;
use super::paths::Paths;
use crate::ImportError;
use crate::scene_file::object::Object;
use glam::{Mat3, Mat4};
use rimlight_scene::{Mesh, Node, NodeId, Scene, Topology, Viewpoint};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Export {
    pub text: String,
    pub folder: PathBuf,
    /// By their names in the folder.
    pub assets: BTreeMap<String, Asset>,
    pub warnings: Vec<String>,
}

impl Editor {
    pub fn export(&self, scene: &Scene, path: &Path) -> Result<Export, ImportError> {
        let editor = self.without_changed_objects(scene);
        let is_new = |id: &NodeId| !editor.known.contains_key(id);
        let mut plain = scene.clone();
        freeze(scene, &is_new, &mut plain);
        part_lights_from_meshes(&is_new, &mut plain);

        let folder = format!("{}_files", path.file_stem().unwrap_or_default().to_string_lossy());
        let beside = Beside::new(folder.clone());
        let text = editor.text_with(&plain, path, &Paths::new(&self.origin, path).with_beside(&beside))?;
        let warnings = losses(scene, &is_new).map(|loss| format!("{}: {loss}", path.display())).collect();
        Ok(Export { text, folder: path.with_file_name(folder), assets: beside.assets.into_inner(), warnings })
    }

    /// The editor that does not know the objects whose meshes are no longer those of their files.
    fn without_changed_objects(&self, scene: &Scene) -> Self {
        let mut editor = self.clone();
        let is_changed = |object: &Object| {
            let is_gone = object.id.is_some_and(|id| scene.node(id).is_none());
            let mut left = object.ids().filter_map(|id| Some((&self.known[&id], scene.node(id)?)));
            left.any(|(old, new)| is_gone || !has_same_meshes(old, new))
        };
        for id in self.objects().filter(|object| is_changed(object)).flat_map(Object::ids) {
            editor.known.remove(&id);
        }
        editor.added.retain(|object| !is_changed(object));
        for object in editor.origin.layout.objects.iter_mut().filter(|object| is_changed(object)) {
            // Its table then goes, as that of a removed object does.
            *object = Object::plain(NodeId::from_bits(u64::MAX));
        }
        editor
    }
}

/// Gives new nodes their meshes as they are posed, and drops those that draw nothing.
pub fn freeze(scene: &Scene, is_new: &impl Fn(&NodeId) -> bool, plain: &mut Scene) {
    for part in scene.placed_parts().iter().filter(|part| is_new(&part.node.id) && *part.mesh.at_rest() != part.mesh) {
        // A skin puts its vertices in the world, so the node's own place must come off them.
        let is_skinned = part.node.node.skin.is_some() && !part.mesh.at_rest().data().influences.is_empty();
        let mesh = if is_skinned { moved(&part.mesh, &part.node.world.inverse()) } else { None };
        plain[part.node.id].parts[part.part].mesh = mesh.unwrap_or_else(|| part.mesh.clone());
    }
    for (id, _) in scene.nodes().filter(|(id, _)| is_new(id)) {
        plain[id].parts.retain(|part| !part.mesh.data().indices.is_empty());
    }
}

fn moved(mesh: &Mesh, matrix: &Mat4) -> Option<Mesh> {
    let (mut data, linear) = (mesh.data().clone(), Mat3::from_mat4(*matrix));
    let (for_normals, handedness) = (linear.inverse().transpose(), linear.determinant().signum());
    data.positions.iter_mut().for_each(|position| *position = matrix.transform_point3(*position));
    data.normals.iter_mut().for_each(|normal| *normal = (for_normals * *normal).normalize_or(*normal));
    for tangent in &mut data.tangents {
        *tangent = (linear * tangent.truncate()).normalize_or_zero().extend(tangent.w * handedness);
    }
    if handedness < 0.0 && data.topology == Topology::Triangles {
        data.indices.as_chunks_mut::<3>().0.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    Mesh::new(data).ok()
}

/// A `[[light]]` has no meshes and no children, so such a light gets a node of its own.
fn part_lights_from_meshes(is_new: &impl Fn(&NodeId) -> bool, scene: &mut Scene) {
    let is_mixed = |(id, node): &(NodeId, &Node)| !node.parts.is_empty() || !scene.children(*id).is_empty();
    let mixed: Vec<NodeId> = scene.nodes().filter(is_mixed).map(|(id, _)| id).filter(is_new).collect();
    for id in mixed {
        if let Some(light) = scene[id].light.take() {
            _ = scene.add_child(id, light);
        }
    }
}

fn losses(scene: &Scene, is_new: &impl Fn(&NodeId) -> bool) -> impl Iterator<Item = &'static str> {
    let channels = scene.clips.iter().flat_map(|clip| &clip.channels).map(|channel| channel.node);
    let drivers = scene.clips.iter().flat_map(|clip| &clip.drivers).map(|driver| driver.node);
    let deformed = scene.nodes().filter(|(_, node)| node.skin.is_some() || !node.morph_weights.is_empty());
    let mut moving = channels.chain(drivers).filter(|&id| scene.node(id).is_some()).chain(deformed.map(|(id, _)| id));
    let mut cameras = scene.nodes().filter(|(id, node)| node.camera.is_some() && scene.camera != Viewpoint::Node(*id));
    [
        (moving.any(|id| is_new(&id)), "a model that its file no longer gives is saved as posed, with no animation"),
        (
            cameras.any(|(id, _)| is_new(&id)),
            "of the cameras that are in no model's file, only the one in use is saved",
        ),
    ]
    .into_iter()
    .filter_map(|(is_lost, loss)| is_lost.then_some(loss))
}
