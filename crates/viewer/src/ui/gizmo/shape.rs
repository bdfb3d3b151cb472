//! Where the gizmo's handles are, and how they look.

use super::Tool;
use crate::placement::{Placement, has_position, lamp, parent_matrix, pivot};
use crate::ui::marks::{axis_color, line};
use crate::ui::viewport::Viewport;
use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke};
use rimlight::glam::Vec3;
use rimlight::{NodeId, Scene};

/// In points: the length of an arm, how near the pointer must be, and the radius of the middle handle.
const ARM: f32 = 80.0;
const REACH: f32 = 7.0;
const MIDDLE: f32 = 8.0;
const RING_STEPS: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handle {
    /// Along an axis, or around it.
    Axis(usize),
    /// In the plane across an axis.
    Plane(usize),
    /// Across the view, or on all axes.
    Middle,
}

#[derive(Clone, Copy, Debug)]
pub struct Gizmo {
    pub node: NodeId,
    pub tool: Tool,
    /// In the node's own space, and in the world.
    pub pivot: Vec3,
    pub center: Vec3,
    /// Those of the world, except that a scale goes along the node's own.
    pub axes: [Vec3; 3],
    /// The length of an arm in the world.
    pub arm: f32,
    /// A lamp's own marker moves it across the view.
    is_lamp: bool,
}

impl Gizmo {
    pub fn new(scene: &Scene, node: NodeId, tool: Tool, viewport: &Viewport) -> Option<Self> {
        let (world, light) = (scene.world_matrix(node)?, lamp(scene, node));
        let applies = light.is_none_or(|light| {
            has_position(light.kind) && (tool == Tool::Move || (tool == Tool::Turn && light.is_aimed()))
        });
        let pivot = pivot(scene, node);
        let center = world.transform_point3(pivot);
        let depth = viewport.view.depth_of(center);
        let own = |axis| parent_matrix(scene, node).transform_vector3(Placement::of(&scene[node]).rotation * axis);
        let axes = Vec3::AXES.map(|axis| if tool == Tool::Scale { own(axis).normalize_or(axis) } else { axis });
        let arm = ARM * viewport.pixels_per_point() * viewport.view.pixel_size(depth);
        (applies && depth > 0.0).then_some(Self { node, tool, pivot, center, axes, arm, is_lamp: light.is_some() })
    }

    /// The way from the eye to it.
    pub fn sight(&self, viewport: &Viewport) -> Vec3 {
        let view = &viewport.view;
        if view.perspective { (self.center - view.eye).normalize() } else { -view.axes.z_axis }
    }

    /// The point in the window that is so many arms from its centre.
    pub fn point(&self, arms: Vec3, viewport: &Viewport) -> Pos2 {
        viewport.point(viewport.view.place_of(self.center + arms * self.arm))
    }

    /// Each handle with the line that shows it. One that is seen end on or edge on could not be steered, and is left out.
    fn outlines(&self, viewport: &Viewport) -> Vec<(Handle, Vec<Pos2>)> {
        let (sight, point) = (self.sight(viewport), |arms| self.point(arms, viewport));
        let mut outlines = Vec::new();
        for (index, axis) in self.axes.into_iter().enumerate() {
            let (u, v, facing) = (self.axes[(index + 1) % 3], self.axes[(index + 2) % 3], axis.dot(sight).abs());
            if self.tool == Tool::Turn {
                // Only the near half, unless the ring faces the eye.
                let near = (-sight).reject_from(axis).normalize_or(u);
                let span = if facing > 0.9 { std::f32::consts::TAU } else { 3.4 };
                let angles = (0..=RING_STEPS).map(|step| (step as f32 / RING_STEPS as f32 - 0.5) * span);
                outlines
                    .push((Handle::Axis(index), angles.map(|angle| point(near.rotate_axis(axis, angle))).collect()));
                continue;
            }
            if facing < 0.98 {
                outlines.push((Handle::Axis(index), vec![point(axis * 0.25), point(axis)]));
            }
            if self.tool == Tool::Move && !self.is_lamp && facing > 0.2 {
                let corners = [(0.3, 0.3), (0.5, 0.3), (0.5, 0.5), (0.3, 0.5), (0.3, 0.3)];
                outlines.push((Handle::Plane(index), corners.map(|(a, b)| point(u * a + v * b)).into()));
            }
        }
        if self.tool != Tool::Turn && !self.is_lamp {
            outlines.push((Handle::Middle, vec![point(Vec3::ZERO); 2]));
        }
        outlines
    }

    pub fn handle_under(&self, pointer: Pos2, viewport: &Viewport) -> Option<Handle> {
        let distances = self.outlines(viewport).into_iter().map(|(handle, points)| {
            let to_line = points.windows(2).map(|ends| distance(pointer, ends[0], ends[1])).fold(f32::MAX, f32::min);
            (handle, if handle == Handle::Middle { to_line - MIDDLE * 0.5 } else { to_line })
        });
        distances
            .filter(|(_, distance)| *distance <= REACH)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(handle, _)| handle)
    }

    pub fn paint(&self, painter: &Painter, viewport: &Viewport, active: Option<Handle>) {
        let edge = Stroke::new(1.0, Color32::from_black_alpha(140));
        for (handle, points) in self.outlines(viewport) {
            let color = match handle {
                _ if Some(handle) == active => Color32::from_rgb(255, 240, 120),
                Handle::Axis(axis) | Handle::Plane(axis) => axis_color(axis),
                Handle::Middle => Color32::WHITE,
            };
            let (start, tip) = (points[0], points[1]);
            line(painter, &points, if matches!(handle, Handle::Axis(_)) { 2.5 } else { 1.0 }, color);
            painter.add(match (handle, self.tool) {
                (_, Tool::Turn) => Shape::Noop,
                (Handle::Plane(_), _) => {
                    Shape::convex_polygon(points[1..].into(), color.gamma_multiply(0.5), Stroke::NONE)
                }
                (Handle::Middle, _) => Shape::circle_stroke(tip, MIDDLE, Stroke::new(2.0, color)),
                (_, Tool::Scale) => {
                    Shape::rect_filled(Rect::from_center_size(tip, egui::Vec2::splat(10.0)), 1.0, color)
                }
                (_, Tool::Move) => {
                    let way = (tip - start).normalized();
                    let base = tip - way * 7.0;
                    Shape::convex_polygon(
                        vec![tip + way * 7.0, base - way.rot90() * 5.5, base + way.rot90() * 5.5],
                        color,
                        edge,
                    )
                }
            });
        }
    }
}

/// From a point to a piece of a line.
fn distance(point: Pos2, from: Pos2, to: Pos2) -> f32 {
    let along = (point - from).dot(to - from) / (to - from).length_sq().max(1e-6);
    point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
}
