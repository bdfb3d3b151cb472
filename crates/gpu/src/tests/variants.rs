//! Validates the shaders' variants with naga and translates them for Direct3D and Metal, which needs no GPU.

use super::{program_of, translation};
use crate::shader::{FinishProgram, Lighting, ScreenProgram, Stage};
use glam::Vec3;
use rimlight_scene::{AlphaMode, ColorSpace, Material, Shading, Show, Slot, Texture, ToneMap};

const STAGES: [Stage; 11] = [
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
    Stage::Prepass { samples: 4, is_double_sided: false },
];
pub const EVERYTHING: Lighting = Lighting {
    show: Show::Lit,
    environment: true,
    sources: true,
    hard_sources: true,
    lights: true,
    ranged_lights: true,
    sized_lights: true,
    profiles: true,
    shadows: true,
    contact: true,
};

fn check_mesh(material: Material, stage: Stage, lighting: Lighting) {
    let program = program_of(material, stage, lighting).unwrap();
    translation::check(&program.wgsl().unwrap(), program.entry_points());
}

fn check_screen(program: ScreenProgram) {
    translation::check(&program.wgsl(), ("cover", program.entry_point()));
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
            STAGES.into_iter().for_each(|stage| check_mesh(material.clone(), stage, EVERYTHING));
        }
    }
}

#[test]
fn the_ground_a_custom_shader_and_a_mask_that_knows_its_coverage() {
    let texels: Vec<u8> = (0..64).flat_map(|texel| [255, 255, 255, if texel % 3 == 0 { 255 } else { 0 }]).collect();
    let mut leaf =
        Material::default().with_map(Slot::Color, Texture::from_rgba(8, 8, &texels, ColorSpace::Srgb).unwrap());
    leaf.alpha_mode = AlphaMode::Mask;
    let mut custom = Material::new(Shading::Custom, Vec3::ONE);
    custom.shader = Some(rimlight_scene::CustomShader::new("all", super::custom::EVERY_NAME));
    custom.shader.iter_mut().for_each(|shader| shader.params = vec![("tint".into(), vec![0.5; 3])]);
    let mut scene = super::scene_of(rimlight_scene::Mesh::cube(), leaf);
    scene.add(rimlight_scene::Node::mesh(rimlight_scene::Mesh::cube(), custom));
    scene.ground = true;
    let mut entry_points = Vec::new();
    for planned in &super::plan(&scene).materials {
        for stage in STAGES {
            let program = super::program_of_planned(planned, stage, EVERYTHING).unwrap();
            translation::check(&program.wgsl().unwrap(), program.entry_points());
            entry_points.extend(program.entry_points().1);
        }
    }
    assert!(entry_points.contains(&"covering_picture"));
}

#[test]
fn every_view_of_a_bare_frame() {
    for show in [Show::Lit, Show::Normals, Show::BaseColor, Show::Roughness, Show::Metallic, Show::NDotL] {
        check_mesh(Material::default(), STAGES[2], Lighting { show, ..Lighting::default() });
    }
}

#[test]
fn every_pass_over_the_screen() {
    use wgpu::TextureFormat::{Bgra8UnormSrgb, Rgba8Unorm};
    let contact = crate::schedule::CONTACT_STEPS.map(ScreenProgram::Contact);
    [ScreenProgram::ClearDepth, ScreenProgram::ShrinkBackdrop, ScreenProgram::Plate]
        .into_iter()
        .chain(contact)
        .for_each(check_screen);
    for (samples, format) in [(1, Rgba8Unorm), (4, Bgra8UnormSrgb)] {
        check_screen(ScreenProgram::Skybox { samples, is_blurred: samples == 4, is_plain: false });
        check_screen(ScreenProgram::DevelopLinear { format, samples });
        for tone_map in [ToneMap::Neutral, ToneMap::Agx, ToneMap::Aces, ToneMap::None] {
            check_screen(ScreenProgram::DevelopColor { format, tone_map, samples });
        }
    }
}

#[test]
fn every_pass_of_the_finish() {
    let lens = ["sample_blurs", "find_spots", "reduce_layers", "spread_layers", "compose_layers"];
    let bloom = ["halve_light", "double_glow", "double_and_add_glow", "add_bloom"];
    for entry_point in ["keep_light", "finish_color", "finish_linear"].into_iter().chain(lens).chain(bloom) {
        let (samples, format) = (if entry_point == "keep_light" { 4 } else { 1 }, wgpu::TextureFormat::Rgba32Float);
        let tone_map = ToneMap::Neutral;
        check_screen(ScreenProgram::Finish(FinishProgram {
            entry_point,
            reads: 5,
            samples,
            fineness: 2,
            targets: 2,
            format,
            tone_map,
        }));
    }
}

#[test]
fn the_builder_of_pyramids() {
    translation::check(&crate::pyramids::wgsl(), ("build_level", None));
}
