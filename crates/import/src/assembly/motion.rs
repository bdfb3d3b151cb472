//! Places nodes, and turns a file's animation into keys that we can blend.

use super::Assembly;
use crate::{ImportError, limits};
use glam::{DMat3, DMat4, DQuat, DVec3};
use rimlight_scene::{Channel, Clip, Curve, Driven, Driver, Interpolation, Node, NodeId, Property, remainder};

pub const VISIBLE: (&str, Driven) = ("visible", Driven::Node(|node, numbers| node.visible = numbers[0] != 0.0));

/// A node with this transform, as a position, a rotation and a scale unless it is sheared.
pub fn placed(name: &str, matrix: DMat4) -> Node {
    let mut node = Node::default().with_name(name);
    let (scale, rotation, position) = decomposed(matrix);
    (node.scale, node.rotation, node.position) = (scale.as_vec3(), rotation.as_quat(), position.as_vec3());
    node.remainder = remainder(position);
    let again = DMat4::from_scale_rotation_translation(scale, rotation, position);
    if !(0..3).all(|axis| again.col(axis).truncate().distance(matrix.col(axis).truncate()) <= 1e-5 * scale[axis].abs())
    {
        let mut affine = matrix.as_mat4();
        (affine.x_axis.w, affine.y_axis.w, affine.z_axis.w, affine.w_axis.w) = (0.0, 0.0, 0.0, 1.0);
        node.matrix = Some(affine);
    }
    node
}

/// glam's own gives NaNs for a scale of 0, by which animators hide things.
fn decomposed(matrix: DMat4) -> (DVec3, DQuat, DVec3) {
    let axes = DMat3::from_mat4(matrix);
    let mut scale = DVec3::from([0, 1, 2].map(|axis| axes.col(axis).length()));
    if axes.determinant() < 0.0 {
        scale.x = -scale.x;
    }
    let rotation = DQuat::from_mat3(&(axes * DMat3::from_diagonal(scale.recip())));
    (scale, unit(rotation), matrix.w_axis.truncate())
}

pub fn unit(rotation: DQuat) -> DQuat {
    DQuat::from_vec4(glam::DVec4::from(rotation).normalize_or(glam::DVec4::W))
}

/// The times of keys in order, each once, from `start` to `end`. Keys beyond an end give one at that end.
pub fn within(times: impl IntoIterator<Item = f64>, start: f64, end: f64) -> Vec<f64> {
    let finite = times.into_iter().filter(|time| time.is_finite());
    let mut times: Vec<f64> = finite.map(|time| time.min(end).max(start)).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// Adds times between keys that are far apart, for motion that is not a straight blend: a full turn, or a curve.
pub fn filled(times: &[f64], units_in_a_second: f64) -> Vec<f64> {
    const IN_A_SECOND: f64 = 30.0;
    const MOST_ADDED: f64 = 4096.0;
    let (Some(first), Some(&last)) = (times.first(), times.last()) else { return Vec::new() };
    let step = (units_in_a_second / IN_A_SECOND).max((last - first) / MOST_ADDED);
    let gaps = times.windows(2).flat_map(|pair| {
        let parts = (((pair[1] - pair[0]) / step).round() as usize).max(1);
        (0..parts).map(move |part| pair[0] + (pair[1] - pair[0]) * part as f64 / parts as f64)
    });
    gaps.chain([last]).collect()
}

impl Assembly<'_> {
    fn curve(&mut self, node: NodeId, seconds: &[f64], values: Vec<f32>) -> Result<Curve, ImportError> {
        self.keys += values.len();
        limits::KEYS.check(self.keys).map_err(|cause| self.error(cause))?;
        let times: Vec<f32> = seconds.iter().map(|&time| time as f32).collect();
        if !values.iter().chain(&times).all(|number| number.is_finite()) {
            return Err(self.error(format!("the animation of {:?} has a NaN or an infinity", self.scene[node].name)));
        }
        Ok(Curve { interpolation: Interpolation::Linear, times: times.into(), values: values.into() })
    }

    /// `values` has the same count of numbers for each time.
    pub fn animate(
        &mut self,
        clip: &mut Clip,
        (node, property): (NodeId, Property),
        seconds: &[f64],
        values: Vec<f32>,
    ) -> Result<(), ImportError> {
        if !values.is_empty() {
            clip.channels.push(Channel { node, property, curve: self.curve(node, seconds, values)? });
        }
        Ok(())
    }

    /// Moves a node through one transform for each time.
    pub fn animate_transform(
        &mut self,
        clip: &mut Clip,
        node: NodeId,
        seconds: &[f64],
        matrices: impl IntoIterator<Item = DMat4>,
    ) -> Result<(), ImportError> {
        if self.scene[node].matrix.take().is_some() {
            self.leave_out("the shear of animated nodes");
        }
        let (mut scales, mut rotations, mut positions) = (Vec::new(), Vec::new(), Vec::new());
        for (scale, rotation, position) in matrices.into_iter().map(decomposed) {
            scales.extend(scale.as_vec3().to_array());
            rotations.extend(rotation.as_quat().to_array());
            positions.extend(position.as_vec3().to_array());
        }
        self.animate(clip, (node, Property::Scale), seconds, scales)?;
        self.animate(clip, (node, Property::Rotation), seconds, rotations)?;
        self.animate(clip, (node, Property::Position), seconds, positions)
    }

    pub fn animate_visibility(
        &mut self,
        clip: &mut Clip,
        node: NodeId,
        seconds: &[f64],
        shown: impl IntoIterator<Item = bool>,
    ) -> Result<(), ImportError> {
        let curve = self.curve(node, seconds, shown.into_iter().map(f32::from).collect())?;
        clip.drivers.push(Driver {
            node,
            name: VISIBLE.0,
            driven: VISIBLE.1,
            inputs: vec![Curve { interpolation: Interpolation::Step, ..curve }],
            at_rest: vec![self.scene[node].visible.into()],
        });
        Ok(())
    }

    /// A clip that moves nothing is dropped.
    pub fn add_clip(&mut self, name: &str, mut clip: Clip) {
        if !clip.channels.is_empty() || !clip.drivers.is_empty() {
            clip.name = name.into();
            self.scene.clips.push(clip);
        }
    }
}
