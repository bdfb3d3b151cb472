//! An object's changes to the materials and nodes of its model, from the broadest to the narrowest.

use super::assets::Assets;
use super::placement::{MODEL_NODE, TRANSFORM_KEYS, apply_matrix};
use super::source::{Source, Table};
use super::{light, material};
use crate::{Choice, ImportError};
use rimlight_scene::{Light, LightKind, Material, Node, NodeId, Scene};
use std::collections::HashMap;
use std::sync::Arc;

/// A node and the index of one of its parts.
pub type PartId = (NodeId, usize);

pub fn parts_of(scene: &Scene, nodes: &[NodeId]) -> Vec<PartId> {
    nodes.iter().flat_map(|&id| (0..scene[id].parts.len()).map(move |part| (id, part))).collect()
}

/// The node that a key of `nodes` means: the first of that name, or `#index`.
pub fn find_node(key: &str, nodes: &[NodeId], scene: &Scene) -> Result<NodeId, String> {
    let index = key.strip_prefix('#').and_then(|digits| digits.parse().ok());
    let found =
        index.map_or(Choice::from(key), Choice::Index).find("node", nodes.iter().map(|&id| scene[id].name.as_str()));
    found.map(|index| nodes[index])
}

/// The node with its matrix, if it has one, split into position, rotation and scale.
pub fn decomposed(mut node: Node) -> Node {
    if let Some(matrix) = node.matrix.take() {
        (node.scale, node.rotation, node.position) = matrix.to_scale_rotation_translation();
    }
    node
}

pub fn apply(
    object: Table,
    id: NodeId,
    nodes: &[NodeId],
    scene: &mut Scene,
    assets: &Assets,
    source: &Source,
) -> Result<(), ImportError> {
    let parts = parts_of(scene, &scene.subtree(id));
    let mut repaints = Vec::from_iter(object.table("material").map(|table| (table, parts.clone())));
    for (name, table) in object.named("materials") {
        let name_of = |&(id, part): &PartId| scene[id].parts[part].material.name.as_str();
        let mut names: Vec<&str> = parts.iter().map(name_of).collect();
        names.sort_unstable();
        names.dedup();
        let found = Choice::from(name).find("material", names.iter().copied());
        let name = names[found.map_err(|cause| source.error(table.offset, cause))?];
        repaints.push((table, parts.iter().copied().filter(|part| name_of(part) == name).collect()));
    }
    let mut single_parts = part_tables(object, id, scene, source)?;
    for (key, table) in object.named("nodes") {
        let id = find_node(key, nodes, scene).map_err(|cause| source.error(table.offset, cause))?;
        change_node(table, &mut scene[id], source)?;
        repaints.extend(table.table("material").map(|table| (table, parts_of(scene, &scene.subtree(id)))));
        single_parts.extend(part_tables(table, id, scene, source)?);
    }
    repaints
        .into_iter()
        .chain(single_parts)
        .try_for_each(|(table, parts)| repaint(table, &parts, scene, assets, source))
}

/// The tables under `parts`, each with the part that it names.
fn part_tables<'a>(
    holder: Table<'a>,
    id: NodeId,
    scene: &Scene,
    source: &Source,
) -> Result<Vec<(Table<'a>, Vec<PartId>)>, ImportError> {
    let with_part = |(index, table): (&str, Table<'a>)| {
        let names = scene[id].parts.iter().map(|part| part.material.name.as_str());
        let choice = index.parse().map_or(Choice::from(index), Choice::Index);
        let part = choice.find("part", names).map_err(|cause| source.error(table.offset, cause))?;
        Ok((table, vec![(id, part)]))
    };
    holder.named("parts").into_iter().map(with_part).collect()
}

fn change_node(table: Table, node: &mut Node, source: &Source) -> Result<(), ImportError> {
    if TRANSFORM_KEYS.iter().any(|key| table.has(key)) {
        *node = decomposed(std::mem::take(node));
    }
    MODEL_NODE.apply(table.keys, node);
    apply_matrix(table, node, source)?;
    let Some(table) = table.table("light") else { return Ok(()) };
    light::apply(table, node.light.get_or_insert(Light::new(LightKind::Point)), &mut light::Profiles::new(), source)
}

/// Parts that shared a material still do afterwards.
fn repaint(
    table: Table,
    parts: &[PartId],
    scene: &mut Scene,
    assets: &Assets,
    source: &Source,
) -> Result<(), ImportError> {
    // The old material is kept too, so that its address is not used again meanwhile.
    let mut done: HashMap<*const Material, [Arc<Material>; 2]> = HashMap::new();
    for &(id, part) in parts {
        let held = &mut scene[id].parts[part].material;
        if let Some([_, new]) = done.get(&Arc::as_ptr(held)) {
            *held = new.clone();
            continue;
        }
        let mut new = Material::clone(held);
        material::apply(table, &mut new, assets, source)?;
        let old = std::mem::replace(held, Arc::new(new));
        done.insert(Arc::as_ptr(&old), [old, held.clone()]);
    }
    Ok(())
}
