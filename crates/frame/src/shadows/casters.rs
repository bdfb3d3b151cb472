//! Finds what can shadow anything. Leaving a floor out lets a map spend its texels on what stands on the floor.

use crate::draws::{DrawList, Role};
use glam::Vec3;
use rimlight_scene::Bounds;
use rimlight_shading::light::PackedLight;

pub(super) struct Casters<'a> {
    list: &'a DrawList,
    /// Each casting draw, with the side of it that everything else is on, if it is flat and there is such a side.
    draws: Vec<(u32, Option<Vec3>)>,
    /// Around all draws.
    pub scene: Bounds,
}

impl<'a> Casters<'a> {
    pub fn new(list: &'a DrawList) -> Self {
        let scene = list.bounds();
        // Objects that stand on a floor may dip into it a little, and the boxes of turned ones do.
        let slack = 0.05 * list.subject_bounds().radius();
        let open_side = |index: u32| {
            let draw = &list.draws[index as usize];
            let normal = draw.flat_normal()?;
            let (height, half) =
                (normal.dot(scene.center() - draw.bounds.center()), normal.abs().dot(scene.size()) * 0.5);
            (height.abs() >= half - slack).then(|| normal * height.signum())
        };
        let casting = (0..list.draws.len() as u32).filter(|&index| list.draws[index as usize].cast_shadows);
        let has_ground = list.draws.iter().any(|draw| draw.role == Role::Ground);
        let draws = casting.map(|index| (index, if has_ground { None } else { open_side(index) })).collect();
        Self { list, draws, scene }
    }

    /// The draws that may shadow something from a light, and the box around them.
    pub fn of(&self, light: &PackedLight) -> (Vec<u32>, Bounds) {
        let (mut found, mut bounds) = (Vec::new(), Bounds::EMPTY);
        for &(index, open_side) in &self.draws {
            let draw = &self.list.draws[index as usize];
            let is_sun = light.kind == PackedLight::KIND_SUN;
            let toward_light = if is_sun { light.axis } else { light.position - draw.bounds.center() };
            let is_behind_all = open_side.is_some_and(|side| side.dot(toward_light) > 0.0);
            let farthest_ahead = toward_light.dot(light.axis) + light.axis.abs().dot(draw.bounds.size()) * 0.5;
            let is_behind_rect = light.shape == PackedLight::SHAPE_RECT && farthest_ahead <= 0.0;
            let from_edge = draw.distance_to(light.position) - light.half_size.length();
            if draw.shadows(light)
                && !is_behind_all
                && !is_behind_rect
                && (is_sun || from_edge * light.inverse_range < 1.0)
            {
                found.push(index);
                bounds = bounds.union(draw.bounds);
            }
        }
        (found, bounds)
    }
}
