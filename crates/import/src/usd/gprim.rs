//! Draws a mesh, a cloud or a simple shape with its materials. Copies that agree in all that matters share a mesh.

use super::files::Files;
use super::material::{self, Look};
use super::primvar::Primvar;
use super::stage::Prim;
use super::{binding, mesh, shapes, skeleton};
use crate::assembly::{Assembly, Attribute, Draft, DraftId, Polygons, ShapeId};
use crate::{ImportError, plain_model};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::{NodeId, Slot};
use std::collections::hash_map::{Entry, HashMap};

/// What exporters call their first UVs.
const USUAL_UVS: [&str; 7] = ["st", "st0", "st_0", "UVMap", "uv", "map1", "Texture_uv"];

/// The primvars that a mesh's materials read.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Wanted {
    uvs: Vec<String>,
    colors: Option<String>,
}

#[derive(Default)]
pub struct Gprims {
    /// By the material's prim.
    looks: HashMap<usize, Option<Look>>,
    shapes: HashMap<(String, Vec<[u64; 2]>, Wanted), ShapeId>,
}

impl Gprims {
    pub fn draw(
        &mut self,
        prim: Prim,
        node: NodeId,
        files: &mut Files,
        assembly: &mut Assembly,
    ) -> Result<(), ImportError> {
        let is_subset =
            |child: &Prim| child.kind() == "GeomSubset" && child.properties("material:binding").next().is_some();
        let subsets: Vec<Prim> = prim.children().filter(is_subset).collect();
        let (mut materials, mut wanted) = (Vec::new(), Wanted::default());
        wanted.uvs.extend(USUAL_UVS.into_iter().find(|name| Primvar::of(prim, name).is_some()).map(String::from));
        for &owner in [prim].iter().chain(&subsets) {
            let Some(look) = self.look(owner, files, assembly)? else {
                materials.push(display_material(prim, &mut wanted, assembly));
                continue;
            };
            for name in &assembly.draft(look.id).uv_names {
                if !wanted.uvs.contains(name) {
                    wanted.uvs.push(name.clone());
                }
            }
            wanted.colors = look.color_primvar.or(wanted.colors);
            materials.push(Some(look.id));
        }
        let key = (prim.kind().into(), fingerprint(prim, &subsets, &wanted), wanted);
        if !self.shapes.contains_key(&key) {
            let shape = polygons(prim, &subsets, &key.2).and_then(|polygons| assembly.add_shape(polygons));
            self.shapes
                .insert(key.clone(), shape.map_err(|cause| assembly.error(format!("{}: {cause}", prim.path())))?);
        }
        assembly.draw(node, self.shapes[&key], materials.into());
        Ok(())
    }

    fn look(&mut self, prim: Prim, files: &mut Files, assembly: &mut Assembly) -> Result<Option<Look>, ImportError> {
        let Some(bound) = binding::material(prim) else { return Ok(None) };
        Ok(match self.looks.entry(bound.index) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(material::read(bound, files, assembly)?).clone(),
        })
    }
}

/// What has no material shows its `displayColor`: as a material if it is one colour, and otherwise on its vertices.
fn display_material(prim: Prim, wanted: &mut Wanted, assembly: &mut Assembly) -> Option<DraftId> {
    let [color, opacity] = ["displayColor", "displayOpacity"].map(|name| Primvar::of(prim, name));
    color.or(opacity)?;
    if color.is_some() && [color, opacity].iter().flatten().any(|primvar| !primvar.is_constant()) {
        wanted.colors.get_or_insert("displayColor".into());
        return None;
    }
    let mut draft = Draft::new("", plain_model::material(&[]));
    draft.takes_vertex_colors = false;
    for (slot, primvar) in [(Slot::Color, color), (Slot::Opacity, opacity)] {
        if let Some(value) = primvar.and_then(|primvar| primvar.values.vector()) {
            draft.set(slot, value.truncate());
        }
    }
    let Vec3 { x, y, z } = draft.material.color;
    draft.material.name = format!("displayColor {x} {y} {z}");
    Some(assembly.add_draft(draft))
}

/// Stands for all that a shape is made from.
fn fingerprint(prim: Prim, subsets: &[Prim], wanted: &Wanted) -> Vec<[u64; 2]> {
    let shapes_it = |name: &str| {
        !["xformOp", "material:", "visibility", "primvars:display"].iter().any(|start| name.starts_with(start))
    };
    let mut keys = Vec::new();
    for owner in [prim].into_iter().chain(subsets.iter().copied()).chain(skeleton::blend_shapes(prim).flatten()) {
        let attributes =
            owner.properties("").filter(|(name, _)| shapes_it(name)).filter_map(|(name, _)| owner.attribute(name));
        keys.extend(attributes.map(|attribute| attribute.key()).chain([[0; 2]]));
    }
    let opacity = wanted.colors.as_ref().map(|_| "displayOpacity");
    let names = wanted.uvs.iter().chain(&wanted.colors).map(String::as_str).chain(opacity).chain(skeleton::PRIMVARS);
    keys.extend(names.map(|name| Primvar::of(prim, name).map_or([0; 2], |primvar| primvar.values.key())));
    keys
}

fn polygons(prim: Prim, subsets: &[Prim], wanted: &Wanted) -> Result<Polygons, String> {
    let mut polygons = match prim.kind() {
        "Mesh" => mesh::polygons(prim, subsets)?,
        "Points" => {
            let mut cloud = Polygons { positions: prim.vectors("points"), ..Polygons::default() };
            cloud.make_cloud();
            cloud
        }
        _ => shapes::polygons(prim),
    };
    for name in &wanted.uvs {
        if let Some(primvar) = Primvar::of(prim, name) {
            let uvs = match primvar.values.width() {
                Some(3) => primvar.on(&polygons, |[u, v, _]| Vec2::new(u, v)),
                _ => primvar.on(&polygons, Vec2::from),
            };
            polygons.uv_sets.push((name.clone(), uvs));
        }
    }
    if let Some(primvar) = wanted.colors.as_ref().and_then(|name| Primvar::of(prim, name)) {
        polygons.colors = colors(primvar, Primvar::of(prim, "displayOpacity"), &polygons);
    }
    skeleton::deform(prim, &mut polygons)?;
    if prim.kind() == "Mesh" {
        mesh::finish(prim, &mut polygons);
    }
    Ok(polygons)
}

fn colors(primvar: Primvar, opacity: Option<Primvar>, polygons: &Polygons) -> Attribute<Vec4> {
    let solid = |red, green, blue| Vec4::new(red, green, blue, 1.0).max(Vec4::ZERO);
    let colors = match primvar.values.width() {
        Some(4) => primvar.on(polygons, |[red, green, blue, _]| solid(red, green, blue)),
        _ => primvar.on(polygons, |[red, green, blue]| solid(red, green, blue)),
    };
    let opacity = opacity.map(|opacity| opacity.on(polygons, |[alpha]| alpha.clamp(0.0, 1.0))).unwrap_or_default();
    if opacity.values.iter().all(|&alpha| alpha == 1.0) {
        return colors;
    }
    let corners = 0..polygons.corners.len();
    let joined = |corner| colors.at(corner).unwrap_or(Vec4::ONE).with_w(opacity.at(corner).unwrap_or(1.0));
    Attribute { values: corners.clone().map(joined).collect(), indices: corners.map(|corner| corner as u32).collect() }
}
