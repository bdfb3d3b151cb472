//! Faces, lines and points, and the statements that sort them.

use super::statement::{Statement, statements};
use super::vertices::{Counts, Vertices};
use crate::ImportError;
use crate::polygon::Cutter;
use crate::sides::{self, Outline};
use crate::words::Text;
use rimlight_scene::{Normals, Topology};

/// The indices of a position, a UV and a normal.
pub type Corner = [u32; 3];
/// In place of the index of a UV or a normal.
pub const NONE: u32 = u32::MAX;

pub enum Event<'a> {
    Library(&'a str),
    Material(&'a str),
    Object(&'a str),
    Group(&'a str),
    Smoothing(u32),
    /// Triangles come with the outline of the face that each is of.
    Corners(Topology, Vec<Corner>, Vec<Outline>),
}

/// What one piece of the file says, in order.
#[derive(Default)]
pub struct Elements<'a> {
    pub events: Vec<Event<'a>>,
    /// Each kind of flaw, with the first place that has it.
    pub flaws: Vec<(&'static str, &'a str)>,
}

struct Reader<'a> {
    text: Text<'a>,
    vertices: &'a Vertices,
    /// Negative indices count back from these.
    so_far: Counts,
    outline: Vec<Corner>,
    cutter: Cutter,
}

impl<'a> Elements<'a> {
    pub fn read(piece: &'a str, before: Counts, vertices: &Vertices, text: Text) -> Result<Self, ImportError> {
        let mut reader = Reader { text, vertices, so_far: before, outline: Vec::new(), cutter: Cutter::default() };
        let mut read = Self::default();
        for statement in statements(piece) {
            match statement.keyword {
                "v" => reader.so_far[0] += 1,
                "vt" => reader.so_far[1] += 1,
                "vn" => reader.so_far[2] += 1,
                "f" | "fo" | "l" | "p" => reader.add_element(statement, &mut read)?,
                "mtllib" => read.events.push(Event::Library(statement.name())),
                "usemtl" => read.events.push(Event::Material(statement.name())),
                "o" => read.events.push(Event::Object(statement.name())),
                "g" => read.events.push(Event::Group(statement.name())),
                "s" => read.events.push(Event::Smoothing(match statement.words().next() {
                    Some("on") => 1,
                    word => word.and_then(|word| word.parse().ok()).unwrap_or(Normals::FLAT).min(Normals::CREASED - 1),
                })),
                "curv" | "curv2" | "surf" => {
                    read.note("free-form curves and surfaces are left out; export them as polygons", statement.keyword)
                }
                "vp" | "cstype" | "deg" | "bmat" | "step" | "parm" | "trim" | "hole" | "scrv" | "sp" | "end"
                | "con" | "mg" | "bevel" | "c_interp" | "d_interp" | "lod" | "maplib" | "usemap" | "shadow_obj"
                | "trace_obj" | "ctech" | "stech" => {}
                _ => read.note("lines that are not OBJ statements, such as this one, are left out", statement.keyword),
            }
        }
        Ok(read)
    }

    fn note(&mut self, flaw: &'static str, place: &'a str) {
        if self.flaws.iter().all(|(noted, _)| *noted != flaw) {
            self.flaws.push((flaw, place));
        }
    }

    fn extend(&mut self, topology: Topology, corners: impl Iterator<Item = Corner>, face: Option<Outline>) {
        if !matches!(self.events.last(), Some(Event::Corners(held, ..)) if *held == topology) {
            self.events.push(Event::Corners(topology, Vec::new(), Vec::new()));
        }
        if let Some(Event::Corners(_, run, outlines)) = self.events.last_mut() {
            run.extend(corners);
            face.inspect(|&face| outlines.resize(run.len() / 3, face));
        }
    }
}

impl Reader<'_> {
    fn add_element<'a>(&mut self, statement: Statement<'a>, read: &mut Elements<'a>) -> Result<(), ImportError> {
        self.outline.clear();
        for word in statement.words() {
            let corner = self.corner(word, read)?;
            self.outline.push(corner);
        }
        let (outline, positions) = (&self.outline, &self.vertices.positions);
        match statement.keyword {
            "p" => read.extend(Topology::Points, outline.iter().copied(), None),
            "l" => read.extend(Topology::Lines, outline.windows(2).flatten().copied(), None),
            _ if outline.len() < 3 => read.note("faces with fewer than three corners are left out", statement.keyword),
            _ => {
                let cut = self.cutter.cut(outline.len(), |corner| positions[outline[corner][0] as usize]);
                let cut = cut.map_err(|cause| self.text.error(statement.keyword, cause))?;
                let face = sides::outline(outline.iter().map(|corner| positions[corner[0] as usize]));
                read.extend(Topology::Triangles, cut.iter().map(|&corner| outline[corner as usize]), Some(face));
            }
        }
        Ok(())
    }

    fn corner<'a>(&self, word: &'a str, read: &mut Elements<'a>) -> Result<Corner, ImportError> {
        let fail = |cause: String| self.text.error(word, cause);
        let written =
            indices(word).ok_or_else(|| fail(format!("{word:?} is not a corner such as 1, 1/2, 1//3 or 1/2/3")))?;
        let counts = self.vertices.counts();
        let mut corner = [0, 1, 2].map(|kind| {
            let index = if written[kind] < 0 { self.so_far[kind] as i64 + written[kind] } else { written[kind] - 1 };
            if (0..counts[kind] as i64).contains(&index) { index as u32 } else { NONE }
        });
        if corner[0] == NONE {
            return Err(fail(match written[0] {
                0 => "there is no vertex 0: they are counted from 1".into(),
                ..0 => format!("there is no vertex {}: only {} come before this line", written[0], self.so_far[0]),
                _ => format!("there is no vertex {}: the file has {}", written[0], counts[0]),
            }));
        }
        if (1..3).any(|kind| corner[kind] == NONE && written[kind] != 0) {
            read.note("UVs or normals that the file does not have are left out", word);
        }
        if self.vertices.normals.get(corner[2] as usize) == Some(&glam::Vec3::ZERO) {
            corner[2] = NONE;
        }
        Ok(corner)
    }
}

/// The numbers of `1/2/3`, with 0 for those left out.
fn indices(word: &str) -> Option<[i64; 3]> {
    let (mut found, mut parts) = ([0; 3], word.as_bytes().split(|&byte| byte == b'/'));
    for (index, part) in found.iter_mut().zip(&mut parts) {
        let (sign, digits) = match part {
            [b'-', digits @ ..] => (-1, digits),
            [b'+', digits @ ..] | digits => (1, digits),
        };
        let add = |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0'));
        *index = sign * Some(digits).filter(|digits| digits.len() < 18)?.iter().try_fold(0, add)?;
    }
    parts.next().is_none().then_some(found)
}
