//! The visual scene: nodes, and the instances in them.

use super::controller::{self, Shape};
use super::document::{Document, Element};
use super::material::Library;
use super::{optics, transform};
use crate::assembly::{Assembly, motion};
use crate::{ImportError, limits};
use rimlight_scene::{Node, NodeId, Skin};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// Where the file's things went, for its animations.
#[derive(Default)]
pub struct Placed<'a> {
    /// By an element's key. One that is instanced has several.
    pub nodes: HashMap<usize, Vec<NodeId>>,
    /// By the id of a morph's weights.
    pub morphed: HashMap<&'a str, Vec<NodeId>>,
}

struct Walker<'a, 'b, 'c> {
    document: &'b Document<'a>,
    assembly: &'b mut Assembly<'c>,
    library: Library<'a, 'b>,
    shapes: HashMap<usize, Option<Rc<Shape<'a>>>>,
    /// Nodes with their instances, whose joints may be yet to come.
    skinned: Vec<(NodeId, &'a Element<'a>, Rc<Shape<'a>>)>,
    placed: Placed<'a>,
}

pub fn read<'a>(
    document: &Document<'a>,
    scene: &'a Element<'a>,
    top: NodeId,
    assembly: &mut Assembly,
) -> Result<Placed<'a>, ImportError> {
    limits::NODES.check(count(document, scene, 0, &mut HashMap::new())?).map_err(|cause| assembly.error(cause))?;
    let (shapes, skinned, placed) = Default::default();
    let mut walker = Walker { document, assembly, library: Library::new(document), shapes, skinned, placed };
    let mut open: Vec<_> = children(document, scene).rev().map(|element| (top, element)).collect();
    while let Some((parent, element)) = open.pop() {
        let node = walker.add_node(parent, element)?;
        open.extend(children(document, element).rev().map(|child| (node, child)));
    }
    walker.bind_skins(scene);
    Ok(walker.placed)
}

/// The nodes in a node, and those that it instances.
fn children<'a>(document: &Document<'a>, node: &'a Element<'a>) -> impl DoubleEndedIterator<Item = &'a Element<'a>> {
    node.children.iter().filter_map(|child| match child.tag.name {
        "node" => Some(child),
        "instance_node" => document.get("node", child.tag.get("url")?),
        _ => None,
    })
}

/// Counts nodes before any is made, since a few lines can ask for billions. `sizes` has `None` for those being counted.
fn count<'a>(
    document: &Document<'a>,
    node: &'a Element<'a>,
    depth: usize,
    sizes: &mut HashMap<usize, Option<u64>>,
) -> Result<u64, ImportError> {
    match sizes.get(&node.key()) {
        Some(Some(size)) => return Ok(*size),
        Some(None) => return Err(document.error(node, "a cycle of instances: this node holds itself")),
        None => sizes.insert(node.key(), None),
    };
    limits::NODE_DEPTH.check(depth).map_err(|cause| document.error(node, cause))?;
    let mut size = 1_u64;
    for child in children(document, node) {
        size = size.saturating_add(count(document, child, depth + 1, sizes)?);
    }
    sizes.insert(node.key(), Some(size));
    Ok(size)
}

impl<'a> Walker<'a, '_, '_> {
    fn add_node(&mut self, parent: NodeId, element: &'a Element<'a>) -> Result<NodeId, ImportError> {
        let matrix = transform::product(&transform::steps(self.document, element)?);
        let node = self.assembly.add_node(Some(parent), motion::placed(&element.name(), matrix))?;
        self.placed.nodes.entry(element.key()).or_default().push(node);
        for instance in &element.children {
            let Some(kind) = instance.tag.name.strip_prefix("instance_") else { continue };
            let url = instance.tag.get("url").unwrap_or_default();
            let Some(target) = self.document.get(kind, url) else {
                self.assembly.leave_out(match url.starts_with('#') {
                    true => format!("instances of a <{kind}> that is not there"),
                    false => "instances from other files".into(),
                });
                continue;
            };
            match kind {
                "geometry" | "controller" => self.add_shape(node, instance, target)?,
                "light" => optics::add_light(self.document, target, node, self.assembly)?,
                "camera" => optics::add_camera(target, node, self.assembly),
                _ => {}
            }
        }
        Ok(node)
    }

    fn add_shape(
        &mut self,
        mut node: NodeId,
        instance: &'a Element<'a>,
        target: &'a Element<'a>,
    ) -> Result<(), ImportError> {
        if !self.shapes.contains_key(&target.key()) {
            self.shapes.insert(target.key(), controller::read(self.document, target, self.assembly)?.map(Rc::new));
        }
        let Some(shape) = self.shapes[&target.key()].clone() else { return Ok(()) };
        // A node has one skin and one set of weights, but may hold many controllers.
        if target.tag.name == "controller" {
            let mut own = Node::default().with_name(target.name());
            own.morph_weights =
                shape.morph_weights.iter().map(|&weight| if weight.is_finite() { weight } else { 0.0 }).collect();
            node = self.assembly.add_node(Some(node), own)?;
        }
        let materials =
            shape.symbols.iter().map(|symbol| self.library.bound(instance, symbol, self.assembly)).collect();
        self.assembly.draw(node, shape.id, materials);
        if let Some(id) = shape.weights_id {
            self.placed.morphed.entry(id).or_default().push(node);
        }
        if !shape.joints.is_empty() {
            self.skinned.push((node, instance, shape));
        }
        Ok(())
    }

    /// A joint's name is a `sid` below the instance's skeletons. Exporters also use ids and names, and omit skeletons.
    fn bind_skins(&mut self, scene: &'a Element<'a>) {
        if self.skinned.is_empty() {
            return;
        }
        let by_name = |roots: &[&'a Element<'a>], key| {
            let nodes = roots.iter().flat_map(|root| root.tree());
            let named =
                nodes.filter_map(|node| Some((node.tag.get(key)?, *self.placed.nodes.get(&node.key())?.first()?)));
            Vec::from_iter(named).into_iter().rev().collect::<HashMap<_, _>>()
        };
        let anywhere = ["sid", "id", "name"].map(|key| by_name(&[scene, self.document.root], key));
        for (node, instance, shape) in &self.skinned {
            let roots: Vec<_> =
                instance.all("skeleton").filter_map(|url| self.document.get("node", &url.text)).collect();
            let near = by_name(&roots, "sid");
            let mut joints = vec![(*node, shape.joints[0].1)];
            for (name, bind) in &shape.joints[1..] {
                let found = [&near].into_iter().chain(&anywhere).find_map(|known| known.get(name));
                if found.is_none() {
                    self.assembly.leave_out("joints that name no node");
                }
                joints.push(found.map_or(joints[0], |&joint| (joint, *bind)));
            }
            self.assembly.scene[*node].skin = Some(Arc::new(Skin { joints }));
        }
    }
}
