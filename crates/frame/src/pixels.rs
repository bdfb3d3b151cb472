//! What a back end hands back.

use crate::Plan;
use rimlight_scene::Passes;

/// The arrays of one frame, top row first. Those that the plan's passes do not ask for are empty.
#[derive(Clone, Debug, Default)]
pub struct Pixels {
    pub size: [u32; 2],
    /// sRGB RGBA with straight alpha.
    pub color: Vec<u8>,
    /// Premultiplied RGBA after exposure.
    pub linear: Vec<f32>,
    /// The only thing that a [plan for the light](Plan::for_light) fills.
    pub radiance: Radiance,
    pub depth: Vec<f32>,
    /// Three values a pixel.
    pub normal: Vec<f32>,
    /// Three values a pixel.
    pub albedo: Vec<f32>,
    pub id: Vec<u32>,
}

impl Pixels {
    /// Sizes the arrays for a plan. Arrays that already fit keep their memory and their old contents.
    pub fn fit(&mut self, plan: &Plan) {
        fn fit<T: Clone + Default>(values: &mut Vec<T>, wanted: bool, len: usize) {
            let len = if wanted { len } else { 0 };
            if values.len() != len {
                *values = vec![T::default(); len];
            }
        }
        self.size = plan.picture_view().size;
        let (count, is_kept) = (self.size[0] as usize * self.size[1] as usize, plan.kept_light.is_some());
        let passes = if is_kept { Passes::default() } else { plan.passes };
        fit(&mut self.radiance.light, is_kept, count * 4);
        fit(&mut self.radiance.bright, is_kept, count * 4);
        fit(&mut self.color, !is_kept, count * 4);
        fit(&mut self.linear, passes.linear, count * 4);
        fit(&mut self.depth, passes.depth, count);
        fit(&mut self.normal, passes.normal, count * 3);
        fit(&mut self.albedo, passes.albedo, count * 3);
        fit(&mut self.id, passes.id, count);
    }
}

/// A picture's light before exposure: four values a pixel, top row first.
#[derive(Clone, Debug, Default)]
pub struct Radiance {
    /// Premultiplied RGBA.
    pub light: Vec<f32>,
    /// Empty, or what each pixel's [bright](rimlight_shading::tone::BRIGHT) samples add to its `light`, and their share
    /// of the pixel.
    pub bright: Vec<f32>,
}
