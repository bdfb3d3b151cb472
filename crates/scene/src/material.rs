//! Materials and their maps.

use crate::Texture;
use glam::{Affine2, Vec3};
use std::sync::Arc;

/// The lighting model of a material.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shading {
    /// glTF's metallic-roughness model.
    #[default]
    Pbr,
    /// Ambient, diffuse and specular terms.
    Phong,
    /// The environment along the reflected ray, times the colour.
    Mirror,
    /// The colour as it is.
    Unlit,
    /// The material's own [`shader`](Material::shader); GPU back end only.
    Custom,
}

/// What opacity means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlphaMode {
    /// It is ignored.
    #[default]
    Opaque,
    /// The surface is cut away where it is under [`Material::alpha_cutoff`].
    Mask,
    /// The surface is blended over what is behind it.
    Blend,
}

/// What a map does outside 0..1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// It tiles.
    #[default]
    Repeat,
    /// Its edge goes on.
    Clamp,
    /// It tiles, every other tile mirrored.
    Mirror,
}

/// How a map is read between its texels, or between its mips.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// Smoothly.
    #[default]
    Linear,
    /// In blocks.
    Nearest,
}

/// What a map stands for. Each multiplies the factor of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Slot {
    /// Colour in RGB and opacity in A.
    Color,
    /// A tangent-space normal, +Y up.
    Normal,
    /// One channel.
    Occlusion,
    /// RGB.
    Emissive,
    /// One channel.
    Metallic,
    /// One channel.
    Roughness,
    /// One channel.
    Opacity,
    /// One channel.
    Specular,
    /// RGB; also Phong's specular map.
    SpecularColor,
    /// One channel.
    Clearcoat,
    /// One channel.
    ClearcoatRoughness,
    /// A tangent-space normal.
    ClearcoatNormal,
    /// RGB.
    SheenColor,
    /// One channel.
    SheenRoughness,
    /// One channel.
    Transmission,
    /// One channel.
    Thickness,
    /// A tangent-space direction in RG and strength in B.
    Anisotropy,
    /// One channel.
    Iridescence,
    /// One channel, which picks between the least and the greatest thickness.
    IridescenceThickness,
    /// One channel.
    DiffuseTransmission,
    /// RGB.
    DiffuseTransmissionColor,
}

impl Slot {
    #[doc(hidden)]
    pub const COUNT: usize = Self::DiffuseTransmissionColor as usize + 1;

    /// Whether it reads red, green and blue rather than one channel.
    #[doc(hidden)]
    pub fn is_vector(self) -> bool {
        self.is_color() || matches!(self, Self::Normal | Self::ClearcoatNormal | Self::Anisotropy)
    }

    /// Whether a picture in this slot is sRGB colour rather than data.
    pub fn is_color(self) -> bool {
        matches!(
            self,
            Self::Color | Self::Emissive | Self::SpecularColor | Self::SheenColor | Self::DiffuseTransmissionColor
        )
    }
}

/// A texture and how it lies on a mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// The picture.
    pub texture: Texture,
    /// Which of R, G, B and A (0 to 3) a one-channel slot reads.
    pub channel: u8,
    /// Which of the mesh's two UV sets (0 or 1) it uses.
    pub uv_set: u8,
    /// Applied to the UVs. (0, 0) is the picture's top left.
    pub transform: Affine2,
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// How it is magnified.
    pub filter: Filter,
    /// How it is read within a mip when minified.
    pub min_filter: Filter,
    /// How it is read between its mips. `None` reads the full picture at any distance, which keeps the patches of an
    /// atlas apart and lets fine detail alias.
    pub mip_filter: Option<Filter>,
}

impl From<Texture> for Map {
    fn from(texture: Texture) -> Self {
        Self {
            texture,
            channel: 0,
            uv_set: 0,
            transform: Affine2::IDENTITY,
            wrap: [Wrap::Repeat; 2],
            filter: Filter::Linear,
            min_filter: Filter::Linear,
            mip_filter: Some(Filter::Linear),
        }
    }
}

impl Map {
    /// The wraps and the filters for magnifying, minifying and mips.
    #[doc(hidden)]
    pub fn sampler(&self) -> Sampler {
        (self.wrap, self.filter, self.min_filter, self.mip_filter)
    }

    /// Whether a point of a mesh falls on the same texels of both, with the same weights.
    #[doc(hidden)]
    pub fn lies_like(&self, other: &Self) -> bool {
        let lie = |map: &Self| (map.texture.size(), map.uv_set, map.transform, map.sampler());
        lie(self) == lie(other)
    }
}

#[doc(hidden)]
pub type Sampler = ([Wrap; 2], Filter, Filter, Option<Filter>);

/// A WGSL fragment function with its parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CustomShader {
    /// What compile errors call it; usually its file.
    pub name: String,
    /// The WGSL text.
    pub source: Arc<str>,
    /// The members of `params`: names with 1 to 4 numbers each.
    pub params: Vec<(String, Vec<f32>)>,
}

impl CustomShader {
    /// A shader with no parameters.
    pub fn new(name: impl Into<String>, source: impl Into<Arc<str>>) -> Self {
        Self { name: name.into(), source: source.into(), params: Vec::new() }
    }
}

/// How a surface answers light. Colours are linear. Fields that its [`Shading`] does not use are ignored.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// For people.
    pub name: String,
    /// The lighting model.
    pub shading: Shading,
    /// The base colour.
    pub color: Vec3,
    /// Light that it gives off.
    pub emissive: Vec3,
    /// From 0 to 1; see [`alpha_mode`](Self::alpha_mode).
    pub opacity: f32,
    /// What opacity means.
    pub alpha_mode: AlphaMode,
    /// The least opacity that [`AlphaMode::Mask`] keeps.
    pub alpha_cutoff: f32,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Scales the normal map's slopes.
    pub normal_scale: f32,
    /// How much of the occlusion map applies.
    pub occlusion_strength: f32,
    /// From 0 (dielectric) to 1 (metal).
    pub metallic: f32,
    /// Perceptual roughness, from 0 to 1.
    pub roughness: f32,
    /// The index of refraction. 0 stands for infinity: `specular_color` is then the reflectance itself.
    pub ior: f32,
    /// The strength of a dielectric's reflection, or of Phong's highlight; 0 is pure Lambert.
    pub specular: f32,
    /// PBR: tints a dielectric's reflection. Phong: the colour of the highlight.
    pub specular_color: Vec3,
    /// Phong's exponent.
    pub shininess: f32,
    /// How far Phong's highlight takes the base colour.
    pub specular_tint: f32,
    /// Phong's highlight from the half vector.
    pub blinn: bool,
    /// The strength of a clear layer on top.
    pub clearcoat: f32,
    /// The clear layer's roughness.
    pub clearcoat_roughness: f32,
    /// Scales the clear layer's normal map.
    pub clearcoat_normal_scale: f32,
    /// The colour of cloth's sheen; black is none.
    pub sheen_color: Vec3,
    /// The sheen's roughness.
    pub sheen_roughness: f32,
    /// How much light passes through in place of being diffused.
    pub transmission: f32,
    /// How much of the diffused light leaves on the far side, as through a leaf or paper.
    pub diffuse_transmission: f32,
    /// The colour of that light, in place of the base colour.
    pub diffuse_transmission_color: Vec3,
    /// The depth of the volume under the surface, in the mesh's units; 0 is a thin wall.
    pub thickness: f32,
    /// What white light has become after `attenuation_distance` in the volume.
    pub attenuation_color: Vec3,
    /// In metres; infinite for a clear volume.
    pub attenuation_distance: f32,
    /// 20 over the Abbe number.
    pub dispersion: f32,
    /// How far highlights stretch along the tangent.
    pub anisotropy: f32,
    /// Turns that direction, in degrees.
    pub anisotropy_rotation: f32,
    /// The strength of a thin film's colours.
    pub iridescence: f32,
    /// The film's index of refraction.
    pub iridescence_ior: f32,
    /// The film's least and greatest thickness in nanometres. Without a map it has the greatest.
    pub iridescence_thickness: [f32; 2],
    /// The fragment function of [`Shading::Custom`].
    pub shader: Option<CustomShader>,
    pub(crate) maps: Vec<(Slot, Map)>,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            shading: Shading::Pbr,
            color: Vec3::ONE,
            emissive: Vec3::ZERO,
            opacity: 1.0,
            alpha_mode: AlphaMode::Opaque,
            alpha_cutoff: 0.5,
            double_sided: false,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            metallic: 0.0,
            roughness: 0.5,
            ior: 1.5,
            specular: 1.0,
            specular_color: Vec3::ONE,
            shininess: 32.0,
            specular_tint: 0.0,
            blinn: false,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_normal_scale: 1.0,
            sheen_color: Vec3::ZERO,
            sheen_roughness: 0.0,
            transmission: 0.0,
            diffuse_transmission: 0.0,
            diffuse_transmission_color: Vec3::ONE,
            thickness: 0.0,
            attenuation_color: Vec3::ONE,
            attenuation_distance: f32::INFINITY,
            dispersion: 0.0,
            anisotropy: 0.0,
            anisotropy_rotation: 0.0,
            iridescence: 0.0,
            iridescence_ior: 1.3,
            iridescence_thickness: [100.0, 400.0],
            shader: None,
            maps: Vec::new(),
        }
    }
}

impl Material {
    /// A material of this model and colour, with defaults for the rest.
    pub fn new(shading: Shading, color: impl Into<Vec3>) -> Self {
        Self { shading, color: color.into(), ..Self::default() }
    }

    /// A physically based material.
    pub fn pbr(color: impl Into<Vec3>, metallic: f32, roughness: f32) -> Self {
        Self { metallic, roughness, ..Self::new(Shading::Pbr, color) }
    }

    /// A Phong material with a white highlight.
    pub fn phong(color: impl Into<Vec3>, shininess: f32) -> Self {
        Self { shininess, ..Self::new(Shading::Phong, color) }
    }

    /// The map in a slot.
    pub fn map(&self, slot: Slot) -> Option<&Map> {
        self.maps().find_map(|(held, map)| (held == slot).then_some(map))
    }

    /// All its maps, in the order of [`Slot`].
    pub fn maps(&self) -> impl Iterator<Item = (Slot, &Map)> {
        self.maps.iter().map(|(slot, map)| (*slot, map))
    }

    /// Fills or empties a slot.
    pub fn set_map(&mut self, slot: Slot, map: Option<Map>) {
        self.maps.retain(|(held, _)| *held != slot);
        self.maps.extend(map.map(|map| (slot, map)));
        self.maps.sort_by_key(|(slot, _)| *slot);
    }

    /// The same material with a map in a slot.
    pub fn with_map(mut self, slot: Slot, map: impl Into<Map>) -> Self {
        self.set_map(slot, Some(map.into()));
        self
    }

    /// The UV set that its tangents must follow, if it needs any.
    #[doc(hidden)]
    pub fn tangent_uv_set(&self) -> Option<u8> {
        let mapped =
            [Slot::Normal, Slot::ClearcoatNormal, Slot::Anisotropy].into_iter().find_map(|slot| self.map(slot));
        mapped.map(|map| map.uv_set.min(1)).or((self.anisotropy != 0.0).then_some(0))
    }
}
