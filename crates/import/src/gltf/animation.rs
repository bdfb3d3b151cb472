//! Animation clips.

use super::accessor::Accessor;
use super::document::Document;
use super::json::{Checked, Json};
use glam::{Vec3, Vec4};
use rimlight_scene::{Channel, Clip, Interpolation, Node, NodeId, Property, Scene};
use std::{collections::HashMap, sync::Arc};

pub fn read<'a>(document: &'a Document<'a>, ids: &[Option<NodeId>], scene: &mut Scene) -> Checked<Vec<Clip>> {
    let mut keys = Keys { document, known: HashMap::new() };
    let mut clips = Vec::new();
    for animation in document.root.get("animations").items()? {
        let mut clip = Clip::default();
        clip.name = animation.name().into();
        for json in animation.get("channels").items()? {
            let Some((node, property)) = target(document, json.get("target"), ids)? else { continue };
            let (_, sampler) = animation.get("samplers").pick(json.get("sampler"))?;
            match keys.channel(sampler, node, property)? {
                Some(channel) => clip.channels.push(channel),
                None => document.warn(format!("animations[{}]: a channel with unusable keys is left out", clips.len())),
            }
            if property != Property::MorphWeights {
                take_matrix_apart(&mut scene[node]);
            }
        }
        clips.push(clip);
    }
    Ok(clips)
}

/// `None` if it is outside the scene, or something that only an extension can move.
fn target<'a>(document: &Document<'a>, json: Json<'a>, ids: &[Option<NodeId>]) -> Checked<Option<(NodeId, Property)>> {
    let Some(node) = json.get("node").present() else { return Ok(None) };
    let property = match json.get("path").text()? {
        "translation" => Property::Position,
        "rotation" => Property::Rotation,
        "scale" => Property::Scale,
        "weights" => Property::MorphWeights,
        _ => return Ok(None),
    };
    Ok(ids[document.pick("nodes", node)?.0].map(|id| (id, property)))
}

/// A matrix would hide what a clip moves.
fn take_matrix_apart(node: &mut Node) {
    if let Some(matrix) = node.matrix.take_if(|matrix| matrix.determinant().is_normal()) {
        (node.scale, node.rotation, node.position) = matrix.to_scale_rotation_translation();
    }
}

/// Channels often share their arrays, so each is read once.
struct Keys<'a> {
    document: &'a Document<'a>,
    known: HashMap<(usize, usize), Option<Arc<[f32]>>>,
}

impl<'a> Keys<'a> {
    fn channel(&mut self, sampler: Json<'a>, node: NodeId, property: Property) -> Checked<Option<Channel>> {
        let interpolation = match sampler.get("interpolation").text_or("LINEAR")? {
            "STEP" => Interpolation::Step,
            "LINEAR" => Interpolation::Linear,
            "CUBICSPLINE" => Interpolation::CubicSpline,
            _ => return Err(sampler.get("interpolation").expected("LINEAR, STEP or CUBICSPLINE")),
        };
        let width = match property {
            Property::Position | Property::Scale => 3,
            Property::Rotation => 4,
            Property::MorphWeights => 1,
        };
        let (times, values) = (self.array(sampler.get("input"), 1)?, self.array(sampler.get("output"), width)?);
        let fits = |(times, values): &(Arc<[f32]>, Arc<[f32]>)| {
            let needed = times.len() * interpolation.values_per_key() * width;
            let is_whole = values.len() == needed || width == 1 && values.len().is_multiple_of(needed);
            needed > 0 && is_whole && times.is_sorted()
        };
        Ok(times.zip(values).filter(fits).map(|(times, values)| Channel {
            node,
            property,
            interpolation,
            times,
            values,
        }))
    }

    /// `None` if a number is not finite.
    fn array(&mut self, reference: Json<'a>, width: usize) -> Checked<Option<Arc<[f32]>>> {
        let key = (reference.integer()?, width);
        if !self.known.contains_key(&key) {
            let accessor = Accessor::new(self.document, reference)?;
            let values: Arc<[f32]> = match width {
                3 => bytemuck::cast_slice(&accessor.read::<Vec3>(None)?).into(),
                4 => bytemuck::cast_slice(&accessor.read::<Vec4>(None)?).into(),
                _ => accessor.read(None)?.into(),
            };
            self.known.insert(key, Some(values).filter(|values| values.iter().all(|value| value.is_finite())));
        }
        Ok(self.known[&key].clone())
    }
}
