//! The `v`, `vt` and `vn` statements.

use super::statement::{Statement, statements};
use crate::words::{Text, each_in_parallel};
use crate::{ImportError, limits, plain_model};
use glam::{DVec3, Vec2, Vec3, Vec4};

/// A vertex with no colour among some that have one. It becomes white.
const NO_COLOR: Vec4 = Vec4::NAN;

#[derive(Default)]
pub struct Vertices {
    pub origin: DVec3,
    pub positions: Vec<Vec3>,
    /// Empty, or one for each position.
    pub colors: Vec<Vec4>,
    pub uvs: Vec<Vec2>,
    /// Zero where the file's is of no use.
    pub normals: Vec<Vec3>,
}

/// Numbers of positions, UVs and normals.
pub type Counts = [usize; 3];

impl Vertices {
    /// All the vertices, and how many come before each piece.
    pub fn read(pieces: &[&str], text: Text) -> Result<(Self, Vec<Counts>), ImportError> {
        let first = statements(text.all).find(|statement| statement.keyword == "v");
        let first = first.ok_or_else(|| {
            ImportError::new(text.path, "it has no vertices (`v` lines), so it is not a Wavefront OBJ model")
        })?;
        let origin = plain_model::origin_near(position(&mut first.words(), first, text)?);
        let pieces = each_in_parallel(pieces, |piece| {
            let mut read = Self { origin, ..Self::default() };
            statements(piece).try_for_each(|statement| read.add(statement, text)).map(|()| read)
        })?;
        limits::VERTICES
            .check(pieces.iter().map(|piece| piece.positions.len()).sum::<usize>())
            .map_err(|cause| ImportError::new(text.path, cause))?;
        let has_colors = pieces.iter().any(|piece| !piece.colors.is_empty());
        let (mut all, mut before) = (Self { origin, ..Self::default() }, Vec::new());
        for piece in pieces {
            before.push(all.counts());
            all.positions.extend(piece.positions);
            all.uvs.extend(piece.uvs);
            all.normals.extend(piece.normals);
            if has_colors {
                all.colors.extend(piece.colors);
                all.colors.resize(all.positions.len(), NO_COLOR);
            }
        }
        let missing: Vec<usize> = (0..all.colors.len()).filter(|&vertex| all.colors[vertex].x.is_nan()).collect();
        plain_model::decode_colors(&mut all.colors, 1.0);
        missing.into_iter().for_each(|vertex| all.colors[vertex] = Vec4::ONE);
        Ok((all, before))
    }

    pub fn counts(&self) -> Counts {
        [self.positions.len(), self.uvs.len(), self.normals.len()]
    }

    fn add(&mut self, statement: Statement, text: Text) -> Result<(), ImportError> {
        let mut words = statement.words();
        let number = |word| text.number(word, statement.rest).map(|number| number as f32);
        match statement.keyword {
            "v" => {
                self.positions.push((position(&mut words, statement, text)? - self.origin).as_vec3());
                // One more number is a weight, which only curves use. Three or four are a colour.
                if let [red @ Some(_), green @ Some(_), blue @ Some(_), alpha] = [(); 4].map(|()| words.next()) {
                    let alpha = alpha.map_or(Ok(f32::NAN), |_| number(alpha))?;
                    self.colors.resize(self.positions.len() - 1, NO_COLOR);
                    self.colors.push(Vec4::new(number(red)?, number(green)?, number(blue)?, alpha));
                }
            }
            "vt" => {
                let uv = Vec2::new(number(words.next())?, 1.0 - number(words.next().or(Some("0")))?);
                self.uvs.push(if uv.is_finite() { uv } else { Vec2::ZERO });
            }
            "vn" => self.normals.push(
                Vec3::new(number(words.next())?, number(words.next())?, number(words.next())?)
                    .as_dvec3()
                    .normalize_or_zero()
                    .as_vec3(),
            ),
            _ => {}
        }
        Ok(())
    }
}

fn position<'a>(
    words: &mut impl Iterator<Item = &'a str>,
    statement: Statement,
    text: Text,
) -> Result<DVec3, ImportError> {
    let mut number = || text.finite(words.next(), statement.rest);
    Ok(DVec3::new(number()?, number()?, number()?))
}
