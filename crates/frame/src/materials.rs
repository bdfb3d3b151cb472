//! Resolves a material once, into what every back end and every quality reads of it.

use glam::{Vec2, Vec3};
use rimlight_scene::exhaustive::{AlphaMode, Shading};
use rimlight_scene::{Map, Material, Slot};
use rimlight_shading::brdf::reflectance;
use rimlight_shading::ground::GROUND_ALBEDO;
use rimlight_shading::layers::dispersed;
use rimlight_shading::light::PackedLight;
use rimlight_shading::sampling::SOLID_OPACITY;
use std::sync::Arc;

/// The lighting model that a draw really gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Model {
    Pbr,
    Phong,
    Mirror,
    Unlit,
    Custom,
    /// Black, with the share of its light that is shadowed as alpha. To other surfaces it is a matte floor.
    Ground,
}

/// Which of the plan's lists a material's draws are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layer {
    Opaque,
    Transmissive,
    Blended,
}

/// The layers that a physically based material has. Each costs only where it is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Features {
    pub clearcoat: bool,
    pub sheen: bool,
    pub anisotropy: bool,
    pub iridescence: bool,
    pub transmission: bool,
    /// Whether what transmits is a solid rather than a thin wall.
    pub volume: bool,
    pub dispersion: bool,
    pub diffuse_transmission: bool,
}

impl Features {
    fn of(material: &Material) -> Self {
        let transmission = material.transmission > 0.0;
        let volume = transmission && material.thickness > 0.0;
        Self {
            clearcoat: material.clearcoat > 0.0,
            sheen: material.sheen_color.max_element() > 0.0,
            anisotropy: material.anisotropy != 0.0,
            iridescence: material.iridescence > 0.0,
            transmission,
            volume,
            dispersion: volume && material.dispersion > 0.0,
            diffuse_transmission: material.diffuse_transmission > 0.0,
        }
    }

    #[inline]
    pub fn any(self) -> bool {
        self != Self::default()
    }
}

/// A material's numbers, which its maps multiply. Those without a comment are as in [`Material`].
///
/// Each vector of three shares its sixteen bytes with a scalar, so that a shader can read the struct as it is.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Factors {
    pub color: Vec3,
    pub opacity: f32,
    pub emissive: Vec3,
    pub alpha_cutoff: f32,
    pub specular_color: Vec3,
    pub specular: f32,
    pub sheen_color: Vec3,
    pub sheen_roughness: f32,
    /// Log2 of what is left of light after a metre in the volume.
    pub absorption: Vec3,
    pub thickness: f32,
    /// The indices of refraction of red, green and blue.
    pub iors: Vec3,
    /// Of the dielectric, at normal incidence.
    pub reflectance: f32,
    pub diffuse_transmission_color: Vec3,
    pub diffuse_transmission: f32,
    /// The cosine and the sine of the anisotropy's rotation.
    pub anisotropy_turn: Vec2,
    pub iridescence_thickness: Vec2,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub metallic: f32,
    pub roughness: f32,
    pub shininess: f32,
    pub specular_tint: f32,
    /// 1 or 0.
    pub blinn: u32,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub clearcoat_normal_scale: f32,
    pub transmission: f32,
    /// From 0 to 1.
    pub anisotropy: f32,
    pub iridescence: f32,
    pub iridescence_ior: f32,
    pub ior: f32,
    /// What opacity is multiplied by in a shadow map: glass leaves a faint shadow.
    ///
    /// Where the product is under 1, [`THINNING`](rimlight_shading::sampling::THINNING) thins the caster out.
    pub shadow_density: f32,
    /// What `color` and `emissive` have been multiplied by, which undoes a metered exposure for an unlit material.
    pub unlit_gain: f32,
    _padding: [f32; 3],
}

impl Factors {
    fn of(material: &Material, features: Features, unlit_gain: f32) -> Self {
        let (sin, cos) = libm::sincosf(material.anisotropy_rotation.to_radians());
        let left_of_white = material.attenuation_color.max(Vec3::splat(1e-6));
        let dielectric = if material.map(Slot::Metallic).is_some() { 1.0 } else { 1.0 - material.metallic };
        let glass = if features.transmission { (material.transmission * dielectric).clamp(0.0, 1.0) } else { 0.0 };
        Self {
            color: material.color * unlit_gain,
            opacity: material.opacity,
            emissive: material.emissive * unlit_gain,
            alpha_cutoff: material.alpha_cutoff,
            specular_color: material.specular_color,
            specular: material.specular,
            sheen_color: material.sheen_color,
            sheen_roughness: material.sheen_roughness,
            absorption: left_of_white.map(libm::log2f) / material.attenuation_distance,
            thickness: material.thickness,
            iors: dispersed(material.ior, if features.dispersion { material.dispersion } else { 0.0 }).into(),
            reflectance: reflectance(material.ior),
            diffuse_transmission_color: material.diffuse_transmission_color,
            diffuse_transmission: material.diffuse_transmission,
            anisotropy_turn: Vec2::new(cos, sin),
            iridescence_thickness: material.iridescence_thickness.into(),
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            metallic: material.metallic,
            roughness: material.roughness,
            shininess: material.shininess,
            specular_tint: material.specular_tint,
            blinn: material.blinn.into(),
            clearcoat: material.clearcoat,
            clearcoat_roughness: material.clearcoat_roughness,
            clearcoat_normal_scale: material.clearcoat_normal_scale,
            transmission: material.transmission,
            anisotropy: material.anisotropy.abs().min(1.0),
            iridescence: material.iridescence,
            iridescence_ior: material.iridescence_ior,
            ior: material.ior,
            shadow_density: 1.0 - 0.7 * glass,
            unlit_gain,
            _padding: [0.0; 3],
        }
    }
}

#[derive(Clone, Debug)]
pub struct PlannedMaterial {
    /// For its name and its shader. All else is read from the fields below, and from [`maps`](Self::maps).
    pub source: Arc<Material>,
    pub model: Model,
    pub layer: Layer,
    /// Whether it is cut away where its opacity is under the cutoff.
    pub is_masked: bool,
    /// The map of a mask whose alpha is the share of each texel that is kept. The opacity is then the share of a
    /// pixel that is kept, and the cutoff a half.
    pub coverage_map: Option<Slot>,
    pub is_double_sided: bool,
    pub features: Features,
    pub factors: Factors,
    /// Whether its triangles go over each other in the order of their mesh, whatever their depths.
    is_painted: bool,
    maps: Vec<(Slot, Map)>,
}

/// What a mesh adds to the meaning of its material.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Vertices {
    pub have_normals: bool,
    /// Whether the alpha of any is under 1.
    pub have_alpha: bool,
}

/// Many files ask for a mask or for blending and are opaque all over, which is drawn faster and always in order.
fn alpha_mode(material: &Material, vertices: Vertices) -> AlphaMode {
    let is_opaque = || {
        let color_is_opaque = material.map(Slot::Color).is_none_or(|map| map.texture.is_opaque());
        material.opacity >= 1.0 && !vertices.have_alpha && material.map(Slot::Opacity).is_none() && color_is_opaque
    };
    match material.alpha_mode.case() {
        mode if material.shading.case() == Shading::Custom => mode,
        AlphaMode::Mask if material.alpha_cutoff <= 0.0 => AlphaMode::Opaque,
        AlphaMode::Mask if material.alpha_cutoff <= 1.0 && is_opaque() => AlphaMode::Opaque,
        AlphaMode::Blend if is_opaque() => AlphaMode::Opaque,
        mode => mode,
    }
}

impl PlannedMaterial {
    /// `unlit_gain` multiplies the colours if it is unlit.
    pub(crate) fn new(material: &Arc<Material>, vertices: Vertices, unlit_gain: f32) -> Self {
        let model = match material.shading.case() {
            _ if !vertices.have_normals => Model::Unlit,
            Shading::Phong => Model::Phong,
            Shading::Mirror => Model::Mirror,
            Shading::Unlit => Model::Unlit,
            Shading::Custom => Model::Custom,
            Shading::Pbr => Model::Pbr,
        };
        let features = if model == Model::Pbr { Features::of(material) } else { Features::default() };
        let alpha_mode = alpha_mode(material, vertices);
        let layer = match alpha_mode {
            AlphaMode::Blend => Layer::Blended,
            AlphaMode::Opaque | AlphaMode::Mask if features.transmission => Layer::Transmissive,
            AlphaMode::Opaque | AlphaMode::Mask => Layer::Opaque,
        };
        Self {
            source: material.clone(),
            model,
            layer,
            is_masked: alpha_mode == AlphaMode::Mask,
            coverage_map: None,
            is_painted: false,
            is_double_sided: material.double_sided,
            features,
            factors: Factors::of(material, features, if model == Model::Unlit { unlit_gain } else { 1.0 }),
            maps: material.maps().map(|(slot, map)| (slot, map.clone())).collect(),
        }
    }

    pub(crate) fn ground() -> Self {
        let floor = Arc::new(Material::pbr(Vec3::splat(GROUND_ALBEDO), 0.0, 1.0));
        let vertices = Vertices { have_normals: true, have_alpha: false };
        Self { model: Model::Ground, layer: Layer::Blended, is_painted: true, ..Self::new(&floor, vertices, 1.0) }
    }

    pub(crate) fn painted(self) -> Self {
        Self { is_painted: true, ..self }
    }

    /// The source's maps, of which those that hold opacity may have been replaced.
    pub fn maps(&self) -> impl Iterator<Item = (Slot, &Map)> {
        self.maps.iter().map(|(slot, map)| (*slot, map))
    }

    pub fn map(&self, slot: Slot) -> Option<&Map> {
        self.maps().find_map(|(held, map)| (held == slot).then_some(map))
    }

    pub(crate) fn set_map(&mut self, slot: Slot, map: Option<Map>) {
        self.maps.retain(|(held, _)| *held != slot);
        self.maps.extend(map.map(|map| (slot, map)));
        self.maps.sort_by_key(|(slot, _)| *slot);
    }

    /// Whether it is blended, and may be opaque in places. Those write depth before anything is blended.
    #[inline]
    pub fn has_solid_parts(&self) -> bool {
        let is_plain = self.model != Model::Custom && !self.features.transmission && !self.is_painted;
        self.layer == Layer::Blended && is_plain && self.factors.opacity >= SOLID_OPACITY
    }

    /// Whether its back faces are among the backdrop's layers. The front of a solid stands for all the way through it.
    #[inline]
    pub fn shows_back_in_backdrop(&self) -> bool {
        self.is_double_sided && !self.features.volume
    }

    /// Whether a light that is behind it counts. The environment's sources show through glass as part of the backdrop.
    #[inline]
    pub fn is_lit_from_behind(&self, light: &PackedLight) -> bool {
        self.features.diffuse_transmission || (self.features.transmission && light.radius == 0.0)
    }

    /// Whether its opacity counts, as a mask's or a blend's.
    #[inline]
    pub fn has_opacity(&self) -> bool {
        self.is_masked || (self.layer == Layer::Blended && self.model != Model::Ground)
    }

    /// Whether the contact pass draws it, and so whether it reads that pass's result.
    #[inline]
    pub fn is_in_contact_pass(&self) -> bool {
        self.layer == Layer::Opaque
    }
}
