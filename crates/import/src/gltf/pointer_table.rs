//! The values that KHR_animation_pointer can move besides a node's pose, and what each of them sets.

use glam::Vec3;
use rimlight_scene::{Light, Material, Node, Projection, Shading, Slot};
use std::f32::consts::{FRAC_PI_4, PI};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Material,
    Light,
    Camera,
    Node,
}

impl Owner {
    /// The pointer to the file's list of them.
    pub fn list(self) -> &'static str {
        match self {
            Self::Material => "/materials",
            Self::Light => "/extensions/KHR_lights_punctual/lights",
            Self::Camera => "/cameras",
            Self::Node => "/nodes",
        }
    }
}

/// The end of a pointer, and the default of its value.
pub type Input = (&'static str, &'static [f32]);

/// Each takes the numbers of all its row's inputs.
#[derive(Clone, Copy)]
pub enum Setter {
    Node(fn(&mut Node, &[f32])),
    Material(fn(&mut Material, &[f32])),
    /// The transform of the maps in these slots.
    Maps(&'static [Slot]),
}

/// One thing of ours, with the file's values that it is made from.
pub struct Row {
    pub owner: Owner,
    /// What the pointers of all its inputs start with.
    pub within: &'static str,
    pub inputs: &'static [Input],
    pub setter: Setter,
}

const fn material(inputs: &'static [Input], set: fn(&mut Material, &[f32])) -> Row {
    Row { owner: Owner::Material, within: "", inputs, setter: Setter::Material(set) }
}

const fn node(owner: Owner, inputs: &'static [Input], set: fn(&mut Node, &[f32])) -> Row {
    Row { owner, within: "", inputs, setter: Setter::Node(set) }
}

/// One field of a material, from one value.
macro_rules! factor {
    ($path:literal, $default:expr, $field:ident $([$index:literal])? = $convert:ident) => {
        material(&[($path, &$default)], |material, value| material.$field $([$index])? = $convert(value))
    };
}

/// The KHR_texture_transform of a texture, which may fill several slots.
macro_rules! maps {
    ($texture:literal, $($slot:ident),+) => {
        Row {
            owner: Owner::Material,
            within: concat!($texture, "/extensions/KHR_texture_transform/"),
            inputs: &[("offset", &[0.0; 2]), ("rotation", &[0.0]), ("scale", &[1.0; 2])],
            setter: Setter::Maps(&[$(Slot::$slot),+]),
        }
    };
}

pub static ROWS: &[Row] = &[
    material(&[("pbrMetallicRoughness/baseColorFactor", &[1.0; 4])], |material, value| {
        (material.color, material.opacity) = (color(value), fraction(&value[3..]))
    }),
    factor!("pbrMetallicRoughness/metallicFactor", [1.0], metallic = fraction),
    factor!("pbrMetallicRoughness/roughnessFactor", [1.0], roughness = fraction),
    factor!("alphaCutoff", [0.5], alpha_cutoff = fraction),
    factor!("normalTexture/scale", [1.0], normal_scale = number),
    factor!("occlusionTexture/strength", [1.0], occlusion_strength = fraction),
    material(
        &[("emissiveFactor", &[0.0; 3]), ("extensions/KHR_materials_emissive_strength/emissiveStrength", &[1.0])],
        glow,
    ),
    factor!("extensions/KHR_materials_anisotropy/anisotropyStrength", [0.0], anisotropy = fraction),
    factor!("extensions/KHR_materials_anisotropy/anisotropyRotation", [0.0], anisotropy_rotation = degrees),
    factor!("extensions/KHR_materials_clearcoat/clearcoatFactor", [0.0], clearcoat = fraction),
    factor!("extensions/KHR_materials_clearcoat/clearcoatRoughnessFactor", [0.0], clearcoat_roughness = fraction),
    factor!("extensions/KHR_materials_clearcoat/clearcoatNormalTexture/scale", [1.0], clearcoat_normal_scale = number),
    factor!("extensions/KHR_materials_dispersion/dispersion", [0.0], dispersion = amount),
    factor!("extensions/KHR_materials_ior/ior", [1.5], ior = refraction),
    factor!("extensions/KHR_materials_iridescence/iridescenceFactor", [0.0], iridescence = fraction),
    factor!("extensions/KHR_materials_iridescence/iridescenceIor", [1.3], iridescence_ior = refraction),
    factor!(
        "extensions/KHR_materials_iridescence/iridescenceThicknessMinimum",
        [100.0],
        iridescence_thickness[0] = amount
    ),
    factor!(
        "extensions/KHR_materials_iridescence/iridescenceThicknessMaximum",
        [400.0],
        iridescence_thickness[1] = amount
    ),
    factor!("extensions/KHR_materials_sheen/sheenColorFactor", [0.0; 3], sheen_color = color),
    factor!("extensions/KHR_materials_sheen/sheenRoughnessFactor", [0.0], sheen_roughness = fraction),
    factor!("extensions/KHR_materials_specular/specularFactor", [1.0], specular = fraction),
    factor!("extensions/KHR_materials_specular/specularColorFactor", [1.0; 3], specular_color = color),
    factor!("extensions/KHR_materials_transmission/transmissionFactor", [0.0], transmission = fraction),
    factor!(
        "extensions/KHR_materials_diffuse_transmission/diffuseTransmissionFactor",
        [0.0],
        diffuse_transmission = fraction
    ),
    factor!(
        "extensions/KHR_materials_diffuse_transmission/diffuseTransmissionColorFactor",
        [1.0; 3],
        diffuse_transmission_color = color
    ),
    factor!("extensions/KHR_materials_volume/thicknessFactor", [0.0], thickness = amount),
    factor!("extensions/KHR_materials_volume/attenuationColor", [1.0; 3], attenuation_color = color),
    factor!("extensions/KHR_materials_volume/attenuationDistance", [0.0], attenuation_distance = distance),
    maps!("pbrMetallicRoughness/baseColorTexture", Color),
    maps!("pbrMetallicRoughness/metallicRoughnessTexture", Metallic, Roughness),
    maps!("normalTexture", Normal),
    maps!("occlusionTexture", Occlusion),
    maps!("emissiveTexture", Emissive),
    maps!("extensions/KHR_materials_anisotropy/anisotropyTexture", Anisotropy),
    maps!("extensions/KHR_materials_clearcoat/clearcoatTexture", Clearcoat),
    maps!("extensions/KHR_materials_clearcoat/clearcoatRoughnessTexture", ClearcoatRoughness),
    maps!("extensions/KHR_materials_clearcoat/clearcoatNormalTexture", ClearcoatNormal),
    maps!("extensions/KHR_materials_iridescence/iridescenceTexture", Iridescence),
    maps!("extensions/KHR_materials_iridescence/iridescenceThicknessTexture", IridescenceThickness),
    maps!("extensions/KHR_materials_sheen/sheenColorTexture", SheenColor),
    maps!("extensions/KHR_materials_sheen/sheenRoughnessTexture", SheenRoughness),
    maps!("extensions/KHR_materials_specular/specularTexture", Specular),
    maps!("extensions/KHR_materials_specular/specularColorTexture", SpecularColor),
    maps!("extensions/KHR_materials_transmission/transmissionTexture", Transmission),
    maps!("extensions/KHR_materials_diffuse_transmission/diffuseTransmissionTexture", DiffuseTransmission),
    maps!("extensions/KHR_materials_diffuse_transmission/diffuseTransmissionColorTexture", DiffuseTransmissionColor),
    maps!("extensions/KHR_materials_volume/thicknessTexture", Thickness),
    node(Owner::Light, &[("color", &[1.0; 3])], |node, value| light(node, |light| light.color = color(value))),
    node(Owner::Light, &[("intensity", &[1.0])], |node, value| {
        light(node, |light| light.intensity = amount(value) / PI)
    }),
    node(Owner::Light, &[("range", &[0.0])], |node, value| light(node, |light| light.range = positive(value[0]))),
    node(Owner::Light, &[("spot/innerConeAngle", &[0.0]), ("spot/outerConeAngle", &[FRAC_PI_4])], cone),
    node(Owner::Camera, &[("perspective/yfov", &[0.0])], field_of_view),
    node(Owner::Camera, &[("perspective/aspectRatio", &[0.0])], |node, value| {
        node.camera_limits.aspect = positive(value[0])
    }),
    node(Owner::Camera, &[("perspective/znear", &[0.0]), ("perspective/zfar", &[0.0])], depth_range),
    node(Owner::Camera, &[("orthographic/znear", &[0.0]), ("orthographic/zfar", &[0.0])], depth_range),
    node(Owner::Camera, &[("orthographic/xmag", &[0.0]), ("orthographic/ymag", &[0.0])], magnification),
    node(Owner::Node, &[("extensions/KHR_node_visibility/visible", &[1.0])], |node, value| {
        node.visible = value[0] != 0.0
    }),
];

fn number(value: &[f32]) -> f32 {
    value[0]
}

fn amount(value: &[f32]) -> f32 {
    value[0].max(0.0)
}

fn fraction(value: &[f32]) -> f32 {
    value[0].clamp(0.0, 1.0)
}

fn degrees(value: &[f32]) -> f32 {
    value[0].to_degrees()
}

/// An index of 0 stands for a reflectance that is given outright.
fn refraction(value: &[f32]) -> f32 {
    if value[0] == 0.0 { 0.0 } else { value[0].max(1.0) }
}

fn distance(value: &[f32]) -> f32 {
    positive(value[0]).unwrap_or(f32::INFINITY)
}

fn color(value: &[f32]) -> Vec3 {
    Vec3::from_slice(value).max(Vec3::ZERO)
}

fn positive(number: f32) -> Option<f32> {
    (number > 0.0 && number.is_finite()).then_some(number)
}

fn glow(material: &mut Material, value: &[f32]) {
    if material.shading != Shading::Unlit {
        material.emissive = color(value) * amount(&value[3..]);
    }
}

fn light(node: &mut Node, change: impl FnOnce(&mut Light)) {
    if let Some(light) = &mut node.light {
        change(light);
    }
}

fn cone(node: &mut Node, value: &[f32]) {
    light(node, |light| {
        light.angle = degrees(&value[1..]).clamp(0.01, 180.0);
        light.inner_angle = Some(degrees(value).clamp(0.0, light.angle));
    });
}

fn field_of_view(node: &mut Node, value: &[f32]) {
    if let Some(Projection::Perspective { fov }) = &mut node.camera {
        *fov = degrees(value).clamp(0.01, 179.0);
    }
}

fn magnification(node: &mut Node, value: &[f32]) {
    if let (Some(Projection::Orthographic { height }), Some(half)) = (&mut node.camera, positive(value[1].abs())) {
        *height = 2.0 * half;
        node.camera_limits.aspect = positive(value[0].abs() / half);
    }
}

fn depth_range(node: &mut Node, value: &[f32]) {
    node.camera_limits.near = positive(value[0]);
    node.camera_limits.far = positive(value[1]).filter(|&far| far > value[0]);
}
