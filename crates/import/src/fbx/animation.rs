//! Makes a clip of each animation stack.

use super::mesh::blend_channels;
use super::{allocator, describe, quaternion, vector};
use crate::ImportError;
use crate::assembly::{Assembly, motion};
use rimlight_scene::{Clip, NodeId, Property};
use std::collections::HashMap;
use ufbx::{BakedVec3, evaluate_baked_quat, evaluate_baked_vec3};

/// One stack, with its layers and curves baked into keys.
struct Take<'a> {
    baked: &'a ufbx::BakedAnim,
    /// By the id of an element and the name of a property.
    properties: HashMap<(u32, &'a str), &'a [BakedVec3]>,
    start: f64,
    end: f64,
    clip: Clip,
}

pub fn read(file: &ufbx::Scene, ids: &[NodeId], allowance: usize, assembly: &mut Assembly) -> Result<(), ImportError> {
    for stack in &file.anim_stacks {
        let (temp_allocator, result_allocator) = (allocator(allowance), allocator(allowance));
        let options =
            ufbx::BakeOpts { temp_allocator, result_allocator, key_reduction_enabled: true, ..Default::default() };
        let baked = ufbx::bake_anim(file, &stack.anim, options).map_err(|error| assembly.error(describe(&error)))?;
        let (start, end) = match stack.time_end > stack.time_begin {
            true => (stack.time_begin, stack.time_end),
            false => (baked.key_time_min, baked.key_time_max),
        };
        let properties = baked.elements.iter().flat_map(|element| {
            element.props.iter().map(|property| ((element.element_id, &*property.name), &*property.keys))
        });
        let mut take = Take { baked: &baked, properties: properties.collect(), start, end, clip: Clip::default() };
        take.add_transforms(ids, assembly)?;
        for (node, &id) in file.nodes.iter().zip(ids) {
            take.add_visibility(node, id, assembly)?;
            if let Some(mesh) = &node.mesh {
                take.add_blend_shapes(mesh, id, assembly)?;
            }
        }
        assembly.add_clip(&stack.element.name, take.clip);
    }
    Ok(())
}

impl Take<'_> {
    /// The times within the take, as the file counts them and from the clip's start.
    fn times(&self, keys: impl IntoIterator<Item = f64>) -> (Vec<f64>, Vec<f64>) {
        let times = motion::within(keys, self.start, self.end);
        let seconds = times.iter().map(|time| time - self.start).collect();
        (times, seconds)
    }

    fn add_transforms(&mut self, ids: &[NodeId], assembly: &mut Assembly) -> Result<(), ImportError> {
        for node in &self.baked.nodes {
            let id = ids[node.typed_id as usize];
            for (property, keys) in [(Property::Position, &node.translation_keys), (Property::Scale, &node.scale_keys)]
            {
                let (times, seconds) = self.times(keys.iter().map(|key| key.time));
                let value = |time| vector(evaluate_baked_vec3(keys, time)).as_vec3().to_array();
                assembly.animate(
                    &mut self.clip,
                    (id, property),
                    &seconds,
                    times.into_iter().flat_map(value).collect(),
                )?;
            }
            let (times, seconds) = self.times(node.rotation_keys.iter().map(|key| key.time));
            let value = |time| quaternion(evaluate_baked_quat(&node.rotation_keys, time)).as_quat().to_array();
            let values = times.into_iter().flat_map(value).collect();
            assembly.animate(&mut self.clip, (id, Property::Rotation), &seconds, values)?;
        }
        Ok(())
    }

    fn add_visibility(&mut self, node: &ufbx::Node, id: NodeId, assembly: &mut Assembly) -> Result<(), ImportError> {
        let keys = self.properties.get(&(node.element.element_id, "Visibility")).copied().unwrap_or_default();
        if node.bone.is_some() || keys.iter().all(|key| (key.value.x > 0.5) == node.visible) {
            return Ok(());
        }
        let (times, seconds) = self.times(keys.iter().map(|key| key.time));
        let shown = times.into_iter().map(|time| evaluate_baked_vec3(keys, time).x > 0.5);
        assembly.animate_visibility(&mut self.clip, id, &seconds, shown)
    }

    fn add_blend_shapes(&mut self, mesh: &ufbx::Mesh, id: NodeId, assembly: &mut Assembly) -> Result<(), ImportError> {
        let keys_of =
            |channel: &ufbx::BlendChannel| self.properties.get(&(channel.element.element_id, "DeformPercent"));
        let channels: Vec<_> = blend_channels(mesh).map(|channel| (channel, keys_of(channel).copied())).collect();
        let keys = channels.iter().filter_map(|(_, keys)| *keys).flatten();
        let (times, _) = self.times(keys.map(|key| key.time));
        // A slider passes its in-betweens at times that have no key.
        let (times, seconds) = self.times(motion::filled(&times, 1.0));
        let mut weights = Vec::new();
        for time in times {
            for (channel, keys) in &channels {
                let slider = keys.map_or(channel.weight, |keys| evaluate_baked_vec3(keys, time).x / 100.0);
                push_weights(channel, slider, &mut weights);
            }
        }
        assembly.animate(&mut self.clip, (id, Property::MorphWeights), &seconds, weights)
    }
}

/// Blends the two targets on either side of the slider. The rest shape counts as a target at 0.
fn push_weights(channel: &ufbx::BlendChannel, slider: f64, weights: &mut Vec<f32>) {
    let first = weights.len();
    weights.resize(first + channel.keyframes.len(), 0.0);
    let targets = channel.keyframes.iter().enumerate().map(|(index, target)| (target.target_weight, Some(index)));
    let mut stops: Vec<_> = targets.chain([(0.0, None)]).collect();
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some(pair) = stops.windows(2).find(|pair| slider <= pair[1].0).or(stops.windows(2).last()) else { return };
    let share = super::finite((slider - pair[0].0) / (pair[1].0 - pair[0].0), 0.0);
    for (&(_, target), weight) in pair.iter().zip([1.0 - share, share]) {
        if let Some(index) = target {
            weights[first + index] = weight;
        }
    }
}
