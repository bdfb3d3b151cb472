//! What the formats other than glTF have in common: vertex colours, far origins and the look of a bare surface.

use crate::sides::{Outline, Twins, face_normals_forward};
use crate::{ImportError, limits};
use glam::{DVec3, Vec3, Vec4};
use rimlight_scene::{AlphaMode, Material, Mesh, MeshData, Node, Part, Scene, srgb_to_linear};
use std::path::Path;
use std::sync::{Arc, LazyLock};

/// Grey clay, or the vertices' own colours. These formats promise no winding, so both sides are drawn.
pub fn material(colors: &[Vec4]) -> Material {
    let mut material = Material::pbr(if colors.is_empty() { Vec3::splat(0.42) } else { Vec3::ONE }, 0.0, 0.5);
    material.double_sided = true;
    // A few stray values are no reason to blend a whole scan.
    if colors.iter().filter(|color| color.w < 0.99).count() * 2 > colors.len() {
        material.alpha_mode = AlphaMode::Blend;
    }
    material
}

/// Turns a file's sRGB colours into linear ones. `full` is white; if it is 1, larger numbers show that it is 255.
pub fn decode_colors(colors: &mut [Vec4], full: f32) {
    static LEVELS: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|level| srgb_to_linear(level as f32 / 255.0)));
    let full =
        if full == 1.0 && colors.iter().any(|color| color.truncate().max_element() > 2.0) { 255.0 } else { full };
    let full_alpha =
        if colors.iter().any(|color| color.w.is_finite() && color.w > 1.0) { full.max(255.0) } else { 1.0 };
    let decode = |value: f32| match full {
        255.0 if value.fract() == 0.0 => LEVELS[usize::from(value as u8)],
        _ if value > 0.0 => srgb_to_linear((value / full).min(1.0)),
        _ => 0.0,
    };
    for color in colors {
        // Programs that know no opacity write 0.
        let alpha = if color.w > 0.0 { (color.w / full_alpha).clamp(0.0, 1.0) } else { 1.0 };
        *color = color.truncate().map(decode).extend(alpha);
    }
}

/// Surveys come in map coordinates, whose detail single precision would lose. They are stored around this point.
pub fn origin_near(vertex: DVec3) -> DVec3 {
    const FAR: f64 = 65_536.0;
    let rounded = vertex.round().as_vec3();
    if vertex.abs().max_element() > FAR && rounded.is_finite() { rounded.as_dvec3() } else { DVec3::ZERO }
}

/// The faces of one material: those that are drawn from both sides, and the twins.
#[derive(Clone)]
pub struct Sided([Option<Mesh>; 2]);

impl Sided {
    /// `outlines` has that of each triangle's face.
    pub fn new(data: MeshData, outlines: &[Outline], twins: &Twins, path: &Path) -> Result<Self, ImportError> {
        limits::TRIANGLES.check(data.indices.len() / 3).map_err(|cause| ImportError::new(path, cause))?;
        let mesh = |data| Mesh::new(face_normals_forward(data)).map_err(|error| ImportError::new(path, error));
        let [others, twins] = twins.split(data, outlines).map(|data| data.map(mesh).transpose());
        Ok(Self([others?, twins?]))
    }

    pub fn colors(&self) -> &[Vec4] {
        self.0.iter().flatten().next().map_or(&[], |mesh| &mesh.data().colors)
    }
}

/// A part for each material in its order, so that each has the index that the file suggests, and then the twins that
/// had to be parted from other faces.
pub fn parts(faces: impl IntoIterator<Item = (Sided, Arc<Material>)>) -> Vec<Part> {
    let (mut parts, mut last) = (Vec::new(), Vec::new());
    for (Sided([others, twins]), material) in faces {
        let mut own: Vec<Part> =
            [others, twins.clone()].into_iter().flatten().map(|mesh| Part::new(mesh, material.clone())).collect();
        if let Some(part) = own.last_mut().filter(|_| twins.is_some()) {
            part.material_mut().double_sided = false;
        }
        last.extend(own.drain(1..));
        parts.extend(own);
    }
    parts.extend(last);
    parts
}

/// A scene of these nodes. One with no name gets the file's.
pub fn scene(nodes: impl IntoIterator<Item = Node>, origin: DVec3, path: &Path) -> Scene {
    let mut scene = Scene::new();
    for mut node in nodes {
        if node.name.is_empty() {
            node.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        }
        scene.add(node.with_position(origin.as_vec3()));
    }
    scene
}
