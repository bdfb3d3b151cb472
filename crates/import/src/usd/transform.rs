//! A prim's transform: a list of operations, any of which may be animated.

use super::stage::{Attribute, Prim};
use crate::assembly::motion;
use glam::{DMat4, DVec3};

struct Operation<'a> {
    kind: &'a str,
    is_inverted: bool,
    value: Attribute<'a>,
}

pub struct Transform<'a> {
    operations: Vec<Operation<'a>>,
    /// Whether it ignores the transforms of its ancestors.
    pub is_absolute: bool,
}

impl<'a> Transform<'a> {
    pub fn of(prim: Prim<'a>) -> Self {
        let order = prim.words("xformOpOrder");
        let reset = order.iter().rposition(|name| &**name == "!resetXformStack!");
        let operation = |written: &'a str| {
            let name = written.strip_prefix("!invert!").unwrap_or(written);
            Some(Operation {
                kind: name.split(':').nth(1)?,
                is_inverted: name != written,
                value: prim.attribute(name)?,
            })
        };
        let operations = order[reset.unwrap_or(0)..].iter().filter_map(|name| operation(name)).collect();
        Self { operations, is_absolute: reset.is_some() }
    }

    pub fn at(&self, time: f64) -> DMat4 {
        let matrices = self.operations.iter().filter_map(|operation| {
            let matrix = matrix(operation.kind, operation.value.at(time))?;
            Some(if operation.is_inverted { matrix.inverse() } else { matrix })
        });
        matrices.fold(DMat4::IDENTITY, |product, matrix| product * matrix)
    }

    /// The times at which it needs keys; none if it holds still.
    pub fn times(&self, prim: Prim) -> Vec<f64> {
        let stage = prim.stage;
        let times = motion::within(
            self.operations.iter().flat_map(|operation| operation.value.times()),
            stage.start,
            stage.end,
        );
        let moving = || self.operations.iter().filter(|operation| operation.value.times().next().is_some());
        // Whole matrices are blended better as rotations than number by number.
        if moving().all(|operation| matches!(operation.kind, "transform" | "translate")) {
            return times;
        }
        motion::filled(&times, stage.root.time_codes_in_a_second())
    }
}

fn matrix(kind: &str, value: Attribute) -> Option<DMat4> {
    let axis = |letter: u8| b"XYZ".iter().position(|known| *known == letter);
    let (verb, letters) = kind.split_at(kind.find(char::is_uppercase).unwrap_or(kind.len()));
    // An operation on one axis has one number.
    let vector = |rest: f64| match (&*value.doubles(), letters.as_bytes()) {
        (&[number], &[letter]) => {
            axis(letter).map(|own| DVec3::from([0, 1, 2].map(|at| if at == own { number } else { rest })))
        }
        (&[x, y, z], _) => Some(DVec3::new(x, y, z)),
        _ => None,
    };
    Some(match verb {
        "transform" => *value.matrices().first()?,
        "orient" => DMat4::from_quat(*value.rotations().first()?),
        "translate" => DMat4::from_translation(vector(0.0)?),
        "scale" => DMat4::from_diagonal(vector(1.0)?.extend(1.0)),
        "rotate" => {
            let degrees = vector(0.0)?;
            let turns = letters
                .bytes()
                .filter_map(axis)
                .map(|at| DMat4::from_axis_angle(DVec3::AXES[at], degrees[at].to_radians()));
            turns.fold(DMat4::IDENTITY, |earlier, turn| turn * earlier)
        }
        _ => return None,
    })
}
