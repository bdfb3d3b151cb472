//! What an instance draws: a geometry, which a morph and a skin may have been put around.

use super::document::{self, Document, Element, names};
use super::geometry;
use crate::assembly::{Assembly, Polygons, ShapeId};
use crate::{ImportError, limits};
use glam::{DMat4, Mat4};

pub struct Shape<'a> {
    pub id: ShapeId,
    /// The material symbol of each slot.
    pub symbols: Vec<&'a str>,
    /// Names, with matrices from the mesh's space to theirs.
    pub joints: Vec<(&'a str, Mat4)>,
    pub morph_weights: Vec<f32>,
    /// What animations call the weights.
    pub weights_id: Option<&'a str>,
}

/// `None` if it has no mesh.
pub fn read<'a>(
    document: &Document<'a>,
    mut element: &'a Element<'a>,
    assembly: &mut Assembly,
) -> Result<Option<Shape<'a>>, ImportError> {
    let (mut skin, mut morph) = (None, None);
    while element.tag.name == "controller" {
        let (held, inner) = match (element.child("skin"), element.child("morph")) {
            (Some(found), _) => (&mut skin, found),
            (_, Some(found)) => (&mut morph, found),
            _ => return Err(document.error(element, "it has neither <skin> nor <morph>")),
        };
        if held.replace(inner).is_some() {
            return Err(document.error(inner, "a cycle of controllers, or two of one kind around a mesh"));
        }
        let geometry = document.follow(inner, "source", "geometry");
        element = geometry.or_else(|error| document.follow(inner, "source", "controller").map_err(|_| error))?;
    }
    let Some(mesh) = element.child("mesh") else {
        assembly.leave_out("splines and other geometry that is no mesh");
        return Ok(None);
    };
    let (mut polygons, symbols) = geometry::read(document, mesh, assembly)?;
    let joints = skin.map(|skin| add_skin(document, skin, &mut polygons)).transpose()?.unwrap_or_default();
    let weights = morph.map(|morph| add_morph(document, morph, &mut polygons)).transpose()?;
    let (morph_weights, weights_id) = weights.unwrap_or_default();
    let id = assembly.add_shape(polygons).map_err(|cause| document.error(mesh, cause))?;
    Ok(Some(Shape { id, symbols, joints, morph_weights, weights_id }))
}

/// The first joint, which has no name, is the mesh's own node. It takes the vertices that no other moves.
fn add_skin<'a>(
    document: &Document<'a>,
    skin: &'a Element<'a>,
    polygons: &mut Polygons,
) -> Result<Vec<(&'a str, Mat4)>, ImportError> {
    let child = |name| skin.child(name).ok_or_else(|| document.error(skin, format!("it has no <{name}>")));
    let shape = skin.child("bind_shape_matrix").map(|matrix| document.numbers(matrix)).transpose()?;
    let shape = shape.and_then(|numbers| document::matrix(&numbers)).unwrap_or_default();
    let binds = document.table(document.source_of(child("joints")?, "INV_BIND_MATRIX")?)?;
    let binds = binds.numbers().chunks(16).filter_map(document::matrix).chain(std::iter::repeat(DMat4::IDENTITY));
    let named = names(document.source_of(child("joints")?, "JOINT")?).zip(binds);
    let joints: Vec<_> =
        [("", DMat4::IDENTITY)].into_iter().chain(named).map(|(name, bind)| (name, (bind * shape).as_mat4())).collect();
    limits::JOINTS.check(joints.len()).map_err(|cause| document.error(skin, cause))?;

    let list = child("vertex_weights")?;
    let weights = document.table(document.source_of(list, "WEIGHT")?)?;
    let offset = |semantic| list.input(semantic).map_or(Ok(0), |input| document.whole(input, "offset", 0));
    let (joint_at, weight_at) = (offset("JOINT")?, offset("WEIGHT")?);
    let indices = |name| list.child(name).map_or(Ok(Vec::new()), |element| document.indices(element));
    let pairs = indices("v")?;
    let mut pairs = pairs.chunks_exact(joint_at.max(weight_at) + 1);
    for count in indices("vcount")? {
        let joint = |pair: &[u32]| {
            let index = pair[joint_at].wrapping_add(1);
            let weight = weights.numbers().get(pair[weight_at] as usize).filter(|_| (index as usize) < joints.len());
            weight.map(|&weight| (index as u16, weight as f32))
        };
        let own: Option<Vec<_>> = (0..count).map(|_| joint(pairs.next()?)).collect();
        polygons
            .weights
            .push(own.ok_or_else(|| document.error(list, "it refers to joints or weights that are not there"))?);
    }
    Ok(joints)
}

fn add_morph<'a>(
    document: &Document<'a>,
    morph: &'a Element<'a>,
    polygons: &mut Polygons,
) -> Result<(Vec<f32>, Option<&'a str>), ImportError> {
    let targets = morph.child("targets").unwrap_or(morph);
    let is_relative = morph.tag.get("method") == Some("RELATIVE");
    for id in names(document.source_of(targets, "MORPH_TARGET")?) {
        let mesh = document.get("geometry", id).and_then(|geometry| geometry.child("mesh"));
        let mesh = mesh.ok_or_else(|| document.error(targets, format!("there is no mesh {id:?}")))?;
        let pairs = geometry::positions(document, mesh)?.into_iter().zip(&polygons.positions);
        let offsets = pairs.map(|(target, rest)| if is_relative { target } else { target - rest });
        polygons.morphs.push((0..).zip(offsets).filter(|(_, offset)| *offset != glam::Vec3::ZERO).collect());
    }
    let source = document.source_of(targets, "MORPH_WEIGHT")?;
    let weights = document.table(source)?.numbers().iter().map(|&weight| weight as f32).collect();
    Ok((weights, source.tag.get("id")))
}
