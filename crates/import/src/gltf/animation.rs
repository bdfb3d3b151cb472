//! Animation clips.

use super::accessor::Accessor;
use super::document::Document;
use super::json::{Checked, Json};
use super::parts::Parts;
use super::pointer::{Pointed, Pointer, Users};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::{Channel, Clip, Curve, Interpolation, Node, NodeId, Property, Scene};
use std::{collections::HashMap, sync::Arc};

pub fn read<'a>(
    document: &'a Document<'a>,
    ids: &[Option<NodeId>],
    parts: &Parts,
    scene: &mut Scene,
) -> Checked<Vec<Clip>> {
    let mut keys = Keys { document, known: HashMap::new() };
    let (mut clips, mut users) = (Vec::new(), None);
    for animation in document.root.get("animations").items()? {
        let (mut clip, mut pointed) = (Clip::default(), Pointed::default());
        clip.name = animation.name().into();
        let left_out = |what: &str| document.warn(format!("animations[{}]: {what} is left out", clips.len()));
        for json in animation.get("channels").items()? {
            let mut curve = |width, is_list| -> Checked<Option<Curve>> {
                let curve = keys.curve(animation.get("samplers").pick(json.get("sampler"))?.1, width, is_list)?;
                curve.is_none().then(|| left_out("a channel with unusable keys"));
                Ok(curve)
            };
            match target(document, json.get("target"), ids)? {
                Target::Nothing => {}
                Target::Pose(node, property) => {
                    let curve = curve(width(property), property == Property::MorphWeights)?;
                    clip.channels.extend(curve.map(|curve| Channel { node, property, curve }));
                    if property != Property::MorphWeights {
                        take_matrix_apart(&mut scene[node]);
                    }
                }
                Target::Pointer(text) => match Pointer::parse(text) {
                    Some(pointer) => {
                        curve(pointer.width(), false)?.into_iter().for_each(|curve| pointed.add(pointer, curve))
                    }
                    None => left_out(&format!("the channel of {text:?}, which cannot be animated here,")),
                },
            }
        }
        if !pointed.is_empty() {
            let users = users.get_or_insert_with(|| Users::of(document, ids, parts, scene));
            clip.drivers = pointed.drivers(document, users, animation)?;
        }
        clips.push(clip);
    }
    Ok(clips)
}

enum Target<'a> {
    /// It is outside the scene, or of an unknown extension.
    Nothing,
    Pose(NodeId, Property),
    Pointer(&'a str),
}

fn target<'a>(document: &Document<'a>, json: Json<'a>, ids: &[Option<NodeId>]) -> Checked<Target<'a>> {
    let pose = |node: Option<NodeId>, property| node.map_or(Target::Nothing, |node| Target::Pose(node, property));
    if let Some(pointer) = json.extension("KHR_animation_pointer").get("pointer").present() {
        let text = pointer.text()?;
        let of_node = text.strip_prefix("/nodes/").and_then(|rest| rest.split_once('/'));
        let posed = of_node.and_then(|(index, path)| Some((*ids.get(index.parse::<usize>().ok()?)?, property(path)?)));
        return Ok(posed.map_or(Target::Pointer(text), |(node, property)| pose(node, property)));
    }
    let Some(node) = json.get("node").present() else { return Ok(Target::Nothing) };
    let Some(property) = property(json.get("path").text()?) else { return Ok(Target::Nothing) };
    Ok(pose(ids[document.pick("nodes", node)?.0], property))
}

fn property(path: &str) -> Option<Property> {
    match path {
        "translation" => Some(Property::Position),
        "rotation" => Some(Property::Rotation),
        "scale" => Some(Property::Scale),
        "weights" => Some(Property::MorphWeights),
        _ => None,
    }
}

fn width(property: Property) -> usize {
    match property {
        Property::Position | Property::Scale => 3,
        Property::Rotation => 4,
        Property::MorphWeights => 1,
    }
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
    /// A value has `width` numbers, or any number of them if it `is_list`.
    fn curve(&mut self, sampler: Json<'a>, width: usize, is_list: bool) -> Checked<Option<Curve>> {
        let interpolation = match sampler.get("interpolation").text_or("LINEAR")? {
            "STEP" => Interpolation::Step,
            "LINEAR" => Interpolation::Linear,
            "CUBICSPLINE" => Interpolation::CubicSpline,
            _ => return Err(sampler.get("interpolation").expected("LINEAR, STEP or CUBICSPLINE")),
        };
        let (times, values) = (self.array(sampler.get("input"), 1)?, self.array(sampler.get("output"), width)?);
        let fits = |(times, values): &(Arc<[f32]>, Arc<[f32]>)| {
            let needed = times.len() * interpolation.values_per_key() * width;
            let is_whole = values.len() == needed || is_list && values.len().is_multiple_of(needed);
            needed > 0 && is_whole && times.is_sorted()
        };
        Ok(times.zip(values).filter(fits).map(|(times, values)| Curve { interpolation, times, values }))
    }

    /// `None` if a number is not finite.
    fn array(&mut self, reference: Json<'a>, width: usize) -> Checked<Option<Arc<[f32]>>> {
        let key = (reference.integer()?, width);
        if !self.known.contains_key(&key) {
            let accessor = Accessor::new(self.document, reference)?;
            let values: Arc<[f32]> = match width {
                2 => bytemuck::cast_slice(&accessor.read::<Vec2>(None)?).into(),
                3 => bytemuck::cast_slice(&accessor.read::<Vec3>(None)?).into(),
                4 => bytemuck::cast_slice(&accessor.read::<Vec4>(None)?).into(),
                _ => accessor.read(None)?.into(),
            };
            self.known.insert(key, Some(values).filter(|values| values.iter().all(|value| value.is_finite())));
        }
        Ok(self.known[&key].clone())
    }
}
