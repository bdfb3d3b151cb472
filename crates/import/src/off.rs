//! Geomview's Object File Format: counts, then a line for each vertex and for each face.

use crate::assembly::{Assembly, Attribute, NONE, Polygons};
use crate::words::Text;
use crate::{Context, ImportError, limits, plain_model, text};
use glam::{DVec3, Vec2, Vec3, Vec4};
use rimlight_scene::{Node, Scene};
use std::path::Path;

/// What each vertex has besides its position, as the letters before `OFF` say.
#[derive(Default)]
struct Layout {
    uvs: bool,
    colors: bool,
    normals: bool,
    homogeneous: bool,
}

pub fn read(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let (polygons, origin) = parse(Text { path, all: &text::decode(&bytes) })?;
    drop(bytes);
    let mut assembly = Assembly::new(path, context);
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let node = assembly.add_node(None, Node::default().with_name(name).with_position(origin.as_vec3()))?;
    let shape = assembly.add_shape(polygons).map_err(|cause| assembly.error(cause))?;
    assembly.draw(node, shape, [].into());
    assembly.finish()
}

fn parse(text: Text) -> Result<(Polygons, DVec3), ImportError> {
    let uncommented = text.all.lines().map(|line| line.split('#').next().unwrap_or(line).trim());
    let mut lines = uncommented.filter(|line| !line.is_empty());
    let mut next = |what: &str| {
        lines.next().ok_or_else(|| text.error(&text.all[text.all.len()..], format!("it is cut off: {what} is missing")))
    };
    let (layout, rest) = header(text, next("the header")?)?;
    let counts = if rest.is_empty() { next("the number of vertices")? } else { rest };
    let mut words = counts.split_ascii_whitespace();
    let (vertices, faces) = (whole(text, words.next(), counts)?, whole(text, words.next(), counts)?);
    limits::VERTICES.check(vertices).and(limits::TRIANGLES.check(faces)).map_err(|cause| text.error(counts, cause))?;

    let (mut polygons, mut origin) = (Polygons { has_strokes: true, ..Polygons::default() }, DVec3::ZERO);
    let (mut uvs, mut numbers) = (Vec::new(), Vec::new());
    for vertex in 0..vertices {
        let line = next("a vertex")?;
        let mut words = line.split_ascii_whitespace();
        let mut coordinate = || text.finite(words.next(), line);
        let mut position = DVec3::new(coordinate()?, coordinate()?, coordinate()?);
        if layout.homogeneous {
            position /= coordinate()?;
        }
        if vertex == 0 {
            origin = plain_model::origin_near(position);
        }
        polygons.positions.push((position - origin).as_vec3());
        read_numbers(text, words, &mut numbers)?;
        let too_few = || text.error(line, "this vertex has fewer numbers than the header promises");
        let mut rest = &numbers[..];
        if layout.normals {
            polygons.normals.values.push(Vec3::from_slice(rest.split_off(..3).ok_or_else(too_few)?));
        }
        if layout.uvs {
            uvs.push(Vec2::from_slice(
                rest.split_off(rest.len().saturating_sub(2)..).filter(|uv| uv.len() == 2).ok_or_else(too_few)?,
            ));
        }
        // Some programs write colours without saying so.
        if let Some(color) = color(rest).filter(|_| layout.colors || !layout.normals) {
            polygons.colors.values.resize(vertex as usize, Vec4::INFINITY);
            polygons.colors.values.push(color);
        }
    }
    let mut face_colors = Attribute::default();
    for _ in 0..faces {
        read_face(text, next("a face")?, &mut polygons, &mut face_colors, &mut numbers)?;
    }
    if faces == 0 {
        polygons.make_cloud();
    }
    if layout.normals {
        polygons.normals.indices = polygons.corners.clone();
    }
    if layout.uvs {
        polygons.uv_sets.push((String::new(), Attribute { values: uvs, indices: polygons.corners.clone() }));
    }
    join_colors(&mut polygons, face_colors);
    Ok((polygons, origin))
}

/// The layout, and what follows the keyword on its line. The keyword may be missing, or run into the first count.
fn header<'a>(text: Text, line: &'a str) -> Result<(Layout, &'a str), ImportError> {
    let Some(at) = line.to_ascii_uppercase().find("OFF") else {
        let has_counts = line.starts_with(|c: char| c.is_ascii_digit());
        return if has_counts {
            Ok((Layout::default(), line))
        } else {
            Err(text.error(line, "it does not begin with OFF"))
        };
    };
    let (letters, rest) = (&line[..at], line[at + 3..].trim());
    if rest.to_ascii_uppercase().starts_with("BINARY") {
        return Err(text.error(rest, "binary OFF is not supported; save it as text"));
    }
    if !letters.chars().all(|letter| "STCN4".contains(letter)) {
        return Err(text.error(line, format!("{letters}OFF is not supported; the letters can be ST, C, N and 4")));
    }
    let has = |letter| letters.contains(letter);
    Ok((Layout { uvs: has("ST"), colors: has("C"), normals: has("N"), homogeneous: has("4") }, rest))
}

fn whole(text: Text, word: Option<&str>, line: &str) -> Result<u32, ImportError> {
    if let Some(number) = word.and_then(|word| word.parse().ok()) {
        return Ok(number);
    }
    let number = text.number(word, line)?;
    let is_whole = f64::from(number as u32) == number;
    if is_whole {
        Ok(number as u32)
    } else {
        Err(text.error(word.unwrap_or(line), format!("{number} is not a count or an index")))
    }
}

fn read_numbers<'a>(
    text: Text,
    words: impl Iterator<Item = &'a str>,
    numbers: &mut Vec<f32>,
) -> Result<(), ImportError> {
    numbers.clear();
    for word in words {
        numbers.push(text.number(Some(word), word)? as f32);
    }
    Ok(())
}

/// One number alone is an index into a colour map that the file does not hold.
fn color(numbers: &[f32]) -> Option<Vec4> {
    match *numbers {
        [red, green, blue] => Some(Vec4::new(red, green, blue, 0.0)),
        [red, green, blue, alpha] => Some(Vec4::new(red, green, blue, alpha)),
        _ => None,
    }
}

fn read_face(
    text: Text,
    line: &str,
    polygons: &mut Polygons,
    colors: &mut Attribute<Vec4>,
    numbers: &mut Vec<f32>,
) -> Result<(), ImportError> {
    let (mut words, first) = (line.split_ascii_whitespace(), polygons.corners.len());
    let size = whole(text, words.next(), line)?;
    for _ in 0..size {
        let (word, count) = (words.next(), polygons.positions.len());
        let vertex = whole(text, word, line)?;
        if vertex as usize >= count {
            return Err(
                text.error(word.unwrap_or(line), format!("index {vertex} is past the last of {count} vertices"))
            );
        }
        polygons.corners.push(vertex);
    }
    polygons.sizes.push(size);
    read_numbers(text, words, numbers)?;
    if let Some(color) = color(numbers) {
        colors.set_from(first, std::iter::repeat_n(colors.values.len() as u32, size as usize));
        colors.values.push(color);
    }
    Ok(())
}

/// A face's colour comes before those of its vertices, and what has neither is grey.
fn join_colors(polygons: &mut Polygons, mut of_faces: Attribute<Vec4>) {
    let colors = &mut polygons.colors;
    if colors.values.is_empty() && of_faces.values.is_empty() {
        return;
    }
    let grey = plain_model::material(&[]).color.extend(1.0);
    let vertices = polygons.positions.len();
    colors.values.resize(vertices, Vec4::INFINITY);
    let given: Vec<usize> = (0..vertices).filter(|&vertex| colors.values[vertex].is_finite()).collect();
    let mut decoded: Vec<Vec4> = given.iter().map(|&vertex| colors.values[vertex]).collect();
    plain_model::decode_colors(&mut decoded, 1.0);
    colors.values.fill(grey);
    given.into_iter().zip(decoded).for_each(|(vertex, color)| colors.values[vertex] = color);

    plain_model::decode_colors(&mut of_faces.values, 1.0);
    colors.values.extend(of_faces.values);
    of_faces.indices.resize(polygons.corners.len(), NONE);
    let pick = |(&vertex, own): (&u32, u32)| if own == NONE { vertex } else { vertices as u32 + own };
    colors.indices = polygons.corners.iter().zip(of_faces.indices).map(pick).collect();
}
