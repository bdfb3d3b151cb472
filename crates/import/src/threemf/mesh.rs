//! An object's vertices and triangles.

use super::paint::Painter;
use super::resources::index;
use crate::ImportError;
use crate::assembly::{Assembly, Polygons};
use crate::words::Text;
use crate::xml::{Reader, Tag};
use glam::Vec3;

/// `usual` is the object's own group of properties and its index there.
pub fn read(
    reader: &mut Reader,
    text: Text,
    usual: Option<(u32, u32)>,
    painter: &mut Painter,
    assembly: &mut Assembly,
) -> Result<Polygons, ImportError> {
    let (mut polygons, mut is_painted) = (Polygons::default(), false);
    while let Some(list) = reader.child()? {
        match list.name {
            "vertices" => reader.leaves(|tag| {
                polygons.positions.push(vertex(text, tag)?);
                Ok(())
            })?,
            "triangles" => reader.leaves(|tag| {
                is_painted |= triangle(text, tag, usual, painter, &mut polygons)?;
                Ok(())
            })?,
            "trianglesets" => reader.skip()?,
            other => {
                assembly.leave_out(format!("<{other}>"));
                reader.skip()?;
            }
        }
    }
    if is_painted {
        assembly.leave_out("filament colours painted in a slicer");
    }
    Ok(polygons)
}

fn vertex(text: Text, tag: Tag) -> Result<Vec3, ImportError> {
    let mut written = [None; 3];
    for (key, value) in tag.attributes() {
        if let &[axis @ b'x'..=b'z'] = key.as_bytes() {
            written[usize::from(axis - b'x')] = Some(value.trim_ascii());
        }
    }
    let [x, y, z] = written.map(|word| text.finite(word, tag.name));
    Ok(Vec3::new(x? as f32, y? as f32, z? as f32))
}

/// Adds it, and tells whether a slicer has painted it.
fn triangle(
    text: Text,
    tag: Tag,
    usual: Option<(u32, u32)>,
    painter: &mut Painter,
    polygons: &mut Polygons,
) -> Result<bool, ImportError> {
    let (mut vertices, mut properties, mut group, mut is_painted) = ([None; 3], [None; 3], None, false);
    for (key, value) in tag.attributes() {
        match key.as_bytes() {
            &[b'v', corner @ b'1'..=b'3'] => vertices[usize::from(corner - b'1')] = Some(index(text, value)?),
            &[b'p', corner @ b'1'..=b'3'] => properties[usize::from(corner - b'1')] = Some(index(text, value)?),
            b"pid" => group = Some(index(text, value)?),
            b"paint_color" | b"mmu_segmentation" => is_painted = true,
            _ => {}
        }
    }
    let [Some(a), Some(b), Some(c)] = vertices else {
        return Err(text.error(tag.name, "a triangle needs v1, v2 and v3"));
    };
    let paint = match properties[0] {
        Some(first) => group.or(usual.map(|usual| usual.0)).zip(Some(properties.map(|own| own.unwrap_or(first)))),
        None => usual.map(|(group, property)| (group, [property; 3])),
    };
    let slot = painter.paint(paint, polygons).map_err(|cause| text.error(tag.name, cause))?;
    polygons.slots.push(slot);
    polygons.sizes.push(3);
    polygons.corners.extend([a, b, c]);
    Ok(is_painted)
}
