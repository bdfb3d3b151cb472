//! Materials and their extensions.

use super::document::Document;
use super::json::{Checked, Json};
use super::textures::{TextureKey, Textures};
use glam::{Affine2, Vec3};
use rimlight_scene::{AlphaMode, ColorSpace, Filter, Map, Material, Shading, Slot, Texture, Wrap};
use std::sync::LazyLock;

const RED: u8 = 0;
const GREEN: u8 = 1;
const BLUE: u8 = 2;
const ALPHA: u8 = 3;

static STAND_IN: LazyLock<Texture> =
    LazyLock::new(|| Texture::from_rgba(1, 1, &[255; 4], ColorSpace::Linear).expect("one texel is four bytes"));

/// A material whose maps hold a stand-in until their pictures are decoded.
pub struct Draft {
    pub material: Material,
    pub pictures: Vec<(Slot, TextureKey)>,
    /// The TEXCOORD attributes that the maps' two UV sets stand for.
    pub uv_sets: [usize; 2],
}

impl Draft {
    /// A missing `json` gives glTF's default material.
    pub fn read<'a>(document: &Document<'a>, json: Json<'a>) -> Checked<Self> {
        let mut reader = Reader { document, material: Material::default(), maps: Vec::new() };
        reader.core(json)?;
        match json.extension("KHR_materials_pbrSpecularGlossiness").present() {
            Some(extension) => reader.specular_glossiness(extension)?,
            None => reader.metallic_roughness(json)?,
        }
        reader.clearcoat(json.extension("KHR_materials_clearcoat"))?;
        reader.sheen(json.extension("KHR_materials_sheen"))?;
        reader.glass(json)?;
        reader.diffuse_transmission(json.extension("KHR_materials_diffuse_transmission"))?;
        reader.anisotropy(json.extension("KHR_materials_anisotropy"))?;
        reader.iridescence(json.extension("KHR_materials_iridescence"))?;
        Ok(reader.into_draft())
    }

    pub fn finish(mut self, textures: &Textures) -> Material {
        for (slot, key) in self.pictures {
            let map = self.material.map(slot).cloned().zip(textures.get(&key)).map(|(mut map, texture)| {
                map.texture = texture.clone();
                map
            });
            // Without its map a glow would cover the whole surface.
            if map.is_none() && slot == Slot::Emissive {
                self.material.emissive = Vec3::ZERO;
            }
            self.material.set_map(slot, map);
        }
        self.material
    }
}

struct Wanted {
    slot: Slot,
    map: Map,
    key: TextureKey,
    tex_coord: usize,
}

struct Reader<'a, 'd> {
    document: &'d Document<'a>,
    material: Material,
    maps: Vec<Wanted>,
}

fn fraction(json: Json, default: f32) -> Checked<f32> {
    Ok(json.number_or(default)?.clamp(0.0, 1.0))
}

/// Some exporters add an alpha to a colour that has none.
pub fn color(json: Json, default: f32) -> Checked<Vec3> {
    let rgb = json
        .numbers_or([default; 3])
        .or_else(|fault| json.numbers_or([0.0; 4]).map(|[r, g, b, _]| [r, g, b]).or(Err(fault)))?;
    Ok(Vec3::from(rgb).max(Vec3::ZERO))
}

impl<'a> Reader<'a, '_> {
    fn core(&mut self, json: Json<'a>) -> Checked<()> {
        let (material, normal, occlusion) =
            (&mut self.material, json.get("normalTexture"), json.get("occlusionTexture"));
        material.name = json.name().into();
        material.shading = if json.extension("KHR_materials_unlit").exists() { Shading::Unlit } else { Shading::Pbr };
        material.alpha_mode = match json.get("alphaMode").text_or("OPAQUE")? {
            "OPAQUE" => AlphaMode::Opaque,
            "MASK" => AlphaMode::Mask,
            "BLEND" => AlphaMode::Blend,
            _ => return Err(json.get("alphaMode").expected("OPAQUE, MASK or BLEND")),
        };
        material.alpha_cutoff = json.get("alphaCutoff").number_or(0.5)?;
        material.double_sided = json.get("doubleSided").flag_or(false)?;
        material.normal_scale = normal.get("scale").number_or(1.0)?;
        material.occlusion_strength = fraction(occlusion.get("strength"), 1.0)?;
        // An unlit material's other keys are only there for readers that lack the extension.
        if material.shading == Shading::Unlit {
            return Ok(());
        }
        let strength = json.extension("KHR_materials_emissive_strength").get("emissiveStrength").number_or(1.0)?;
        material.emissive = color(json.get("emissiveFactor"), 0.0)? * strength.max(0.0);
        self.map(Slot::Normal, normal, RED)?;
        self.map(Slot::Occlusion, occlusion, RED)?;
        self.map(Slot::Emissive, json.get("emissiveTexture"), RED)
    }

    fn base(&mut self, factor: Json<'a>, texture: Json<'a>) -> Checked<()> {
        self.material.color = color(factor, 1.0)?;
        self.material.opacity = factor.numbers()?.get(3).map_or(1.0, |alpha| alpha.clamp(0.0, 1.0));
        self.map(Slot::Color, texture, RED)
    }

    fn metallic_roughness(&mut self, json: Json<'a>) -> Checked<()> {
        let (pbr, specular) = (json.get("pbrMetallicRoughness"), json.extension("KHR_materials_specular"));
        let ior = json.extension("KHR_materials_ior").get("ior").number_or(1.5)?;
        self.material.ior = if ior == 0.0 { ior } else { ior.max(1.0) };
        self.material.metallic = fraction(pbr.get("metallicFactor"), 1.0)?;
        self.material.roughness = fraction(pbr.get("roughnessFactor"), 1.0)?;
        self.material.specular = fraction(specular.get("specularFactor"), 1.0)?;
        self.material.specular_color = color(specular.get("specularColorFactor"), 1.0)?;
        self.base(pbr.get("baseColorFactor"), pbr.get("baseColorTexture"))?;
        self.map(Slot::Metallic, pbr.get("metallicRoughnessTexture"), BLUE)?;
        self.map(Slot::Roughness, pbr.get("metallicRoughnessTexture"), GREEN)?;
        self.map(Slot::Specular, specular.get("specularTexture"), ALPHA)?;
        self.map(Slot::SpecularColor, specular.get("specularColorTexture"), RED)
    }

    /// This model is a dielectric whose reflectance is given outright, which an `ior` of 0 stands for.
    fn specular_glossiness(&mut self, json: Json<'a>) -> Checked<()> {
        let glossiness = fraction(json.get("glossinessFactor"), 1.0)?;
        self.material.ior = 0.0;
        self.material.specular_color = color(json.get("specularFactor"), 1.0)?;
        self.base(json.get("diffuseFactor"), json.get("diffuseTexture"))?;
        let others = self.maps.len();
        self.map(Slot::SpecularColor, json.get("specularGlossinessTexture"), RED)?;
        self.map(Slot::Roughness, json.get("specularGlossinessTexture"), ALPHA)?;
        self.maps[others..].iter_mut().for_each(|wanted| wanted.key.glossiness = Some(glossiness.to_bits()));
        self.material.roughness = if self.maps.len() > others { 1.0 } else { 1.0 - glossiness };
        Ok(())
    }

    fn clearcoat(&mut self, json: Json<'a>) -> Checked<()> {
        self.material.clearcoat = fraction(json.get("clearcoatFactor"), 0.0)?;
        self.material.clearcoat_roughness = fraction(json.get("clearcoatRoughnessFactor"), 0.0)?;
        self.material.clearcoat_normal_scale = json.get("clearcoatNormalTexture").get("scale").number_or(1.0)?;
        self.map(Slot::Clearcoat, json.get("clearcoatTexture"), RED)?;
        self.map(Slot::ClearcoatRoughness, json.get("clearcoatRoughnessTexture"), GREEN)?;
        self.map(Slot::ClearcoatNormal, json.get("clearcoatNormalTexture"), RED)
    }

    fn sheen(&mut self, json: Json<'a>) -> Checked<()> {
        self.material.sheen_color = color(json.get("sheenColorFactor"), 0.0)?;
        self.material.sheen_roughness = fraction(json.get("sheenRoughnessFactor"), 0.0)?;
        self.map(Slot::SheenColor, json.get("sheenColorTexture"), RED)?;
        self.map(Slot::SheenRoughness, json.get("sheenRoughnessTexture"), ALPHA)
    }

    fn glass(&mut self, json: Json<'a>) -> Checked<()> {
        let (transmission, volume) =
            (json.extension("KHR_materials_transmission"), json.extension("KHR_materials_volume"));
        // Exporters write 0, or the largest double, for no attenuation.
        let distance = volume.get("attenuationDistance").number().ok().filter(|&distance| distance > 0.0);
        self.material.transmission = fraction(transmission.get("transmissionFactor"), 0.0)?;
        self.material.thickness = volume.get("thicknessFactor").number_or(0.0)?.max(0.0);
        self.material.attenuation_color = color(volume.get("attenuationColor"), 1.0)?;
        self.material.attenuation_distance = distance.unwrap_or(f32::INFINITY);
        self.material.dispersion =
            json.extension("KHR_materials_dispersion").get("dispersion").number_or(0.0)?.max(0.0);
        self.map(Slot::Transmission, transmission.get("transmissionTexture"), RED)?;
        self.map(Slot::Thickness, volume.get("thicknessTexture"), GREEN)
    }

    fn diffuse_transmission(&mut self, json: Json<'a>) -> Checked<()> {
        self.material.diffuse_transmission = fraction(json.get("diffuseTransmissionFactor"), 0.0)?;
        self.material.diffuse_transmission_color = color(json.get("diffuseTransmissionColorFactor"), 1.0)?;
        self.map(Slot::DiffuseTransmission, json.get("diffuseTransmissionTexture"), ALPHA)?;
        self.map(Slot::DiffuseTransmissionColor, json.get("diffuseTransmissionColorTexture"), RED)
    }

    fn anisotropy(&mut self, json: Json<'a>) -> Checked<()> {
        self.material.anisotropy = fraction(json.get("anisotropyStrength"), 0.0)?;
        self.material.anisotropy_rotation = json.get("anisotropyRotation").number_or(0.0)?.to_degrees();
        self.map(Slot::Anisotropy, json.get("anisotropyTexture"), RED)
    }

    fn iridescence(&mut self, json: Json<'a>) -> Checked<()> {
        let (least, most) = (json.get("iridescenceThicknessMinimum"), json.get("iridescenceThicknessMaximum"));
        self.material.iridescence = fraction(json.get("iridescenceFactor"), 0.0)?;
        self.material.iridescence_ior = json.get("iridescenceIor").number_or(1.3)?.max(1.0);
        self.material.iridescence_thickness = [least.number_or(100.0)?.max(0.0), most.number_or(400.0)?.max(0.0)];
        self.map(Slot::Iridescence, json.get("iridescenceTexture"), RED)?;
        self.map(Slot::IridescenceThickness, json.get("iridescenceThicknessTexture"), GREEN)
    }

    fn map(&mut self, slot: Slot, info: Json<'a>, channel: u8) -> Checked<()> {
        let Some(info) = info.present() else { return Ok(()) };
        let (index, texture) = self.document.pick("textures", info.get("index"))?;
        let Some(source) = source(texture) else {
            self.document.warn(format!("texture {index} has no image that can be read"));
            return Ok(());
        };
        let (mut map, transform) = (Map::from(STAND_IN.clone()), info.extension("KHR_texture_transform"));
        map.channel = channel;
        // v runs down the picture, hence the angle's sign.
        map.transform = Affine2::from_scale_angle_translation(
            transform.get("scale").numbers_or([1.0; 2])?.into(),
            -transform.get("rotation").number_or(0.0)?,
            transform.get("offset").numbers_or([0.0; 2])?.into(),
        );
        if let Some(sampler) = texture.get("sampler").present() {
            apply_sampler(self.document.pick("samplers", sampler)?.1, &mut map)?;
        }
        // Alpha is linear in either space, and its picture is likely to hold a colour map too.
        let color_space = if slot.is_color() || channel == ALPHA { ColorSpace::Srgb } else { ColorSpace::Linear };
        let key = TextureKey { image: self.document.pick("images", source)?.0, color_space, glossiness: None };
        let tex_coord = transform.get("texCoord").integer_or(info.get("texCoord").integer_or(0)?)?;
        self.maps.push(Wanted { slot, map, key, tex_coord });
        Ok(())
    }

    fn into_draft(self) -> Draft {
        let Self { document, mut material, mut maps } = self;
        maps.sort_by_key(|wanted| wanted.slot);
        let mut uv_sets = [0, 1];
        if maps.iter().any(|wanted| wanted.tex_coord > 1) {
            let first = maps[0].tex_coord;
            uv_sets = [first, maps.iter().map(|wanted| wanted.tex_coord).find(|&set| set != first).unwrap_or(0)];
        }
        let mut pictures = Vec::new();
        for Wanted { slot, mut map, key, tex_coord } in maps {
            let Some(uv_set) = uv_sets.iter().position(|&set| set == tex_coord) else {
                document
                    .warn(format!("material {:?} uses over two UV sets; its {slot:?} map is left out", material.name));
                continue;
            };
            map.uv_set = uv_set as u8;
            material.set_map(slot, Some(map));
            pictures.push((slot, key));
        }
        Draft { material, pictures, uv_sets }
    }
}

/// A texture's image: that of an extension, or else the plain one.
fn source(texture: Json) -> Option<Json> {
    let [webp, basis] = ["EXT_texture_webp", "KHR_texture_basisu"].map(|name| texture.extension(name).get("source"));
    let plain = texture.get("source");
    let choices = if cfg!(feature = "basis") { [webp, basis, plain] } else { [webp, plain, basis] };
    choices.into_iter().find_map(Json::present)
}

fn apply_sampler(sampler: Json, map: &mut Map) -> Checked<()> {
    const NEAREST: usize = 9728;
    const LINEAR: usize = 9729;
    const NEAREST_MIPMAP_NEAREST: usize = 9984;
    const LINEAR_MIPMAP_NEAREST: usize = 9985;
    const NEAREST_MIPMAP_LINEAR: usize = 9986;
    let wrap = |key| {
        sampler.get(key).integer_or(0).map(|code| match code {
            33071 => Wrap::Clamp,
            33648 => Wrap::Mirror,
            _ => Wrap::Repeat,
        })
    };
    map.wrap = [wrap("wrapS")?, wrap("wrapT")?];
    map.filter = if sampler.get("magFilter").integer().is_ok_and(|code| code == NEAREST) {
        Filter::Nearest
    } else {
        Filter::Linear
    };
    (map.min_filter, map.mip_filter) = match sampler.get("minFilter").integer().ok() {
        Some(NEAREST) => (Filter::Nearest, None),
        Some(LINEAR) => (Filter::Linear, None),
        Some(NEAREST_MIPMAP_NEAREST) => (Filter::Nearest, Some(Filter::Nearest)),
        Some(LINEAR_MIPMAP_NEAREST) => (Filter::Linear, Some(Filter::Nearest)),
        Some(NEAREST_MIPMAP_LINEAR) => (Filter::Nearest, Some(Filter::Linear)),
        _ => (Filter::Linear, Some(Filter::Linear)),
    };
    Ok(())
}
