//! Copies, removes and reloads objects, in such a way that the scene can still be saved.

use super::carry::{Carried, partners};
use super::editor::{Editor, model_in};
use super::export::freeze;
use crate::Loaded;
use crate::scene_file::assets::Model;
use crate::scene_file::object::Object;
use rimlight_scene::{Node, NodeId, Scene, Viewpoint};
use std::collections::{HashMap, HashSet};

impl Editor {
    /// Puts a bare model below a group, as an `[[object]]` has it, so that it can be moved and copied as a whole.
    pub fn group_bare_model(&mut self, scene: &mut Scene) {
        let Some(object) = self.added.iter_mut().find(|object| object.id.is_none()) else { return };
        let name = object.model.as_ref().and_then(|model| model.path.file_stem()).unwrap_or_default();
        let group = scene.add(Node::default().with_name(name.to_string_lossy()));
        for &id in object.nodes.iter().filter(|id| self.parents[id].is_none()) {
            _ = scene.set_parent(id, Some(group));
        }
        object.id = Some(group);
        self.parents.extend(object.ids().map(|id| (id, scene.parent(id))));
        self.known.insert(group, Node::default());
    }

    /// The objects that stand for models.
    pub fn models(&self) -> impl Iterator<Item = (NodeId, &Model)> {
        self.objects().filter_map(|object| object.id.zip(object.model.as_ref()))
    }

    pub fn model(&self, id: NodeId) -> Option<&Model> {
        self.models().find_map(|(object, model)| (object == id).then_some(model))
    }

    /// The object whose model has this node, unless that object was removed.
    pub fn owner(&self, scene: &Scene, id: NodeId) -> Option<NodeId> {
        self.objects().find(|object| object.nodes.contains(&id))?.id.filter(|&id| scene.node(id).is_some())
    }

    /// A `[[light]]` and the `[camera]` cannot be parents.
    pub fn can_be_parent(&self, scene: &Scene, id: NodeId) -> bool {
        let node = &scene[id];
        (node.light.is_none() && node.camera.is_none()) || !node.parts.is_empty() || self.owner(scene, id).is_some()
    }

    /// Copies a node with all below it, and returns the copy.
    ///
    /// A whole model is loaded from its file again. The copy of a piece of one is as it is posed, and has its own meshes.
    pub fn duplicate(&mut self, scene: &mut Scene, id: NodeId) -> NodeId {
        let mut originals = scene.subtree(id);
        let is_copied: HashSet<NodeId> = originals.iter().copied().collect();
        let is_whole = |object: &&Object| object.model.is_some() && object.id.is_some_and(|id| is_copied.contains(&id));
        let mut copies = HashMap::new();
        for original in self.objects().filter(is_whole).cloned().collect::<Vec<_>>() {
            let (Some(from), Some(model)) = (original.id, &original.model) else { continue };
            let copy = Object::add_model(model.clone(), scene);
            self.note_as_loaded(copy.ids(), scene);
            copies.extend(original.ids().zip(copy.ids()));
            scene[copies[&from]] = scene[from].clone();
            carry_edits(&original, &copy, scene);
            self.added.push(copy);
        }
        let left_out = leave_out(&mut originals, &copies, scene);
        let mut loose = HashSet::new();
        for &original in &originals {
            copies.entry(original).or_insert_with(|| {
                let mut node = scene[original].clone();
                node.camera = None;
                let copy = scene.add(node);
                loose.insert(copy);
                copy
            });
        }
        relink(&originals, &copies, scene);
        left_out.into_iter().for_each(|copy| _ = scene.remove(copy));
        freeze(&scene.clone(), &|id| loose.contains(id), scene);
        for &copy in &loose {
            (scene[copy].skin, scene[copy].morph_weights) = (None, Vec::new());
        }
        copies[&id]
    }

    /// A file can only hide a joint, which would go on bending its mesh.
    pub fn check_removable(&self, scene: &Scene, id: NodeId) -> Result<(), String> {
        let gone: HashSet<NodeId> = scene.subtree(id).into_iter().collect();
        let needs_them =
            |node: &Node| node.skin.iter().flat_map(|skin| &skin.joints).any(|(joint, _)| gone.contains(joint));
        if let Some((_, skinned)) = scene.nodes().find(|(id, node)| !gone.contains(id) && needs_them(node)) {
            return Err(format!("{:?} cannot be deleted: its joints bend the mesh {:?}", scene[id].name, skinned.name));
        }
        Ok(())
    }

    /// Takes a node out with all below it, and the clips of the models among them.
    pub fn remove(&mut self, scene: &mut Scene, id: NodeId) {
        let gone: HashSet<NodeId> = scene.subtree(id).into_iter().collect();
        let models: Vec<NodeId> =
            self.objects().filter_map(|object| object.id).filter(|id| gone.contains(id)).collect();
        models.into_iter().for_each(|id| self.remove_clips(id, scene));
        scene.remove(id);
    }

    fn remove_clips(&mut self, id: NodeId, scene: &mut Scene) {
        let Some(object) = self.objects_mut().find(|object| object.id == Some(id)) else { return };
        let gone = std::mem::take(&mut object.clips);
        scene.clips.drain(gone.clone());
        for later in self.objects_mut().filter(|object| !gone.is_empty() && object.clips.start >= gone.end) {
            later.clips = later.clips.start - gone.len()..later.clips.end - gone.len();
        }
    }

    /// Gives an object another load of its model, such as another variant. Its edits are kept.
    pub fn reload_model(&mut self, scene: &mut Scene, id: NodeId, loaded: Loaded) -> Result<(), String> {
        let old = self.objects().find(|object| object.id == Some(id) && scene.node(id).is_some()).cloned();
        let Some(old @ Object { model: Some(_), .. }) = old else { return Ok(()) };
        let (clip, time) = old.model.as_ref().map(|model| (model.clip.clone(), model.time)).unwrap_or_default();
        let model = model_in(loaded).posed(clip, time)?;
        self.remove_clips(id, scene);
        let mut new = Object::add_model(model, scene);
        if let Some(group) = new.id.replace(id) {
            scene.children(group).to_vec().into_iter().for_each(|top| _ = scene.set_parent(top, Some(id)));
            scene.remove(group);
        }
        self.note_as_loaded(new.nodes.iter().copied(), scene);
        let successors = carry_edits(&old, &new, scene);
        self.succeed(&old, &successors, scene);
        let is_in_text = self.origin.layout.objects.iter().any(|object| object.id == Some(id));
        let held = self.objects_mut().find(|object| object.id == Some(id));
        held.into_iter().for_each(|held| *held = Object { is_reloaded: is_in_text, ..new.clone() });
        Ok(())
    }

    /// Removes the nodes of a model. Their successors take over their children, and the places that they were moved to.
    fn succeed(&self, old: &Object, successors: &HashMap<NodeId, NodeId>, scene: &mut Scene) {
        let is_old: HashSet<NodeId> = old.nodes.iter().copied().collect();
        let parent_now =
            |parent| if is_old.contains(&parent) { successors.get(&parent).copied().or(old.id) } else { Some(parent) };
        let first_parents = first_parents(old);
        let (mut links, mut removed) = (Vec::new(), Vec::new());
        for &id in &old.nodes {
            let successor = successors.get(&id).copied();
            if scene.node(id).is_none() {
                removed.extend(successor);
            } else if scene.parent(id) != first_parents[&id] {
                links.extend(successor.map(|successor| (successor, scene.parent(id).and_then(parent_now))));
            }
            let guests = scene.children(id).iter().filter(|child| !is_old.contains(child));
            links.extend(guests.map(|&guest| (guest, parent_now(id))));
        }
        set_parents(&links, scene);
        if let Viewpoint::Node(camera) = &mut scene.camera {
            *camera = successors.get(camera).copied().unwrap_or(*camera);
        }
        old.nodes.iter().chain(&removed).for_each(|&id| _ = scene.remove(id));
    }
}

/// The nodes of an object's model as its file has them.
fn pristine(object: &Object) -> Vec<(NodeId, &Node)> {
    let Some(Model { scene, .. }) = &object.model else { return Vec::new() };
    scene.roots().flat_map(|root| scene.subtree(root)).map(|id| (id, &scene[id])).collect()
}

/// The parents that the model's file gives its nodes.
fn first_parents(object: &Object) -> HashMap<NodeId, Option<NodeId>> {
    let Some(model) = &object.model else { return HashMap::new() };
    let here: HashMap<NodeId, NodeId> = pristine(object).iter().map(|(id, _)| *id).zip(object.nodes.clone()).collect();
    let parent = |there: NodeId| model.scene.parent(there).map_or(object.id, |parent| Some(here[&parent]));
    here.iter().map(|(&there, &id)| (id, parent(there))).collect()
}

/// Gives the nodes of a new load the edits of an old one, and returns the partner of each old node.
fn carry_edits(old: &Object, new: &Object, scene: &mut Scene) -> HashMap<NodeId, NodeId> {
    let pairs = old.model.as_ref().zip(new.model.as_ref()).map(|(old, new)| partners(old, new)).unwrap_or_default();
    let (pristine, mut carried) = (pristine(old), Carried::default());
    for &(from, to) in &pairs {
        if let Some(edited) = scene.node(old.nodes[from]).cloned() {
            carried.carry(pristine[from].1, &edited, &mut scene[new.nodes[to]]);
        }
    }
    pairs.into_iter().map(|(from, to)| (old.nodes[from], new.nodes[to])).collect()
}

/// Returns the copies of the nodes that have left their models. Joints are needed all the same, and join `originals`.
fn leave_out(originals: &mut Vec<NodeId>, copies: &HashMap<NodeId, NodeId>, scene: &Scene) -> Vec<NodeId> {
    let skins = originals.iter().flat_map(|&id| &scene[id].skin);
    let joints: HashSet<NodeId> = skins.flat_map(|skin| &skin.joints).map(|(joint, _)| *joint).collect();
    let is_copied: HashSet<NodeId> = originals.iter().copied().collect();
    let away = copies.keys().copied().filter(|id| !is_copied.contains(id));
    let (mut needed, rest): (Vec<_>, Vec<_>) = away.partition(|id| joints.contains(id) && scene.node(*id).is_some());
    needed.sort();
    originals.extend(needed);
    rest.iter().map(|id| copies[id]).collect()
}

/// Puts each copy below the copy of its original's parent, or else beside its original.
fn relink(originals: &[NodeId], copies: &HashMap<NodeId, NodeId>, scene: &mut Scene) {
    let is_copied: HashSet<&NodeId> = originals.iter().collect();
    let parent_of_copy = |parent: NodeId| if is_copied.contains(&parent) { copies[&parent] } else { parent };
    let links: Vec<_> = originals.iter().map(|id| (copies[id], scene.parent(*id).map(parent_of_copy))).collect();
    set_parents(&links, scene);
}

/// All leave their parents first, so that two nodes can change places.
fn set_parents(links: &[(NodeId, Option<NodeId>)], scene: &mut Scene) {
    let moved: Vec<_> = links.iter().filter(|&&(id, parent)| scene.parent(id) != parent).collect();
    moved.iter().for_each(|&&(id, _)| _ = scene.set_parent(id, None));
    moved.iter().for_each(|&&(id, parent)| _ = scene.set_parent(id, parent));
}
