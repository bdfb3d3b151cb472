//! The shaders that cover their target with one triangle.

use super::{FinishProgram, common, finish, numbers, skybox, switches};
use rimlight_scene::{ToneMap, exhaustive};
use wgpu::TextureFormat;

const FILES: &str = concat!(
    include_str!("../wgsl/screen.wgsl"),
    include_str!("../wgsl/contact/occlusion.wgsl"),
    include_str!("../wgsl/contact/blur.wgsl"),
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScreenProgram {
    /// Clears the depth within the viewport.
    ClearDepth,
    /// A step of the contact pass, by its entry point.
    Contact(&'static str),
    /// Fills the samples that nothing has been drawn into.
    Skybox {
        samples: u32,
        is_blurred: bool,
        /// Whether it has neither a dome nor a sun to draw.
        is_plain: bool,
    },
    /// Starts the backdrop with the background picture.
    Plate,
    Finish(FinishProgram),
    ShrinkBackdrop,
    DevelopLinear {
        format: TextureFormat,
        samples: u32,
    },
    DevelopColor {
        format: TextureFormat,
        tone_map: ToneMap,
        samples: u32,
    },
}

impl ScreenProgram {
    /// Of the fragment shader.
    pub fn entry_point(self) -> Option<&'static str> {
        Some(match self {
            Self::ClearDepth => return None,
            Self::Contact(entry_point) => entry_point,
            Self::Skybox { .. } => "skybox",
            Self::Plate => "lay_plate",
            Self::Finish(program) => program.entry_point,
            Self::ShrinkBackdrop => "shrink_backdrop",
            Self::DevelopLinear { .. } => "develop_linear",
            Self::DevelopColor { .. } => "develop_color",
        })
    }

    /// In a pixel of the picture that it reads.
    pub fn samples_read(self) -> u32 {
        match self {
            Self::DevelopLinear { samples, .. } | Self::DevelopColor { samples, .. } => samples,
            Self::Finish(program) => program.samples,
            Self::ClearDepth | Self::Contact(_) | Self::Skybox { .. } | Self::Plate | Self::ShrinkBackdrop => 1,
        }
    }

    pub fn wgsl(self) -> String {
        let (encodes, tone_map) = match self {
            Self::DevelopColor { format, tone_map, .. } | Self::Finish(FinishProgram { format, tone_map, .. }) => {
                (format.is_srgb(), tone_map)
            }
            _ => (false, ToneMap::None),
        };
        let curve = match tone_map.case() {
            exhaustive::ToneMap::Neutral => "neutral",
            exhaustive::ToneMap::Agx => "agx",
            exhaustive::ToneMap::Aces => "aces",
            exhaustive::ToneMap::None => "saturate",
        };
        let is_blurred = matches!(self, Self::Skybox { is_blurred: true, .. });
        let is_plain = matches!(self, Self::Skybox { is_plain: true, .. });
        let finish = match self {
            Self::Finish(program) => finish::wgsl(program.fineness),
            Self::Plate => finish::wgsl(1),
            _ => String::new(),
        };
        let drawn = if self.samples_read() > 1 { "texture_multisampled_2d" } else { "texture_2d" };
        [
            common().as_str(),
            &numbers(&[("SAMPLES", self.samples_read())]),
            &format!("@group(1) @binding(0) var drawn: {drawn}<f32>;\n"),
            &switches(&[("TARGET_ENCODES", encodes)]),
            &skybox(is_blurred, is_plain),
            &format!("fn tone_map(light: vec3f) -> vec3f {{ return {curve}(light); }}\n"),
            FILES,
            &finish,
        ]
        .concat()
    }
}
