//! Finds the geometry, materials and images that the scene uses, and reads each of them once.

use super::document::Document;
use super::json::{Checked, Json};
use super::material::Draft;
use super::textures::{self, TextureKey};
use super::tree::Tree;
use super::{components, draco, mesh};
use crate::limits::{self, Limit};
use rayon::prelude::*;
use rimlight_scene::{Material, Mesh, Part};
use serde_json::Value;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

const VARIANTS: &str = "KHR_materials_variants";

/// What is in use, by its index in the file.
pub struct Parts {
    pub of_meshes: HashMap<usize, Vec<Part>>,
    pub materials: HashMap<usize, Arc<Material>>,
}

pub fn read<'a>(document: &'a Document<'a>, tree: &Tree<'a>) -> Checked<Parts> {
    let plan = Plan::of(document, tree)?;
    let mut seen = HashSet::new();
    let keys = plan.drafts.iter().flat_map(|draft| &draft.pictures).map(|(_, key)| *key);
    let images = textures::open_all(document, &keys.filter(|key| seen.insert(*key)).collect::<Vec<TextureKey>>())?;
    let (meshes, textures) = rayon::join(
        || plan.geometries.par_iter().map(|geometry| geometry.read(document)).collect::<Vec<_>>(),
        || textures::decode_all(document, images),
    );
    let meshes: Vec<Option<Mesh>> = meshes.into_iter().collect::<Checked<_>>()?;
    let materials: Vec<_> = plan.drafts.into_iter().map(|draft| Arc::new(draft.finish(&textures))).collect();
    let part =
        |&(geometry, draft): &(usize, usize)| Some(Part::new(meshes[geometry].clone()?, materials[draft].clone()));
    let of_meshes = plan.meshes.iter().map(|(&index, mesh)| (index, mesh.parts.iter().filter_map(part).collect()));
    let numbered = plan.draft_places.iter().filter_map(|(&index, &draft)| Some((index?, materials[draft].clone())));
    Ok(Parts { of_meshes: of_meshes.collect(), materials: numbered.collect() })
}

struct Geometry<'a> {
    primitive: Json<'a>,
    uv_sets: [usize; 2],
    /// A UV set along which a material needs tangents.
    tangents: Option<u8>,
}

impl<'a> Geometry<'a> {
    fn read(&self, document: &'a Document<'a>) -> Checked<Option<Mesh>> {
        let mesh = mesh::read(document, self.primitive, self.uv_sets)?;
        // The mesh keeps them, and now there are other threads' images to wait for.
        if let (Some(mesh), Some(uv_set)) = (&mesh, self.tangents) {
            mesh.with_tangents(uv_set);
        }
        Ok(mesh)
    }
}

#[derive(Default)]
struct PlannedMesh {
    /// Places in the plan's geometries and drafts.
    parts: Vec<(usize, usize)>,
    triangles: usize,
}

/// Primitives that agree in this differ only in their material.
type GeometryKey<'a> = ([Option<&'a Value>; 5], [usize; 2]);

#[derive(Default)]
struct Plan<'a> {
    variant: Option<usize>,
    meshes: HashMap<usize, PlannedMesh>,
    geometries: Vec<Geometry<'a>>,
    geometry_places: HashMap<GeometryKey<'a>, usize>,
    drafts: Vec<Draft>,
    draft_places: HashMap<Option<usize>, usize>,
}

impl<'a> Plan<'a> {
    fn of(document: &Document<'a>, tree: &Tree<'a>) -> Checked<Self> {
        let mut plan = Self { variant: chosen_variant(document)?, ..Self::default() };
        let (mut triangles, mut parts) = (0, 0);
        for node in tree.shown().filter(|node| node.get("mesh").exists()) {
            let (index, mesh) = document.pick("meshes", node.get("mesh"))?;
            if !plan.meshes.contains_key(&index) {
                let planned = plan.mesh(document, index, mesh)?;
                plan.meshes.insert(index, planned);
            }
            let copies = components::instance_count(document, node)?.unwrap_or(1);
            let add = |total: &mut usize, each: usize, limit: Limit| {
                *total = total.saturating_add(each.saturating_mul(copies));
                limit.check(*total).map_err(|cause| node.fault(cause))
            };
            add(&mut triangles, plan.meshes[&index].triangles, limits::TRIANGLES)?;
            add(&mut parts, plan.meshes[&index].parts.len().max(1), limits::INSTANCES)?;
        }
        Ok(plan)
    }

    fn mesh(&mut self, document: &Document<'a>, index: usize, mesh: Json<'a>) -> Checked<PlannedMesh> {
        let mut planned = PlannedMesh::default();
        for primitive in mesh.get("primitives").items()? {
            if !primitive.get("attributes").get("POSITION").exists() {
                document.warn(format!("meshes[{index}]: a primitive has no POSITION, and is left out"));
                continue;
            }
            let draft = self.draft(document, self.material_of(primitive)?)?;
            planned.parts.push((self.geometry(primitive, draft), draft));
            planned.triangles = planned.triangles.saturating_add(mesh::declared_size(document, primitive)?);
        }
        Ok(planned)
    }

    fn material_of(&self, primitive: Json<'a>) -> Checked<Json<'a>> {
        for mapping in primitive.extension(VARIANTS).get("mappings").items()? {
            if mapping
                .get("variants")
                .items()?
                .any(|variant| variant.integer().is_ok_and(|at| Some(at) == self.variant))
            {
                return Ok(mapping.get("material"));
            }
        }
        Ok(primitive.get("material"))
    }

    fn draft(&mut self, document: &Document<'a>, reference: Json<'a>) -> Checked<usize> {
        let material = reference.present().map(|reference| document.pick("materials", reference)).transpose()?;
        let place = *self.draft_places.entry(material.map(|(index, _)| index)).or_insert(self.drafts.len());
        if place == self.drafts.len() {
            self.drafts.push(Draft::read(document, material.map_or(reference, |(_, json)| json))?);
        }
        Ok(place)
    }

    fn geometry(&mut self, primitive: Json<'a>, draft: usize) -> usize {
        let Draft { material, uv_sets, .. } = &self.drafts[draft];
        let [attributes, indices, mode, targets] =
            ["attributes", "indices", "mode", "targets"].map(|key| primitive.get(key));
        let shape = [attributes, indices, mode, targets, primitive.extension(draco::EXTENSION)].map(Json::value);
        let place = *self.geometry_places.entry((shape, *uv_sets)).or_insert(self.geometries.len());
        if place == self.geometries.len() {
            self.geometries.push(Geometry { primitive, uv_sets: *uv_sets, tangents: None });
        }
        let tangents = &mut self.geometries[place].tangents;
        *tangents = tangents.or(material.tangent_uv_set());
        place
    }
}

fn chosen_variant(document: &Document) -> Checked<Option<usize>> {
    let names = document.root.extension(VARIANTS).get("variants").items()?.map(Json::name);
    document.context.set_variants(names.clone().map(String::from).collect());
    let Some(choice) = &document.context.options.variant else { return Ok(None) };
    choice.find("variant", names).map(Some).map_err(|cause| document.root.fault(cause))
}
