//! Goes down the stage and makes its nodes.

use super::files::Files;
use super::gprim::Gprims;
use super::skeleton::Skeletons;
use super::stage::{Prim, Stage};
use super::transform::Transform;
use super::{instancer, optics, shapes};
use crate::assembly::{Assembly, motion};
use crate::{ImportError, limits};
use glam::DMat4;
use rimlight_scene::{Clip, Node, NodeId};

/// Prims that are not drawn and hold nothing that is.
const UNSEEN: [&str; 7] =
    ["Material", "Shader", "NodeGraph", "GeomSubset", "SkelAnimation", "BlendShape", "RenderSettings"];
/// Prims that would be seen, but that we do not draw.
const LEFT_OUT: [&str; 9] = [
    "BasisCurves",
    "NurbsCurves",
    "HermiteCurves",
    "NurbsPatch",
    "TetMesh",
    "Volume",
    "GeometryLight",
    "PortalLight",
    "PluginLight",
];

struct Walker<'a, 'b, 'c> {
    root: NodeId,
    files: &'b mut Files<'c>,
    assembly: &'b mut Assembly<'c>,
    gprims: Gprims,
    skeletons: Skeletons<'a>,
    clip: Clip,
    /// The point instancers whose prototypes are being read.
    instancers: Vec<usize>,
    instances: usize,
}

pub fn read<'c>(
    stage: &Stage,
    root: NodeId,
    files: &mut Files<'c>,
    assembly: &mut Assembly<'c>,
) -> Result<(), ImportError> {
    let (gprims, skeletons, clip, instancers) = Default::default();
    let mut walker = Walker { root, files, assembly, gprims, skeletons, clip, instancers, instances: 0 };
    if stage.root.field("relocates").or(stage.root.field("layerRelocates")).is_some() {
        walker.assembly.leave_out("relocates");
    }
    for prim in stage.top().children().filter(|prim| prim.is_defined()) {
        walker.visit(prim, root)?;
    }
    let Walker { skeletons, mut clip, .. } = walker;
    skeletons.bind(&mut clip, assembly)?;
    assembly.add_clip("", clip);
    Ok(())
}

fn is_drawn(prim: Prim) -> bool {
    !UNSEEN.contains(&prim.kind()) && !matches!(prim.word("purpose"), Some("guide" | "proxy"))
}

fn is_gprim(prim: Prim) -> bool {
    matches!(prim.kind(), "Mesh" | "Points") || shapes::KINDS.contains(&prim.kind())
}

impl<'a> Walker<'a, '_, '_> {
    fn visit(&mut self, prim: Prim<'a>, parent: NodeId) -> Result<(), ImportError> {
        if !is_drawn(prim) {
            return Ok(());
        }
        let node = self.add_node(prim, parent)?;
        match prim.kind() {
            "PointInstancer" => return self.instance(prim, node, &[DMat4::IDENTITY], 0),
            "Skeleton" => self.skeletons.add(prim, node, &mut self.clip, self.assembly)?,
            "Camera" => optics::add_camera(prim, node, self.assembly),
            "DomeLight" | "DomeLight_1" => optics::add_dome(prim, node, self.files, self.assembly)?,
            _ if is_gprim(prim) => {
                self.gprims.draw(prim, node, self.files, self.assembly)?;
                self.skeletons.note_mesh(prim, node);
            }
            _ => optics::add_light(prim, node, self.assembly),
        }
        prim.children().filter(|child| child.is_defined()).try_for_each(|child| self.visit(child, node))
    }

    fn add_node(&mut self, prim: Prim, parent: NodeId) -> Result<NodeId, ImportError> {
        let (transform, stage) = (Transform::of(prim), prim.stage);
        let mut node = motion::placed(prim.name(), transform.at(stage.start));
        node.visible = prim.word("visibility") != Some("invisible");
        let parent = if transform.is_absolute {
            node.visible &= prim.ancestry().all(|above| above.word("visibility") != Some("invisible"));
            self.root
        } else {
            parent
        };
        let node = self.assembly.add_node(Some(parent), node)?;

        let times = transform.times(prim);
        if times.len() > 1 {
            let matrices = times.iter().map(|&time| transform.at(time));
            self.assembly.animate_transform(&mut self.clip, node, &stage.seconds(&times), matrices)?;
        }
        if let Some(visibility) = prim.attribute("visibility").filter(|attribute| attribute.times().next().is_some()) {
            let times = motion::within(visibility.times(), stage.start, stage.end);
            let shown = times.iter().map(|&time| visibility.at(time).held().word() != Some("invisible"));
            self.assembly.animate_visibility(&mut self.clip, node, &stage.seconds(&times), shown)?;
        }
        self.note_what_is_lost(prim);
        Ok(node)
    }

    fn note_what_is_lost(&mut self, prim: Prim) {
        if LEFT_OUT.contains(&prim.kind()) {
            self.assembly.leave_out(prim.kind());
        }
        if prim.field("clips").is_some() {
            self.assembly.leave_out("value clips");
        }
        if prim.properties("xformOp:").any(|(_, property)| property.fields.iter().any(|(key, _)| &**key == "spline")) {
            self.assembly.leave_out("animation by splines");
        }
        for name in ["points", "positions", "orientations", "focalLength", "inputs:intensity", "inputs:color"] {
            if prim.attribute(name).is_some_and(|attribute| attribute.times().next().is_some()) {
                self.assembly.leave_out(format!("the animation of {name}"));
            }
        }
    }

    /// Draws a point instancer's prototypes below `node`, once for each of its points in each of `places`.
    fn instance(&mut self, prim: Prim, node: NodeId, places: &[DMat4], depth: usize) -> Result<(), ImportError> {
        let path = self.assembly.path;
        let fail = |cause: String| ImportError::new(path, format!("{}: {cause}", prim.path()));
        if self.instancers.contains(&prim.index) {
            return Err(fail("a cycle of prototypes: it instances itself".into()));
        }
        self.instancers.push(prim.index);
        for (prototype, points) in instancer::points(prim).map_err(fail)? {
            limits::INSTANCES
                .check(self.instances.saturating_add(places.len().saturating_mul(points.len())))
                .map_err(fail)?;
            let places = places.iter().flat_map(|place| points.iter().map(move |point| place * point));
            self.repeat(prototype, node, &places.collect::<Vec<_>>(), depth + 1)?;
        }
        self.instancers.pop();
        Ok(())
    }

    /// A node's instances do not repeat its children, so each mesh in a prototype gets a node with all its own places.
    fn repeat(&mut self, prim: Prim, parent: NodeId, places: &[DMat4], depth: usize) -> Result<(), ImportError> {
        if !is_drawn(prim) || prim.word("visibility") == Some("invisible") {
            return Ok(());
        }
        self.instances += if is_gprim(prim) { places.len() } else { 1 };
        let within = limits::USD_DEPTH.check(depth).and(limits::INSTANCES.check(self.instances));
        within.map_err(|cause| self.assembly.error(cause))?;
        let transform = Transform::of(prim);
        if transform.times(prim).len() > 1 || prim.kind() == "Skeleton" || prim.kind().ends_with("Light") {
            self.assembly.leave_out("motion, skins and lights in the prototypes of point instancers");
        }
        self.note_what_is_lost(prim);
        let local = transform.at(prim.stage.start);
        let moved: Vec<DMat4> =
            if local == DMat4::IDENTITY { Vec::new() } else { places.iter().map(|place| *place * local).collect() };
        let places = if moved.is_empty() { places } else { &moved };
        if prim.kind() == "PointInstancer" {
            return self.instance(prim, parent, places, depth);
        }
        if is_gprim(prim) {
            let mut node = Node::default().with_name(prim.name());
            node.instances = places.iter().map(DMat4::as_mat4).collect();
            let node = self.assembly.add_node(Some(parent), node)?;
            self.gprims.draw(prim, node, self.files, self.assembly)?;
        }
        prim.children()
            .filter(|child| child.is_defined())
            .try_for_each(|child| self.repeat(child, parent, places, depth + 1))
    }
}
