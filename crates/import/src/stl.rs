//! STL, ASCII and binary.

use crate::plain_model::Sided;
use crate::polygon::Cutter;
use crate::sides::{Twins, triangle_outlines};
use crate::words::{Text, each_in_parallel};
use crate::{Context, ImportError, limits, plain_model, text};
use glam::{DVec3, Vec3, Vec4};
use rimlight_scene::{MeshData, Node, Scene, Welded};
use std::path::Path;

const HEADER: usize = 84;
type Facet = [u8; 50];
/// So few that the table which welds their corners stays in the cache.
const FACETS_IN_A_PIECE: usize = 1 << 14;

pub fn read(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let (pieces, origin) = if is_ascii(&bytes) {
        read_ascii(Text { path, all: &text::decode(&bytes) }, context)?
    } else {
        around_origin(read_binary(path, &bytes, context)?)
    };
    drop(bytes);
    let mut data = MeshData::new(Vec::new(), Vec::with_capacity(pieces.iter().map(|piece| piece.indices.len()).sum()));
    for piece in pieces {
        let first = data.positions.len() as u32;
        data.indices.extend(piece.indices.iter().map(|index| first + index));
        data.positions.extend(piece.positions);
        data.colors.extend(piece.colors);
    }
    if data.indices.is_empty() {
        return Err(ImportError::new(path, "it has no triangles"));
    }
    plain_model::decode_colors(&mut data.colors, 255.0);
    let material = plain_model::material(&data.colors);
    let outlines = triangle_outlines(&data);
    let faces = Sided::new(data, &outlines, &Twins::among(outlines.iter()), path)?;
    let mut node = Node::default();
    node.parts = plain_model::parts([(faces, material.into())]);
    Ok(plain_model::scene([node], origin, path))
}

fn around_origin(mut pieces: Vec<MeshData>) -> (Vec<MeshData>, DVec3) {
    let first = pieces.iter().find_map(|piece| piece.positions.first());
    let origin = first.map_or(DVec3::ZERO, |first| plain_model::origin_near(first.as_dvec3()));
    if origin != DVec3::ZERO {
        pieces.iter_mut().flat_map(|piece| &mut piece.positions).for_each(|position| *position -= origin.as_vec3());
    }
    (pieces, origin)
}

fn declared_facets(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(..HEADER)?.last_chunk()?) as usize)
}

/// Many binary files begin with "solid" too, so their length and their bytes decide.
fn is_ascii(bytes: &[u8]) -> bool {
    if declared_facets(bytes)
        .is_some_and(|count| (bytes.len() - HEADER) as u64 == count as u64 * size_of::<Facet>() as u64)
    {
        return false;
    }
    let start = text::decode(&bytes[..bytes.len().min(2048)]).to_lowercase();
    let is_text = !start.contains(|c: char| c.is_ascii_control() && !c.is_ascii_whitespace());
    is_text && (start.contains("solid") || start.contains("facet"))
}

fn read_binary(path: &Path, bytes: &[u8], context: &Context) -> Result<Vec<MeshData>, ImportError> {
    let fail = |cause: String| ImportError::new(path, cause);
    let declared = declared_facets(bytes).ok_or_else(|| fail("it is too short to be an STL file".into()))?;
    let (facets, rest) = bytes[HEADER..].as_chunks();
    // Writers that stream leave the count at 0.
    let count = if declared == 0 && rest.is_empty() { facets.len() } else { declared };
    if count > facets.len() {
        let held = facets.len();
        return Err(fail(format!(
            "it is cut off, or is not STL: its header counts {count} triangles, and it holds {held}"
        )));
    }
    limits::TRIANGLES.check(count).map_err(fail)?;
    if count < facets.len() {
        context.warn(
            path,
            format!(
                "its header counts {count} triangles; the {} bytes after them are left out",
                size_of_val(&facets[count..]) + rest.len()
            ),
        );
    }
    let palette = Palette::of(&bytes[..HEADER], &facets[..count]);
    let pieces: Vec<_> = facets[..count].chunks(FACETS_IN_A_PIECE).enumerate().collect();
    each_in_parallel(pieces, |(piece, facets)| {
        let positions = |facet: &Facet| {
            let numbers = facet[12..48].as_chunks().0;
            [0, 3, 6].map(|first| Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[first + axis]))))
        };
        let corners: Vec<Vec3> = facets.iter().flat_map(positions).collect();
        if let Some(bad) = corners.iter().position(|corner| !corner.is_finite()) {
            return Err(fail(format!("triangle {} has a NaN or an infinity", piece * FACETS_IN_A_PIECE + bad / 3 + 1)));
        }
        Ok(welded(
            &corners,
            &Vec::from_iter(palette.iter().flat_map(|palette| facets.iter().map(|facet| palette.color(facet)))),
        ))
    })
}

/// The two ways in which a facet's last bytes hold 5 bits of each colour.
enum Palette {
    /// Blue comes first, and the top bit marks a facet that has a colour.
    VisCam,
    /// Red comes first, and the top bit marks a facet that has the header's colour.
    Magics { whole: [u8; 3], per_facet: bool },
}

fn attribute(facet: &Facet) -> u16 {
    u16::from_le_bytes([facet[48], facet[49]])
}

impl Palette {
    fn of(header: &[u8], facets: &[Facet]) -> Option<Self> {
        match header.windows(9).find_map(|window| window.strip_prefix(b"COLOR=")?.first_chunk().copied()) {
            Some(whole) => Some(Self::Magics { whole, per_facet: facets.iter().any(|facet| attribute(facet) != 0) }),
            None => facets.iter().any(|facet| attribute(facet) >> 15 == 1).then_some(Self::VisCam),
        }
    }

    fn color(&self, facet: &Facet) -> [u8; 3] {
        let bits = attribute(facet);
        let levels = |shifts: [u16; 3]| shifts.map(|shift| (((bits >> shift & 31) * 255 + 15) / 31) as u8);
        match (self, bits >> 15) {
            (Self::VisCam, 1) => levels([10, 5, 0]),
            (Self::VisCam, _) => [173; 3],
            (Self::Magics { per_facet: true, .. }, 0) => levels([0, 5, 10]),
            (Self::Magics { whole, .. }, _) => *whole,
        }
    }
}

/// Triangles that share their vertices. `colors` is empty or has one for each.
fn welded(corners: &[Vec3], colors: &[[u8; 3]]) -> MeshData {
    let color = |corner: usize| colors.get(corner / 3).map_or([0; 4], |&[r, g, b]| [r, g, b, 255]);
    let welded = Welded::new(corners.len(), |corner| {
        let [x, y, z] = Welded::key(corners[corner]);
        [x, y, z, u32::from_le_bytes(color(corner))]
    });
    let mut data = MeshData::new(welded.gather(|corner| corners[corner]), Vec::new());
    if !colors.is_empty() {
        data.colors = welded.gather(|corner| Vec4::from(color(corner).map(f32::from)));
    }
    data.indices = welded.ids;
    data
}

fn read_ascii(text: Text, context: &Context) -> Result<(Vec<MeshData>, DVec3), ImportError> {
    let mut first = text.all.split_ascii_whitespace().skip_while(|word| !word.eq_ignore_ascii_case("vertex")).skip(1);
    let first = [(); 3].map(|()| first.next().and_then(crate::words::number).unwrap_or_default());
    let origin = plain_model::origin_near(first.into());
    let pieces =
        text.pieces(|rest| rest.find("endloop").or_else(|| rest.find("ENDLOOP")).map(|at| at + "endloop".len()));
    let pieces = each_in_parallel(pieces, |piece| read_loops(piece, origin, text))?;
    let mut last_words =
        text.all.split_ascii_whitespace().rev().take_while(|word| !word.eq_ignore_ascii_case("endloop"));
    if !last_words.any(|word| ["endsolid", "end"].iter().any(|end| word.eq_ignore_ascii_case(end))) {
        context.warn(text.path, "it does not end with `endsolid`, so it may be cut off");
    }
    Ok((pieces, origin))
}

/// Only what is between `outer loop` and `endloop` matters: the normals that files give are often zero or wrong.
fn read_loops(piece: &str, origin: DVec3, text: Text) -> Result<MeshData, ImportError> {
    let mut words = piece.split_ascii_whitespace();
    let (mut corners, mut outline, mut cutter) = (Vec::new(), Vec::new(), Cutter::default());
    let (mut last, mut inside) = ("", false);
    while let Some(word) = words.next() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if !inside && is("endloop") {
            return Err(text.error(word, "this `endloop` has no `outer loop`"));
        } else if !inside {
            inside = is("loop") && last.eq_ignore_ascii_case("outer") || is("outerloop");
        } else if is("vertex") {
            let mut number = || text.finite(words.next(), word);
            outline.push((DVec3::new(number()?, number()?, number()?) - origin).as_vec3());
        } else if is("endloop") && outline.len() >= 3 {
            let cut = cutter.cut(outline.len(), |corner| outline[corner]).map_err(|cause| text.error(word, cause))?;
            corners.extend(cut.iter().map(|&corner| outline[corner as usize]));
            outline.clear();
            inside = false;
        } else {
            let expected = if outline.len() < 3 { "vertex" } else { "endloop" };
            return Err(text.error(word, format!("expected `{expected}`, not {word:?}")));
        }
        last = word;
    }
    if inside { Err(text.error(last, "the file is cut off inside a facet")) } else { Ok(welded(&corners, &[])) }
}
