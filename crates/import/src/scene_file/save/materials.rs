//! Saves changed materials in the broadest table that reaches no other part.

use super::edit::{self, Saved, Style, within, within_node};
use super::maps;
use super::paths::Paths;
use crate::scene_file::material::MATERIAL;
use crate::scene_file::object::{Object, material_tables};
use crate::scene_file::source::Table;
use glam::Vec3;
use rimlight_scene::{Material, Node, NodeId, Scene, Shading};
use std::collections::{BTreeMap, HashMap};
use toml_edit::TableLike;

struct Change<'a> {
    node: NodeId,
    part: usize,
    old: &'a Material,
    new: &'a Material,
}

fn are_alike(changes: &[&Change]) -> bool {
    changes.windows(2).all(|pair| pair[0].old == pair[1].old && pair[0].new == pair[1].new)
}

pub fn write_all(
    table: &mut dyn TableLike,
    object: &Object,
    keys: &HashMap<NodeId, String>,
    old: &HashMap<NodeId, Node>,
    scene: &Scene,
    paths: &Paths,
) -> Saved {
    let mut all = Vec::new();
    for (node, new) in object.id.iter().chain(&object.nodes).filter_map(|&id| Some((id, scene.node(id)?))) {
        let parts = old[&node].parts.iter().zip(&new.parts).enumerate();
        all.extend(parts.map(|(part, (old, new))| Change { node, part, old: &old.material, new: &new.material }));
    }
    // A narrower table would win over a broader one, and `materials` goes by the model's own names.
    let read = Table { keys: table, offset: 0 };
    let has_narrow =
        read.has("parts") || read.named("nodes").iter().any(|(_, node)| node.has("material") || node.has("parts"));
    let is_renamed = material_tables(read).iter().any(|material| material.has("name"));
    if let Some(first) =
        all.first().filter(|_| !has_narrow && !read.has("materials") && are_alike(&Vec::from_iter(&all)))
    {
        return within(table, "material", Style::Inline, |table| write(table, first, paths));
    }
    let mut by_name: BTreeMap<&str, Vec<&Change>> = BTreeMap::new();
    all.iter().for_each(|change| by_name.entry(&change.old.name).or_default().push(change));
    for (name, changes) in by_name {
        if !has_narrow && !is_renamed && !name.is_empty() && are_alike(&changes) {
            within(table, "materials", Style::Dotted, |table| {
                within(table, name, Style::Inline, |table| write(table, changes[0], paths))
            })?;
            continue;
        }
        for change in changes.into_iter().filter(|change| change.old != change.new) {
            let write_part = |parts: &mut dyn TableLike| {
                within(parts, &change.part.to_string(), Style::Inline, |table| write(table, change, paths))
            };
            match keys.get(&change.node) {
                Some(key) => within_node(table, key, |node| within(node, "parts", Style::Inline, write_part))?,
                None => within(table, "parts", Style::Dotted, write_part)?,
            }
        }
    }
    Ok(())
}

fn write(table: &mut dyn TableLike, &Change { old, new, .. }: &Change, paths: &Paths) -> Saved {
    if old == new {
        return Ok(());
    }
    // `specular` may have held the colour, and is then needed for the strength or else kept for the colour.
    let holds_color = edit::get::<f32>(table, "specular").is_none() && edit::get::<Vec3>(table, "specular").is_some();
    for (key, value) in edit::changes(&MATERIAL, old, new) {
        let stays_color =
            holds_color && key == "specular_color" && old.specular == new.specular && !table.contains_key(key);
        edit::put(
            table,
            if stays_color { "specular" } else { key },
            value.or((key == "attenuation_distance").then(|| false.into())),
        );
    }
    if holds_color && old.specular != new.specular {
        edit::set(table, "specular_color", &new.specular_color);
    }
    // These two keys choose a mode unless one is given.
    if old.opacity != new.opacity || old.alpha_cutoff != new.alpha_cutoff {
        edit::set(table, "alpha_mode", &new.alpha_mode);
    }
    maps::write_all(table, old, new, paths)?;
    write_shader(table, old, new, paths)
}

fn write_shader(table: &mut dyn TableLike, old: &Material, new: &Material, paths: &Paths) -> Saved {
    let in_no_file = || format!("the shader of the material {:?} is in no file", new.name);
    let Some(shader) = &new.shader else {
        return if new.shading == Shading::Custom { Err(in_no_file()) } else { Ok(()) };
    };
    let before = old.shader.as_ref().filter(|before| before.source == shader.source);
    if before.is_none() {
        edit::set(table, "shader", &paths.shader(shader, in_no_file())?);
        edit::set(table, "shading", &new.shading);
        edit::remove(table, "params");
    }
    within(table, "params", Style::Inline, |table| {
        let is_kept = |name: &String| shader.params.iter().any(|(kept, _)| kept == name);
        let gone = before.iter().flat_map(|old| &old.params).filter(|(name, _)| !is_kept(name));
        gone.for_each(|(name, _)| edit::remove(table, name));
        for (name, numbers) in shader.params.iter().filter(|param| before.is_none_or(|old| !old.params.contains(param)))
        {
            match numbers[..] {
                [number] => edit::set(table, name, &number),
                _ => edit::set(table, name, numbers),
            }
        }
    });
    Ok(())
}
