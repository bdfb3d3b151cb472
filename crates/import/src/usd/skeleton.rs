//! UsdSkel: skeletons and their animation, skins and blend shapes.

use super::layer::Name;
use super::primvar::Primvar;
use super::stage::{Attribute, Prim};
use crate::assembly::{Assembly, Polygons, motion};
use crate::{ImportError, limits};
use glam::{DMat4, DVec3, Mat4};
use rimlight_scene::{Clip, NodeId, Property, Skin};
use std::collections::HashMap;
use std::sync::Arc;

pub const PRIMVARS: [&str; 2] = ["skel:jointIndices", "skel:jointWeights"];

/// A relationship that a prim may have from an ancestor.
fn inherited<'a>(prim: Prim<'a>, name: &str) -> Option<Prim<'a>> {
    prim.ancestry().find_map(|prim| prim.related(name))
}

fn places(names: &[Name]) -> HashMap<&str, usize> {
    names.iter().enumerate().map(|(index, name)| (&**name, index)).collect()
}

/// One for each name in `skel:blendShapes`.
pub fn blend_shapes(prim: Prim<'_>) -> impl Iterator<Item = Option<Prim<'_>>> {
    prim.targets("skel:blendShapeTargets").into_iter().map(move |path| prim.stage.prim(&path))
}

/// Gives a mesh its weights and its morph targets. Joints are counted from 1, in the mesh's own order.
pub fn deform(prim: Prim, polygons: &mut Polygons) -> Result<(), String> {
    for shape in blend_shapes(prim) {
        let offsets = shape.map(|shape| shape.vectors("offsets")).unwrap_or_default();
        polygons.morphs.push(
            match shape.map(|shape| shape.ints("pointIndices")).filter(|indices| !indices.is_empty()) {
                Some(indices) => indices.iter().map(|&index| index as u32).zip(offsets).collect(),
                None => (0..).zip(offsets).collect(),
            },
        );
        limits::DECOMPRESSED_BYTES
            .check(polygons.morphs.len() * polygons.morphs.last().map_or(0, |morph| size_of_val(&morph[..])))?;
    }
    let [Some(joints), Some(weights)] = PRIMVARS.map(|name| Primvar::of(prim, name)) else { return Ok(()) };
    let (joint_values, weight_values) = (joints.values.held().ints(), weights.values.floats());
    let (joint_at, weight_at) = (joints.lookup(), weights.lookup());
    let influence = |at: usize| {
        let joint = u16::try_from(*joint_values.get(joint_at(at) as usize)?).ok()?;
        Some((joint.saturating_add(1), *weight_values.get(weight_at(at) as usize)?))
    };
    let size = joints.size;
    limits::JOINTS
        .check(size)
        .and(limits::DECOMPRESSED_BYTES.check(size.saturating_mul(8 * polygons.positions.len())))?;
    let of_vertex = |vertex: usize| {
        let first = if joints.is_constant() { 0 } else { vertex * size };
        (first..first + size).map_while(influence).filter(|(_, weight)| *weight > 0.0).collect()
    };
    polygons.weights = (0..polygons.positions.len()).map(of_vertex).collect();
    Ok(())
}

#[derive(Default)]
pub struct Skeletons<'a> {
    /// By a skeleton's prim: each joint's node, with the inverse of its place at the time of binding.
    joints: HashMap<usize, Vec<(NodeId, DMat4)>>,
    /// With their nodes and their skeletons, which may be yet to come.
    meshes: Vec<(Prim<'a>, NodeId, Prim<'a>)>,
}

impl<'a> Skeletons<'a> {
    /// Makes a node for each joint. Its name is a path, which gives its parent.
    pub fn add(
        &mut self,
        prim: Prim,
        node: NodeId,
        clip: &mut Clip,
        assembly: &mut Assembly,
    ) -> Result<(), ImportError> {
        let (names, stage) = (prim.words("joints"), prim.stage);
        limits::JOINTS.check(names.len()).map_err(|cause| assembly.error(cause))?;
        let matrices = |name| prim.attribute(name).map(Attribute::matrices).unwrap_or_default();
        let (binds, rests) = (matrices("bindTransforms"), matrices("restTransforms"));
        let bind = |joint: usize| binds.get(joint).copied().unwrap_or_default();
        let animation = inherited(prim, "skel:animationSource");
        let animated = places(animation.map_or(&[], |animation| animation.words("joints")));
        let tracks = ["translations", "rotations", "scales"].map(|name| animation?.attribute(name));
        let keys = tracks.iter().flatten().flat_map(|track| track.times());
        let times = motion::within(keys.chain([stage.start]), stage.start, stage.end);
        let most = limits::KEYS.check(times.len().saturating_mul(animated.len() * 10));
        most.map_err(|cause| assembly.error(cause))?;
        let poses: Vec<Vec<DMat4>> = times.iter().map(|&time| pose(tracks, time, animated.len())).collect();

        let (known, mut joints) = (places(names), Vec::<(NodeId, DMat4)>::new());
        for (joint, name) in names.iter().enumerate() {
            let above =
                name.rmatch_indices('/').find_map(|(end, _)| known.get(&name[..end]).filter(|&&parent| parent < joint));
            let from_binds = || above.map_or(bind(joint), |&parent| joints[parent].1 * bind(joint));
            let rest = rests.get(joint).copied().unwrap_or_else(from_binds);
            let local =
                |pose: &Vec<DMat4>| animated.get(&**name).and_then(|&track| pose.get(track)).copied().unwrap_or(rest);
            let own = motion::placed(name.rsplit('/').next().unwrap_or(name), poses.first().map_or(rest, local));
            let own = assembly.add_node(Some(above.map_or(node, |&parent| joints[parent].0)), own)?;
            if times.len() > 1 && animated.contains_key(&**name) {
                assembly.animate_transform(clip, own, &stage.seconds(&times), poses.iter().map(local))?;
            }
            joints.push((own, Some(bind(joint).inverse()).filter(DMat4::is_finite).unwrap_or_default()));
        }
        self.joints.insert(prim.index, joints);
        Ok(())
    }

    pub fn note_mesh(&mut self, prim: Prim<'a>, node: NodeId) {
        self.meshes.extend(inherited(prim, "skel:skeleton").map(|skeleton| (prim, node, skeleton)));
    }

    pub fn bind(&self, clip: &mut Clip, assembly: &mut Assembly) -> Result<(), ImportError> {
        for &(prim, node, skeleton) in &self.meshes {
            if let Some(joints) = self.joints.get(&skeleton.index) {
                assembly.scene[node].skin = Some(Arc::new(skin(prim, node, skeleton, joints)));
            }
            if let Some(animation) = inherited(skeleton, "skel:animationSource") {
                drive_blend_shapes(prim, node, animation, clip, assembly)?;
            }
            if blend_shapes(prim).flatten().any(|shape| shape.properties("inbetweens:").next().is_some()) {
                assembly.leave_out("the in-betweens of blend shapes");
            }
        }
        Ok(())
    }
}

/// The local transforms of an animation's joints.
fn pose([positions, rotations, scales]: [Option<Attribute>; 3], time: f64, joints: usize) -> Vec<DMat4> {
    let vectors = |track: Option<Attribute>| track.map(|track| track.at(time).vectors()).unwrap_or_default();
    let (positions, scales) = (vectors(positions), vectors(scales));
    let rotations = rotations.map(|track| track.at(time).rotations()).unwrap_or_default();
    let joint = |(at, (position, rotation)): (usize, (glam::Vec3, _))| {
        let scale = scales.get(at).map_or(DVec3::ONE, |scale| scale.as_dvec3());
        DMat4::from_scale_rotation_translation(scale, rotation, position.as_dvec3())
    };
    positions.into_iter().zip(rotations).enumerate().take(joints).map(joint).collect()
}

/// The first joint is the mesh's own node, for the vertices that no other moves.
fn skin(prim: Prim, node: NodeId, skeleton: Prim, joints: &[(NodeId, DMat4)]) -> Skin {
    let bound =
        Primvar::of(prim, "skel:geomBindTransform").and_then(|primvar| primvar.values.matrices().first().copied());
    let own_order = prim.ancestry().map(|prim| prim.words("skel:joints")).find(|names| !names.is_empty());
    let (known, unmoved) = (places(skeleton.words("joints")), (node, Mat4::IDENTITY));
    let joint = |name: &Name| {
        known.get(&**name).map_or(unmoved, |&at| (joints[at].0, (joints[at].1 * bound.unwrap_or_default()).as_mat4()))
    };
    Skin {
        joints: [unmoved].into_iter().chain(own_order.unwrap_or(skeleton.words("joints")).iter().map(joint)).collect(),
    }
}

fn drive_blend_shapes(
    prim: Prim,
    node: NodeId,
    animation: Prim,
    clip: &mut Clip,
    assembly: &mut Assembly,
) -> Result<(), ImportError> {
    let Some(track) = animation.attribute("blendShapeWeights") else { return Ok(()) };
    let (known, stage) = (places(animation.words("blendShapes")), prim.stage);
    let weights_at = |time: f64| -> Vec<f32> {
        let all = track.at(time).floats();
        let weight =
            |name: &Name| known.get(&**name).and_then(|&at| all.get(at)).copied().filter(|weight| weight.is_finite());
        prim.words("skel:blendShapes").iter().map(|name| weight(name).unwrap_or(0.0)).collect()
    };
    assembly.scene[node].morph_weights = weights_at(stage.start);
    let times = motion::within(track.times(), stage.start, stage.end);
    let weights = times.iter().flat_map(|&time| weights_at(time)).collect();
    assembly.animate(clip, (node, Property::MorphWeights), &stage.seconds(&times), weights)
}
