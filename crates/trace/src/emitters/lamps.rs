//! Suns, points, spots and rects. Their size changes where their light comes from, and not how much there is.

use super::sample::LightSample;
use super::tree::{Cluster, LightTree};
use crate::directions::Cone;
use crate::stage::seen_by;
use glam::Vec3;
use rimlight_bvh::Quads;
use rimlight_frame::{Lamp, Shape};
use rimlight_shading::light::PackedLight;
use rimlight_simd::{outlined, prelude::*};
use std::collections::HashMap;

/// Up to this many lamps are each sampled at every point, which leaves no noise from choosing among them.
const FEW: usize = 8;

pub struct Lamps {
    /// The suns, and the others too if they are few.
    pub few: Vec<Lamp>,
    pub many: Vec<Lamp>,
    pub tree: Option<LightTree>,
    pub many_have_size: bool,
    /// Those with an ambient term that fades with distance.
    pub with_ambient: Vec<PackedLight>,
}

impl Lamps {
    /// Measured from `origin`.
    pub fn new(lamps: &[Lamp], origin: Vec3) -> Self {
        let moved =
            |lamp: &Lamp| Lamp { light: PackedLight { position: lamp.light.position - origin, ..lamp.light }, ..*lamp };
        let lamps = lamps.iter().map(moved);
        let with_ambient = lamps.clone().map(|lamp| lamp.light).filter(|light| light.ambient != Vec3::ZERO).collect();
        let (mut few, mut many): (Vec<Lamp>, Vec<Lamp>) =
            lamps.filter(|lamp| power(lamp) > 0.0).partition(Lamp::is_sun);
        if many.len() <= FEW {
            few.append(&mut many);
        }
        let tree = LightTree::new(&many.iter().map(cluster).collect::<Vec<_>>());
        Self { many_have_size: many.iter().any(|lamp| lamp.shape != Shape::Point), few, many, tree, with_ambient }
    }

    /// Lists them for `lamps.wgsl`.
    pub fn flatten(&self, quads: &mut Quads) -> u32 {
        let (mut lights, mut profiles) = (Vec::new(), HashMap::new());
        for lamp in self.few.iter().chain(&self.many) {
            let first_share = lamp.profile.map_or(0, |profile| {
                let table = profile.table();
                *profiles.entry(std::ptr::from_ref(table)).or_insert_with(|| quads.push(&table.shares))
            });
            lights.push(PackedLight { shadow_count: casters_of(lamp), first_share, ..lamp.light });
        }
        lights.extend(&self.with_ambient);
        quads.push(&lights)
    }

    /// One of the many lamps for each point.
    #[inline(always)]
    pub fn sample_many<S: Simd>(
        &self,
        tree: &LightTree,
        point: &V3<S>,
        number: F<S>,
        pair: &[F<S>; 2],
    ) -> LightSample<S> {
        let (picked, chance) = tree.pick(*point, number);
        let (mut sample, mut left) = (LightSample::dark(number.simd), chance.simd_gt(0.0));
        while let Some(lane) = lanes_of(left).next() {
            let alike = left & picked.simd_eq(picked[lane]);
            sample.replace(alike, &sample_lamp(number.simd, &self.many[picked[lane] as usize], point, pair));
            left &= !alike;
        }
        sample.scale(1.0 / chance.max(1e-30));
        sample.density *= chance;
        sample
    }
}

#[inline(always)]
fn casters_of(lamp: &Lamp) -> u32 {
    let casters = if lamp.is_sun() { seen_by::SHADOW } else { seen_by::LAMP_SHADOW };
    if lamp.shadows { casters } else { 0 }
}

fn power(lamp: &Lamp) -> f32 {
    lamp.light.color.max(lamp.light.specular).element_sum()
}

fn cluster(lamp: &Lamp) -> Cluster {
    let light = &lamp.light;
    let half = match lamp.shape {
        Shape::Point | Shape::Disc { .. } => Vec3::ZERO,
        Shape::Ball { radius } => Vec3::splat(radius),
        Shape::Rect { half_width, half_height } => half_width.abs() + half_height.abs(),
    };
    let shines_ahead = light.kind == PackedLight::KIND_SPOT && light.cone_edge >= 0.0;
    Cluster {
        min: light.position - half,
        max: light.position + half,
        power: power(lamp) / light.attenuation.element_sum(),
        range: if light.inverse_range > 0.0 { light.inverse_range.recip() } else { 1e18 },
        facing: if shines_ahead { -light.axis } else { Vec3::ZERO },
        ..Cluster::default()
    }
}

#[inline(always)]
fn arriving<S: Simd>(lamp: &Lamp, direction: V3<S>, distance: F<S>, strength: F<S>, density: F<S>) -> LightSample<S> {
    let simd = distance.simd;
    LightSample {
        direction,
        distance,
        color: V3::splat(simd, lamp.light.color) * strength,
        specular: V3::splat(simd, lamp.light.specular) * strength,
        density,
        casters: U::splat(simd, casters_of(lamp)),
        is_lamp: Mask::splat(simd, true),
        is_sky: Mask::splat(simd, false),
        passes_glass: Mask::splat(simd, !matches!(lamp.shape, Shape::Rect { .. })),
    }
}

/// A ball or a disc, as a point sees it.
struct Round<S: Simd> {
    cone: Cone<S>,
    /// From the point to its middle.
    distance: F<S>,
    sine_squared: F<S>,
    strength: F<S>,
}

impl<S: Simd> Round<S> {
    #[inline(always)]
    fn new(lamp: &Lamp, point: V3<S>) -> Self {
        let (simd, from_middle) = (point.simd(), lamp.incoming(point));
        let distance = if lamp.is_sun() { splat(simd, 1e18) } else { (point - lamp.light.position).length() };
        let sine_squared = match lamp.shape {
            Shape::Ball { radius } => (radius / distance.max(1e-18)).square(),
            Shape::Disc { sin_radius } => splat(simd, sin_radius * sin_radius),
            Shape::Point | Shape::Rect { .. } => splat(simd, 0.0),
        };
        let cone = Cone::new(from_middle.direction, sine_squared.min(1.0));
        // The radiance is intensity / sine^2, and the cone's solid angle 2 pi (1 - cosine). Inside a ball it grows no more.
        let strength = from_middle.strength * 2.0 / ((2.0 - cone.drop) * sine_squared.max(1.0));
        Self { cone, distance, sine_squared, strength }
    }

    #[inline(always)]
    fn toward(&self, lamp: &Lamp, direction: V3<S>) -> LightSample<S> {
        // A shadow ends at the ball's surface, so a bulb's own glass and socket may lie inside it.
        let aside = direction.cross(self.cone.axis);
        let half_chord = (self.sine_squared - aside.dot(aside)).max(0.0).sqrt();
        let distance = (direction.dot(self.cone.axis) - half_chord).max(0.0) * self.distance;
        arriving(lamp, direction, distance, self.strength, self.cone.density())
    }
}

/// The light of the place on a rect that is `aside` from its middle. Places are picked evenly.
#[inline(always)]
fn from_rect<S: Simd>(lamp: &Lamp, area: f32, point: V3<S>, aside: V3<S>) -> LightSample<S> {
    let from_place = lamp.incoming(point - aside);
    let distance = (point - aside - lamp.light.position).length();
    let cosine = from_place.direction.along(lamp.light.axis).max(1e-9);
    arriving(lamp, from_place.direction, distance, from_place.strength, distance.square() / (cosine * area))
}

fn rect_area(half_width: Vec3, half_height: Vec3) -> f32 {
    4.0 * half_width.length() * half_height.length()
}

outlined! {
    /// A direction from each point to a lamp.
    pub fn sample_lamp<S: Simd>(simd: S, lamp: &Lamp, point: &V3<S>, pair: &[F<S>; 2]) -> LightSample<S> {
        match lamp.shape {
            Shape::Point => {
                let from_lamp = lamp.incoming(*point);
                let distance = if lamp.is_sun() { splat(simd, 1e18) } else { (*point - lamp.light.position).length() };
                arriving(lamp, from_lamp.direction, distance, from_lamp.strength, splat(simd, 0.0))
            }
            Shape::Ball { .. } | Shape::Disc { .. } => {
                let round = Round::new(lamp, *point);
                round.toward(lamp, round.cone.sample(*pair))
            }
            Shape::Rect { half_width, half_height } => {
                let across = V3::splat(simd, half_width) * pair[0].mul_sub(2.0, 1.0);
                let aside = V3::splat(simd, half_height).scale_add(pair[1].mul_sub(2.0, 1.0), across);
                from_rect(lamp, rect_area(half_width, half_height), *point, aside)
            }
        }
    }
}

outlined! {
    /// What [`sample_lamp`] would have given for these directions, and which of them meet the lamp at all.
    pub fn light_along<S: Simd>(simd: S, lamp: &Lamp, point: &V3<S>, direction: &V3<S>) -> Option<(Mask<S>, LightSample<S>)> {
        match lamp.shape {
            Shape::Point => None,
            Shape::Ball { .. } | Shape::Disc { .. } => {
                let round = Round::new(lamp, *point);
                let meets = round.cone.contains(*direction);
                if meets.any_true() { Some((meets, round.toward(lamp, *direction))) } else { None }
            }
            Shape::Rect { half_width, half_height } => {
                let (from_middle, approach) = (*point - lamp.light.position, direction.along(lamp.light.axis));
                let distance = -from_middle.along(lamp.light.axis) / approach.max(1e-9);
                let aside = direction.scale_add(distance, from_middle);
                let mut meets = approach.simd_gt(1e-9) & distance.simd_gt(0.0);
                for half in [half_width, half_height] {
                    meets &= aside.along(half).abs().simd_le(splat(simd, half.length_squared()));
                }
                let area = rect_area(half_width, half_height);
                if meets.any_true() { Some((meets, from_rect(lamp, area, *point, aside))) } else { None }
            }
        }
    }
}
