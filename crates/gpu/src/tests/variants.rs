//! Validates the shaders' variants with naga, which needs no GPU.

use super::wgsl_of;
use crate::shader::{Lighting, ScreenProgram, Stage};
use glam::Vec3;
use rimlight_scene::{AlphaMode, ColorSpace, Material, Shading, Show, Slot, Texture, ToneMap};
use wgpu::naga::{self, valid};

const STAGES: [Stage; 10] = [
    Stage::Shadow,
    Stage::Contact,
    Stage::Picture { samples: 1 },
    Stage::Picture { samples: 4 },
    Stage::Passes,
    Stage::SolidParts { samples: 4 },
    Stage::NearestGlass,
    Stage::BackdropLayer,
    Stage::GlassTint,
    Stage::GlassLight,
];
pub const EVERYTHING: Lighting = Lighting {
    show: Show::Lit,
    environment: true,
    sources: true,
    hard_sources: true,
    lights: true,
    ranged_lights: true,
    shadows: true,
    contact: true,
};

fn validate(wgsl: &str) {
    let module = naga::front::wgsl::parse_str(wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
    let mut validator = valid::Validator::new(valid::ValidationFlags::all(), valid::Capabilities::default());
    validator.validate(&module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
}

/// Every layer, and so many different textures spread over all slots.
pub fn layered(textures: usize) -> Material {
    use Slot::*;
    let slots: [Slot; crate::resources::SLOTS] = [
        Color,
        Normal,
        Occlusion,
        Emissive,
        Metallic,
        Roughness,
        Opacity,
        Specular,
        SpecularColor,
        Clearcoat,
        ClearcoatRoughness,
        ClearcoatNormal,
        SheenColor,
        SheenRoughness,
        Transmission,
        Thickness,
        Anisotropy,
        Iridescence,
        IridescenceThickness,
        DiffuseTransmission,
        DiffuseTransmissionColor,
    ];
    let mut material = Material::default();
    (material.clearcoat, material.sheen_color, material.anisotropy) = (0.5, Vec3::splat(0.5), 0.5);
    (material.iridescence, material.transmission, material.thickness, material.dispersion) = (0.5, 0.5, 0.5, 0.5);
    material.diffuse_transmission = 0.5;
    let texture = |_| Texture::from_rgba(1, 1, &[128, 128, 255, 250], ColorSpace::Linear).unwrap();
    let textures: Vec<Texture> = (0..textures).map(texture).collect();
    let filled = slots.into_iter().zip(textures.into_iter().cycle());
    filled.fold(material, |material, (slot, texture)| material.with_map(slot, texture))
}

#[test]
fn every_model_in_every_stage() {
    let models = [Shading::Pbr, Shading::Phong, Shading::Mirror, Shading::Unlit];
    for mut material in
        models.map(|shading| Material::new(shading, Vec3::ONE)).into_iter().chain([layered(Slot::COUNT)])
    {
        for alpha_mode in [AlphaMode::Opaque, AlphaMode::Mask, AlphaMode::Blend] {
            (material.alpha_mode, material.double_sided) = (alpha_mode, alpha_mode == AlphaMode::Mask);
            STAGES.into_iter().for_each(|stage| validate(&wgsl_of(material.clone(), stage, EVERYTHING).unwrap()));
        }
    }
}

#[test]
fn every_view_of_a_bare_frame() {
    for show in [Show::Lit, Show::Normals, Show::BaseColor, Show::Roughness, Show::Metallic, Show::NDotL] {
        validate(&wgsl_of(Material::default(), STAGES[2], Lighting { show, ..Lighting::default() }).unwrap());
    }
}

#[test]
fn every_pass_over_the_screen() {
    use wgpu::TextureFormat::{Bgra8UnormSrgb, Rgba8Unorm};
    for (samples, format) in [(1, Rgba8Unorm), (4, Bgra8UnormSrgb)] {
        validate(&ScreenProgram::Skybox { samples, is_blurred: samples == 4 }.wgsl());
        for tone_map in [ToneMap::Neutral, ToneMap::Agx, ToneMap::Aces, ToneMap::None] {
            validate(&ScreenProgram::DevelopColor { format, tone_map, samples }.wgsl());
        }
    }
}
