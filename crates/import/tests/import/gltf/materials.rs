use super::*;
use crate::pictures::{encoded, solid_basis};
use glam::Vec2;
use image::{ImageFormat, Rgba, RgbaImage};
use rimlight_scene::{AlphaMode, ColorSpace, Filter, Shading, Slot, Wrap};

fn picture(rgba: [u8; 4], format: ImageFormat) -> Vec<u8> {
    encoded(RgbaImage::from_pixel(1, 1, Rgba(rgba)), format)
}

pub fn png(rgba: [u8; 4]) -> Vec<u8> {
    picture(rgba, ImageFormat::Png)
}

/// A triangle with one texture.
pub fn with_material(material: Value) -> File {
    let mut file = File::triangle();
    file.texture(&png([10, 20, 30, 200]));
    file.set_material(material);
    file
}

pub fn with_color_map() -> File {
    with_material(json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }))
}

pub fn with_every_extension() -> File {
    let map = json!({ "index": 0 });
    with_material(json!({
        "name": "all", "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": true,
        "emissiveFactor": [1, 0.5, 0], "emissiveTexture": map,
        "normalTexture": { "index": 0, "scale": 2 }, "occlusionTexture": { "index": 0, "strength": 0.75 },
        "pbrMetallicRoughness": { "baseColorFactor": [0.1, 0.2, 0.3, 0.4], "metallicFactor": 0.5, "roughnessFactor": 0.6,
            "baseColorTexture": map, "metallicRoughnessTexture": map },
        "extensions": {
            "KHR_materials_emissive_strength": { "emissiveStrength": 4 },
            "KHR_materials_ior": { "ior": 1.33 },
            "KHR_materials_specular": { "specularFactor": 0.7, "specularColorFactor": [2, 1, 0],
                "specularTexture": map, "specularColorTexture": map },
            "KHR_materials_clearcoat": { "clearcoatFactor": 0.8, "clearcoatRoughnessFactor": 0.9, "clearcoatTexture": map,
                "clearcoatRoughnessTexture": map, "clearcoatNormalTexture": { "index": 0, "scale": 3 } },
            "KHR_materials_sheen": { "sheenColorFactor": [0, 1, 0], "sheenRoughnessFactor": 0.15,
                "sheenColorTexture": map, "sheenRoughnessTexture": map },
            "KHR_materials_transmission": { "transmissionFactor": 0.35, "transmissionTexture": map },
            "KHR_materials_diffuse_transmission": { "diffuseTransmissionFactor": 0.65, "diffuseTransmissionTexture": map,
                "diffuseTransmissionColorFactor": [1, 0, 0], "diffuseTransmissionColorTexture": map },
            "KHR_materials_volume": { "thicknessFactor": 5, "attenuationDistance": 6, "attenuationColor": [0, 0, 1],
                "thicknessTexture": map },
            "KHR_materials_dispersion": { "dispersion": 7 },
            "KHR_materials_anisotropy": { "anisotropyStrength": 0.45, "anisotropyRotation": std::f64::consts::PI,
                "anisotropyTexture": map },
            "KHR_materials_iridescence": { "iridescenceFactor": 0.55, "iridescenceIor": 1.8, "iridescenceTexture": map,
                "iridescenceThicknessMinimum": 50, "iridescenceThicknessMaximum": 900, "iridescenceThicknessTexture": map },
        },
    }))
}

#[test]
fn the_default_material_is_rough_white_metal() {
    assert_eq!(File::triangle().material(), Material::pbr(Vec3::ONE, 1.0, 1.0));
}

#[test]
fn every_factor_reaches_its_field() {
    let m = with_every_extension().material();
    assert_eq!((&*m.name, m.alpha_mode, m.alpha_cutoff, m.double_sided), ("all", AlphaMode::Mask, 0.25, true));
    assert_eq!((m.color, m.opacity, m.metallic, m.roughness), (Vec3::new(0.1, 0.2, 0.3), 0.4, 0.5, 0.6));
    assert_eq!((m.emissive, m.normal_scale, m.occlusion_strength), (Vec3::new(4.0, 2.0, 0.0), 2.0, 0.75));
    assert_eq!((m.ior, m.specular, m.specular_color), (1.33, 0.7, Vec3::new(2.0, 1.0, 0.0)));
    assert_eq!((m.clearcoat, m.clearcoat_roughness, m.clearcoat_normal_scale), (0.8, 0.9, 3.0));
    assert_eq!((m.sheen_color, m.sheen_roughness, m.transmission, m.dispersion), (Vec3::Y, 0.15, 0.35, 7.0));
    assert_eq!((m.thickness, m.attenuation_distance, m.attenuation_color), (5.0, 6.0, Vec3::Z));
    assert_eq!((m.diffuse_transmission, m.diffuse_transmission_color), (0.65, Vec3::X));
    assert_eq!((m.anisotropy, m.anisotropy_rotation), (0.45, 180.0));
    assert_eq!((m.iridescence, m.iridescence_ior, m.iridescence_thickness), (0.55, 1.8, [50.0, 900.0]));
}

#[test]
fn every_map_reads_its_channel_of_a_picture_decoded_once_for_each_colour_space() {
    use Slot::*;
    let material = with_every_extension().material();
    let [color, data] = [Color, Normal].map(|slot| &material.map(slot).unwrap().texture);
    assert_eq!((color.color_space(), data.color_space()), (ColorSpace::Srgb, ColorSpace::Linear));
    assert_eq!(material.maps().count(), 20);
    for (slot, map) in material.maps() {
        let channel = match slot {
            Roughness | ClearcoatRoughness | Thickness | IridescenceThickness => 1,
            Metallic => 2,
            Specular | SheenRoughness | DiffuseTransmission => 3,
            _ => 0,
        };
        let texture = if slot.is_color() || channel == 3 { color } else { data };
        assert_eq!((map.channel, &map.texture), (channel, texture), "{slot:?}");
    }
}

#[test]
fn unlit_does_not_glow() {
    let material = json!({ "emissiveFactor": [1, 1, 1], "extensions": { "KHR_materials_unlit": {} } });
    let material = with_material(material).material();
    assert_eq!((material.shading, material.emissive), (Shading::Unlit, Vec3::ZERO));
}

#[test]
fn specular_glossiness_keeps_its_reflectance_and_inverts_its_gloss() {
    let mut keys = json!({ "diffuseFactor": [0, 1, 0, 1], "specularFactor": [1, 0, 0], "glossinessFactor": 0.25 });
    let read = |keys: &Value| {
        with_material(json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": keys } })).material()
    };
    let m = read(&keys);
    assert_eq!((m.color, m.specular_color, m.ior, m.metallic, m.roughness), (Vec3::Y, Vec3::X, 0.0, 0.0, 0.75));
    keys["specularGlossinessTexture"] = json!({ "index": 0 });
    let m = read(&keys);
    let map = m.map(Slot::Roughness).unwrap();
    assert_eq!((m.roughness, map.channel, map.texture.rgba()), (1.0, 3, &[10, 20, 30, 255 - 50][..]));
    assert_eq!(m.map(Slot::SpecularColor).unwrap().texture, map.texture);
}

#[test]
fn every_min_filter() {
    use Filter::{Linear, Nearest};
    let filters = [
        (9728, Nearest, None),
        (9729, Linear, None),
        (9984, Nearest, Some(Nearest)),
        (9985, Linear, Some(Nearest)),
        (9986, Nearest, Some(Linear)),
        (9987, Linear, Some(Linear)),
    ];
    for (code, within, between) in filters {
        let mut file = with_color_map();
        file.json["textures"][0]["sampler"] = file.push("samplers", json!({ "minFilter": code })).into();
        let map = file.material().map(Slot::Color).cloned().unwrap();
        assert_eq!((map.filter, map.min_filter, map.mip_filter), (Linear, within, between), "{code}");
    }
}

#[test]
fn samplers_and_texture_transforms() {
    let transform =
        json!({ "offset": [0, 1], "rotation": std::f64::consts::FRAC_PI_2, "scale": [0.5, 2], "texCoord": 1 });
    let mut file = with_material(
        json!({ "emissiveTexture": { "index": 0, "extensions": { "KHR_texture_transform": transform } } }),
    );
    file.json["textures"][0]["sampler"] =
        file.push("samplers", json!({ "wrapS": 33071, "wrapT": 33648, "magFilter": 9728 })).into();
    let material = file.material();
    let map = material.map(Slot::Emissive).unwrap();
    assert_eq!((map.wrap, map.filter, map.uv_set), ([Wrap::Clamp, Wrap::Mirror], Filter::Nearest, 1));
    assert_near(map.transform.transform_point2(Vec2::ONE).extend(0.0), [2.0, 0.5, 0.0]);
}

#[test]
fn any_two_uv_sets_can_be_used() {
    let mut file = with_material(json!({
        "occlusionTexture": { "index": 0, "texCoord": 2 }, "emissiveTexture": { "index": 0, "texCoord": 0 },
    }));
    for set in 0..3 {
        file.attribute(&format!("TEXCOORD_{set}"), "VEC2", F32, &[Vec2::splat(set as f32); 3]);
    }
    let (material, mesh) = (file.material(), file.mesh());
    let set_of = |slot| mesh.uvs[usize::from(material.map(slot).unwrap().uv_set)][0].x;
    assert_eq!([Slot::Occlusion, Slot::Emissive].map(set_of), [2.0, 0.0]);
}

#[test]
fn images_of_extensions_come_before_the_plain_one() {
    let rgba = [1, 2, 3, 4];
    for (extension, bytes, is_read) in [
        ("EXT_texture_webp", picture(rgba, ImageFormat::WebP), true),
        ("KHR_texture_basisu", solid_basis(rgba), cfg!(feature = "basis")),
    ] {
        let mut file = with_color_map();
        file.json["textures"][0]["extensions"] = json!({ extension: { "source": file.texture(&bytes) } });
        assert_eq!(file.material().map(Slot::Color).unwrap().texture.rgba()[..4] == rgba, is_read);
    }
}

#[test]
fn variants_by_name_or_index() {
    let mut file = with_material(json!({ "name": "plain" }));
    let red = file.push("materials", json!({ "name": "red" }));
    file.json["extensions"] =
        json!({ "KHR_materials_variants": { "variants": [{ "name": "Day" }, { "name": "Night" }] } });
    file.primitive()["extensions"] =
        json!({ "KHR_materials_variants": { "mappings": [{ "material": red, "variants": [1] }] } });
    let chosen = |variant: rimlight_import::Choice| {
        let mut options = LoadOptions::default();
        options.variant = Some(variant);
        file.load_with(&options).map(|loaded| first_part(&loaded.scene).material.name.clone())
    };
    assert_eq!(file.material().name, "plain");
    assert_eq!(
        ["Night".into(), 1.into(), "Day".into()].map(|variant| chosen(variant).unwrap()),
        ["red", "red", "plain"]
    );
    assert!(chosen("Nite".into()).unwrap_err().cause().contains("no variant \"Nite\""));
}
