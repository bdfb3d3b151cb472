//! A node's transform: a list of steps, any of which may be animated.

use super::document::{self, Document, Element};
use crate::ImportError;
use glam::{DMat4, DVec3, DVec4};

#[derive(Clone)]
pub struct Step<'a> {
    pub kind: &'a str,
    pub sid: Option<&'a str>,
    pub numbers: Vec<f64>,
}

pub fn steps<'a>(document: &Document, node: &Element<'a>) -> Result<Vec<Step<'a>>, ImportError> {
    let mut steps = Vec::new();
    for child in &node.children {
        let count = match child.tag.name {
            "translate" | "scale" => 3,
            "rotate" => 4,
            "skew" => 7,
            "lookat" => 9,
            "matrix" => 16,
            _ => continue,
        };
        let numbers = document.numbers(child)?;
        if numbers.len() < count {
            return Err(document.error(child, format!("it needs {count} numbers, and has {}", numbers.len())));
        }
        steps.push(Step { kind: child.tag.name, sid: child.tag.get("sid"), numbers });
    }
    Ok(steps)
}

pub fn product(steps: &[Step]) -> DMat4 {
    steps.iter().map(Step::matrix).fold(DMat4::IDENTITY, |product, step| product * step)
}

impl Step<'_> {
    fn matrix(&self) -> DMat4 {
        let vector = |first: usize| DVec3::from_slice(&self.numbers[first..]);
        match self.kind {
            "translate" => DMat4::from_translation(vector(0)),
            "scale" => DMat4::from_diagonal(vector(0).extend(1.0)),
            "rotate" => (vector(0).try_normalize())
                .map_or(DMat4::IDENTITY, |axis| DMat4::from_axis_angle(axis, self.numbers[3].to_radians())),
            "lookat" => {
                let back = (vector(0) - vector(3)).normalize_or(DVec3::Z);
                let right = vector(6).cross(back).normalize_or(back.any_orthonormal_vector());
                DMat4::from_cols(
                    right.extend(0.0),
                    back.cross(right).extend(0.0),
                    back.extend(0.0),
                    vector(0).extend(1.0),
                )
            }
            "skew" => skew(self.numbers[0], vector(1), vector(4)),
            _ => document::matrix(&self.numbers).unwrap_or_default(),
        }
    }
}

/// Shifts points along `along` so far that `turned` turns by these degrees.
fn skew(degrees: f64, turned: DVec3, along: DVec3) -> DMat4 {
    let along = along.normalize_or_zero();
    let (across, height) = (turned - along * turned.dot(along)).normalize_and_length();
    let before = libm::atan2(turned.dot(along), height);
    let shift = along * (libm::tan(before + degrees.to_radians()) - libm::tan(before));
    let column = |axis: DVec3| (axis + shift * axis.dot(across)).extend(0.0);
    DMat4::from_cols(column(DVec3::X), column(DVec3::Y), column(DVec3::Z), DVec4::W)
}
