//! PLY: meshes, lines and point clouds, in ASCII and both byte orders.

mod faces;
mod header;
mod rows;
mod vertices;

use crate::picture::read_texture;
use crate::plain_model::Sided;
use crate::sides::Twins;
use crate::words::{Text, each_in_parallel};
use crate::{Context, ImportError, limits, plain_model, text};
use faces::{Faces, INDICES, Piece};
use glam::{DVec3, Vec3};
use header::{Encoding, Header};
use rimlight_scene::{ColorSpace, Material, Node, Scene, Slot, Topology};
use rows::{Cursor, Rows};
use std::path::Path;
use std::sync::Arc;

pub fn read(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let binary = Header::read(path, &bytes).ok().filter(|header| header.encoding != Encoding::Ascii);
    let (header, (pieces, origin)) = match binary {
        Some(header) => {
            let body = Cursor::Binary { path, rest: &bytes[header.length..], encoding: header.encoding };
            read_body(&header, body, path, context).map(|read| (header, read))
        }
        None => {
            let text = Text { path, all: &text::decode(&bytes) };
            let header = Header::read(path, text.all.as_bytes())?;
            if header.encoding != Encoding::Ascii {
                return Err(ImportError::new(path, "it is a binary file that was saved as text, which spoils it"));
            }
            read_body(&header, Cursor::Ascii { text, rest: &text.all[header.length..] }, path, context)
                .map(|read| (header, read))
        }
    }?;
    drop(bytes);
    let mut node = Node::default();
    let twins = Twins::among(pieces.iter().flat_map(|piece| &piece.outlines));
    node.parts = plain_model::parts(each_in_parallel(pieces, |piece| dressed(piece, &header, &twins, path, context))?);
    Ok(plain_model::scene([node], origin, path))
}

/// The pieces, and their origin.
fn read_body<'a>(
    header: &'a Header,
    mut cursor: Cursor<'a>,
    path: &Path,
    context: &Context,
) -> Result<(Vec<Piece>, DVec3), ImportError> {
    let fail = |cause: &str| ImportError::new(path, cause);
    let elements =
        header.elements.iter().map(|element| Rows::find(element, &mut cursor)).collect::<Result<Vec<_>, _>>()?;
    if cursor.has_more() {
        context.warn_of(cursor.error("it holds more than its header counts; the rest is left out".into()));
    }
    let named = |name: &str| elements.iter().find(|rows| rows.element.name == name && rows.element.count > 0);
    let with_list = |name| {
        named(name).map(|rows| {
            rows.element
                .find(INDICES)
                .map(|list| (rows, list))
                .ok_or_else(|| fail("its faces have no `vertex_indices`"))
        })
    };
    let (faces, strips) = (with_list("face").transpose()?, with_list("tristrips").transpose()?);
    let edges = named("edge").and_then(|rows| Some((rows, rows.element.find_all([&["vertex1"], &["vertex2"]])?)));

    let vertices = named("vertex").ok_or_else(|| fail("it has no vertices"))?;
    limits::VERTICES.check(vertices.element.count).map_err(|cause| fail(&cause))?;
    let (mut data, origin) = vertices::read(vertices, faces.or(strips).is_none() && edges.is_none(), path)?;
    let count = data.positions.len();
    let faces = match (faces, strips) {
        (Some((rows, list)), _) => Faces::read(rows, list, &data.positions)?,
        (None, Some((rows, list))) => Faces::read_strips(rows, list, count)?,
        (None, None) => Faces::default(),
    };
    limits::TRIANGLES.check(faces.indices.len() / 3).map_err(|cause| fail(&cause))?;
    if !faces.indices.is_empty() {
        return Ok((faces.pieces(data), origin));
    }
    data.topology = Topology::Points;
    if let Some((rows, ends)) = edges {
        (data.topology, data.indices) = (Topology::Lines, faces::read_edges(rows, ends, count)?);
    }
    if count == 0 {
        Err(fail("every vertex has a NaN or an infinity"))
    } else {
        Ok((vec![Piece { texture: 0, data, outlines: Vec::new() }], origin))
    }
}

fn dressed(
    Piece { texture, mut data, outlines }: Piece,
    header: &Header,
    twins: &Twins,
    path: &Path,
    context: &Context,
) -> Result<(Sided, Arc<Material>), ImportError> {
    let texture = header.textures.get(texture as usize);
    let read = |name: &String| context.optional(read_texture(&context.find(path, name), ColorSpace::Srgb, context));
    let material = match texture.filter(|_| !data.uvs[0].is_empty()).map_or(Ok(None), read)? {
        Some(texture) => {
            // Scans carry the same colours twice, and the picture is the finer.
            data.colors = Vec::new();
            let mut material = plain_model::material(&[]).with_map(Slot::Color, texture);
            material.color = Vec3::ONE;
            material
        }
        None => plain_model::material(&data.colors),
    };
    Ok((Sided::new(data, &outlines, twins, path)?, material.into()))
}
