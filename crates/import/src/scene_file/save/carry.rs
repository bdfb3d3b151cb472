//! Carries the edits of a model's nodes over to another load of it, as overrides in a scene file would.

use crate::UpAxis;
use crate::scene_file::assets::Model;
use crate::scene_file::map::SLOTS;
use crate::scene_file::material::MATERIAL;
use rimlight_scene::{Material, Node, NodeId, Scene};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

/// The nodes of two loads that are the same thing, by the indices that `"#index"` counts. Parents come first.
///
/// They have the same names all the way down from the top. The node that turns a model upright has no partner.
pub fn partners(old: &Model, new: &Model) -> Vec<(usize, usize)> {
    let indices = |scene: &Scene| -> HashMap<NodeId, usize> {
        scene.roots().flat_map(|root| scene.subtree(root)).zip(0..).collect()
    };
    let (old_index, new_index) = (indices(&old.scene), indices(&new.scene));
    if Arc::ptr_eq(&old.scene, &new.scene) {
        return (0..old_index.len()).map(|index| (index, index)).collect();
    }
    let (mut pairs, mut open) = (Vec::new(), vec![(tops(old), tops(new))]);
    while let Some((olds, news)) = open.pop() {
        let mut by_name: HashMap<&str, VecDeque<NodeId>> = HashMap::new();
        news.into_iter().for_each(|id| by_name.entry(&new.scene[id].name).or_default().push_back(id));
        for id in olds {
            if let Some(partner) = by_name.get_mut(old.scene[id].name.as_str()).and_then(VecDeque::pop_front) {
                pairs.push((old_index[&id], new_index[&partner]));
                open.push((old.scene.children(id).to_vec(), new.scene.children(partner).to_vec()));
            }
        }
    }
    pairs
}

fn tops(Model { scene, options, .. }: &Model) -> Vec<NodeId> {
    match options.up {
        UpAxis::Y => scene.roots().collect(),
        _ => scene.roots().flat_map(|turn| scene.children(turn)).copied().collect(),
    }
}

/// The materials that have been made, by the three that each is from, so that parts go on sharing them.
#[derive(Default)]
pub struct Carried(HashMap<[*const Material; 3], Arc<Material>>);

impl Carried {
    /// Gives `new` all in which `edited` differs from `old`.
    pub fn carry(&mut self, old: &Node, edited: &Node, new: &mut Node) {
        fn take<T: Clone + PartialEq>(old: &T, edited: &T, new: &mut T) {
            if old != edited {
                new.clone_from(edited);
            }
        }
        if old.local_matrix() != edited.local_matrix() {
            (new.position, new.rotation, new.scale) = (edited.position, edited.rotation, edited.scale);
            new.matrix = edited.matrix;
        }
        take(&old.visible, &edited.visible, &mut new.visible);
        take(&old.cast_shadows, &edited.cast_shadows, &mut new.cast_shadows);
        take(&old.receive_shadows, &edited.receive_shadows, &mut new.receive_shadows);
        take(&old.label, &edited.label, &mut new.label);
        take(&old.morph_weights, &edited.morph_weights, &mut new.morph_weights);
        take(&old.light, &edited.light, &mut new.light);
        for ((old, edited), new) in old.parts.iter().zip(&edited.parts).zip(&mut new.parts) {
            let from = [&old.material, &edited.material, &new.material];
            if old.material != edited.material {
                let made =
                    self.0.entry(from.map(Arc::as_ptr)).or_insert_with(|| Arc::new(merged(from.map(|it| &**it))));
                new.material = made.clone();
            }
        }
    }
}

fn merged([old, edited, new]: [&Material; 3]) -> Material {
    if old == new {
        return edited.clone();
    }
    let mut material = new.clone();
    for (key, value) in super::edit::changes(&MATERIAL, old, edited) {
        let access = MATERIAL.all().find(|known| known.spec.name == key).and_then(|known| known.access.as_ref());
        access.inspect(|access| (access.set)(&mut material, &value.unwrap_or(false.into())));
    }
    for &(_, slot) in SLOTS.iter().filter(|(_, slot)| old.map(*slot) != edited.map(*slot)) {
        material.set_map(slot, edited.map(slot).cloned());
    }
    material.shader.clone_from(&edited.shader);
    material
}
