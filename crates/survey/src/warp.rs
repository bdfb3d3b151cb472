//! Resamples the faces' colours into the bent picture.

use crate::Faces;
use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;
use rimlight_frame::{Pixels, Plate};
use rimlight_scene::{linear_to_srgb, srgb_to_linear};

/// What shows where the faces are transparent, and where the lens shows nothing.
pub enum Behind {
    Nothing,
    Black,
    Plate(Plate),
}

/// Fills the colour, and the linear colour if `has_linear`. A face that has not been drawn yet counts as transparent.
pub fn warp(faces: &Faces, drawn: &[Pixels], behind: &Behind, has_linear: bool, pixels: &mut Pixels) {
    let decoded: [f32; 256] = std::array::from_fn(|level| srgb_to_linear(level as f32 / 255.0));
    let light_of = |&[red, green, blue, alpha]: &[u8; 4]| {
        let color = Vec3::from([red, green, blue].map(|level| decoded[usize::from(level)]));
        color.extend(1.0) * (f32::from(alpha) / 255.0)
    };
    let backed = |light: Vec4, pixel: usize| {
        let back = match behind {
            Behind::Nothing => return light,
            Behind::Black => Vec4::W,
            Behind::Plate(plate) => light_of(&plate.0.rgba().as_chunks().0[pixel]),
        };
        (light + back * (1.0 - light.w)).with_w(1.0)
    };

    let count = faces.centers.len();
    pixels.size = faces.optics.size;
    pixels.color.resize(4 * count, 0);
    pixels.color.as_chunks_mut().0.par_iter_mut().enumerate().with_min_len(1024).for_each(|(pixel, levels)| {
        let texel = |face: usize, at: usize| drawn[face].color.as_chunks().0.get(at).map_or(Vec4::ZERO, light_of);
        *levels = encoded(backed(mean(faces, pixel, texel), pixel));
    });
    pixels.linear.resize(if has_linear { 4 * count } else { 0 }, 0.0);
    pixels.linear.as_chunks_mut().0.par_iter_mut().enumerate().with_min_len(1024).for_each(|(pixel, values)| {
        let texel =
            |face: usize, at: usize| drawn[face].linear.get(4 * at..4 * at + 4).map_or(Vec4::ZERO, Vec4::from_slice);
        *values = backed(mean(faces, pixel, texel), pixel).to_array();
    });
}

/// Of premultiplied light over a pixel, from four places in it.
fn mean(faces: &Faces, pixel: usize, texel: impl Fn(usize, usize) -> Vec4) -> Vec4 {
    let mut sum = Vec4::ZERO;
    for direction in faces.quarters(pixel) {
        let (mut light, mut total) = (Vec4::ZERO, 0.0);
        for (number, face) in faces.each.iter().enumerate() {
            let Some((place, weight)) = face.place(direction) else { continue };
            light += bilinear(face.size, place, |at| texel(number, at)) * weight;
            total += weight;
        }
        sum += light / total.max(f32::MIN_POSITIVE);
    }
    sum * 0.25
}

fn bilinear([width, height]: [u32; 2], place: Vec2, texel: impl Fn(usize) -> Vec4) -> Vec4 {
    let last = Vec2::new(width as f32, height as f32) - 1.0;
    let place = (place - 0.5).clamp(Vec2::ZERO, last);
    let (first, next) = (place.as_uvec2(), (place + 1.0).min(last).as_uvec2());
    let part = place - first.as_vec2();
    let row = |row: u32| {
        let [left, right] = [first.x, next.x].map(|column| texel((row * width + column) as usize));
        left + (right - left) * part.x
    };
    let (upper, lower) = (row(first.y), row(next.y));
    upper + (lower - upper) * part.y
}

fn encoded(light: Vec4) -> [u8; 4] {
    let straight = light.truncate() / light.w.max(f32::MIN_POSITIVE);
    straight.map(linear_to_srgb).extend(light.w).to_array().map(|value| (value * 255.0 + 0.5) as u8)
}
