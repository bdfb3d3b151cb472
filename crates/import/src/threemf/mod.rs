//! 3MF, the 3D Manufacturing Format: an archive of XML parts, with the Materials and the Production extensions.

mod mesh;
mod paint;
mod part;
mod resources;
mod slicer;

use crate::archive::Archive;
use crate::assembly::{Assembly, Materials, ShapeId, motion};
use crate::words::Text;
use crate::xml::Reader;
use crate::{Context, ImportError, UpAxis, limits, text};
use glam::DMat4;
use part::Part;
use rimlight_scene::Scene;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

/// The archive's entry that holds an object, and its id there.
type ObjectKey = (usize, u32);

/// An item of the build, or a component of an object.
struct Placement {
    object: ObjectKey,
    matrix: DMat4,
}

#[derive(Default)]
struct Object {
    name: String,
    shape: Option<(ShapeId, Materials)>,
    components: Vec<Placement>,
}

struct Package<'a> {
    archive: Archive,
    assembly: Assembly<'a>,
    parts: HashMap<usize, Part>,
    aids: slicer::Aids,
}

pub fn read(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let mut archive = Archive::open(path, bytes)?;
    let first = root_part(&mut archive)?.ok_or_else(|| ImportError::new(path, "the archive holds no 3D model"))?;
    let aids = slicer::aids(&mut archive)?;
    let mut package = Package { archive, assembly: Assembly::new(path, context), parts: HashMap::new(), aids };
    let root = package.part(first)?;
    let (metres, build) = (root.metres, std::mem::take(&mut root.build));
    let (mut sizes, mut nodes) = (HashMap::new(), 0_u64);
    for item in &build {
        nodes = nodes.saturating_add(package.count_nodes(item.object, 1, &mut sizes)?);
    }
    limits::NODES.check(nodes).map_err(|cause| ImportError::new(path, cause))?;

    let Package { mut assembly, parts, archive, .. } = package;
    drop(archive);
    let root = assembly.add_root(metres, UpAxis::Z)?;
    let mut open: Vec<_> = build.iter().rev().map(|item| (root, item)).collect();
    while let Some((parent, Placement { object: (part, id), matrix })) = open.pop() {
        let object = &parts[part].objects[id];
        let node = assembly.add_node(Some(parent), motion::placed(&object.name, *matrix))?;
        if let Some((shape, materials)) = &object.shape {
            assembly.draw(node, *shape, materials.clone());
        }
        open.extend(object.components.iter().rev().map(|component| (node, component)));
    }
    assembly.finish()
}

/// The part that the package's relationships name, or else the likeliest.
fn root_part(archive: &mut Archive) -> Result<Option<usize>, ImportError> {
    const RELATIONSHIPS: &str = "_rels/.rels";
    if let Some(entry) = archive.find(RELATIONSHIPS) {
        let (path, bytes) = (archive.path_of(RELATIONSHIPS), archive.read(entry)?);
        let all = text::decode(&bytes);
        let mut reader = Reader::new(Text { path: &path, all: &all });
        while let Some(tag) = reader.next_tag()? {
            let is_model = tag.get("Type").is_some_and(|kind| kind.ends_with("/3dmodel"));
            if let Some(part) = tag.text("Target").filter(|_| is_model).and_then(|target| archive.find(&target)) {
                return Ok(Some(part));
            }
        }
    }
    let any = || archive.names.iter().position(|name| name.to_lowercase().ends_with(".model"));
    Ok(archive.find("3D/3dmodel.model").or_else(any))
}

impl Package<'_> {
    fn part(&mut self, entry: usize) -> Result<&mut Part, ImportError> {
        Ok(match self.parts.entry(entry) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Part::read(entry, &mut self.archive, &mut self.assembly, &self.aids)?),
        })
    }

    /// Reads all that an object needs and counts its nodes before any is made, since a few lines can ask for billions.
    /// `sizes` has `None` for the objects that are being counted.
    fn count_nodes(
        &mut self,
        key: ObjectKey,
        depth: usize,
        sizes: &mut HashMap<ObjectKey, Option<u64>>,
    ) -> Result<u64, ImportError> {
        let (entry, id) = key;
        match sizes.get(&key) {
            Some(Some(size)) => return Ok(*size),
            Some(None) => return Err(self.assembly.error(format!("a cycle of components: object {id} holds itself"))),
            None => sizes.insert(key, None),
        };
        limits::NESTED_REFERENCES.check(depth).map_err(|cause| self.assembly.error(cause))?;
        let Some(object) = self.part(entry)?.objects.get(&id) else {
            return Err(self.assembly.error(format!("there is no object {id} in {}", self.archive.names[entry])));
        };
        let mut size = 1_u64;
        for component in Vec::from_iter(object.components.iter().map(|component| component.object)) {
            size = size.saturating_add(self.count_nodes(component, depth + 1, sizes)?);
        }
        sizes.insert(key, Some(size));
        Ok(size)
    }
}
