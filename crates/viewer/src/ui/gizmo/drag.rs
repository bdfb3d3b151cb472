//! What a drag of the gizmo does to a node. Each step starts from the node as it was gripped, so no error adds up.

use super::Tool;
use super::shape::{Gizmo, Handle};
use crate::document::Document;
use crate::pick::Ray;
use crate::placement::{Placement, lamp, parent_matrix, rounded, shortened};
use crate::ui::viewport::{Viewport, guides};
use egui::Pos2;
use rimlight::glam::{Mat4, Quat, Vec3};
use rimlight::{Light, Scene};

/// The steps of a drag with Ctrl held, in degrees and as a factor. A move goes by a tenth of the grid's square.
const ANGLE_STEP: f32 = 15.0;
const FACTOR_STEP: f32 = 0.1;
/// The logarithm of the scale for each point that the middle handle is dragged to the right or up.
const SCALE_RATE: f32 = 0.008;

pub struct Grip {
    pub gizmo: Gizmo,
    pub handle: Handle,
    pointer: Pos2,
    placement: Placement,
    lamp: Option<Light>,
    /// From the world to the space of the position that is changed: the node's, or a lamp's light's.
    from_world: Mat4,
}

impl Grip {
    pub fn new(gizmo: Gizmo, handle: Handle, pointer: Pos2, scene: &Scene) -> Self {
        let (placement, lamp) = (Placement::of(&scene[gizmo.node]), lamp(scene, gizmo.node));
        let to_world = parent_matrix(scene, gizmo.node) * lamp.map_or(Mat4::IDENTITY, |_| placement.matrix());
        Self { gizmo, handle, pointer, placement, lamp, from_world: to_world.inverse() }
    }

    /// Returns what it has done, in words.
    pub fn drag_to(&self, pointer: Pos2, snaps: bool, viewport: &Viewport, document: &mut Document) -> Option<String> {
        let stepped = |value: f32, step: f32| if snaps { (value / step).round() * step } else { value };
        let (mut placement, mut lamp) = (self.placement, self.lamp);
        let precision = self.from_world.transform_vector3(Vec3::X * self.gizmo.arm).length();
        // Only what changes is rounded.
        let moved = |from: Vec3, by: Vec3| {
            Vec3::select(by.abs().cmplt(Vec3::splat(precision * 1e-4)), from, rounded(from + by, precision * 10.0))
        };
        let note = match self.gizmo.tool {
            Tool::Move => {
                let shift = self.shift(pointer, viewport)?.map(|part| stepped(part, guides(document).step * 0.1));
                let position = lamp.as_mut().map_or(&mut placement.position, |light| &mut light.position);
                *position = moved(*position, self.from_world.transform_vector3(shift));
                format!("Moved by {} m", shortened(shift.length(), 3))
            }
            Tool::Turn => {
                let Handle::Axis(axis) = self.handle else { return None };
                let degrees =
                    (stepped(self.angle(axis, pointer, viewport)?.to_degrees(), ANGLE_STEP) * 10.0).round() / 10.0;
                // A mirrored space turns the other way.
                let own_axis =
                    self.from_world.transform_vector3(self.gizmo.axes[axis]) * self.from_world.determinant().signum();
                let turn = Quat::from_axis_angle(own_axis.try_normalize()?, degrees.to_radians());
                match &mut lamp {
                    Some(light) => {
                        [light.direction, light.up] =
                            [light.direction, light.up].map(|way| rounded(turn * way.normalize(), 1.0))
                    }
                    None => placement.rotation = (turn * placement.rotation).normalize(),
                }
                format!("Turned by {degrees}°")
            }
            Tool::Scale => {
                let factor =
                    stepped(self.factor(pointer, viewport)?, FACTOR_STEP).max(if snaps { FACTOR_STEP } else { 0.01 });
                for axis in
                    (0..3).filter(|&axis| matches!(self.handle, Handle::Middle) || self.handle == Handle::Axis(axis))
                {
                    placement.scale[axis] = shortened(placement.scale[axis] * factor, 4);
                }
                format!("Scaled by {}", shortened(factor, 3))
            }
        };
        if self.gizmo.tool != Tool::Move && lamp.is_none() {
            let [before, after] = [self.placement, placement].map(|at| at.matrix().transform_vector3(self.gizmo.pivot));
            placement.position = moved(placement.position, before - after);
        }
        let node = document.scene.node_mut(self.gizmo.node)?;
        let is_sound = placement.matrix().is_finite() && lamp.is_none_or(|light| light.position.is_finite());
        match lamp {
            Some(_) if is_sound && lamp != node.light => node.light = lamp,
            None if is_sound && placement != Placement::of(node) => placement.give_to(node),
            _ => return None,
        }
        document.edited();
        Some(note)
    }

    /// The rays of where it was gripped and of where the pointer is.
    fn rays(&self, pointer: Pos2, viewport: &Viewport) -> [Ray; 2] {
        [self.pointer, pointer].map(|point| Ray::through(&viewport.view, viewport.pixel(point)))
    }

    /// In the world.
    fn shift(&self, pointer: Pos2, viewport: &Viewport) -> Option<Vec3> {
        let ([from, to], Gizmo { center, axes, .. }) = (self.rays(pointer, viewport), self.gizmo);
        let normal = match self.handle {
            Handle::Axis(axis) => {
                return Some(axes[axis] * (to.along_line(center, axes[axis])? - from.along_line(center, axes[axis])?));
            }
            Handle::Plane(axis) => axes[axis],
            Handle::Middle => viewport.view.axes.z_axis,
        };
        Some((to.on_plane(center, normal)? - from.on_plane(center, normal)?).reject_from_normalized(normal))
    }

    /// In radians. A ring that faces the eye follows the pointer round, and one that is seen from its edge is rolled.
    fn angle(&self, axis: usize, pointer: Pos2, viewport: &Viewport) -> Option<f32> {
        let (axis, sight) = (self.gizmo.axes[axis], self.gizmo.sight(viewport));
        if axis.dot(sight).abs() > 0.5 {
            let [from, to] = self.rays(pointer, viewport).map(|ray| ray.on_plane(self.gizmo.center, axis));
            return Some(from?.cross(to?).dot(axis).atan2(from?.dot(to?)));
        }
        let [middle, aside] = [Vec3::ZERO, sight.cross(axis).normalize()].map(|arms| self.gizmo.point(arms, viewport));
        Some((pointer - self.pointer).dot(aside - middle) / (aside - middle).length_sq())
    }

    fn factor(&self, pointer: Pos2, viewport: &Viewport) -> Option<f32> {
        let Handle::Axis(axis) = self.handle else {
            let moved = pointer - self.pointer;
            return Some(((moved.x - moved.y) * SCALE_RATE).exp());
        };
        let [from, to] =
            self.rays(pointer, viewport).map(|ray| ray.along_line(self.gizmo.center, self.gizmo.axes[axis]));
        Some(to? / from?)
    }
}
