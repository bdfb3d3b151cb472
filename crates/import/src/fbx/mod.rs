//! FBX, binary and text. ufbx parses it and works out its pivots, units and curves; this translates the result.

mod animation;
mod material;
mod mesh;
mod optics;

use crate::assembly::{Assembly, DraftId, Materials, ShapeId, motion};
use crate::{Context, ImportError, limits, text};
use glam::{DAffine3, DMat4, DQuat, DVec3};
use rimlight_scene::{Node, NodeId, Scene, Skin, remainder};
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

pub fn read(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let file = parse(&bytes).map_err(|cause| ImportError::new(path, cause))?;
    let allowance = allowance(&bytes);
    drop(bytes);
    let mut assembly = Assembly::new(path, context);
    let ids = Translator::new(&file, &mut assembly).nodes()?;
    animation::read(&file, &ids, allowance, &mut assembly)?;
    note_what_is_lost(&file, &mut assembly);
    drop(file);
    assembly.finish()
}

/// The most memory that ufbx may take, for its work and for its result.
fn allowance(bytes: &[u8]) -> usize {
    (2 * limits::unpacked_bytes(bytes.len() as u64).most).try_into().unwrap_or(usize::MAX)
}

fn allocator(memory_limit: usize) -> ufbx::AllocatorOpts {
    ufbx::AllocatorOpts { memory_limit, ..Default::default() }
}

fn parse(bytes: &[u8]) -> Result<ufbx::SceneRoot, String> {
    use ufbx::CoordinateAxis::{PositiveX, PositiveY, PositiveZ};
    let decoded = (!bytes.starts_with(b"Kaydara FBX Binary")).then(|| text::decode(bytes));
    // Text that ends between two sections would pass for a scene in which nothing is placed.
    if decoded.as_ref().is_some_and(|text| text.contains("Objects:") && !text.contains("Connections:")) {
        return Err("it is cut off: it has objects but no connections".into());
    }
    // It opens no other file unless it is asked to.
    let options = ufbx::LoadOpts {
        temp_allocator: allocator(allowance(bytes)),
        result_allocator: allocator(allowance(bytes)),
        file_format: ufbx::FileFormat::Fbx,
        node_depth_limit: limits::NODE_DEPTH.most as u32,
        target_axes: ufbx::CoordinateAxes { right: PositiveX, up: PositiveY, front: PositiveZ },
        target_unit_meters: 1.0,
        target_camera_axes: ufbx::CoordinateAxes { right: PositiveX, up: PositiveY, front: PositiveZ },
        geometry_transform_handling: ufbx::GeometryTransformHandling::HelperNodes,
        inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
        use_blender_pbr_material: true,
        skip_mesh_parts: true,
        ..Default::default()
    };
    ufbx::load_memory(decoded.as_ref().map_or(bytes, |text| text.as_bytes()), options).map_err(|error| describe(&error))
}

fn describe(error: &ufbx::Error) -> String {
    match error.type_ {
        ufbx::ErrorType::UnrecognizedFileFormat => "it is not an FBX file".into(),
        ufbx::ErrorType::TruncatedFile => "it is cut off".into(),
        ufbx::ErrorType::MemoryLimit => "it is over the limit of unpacked bytes for a file of its size".into(),
        ufbx::ErrorType::NodeDepthLimit => {
            format!("it is over the limit of {} {}", limits::NODE_DEPTH.most, limits::NODE_DEPTH.what)
        }
        _ => format!("it is damaged or cut off: {} {}", error.description, error.info()).trim_end().into(),
    }
}

/// Blender has its own ideas of lamps and of textures' scales.
fn is_from_blender(file: &ufbx::Scene) -> bool {
    matches!(file.metadata.exporter, ufbx::Exporter::BlenderBinary | ufbx::Exporter::BlenderAscii)
}

fn note_what_is_lost(file: &ufbx::Scene, assembly: &mut Assembly) {
    use ufbx::WarningType::{BadBase64Content, IndexClamped, MissingGeometryData, TruncatedArray};
    let kinds = [
        (file.line_curves.len() + file.nurbs_curves.len(), "curves"),
        (file.nurbs_trim_surfaces.len(), "trimmed NURBS surfaces"),
        (file.cache_deformers.len(), "geometry caches"),
        (file.constraints.len(), "constraints"),
    ];
    kinds.into_iter().filter(|(count, _)| *count > 0).for_each(|(_, what)| assembly.leave_out(what));
    for warning in &file.metadata.warnings {
        if matches!(warning.type_, BadBase64Content | IndexClamped | MissingGeometryData | TruncatedArray) {
            assembly.context.warn(assembly.path, format!("it is damaged: {}", warning.description));
        }
    }
}

struct Translator<'a, 'b> {
    file: &'a ufbx::Scene,
    assembly: &'a mut Assembly<'b>,
    /// By the ids of their elements.
    shapes: HashMap<u32, ShapeId>,
    drafts: HashMap<u32, DraftId>,
    pictures: material::Pictures,
}

impl<'a, 'b> Translator<'a, 'b> {
    fn new(file: &'a ufbx::Scene, assembly: &'a mut Assembly<'b>) -> Self {
        let pictures = material::Pictures::of(file, assembly.path);
        Self { file, assembly, shapes: HashMap::new(), drafts: HashMap::new(), pictures }
    }

    /// The id of each of the file's nodes.
    fn nodes(mut self) -> Result<Vec<NodeId>, ImportError> {
        let mut ids = Vec::new();
        // ufbx lists parents before their children.
        for source in &self.file.nodes {
            let parent = source.parent.as_ref().and_then(|parent| ids.get(parent.element.typed_id as usize).copied());
            let mut node = placed(source);
            if source.is_root {
                node.name = self.assembly.path.file_stem().unwrap_or_default().to_string_lossy().into();
            }
            ids.push(self.assembly.add_node(parent, node)?);
        }
        for (source, &id) in self.file.nodes.iter().zip(&ids) {
            optics::add(self.file, source, id, self.assembly);
            if let Some(mesh) = &source.mesh {
                self.add_mesh(source, mesh, id, &ids)?;
            } else if let Some(surface) = source.attrib.as_ref().and_then(|element| ufbx::as_nurbs_surface(element)) {
                self.add_surface(source, surface, id)?;
            }
        }
        Ok(ids)
    }

    fn add_mesh(
        &mut self,
        source: &ufbx::Node,
        mesh: &ufbx::Mesh,
        id: NodeId,
        ids: &[NodeId],
    ) -> Result<(), ImportError> {
        let shape = self.shape(mesh.element.element_id, mesh)?;
        let materials = self.materials(if source.materials.is_empty() { &mesh.materials } else { &source.materials });
        self.assembly.draw(id, shape, materials);
        let node = &mut self.assembly.scene[id];
        let targets = mesh::blend_channels(mesh).flat_map(|channel| &channel.keyframes);
        node.morph_weights = targets.map(|target| finite(target.effective_weight, 0.0)).collect();
        if let Some(skin) = mesh.skin_deformers.first() {
            let joints = skin.clusters.iter().map(|cluster| match &cluster.bone_node {
                Some(bone) => (ids[bone.element.typed_id as usize], matrix(&cluster.geometry_to_bone).as_mat4()),
                None => (id, glam::Mat4::IDENTITY),
            });
            // The first joint is the mesh's own node, for the vertices that no bone moves.
            node.skin =
                Some(Arc::new(Skin { joints: [(id, glam::Mat4::IDENTITY)].into_iter().chain(joints).collect() }));
        }
        Ok(())
    }

    fn add_surface(
        &mut self,
        source: &ufbx::Node,
        surface: &ufbx::NurbsSurface,
        id: NodeId,
    ) -> Result<(), ImportError> {
        const MOST_BYTES: usize = 256 << 20;
        let key = surface.element.element_id;
        if !self.shapes.contains_key(&key) {
            let (temp_allocator, result_allocator) = (allocator(MOST_BYTES), allocator(MOST_BYTES));
            let options = ufbx::TessellateSurfaceOpts { temp_allocator, result_allocator, ..Default::default() };
            let mesh = ufbx::tessellate_nurbs_surface(surface, options);
            self.shape(key, &*mesh.map_err(|error| self.assembly.error(describe(&error)))?)?;
        }
        let materials = self.materials(&source.materials);
        self.assembly.draw(id, self.shapes[&key], materials);
        Ok(())
    }

    fn shape(&mut self, key: u32, mesh: &ufbx::Mesh) -> Result<ShapeId, ImportError> {
        if !self.shapes.contains_key(&key) {
            let shape = mesh::polygons(mesh).and_then(|polygons| self.assembly.add_shape(polygons));
            let blame = |cause| self.assembly.error(format!("the mesh {:?}: {cause}", mesh.element.name));
            self.shapes.insert(key, shape.map_err(blame)?);
        }
        Ok(self.shapes[&key])
    }

    fn materials(&mut self, sources: &[ufbx::Ref<ufbx::Material>]) -> Materials {
        let id = |source: &ufbx::Ref<ufbx::Material>| {
            Some(*self.drafts.entry(source.element.element_id).or_insert_with(|| {
                let draft = material::draft(source, &self.pictures, self.assembly);
                self.assembly.add_draft(draft)
            }))
        };
        sources.iter().map(id).collect()
    }
}

fn placed(source: &ufbx::Node) -> Node {
    let ufbx::Transform { translation, rotation, scale } = source.local_transform;
    let mut node = Node::default().with_name(&*source.element.name);
    node.position = vector(translation).as_vec3();
    node.remainder = remainder(vector(translation));
    node.rotation = quaternion(rotation).as_quat();
    node.scale = vector(scale).as_vec3();
    let group = source.parent.as_ref().filter(|parent| parent.attrib_type == ufbx::ElementType::LodGroup);
    let is_coarser = group.is_some_and(|group| group.children[0].element.element_id != source.element.element_id);
    // Animators hide bones, and do not mean what the bones hold.
    node.visible = (source.visible || source.bone.is_some()) && !is_coarser;
    node
}

fn vector(ufbx::Vec3 { x, y, z }: ufbx::Vec3) -> DVec3 {
    DVec3::new(x, y, z)
}

fn quaternion(ufbx::Quat { x, y, z, w }: ufbx::Quat) -> DQuat {
    motion::unit(DQuat::from_xyzw(x, y, z, w))
}

fn matrix(m: &ufbx::Matrix) -> DMat4 {
    DAffine3::from_cols_array(&[m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23])
        .into()
}

fn finite(number: f64, otherwise: f32) -> f32 {
    Some(number as f32).filter(|number| number.is_finite()).unwrap_or(otherwise)
}
