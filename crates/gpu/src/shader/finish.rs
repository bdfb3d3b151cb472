//! The shaders of the finish.

use rimlight_frame::Defocus;
use rimlight_scene::ToneMap;
use rimlight_shading::constants::declare;
use wgpu::TextureFormat;

const FILES: &str = concat!(
    include_str!("../wgsl/finish/develop.wgsl"),
    include_str!("../wgsl/finish/bloom.wgsl"),
    include_str!("../wgsl/finish/spots.wgsl"),
    include_str!("../wgsl/finish/layers.wgsl"),
    include_str!("../wgsl/finish/compose.wgsl"),
);

/// A pass from some textures of floats to one or two targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FinishProgram {
    pub entry_point: &'static str,
    pub reads: usize,
    /// In a pixel of the first that it reads.
    pub samples: u32,
    /// How many pixels of that lie along one of the target's.
    pub fineness: u32,
    pub targets: usize,
    pub format: TextureFormat,
    pub tone_map: ToneMap,
}

/// What follows the text of the other shaders that cover their target.
pub fn wgsl(fineness: u32) -> String {
    [
        declare("FINENESS", fineness),
        declare("SHARP", Defocus::SHARP),
        declare("FULL", Defocus::FULL),
        declare("SEARCH_TAPS", Defocus::SEARCH_TAPS),
        format!("const FINE_LAYERS = {}i;\nconst REACH = {}i;\n{FILES}", Defocus::FINE_LAYERS, Defocus::REACH),
    ]
    .concat()
}
