//! Makes a scene of what the readers of FBX, USD, 3MF, Collada and OFF find: nodes, polygons and drafts of materials.
//!
//! A reader only translates its format. Meshes and pictures are made here at the end, on all threads, once each.

mod draft;
mod meshes;
pub mod motion;
mod pictures;
mod polygons;
mod subdivision;

pub use draft::{Draft, MapDraft};
pub use pictures::{Source, Treatment};
pub use polygons::{Attribute, Creases, NONE, Polygons};

use crate::words::each_in_parallel;
use crate::{Context, ImportError, UpAxis, limits, plain_model};
use glam::{Quat, Vec3};
use meshes::Needs;
use rayon::prelude::*;
use rimlight_scene::{Node, NodeId, Scene};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::f32::consts::FRAC_PI_2;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeId(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DraftId(usize);

/// The material of each of a shape's slots. Faces that have none are grey, or take their vertices' colours.
pub type Materials = Arc<[Option<DraftId>]>;

struct Use {
    node: NodeId,
    materials: Materials,
}

pub struct Assembly<'a> {
    pub path: &'a Path,
    pub context: &'a Context,
    pub scene: Scene,
    shapes: Vec<(Polygons, Vec<Use>)>,
    drafts: Vec<Draft>,
    drafts_by_name: HashMap<String, Vec<DraftId>>,
    left_out: BTreeSet<String>,
    nodes: usize,
    triangles: usize,
    keys: usize,
}

impl<'a> Assembly<'a> {
    pub fn new(path: &'a Path, context: &'a Context) -> Self {
        let (scene, shapes, drafts, drafts_by_name, left_out) = Default::default();
        Self { path, context, scene, shapes, drafts, drafts_by_name, left_out, nodes: 0, triangles: 0, keys: 0 }
    }

    pub fn error(&self, cause: impl Display) -> ImportError {
        ImportError::new(self.path, cause)
    }

    /// Notes a kind of thing that the file has and the scene will lack. One warning names them all.
    pub fn leave_out(&mut self, what: impl Into<String>) {
        self.left_out.insert(what.into());
    }

    /// The node that brings a file's units to metres and its `up` to +Y.
    pub fn add_root(&mut self, metres: f64, up: UpAxis) -> Result<NodeId, ImportError> {
        if !(metres > 0.0 && (metres as f32).is_normal()) {
            return Err(self.error(format!("its unit of {metres} m is not a length")));
        }
        let name = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let mut root = Node::default().with_name(name).with_scale(Vec3::splat(metres as f32));
        root.rotation = match up {
            UpAxis::X => Quat::from_rotation_z(FRAC_PI_2),
            UpAxis::Y => Quat::IDENTITY,
            UpAxis::Z => Quat::from_rotation_x(-FRAC_PI_2),
        };
        self.add_node(None, root)
    }

    pub fn add_node(&mut self, parent: Option<NodeId>, node: Node) -> Result<NodeId, ImportError> {
        self.nodes += 1;
        limits::NODES.check(self.nodes).map_err(|cause| self.error(cause))?;
        if !node.local_matrix().is_finite() || node.instances.iter().any(|instance| !instance.is_finite()) {
            return Err(self.error(format!("the transform of {:?} has a NaN or an infinity", node.name)));
        }
        match parent {
            Some(parent) => self.scene.add_child(parent, node).map_err(|error| self.error(error)),
            None => Ok(self.scene.add(node)),
        }
    }

    /// The file's unit, once there is a root.
    pub fn metres(&self) -> f32 {
        self.scene.roots().next().map_or(1.0, |root| self.scene[root].scale.x)
    }

    /// How many metres a unit is along each of a node's axes. Lights and lenses are sized in metres.
    pub fn metres_along(&self, node: NodeId) -> Vec3 {
        let world = self.scene.world_matrix(node).unwrap_or_default();
        Vec3::from([0, 1, 2].map(|axis| world.col(axis).length()))
    }

    /// The error is its cause alone, to which the reader adds the place.
    pub fn add_shape(&mut self, polygons: Polygons) -> Result<ShapeId, String> {
        polygons.check()?;
        self.triangles += polygons.triangles();
        limits::TRIANGLES.check(self.triangles)?;
        self.shapes.push((polygons, Vec::new()));
        Ok(ShapeId(self.shapes.len() - 1))
    }

    /// Equal drafts become one material, as the copies that come with each instance of a USD asset do.
    pub fn add_draft(&mut self, draft: Draft) -> DraftId {
        const MOST_COMPARED: usize = 64;
        let namesakes = self.drafts_by_name.entry(draft.material.name.clone()).or_default();
        if let Some(&same) = namesakes.iter().rev().take(MOST_COMPARED).find(|id| self.drafts[id.0] == draft) {
            return same;
        }
        let id = DraftId(self.drafts.len());
        namesakes.push(id);
        self.drafts.push(draft);
        id
    }

    pub fn draft(&self, id: DraftId) -> &Draft {
        &self.drafts[id.0]
    }

    pub fn draw(&mut self, node: NodeId, shape: ShapeId, materials: Materials) {
        self.shapes[shape.0].1.push(Use { node, materials });
    }

    pub fn finish(mut self) -> Result<Scene, ImportError> {
        let (path, context, drafts) = (self.path, self.context, &self.drafts);
        let levels = self.subdivision_levels();
        let (shapes, uses): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.shapes).into_iter().filter(|(_, uses)| !uses.is_empty()).unzip();
        let mesh = |(polygons, uses): (Polygons, &Vec<Use>)| {
            let polygons = subdivision::smoothed(polygons, levels);
            meshes::of(&polygons, |slot| Needs::of(uses[0].draft(slot).map(|id| &drafts[id.0]), &polygons), path)
        };
        let (materials, meshes) = rayon::join(
            || draft::finish(drafts, path, context),
            || each_in_parallel(shapes.into_par_iter().zip(&uses), mesh),
        );
        let (materials, meshes) = (materials?, meshes?);
        let parts: usize = meshes.iter().zip(&uses).map(|(meshes, uses)| meshes.len() * uses.len()).sum();
        limits::INSTANCES.check(parts).map_err(|cause| self.error(cause))?;
        for (meshes, uses) in meshes.iter().zip(&uses) {
            let mut plain = BTreeMap::new();
            for used in uses {
                let dressed = meshes.iter().enumerate().map(|(index, (slot, mesh))| {
                    let material = match used.draft(*slot) {
                        Some(id) => &materials[id.0],
                        None => plain.entry(index).or_insert_with(|| Arc::new(plain_model::material(mesh.colors()))),
                    };
                    (mesh.clone(), material.clone())
                });
                self.scene[used.node].parts.extend(plain_model::parts(dressed));
            }
        }
        if !self.left_out.is_empty() {
            context.warn(path, format!("left out: {}", Vec::from_iter(self.left_out).join("; ")));
        }
        if self.scene.nodes().all(|(_, node)| node.parts.is_empty() && node.light.is_none()) {
            context.warn(path, "it holds nothing to draw");
        }
        Ok(self.scene)
    }

    /// One number for the whole model, so that its parts look alike.
    fn subdivision_levels(&self) -> u32 {
        let copies = |used: &Use| self.scene[used.node].instances.len().max(1);
        let cages = self.shapes.iter().filter(|(polygons, _)| polygons.creases.is_some());
        let corners = cages.map(|(cage, uses)| cage.corners.len().saturating_mul(uses.iter().map(copies).sum()));
        if self.context.options.control_meshes {
            0
        } else {
            subdivision::levels(corners.fold(0, usize::saturating_add))
        }
    }
}

impl Use {
    fn draft(&self, slot: u32) -> Option<DraftId> {
        *self.materials.get(slot as usize)?
    }
}
