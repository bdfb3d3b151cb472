//! Brings a picture with other primaries, such as those of ACES, to ours: Rec. 709 with the white D65.

use glam::{Mat3, Vec3};
use rayon::prelude::*;

/// Each as CIE x and y.
#[derive(Clone, Copy)]
pub struct Primaries {
    pub colors: [[f32; 2]; 3],
    pub white: [f32; 2],
}

const REC_709: Primaries = Primaries { colors: [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]], white: [0.3127, 0.329] };

/// From XYZ to the responses of the cones, in Bradford's model of how the eye adapts to a white.
const CONES: Mat3 = Mat3::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);

fn xyz([x, y]: [f32; 2]) -> Vec3 {
    Vec3::new(x, y, 1.0 - x - y)
}

impl Primaries {
    /// Converts RGB values. Colours that we cannot show lose their negative parts. Primaries that make no sense are ignored.
    pub fn convert(&self, rgb: &mut [f32]) {
        let matrix = REC_709.xyz_from_rgb().inverse() * self.adaptation() * self.xyz_from_rgb();
        if matrix.is_finite() && matrix.determinant().is_normal() && !matrix.abs_diff_eq(Mat3::IDENTITY, 1e-3) {
            rgb.as_chunks_mut::<3>().0.par_iter_mut().for_each(|texel| {
                // A NaN stays, to be counted and mended with the others.
                *texel = (matrix * Vec3::from(*texel)).map(|value| if value < 0.0 { 0.0 } else { value }).into();
            });
        }
    }

    /// At a luminance of 1.
    fn white(&self) -> Vec3 {
        xyz(self.white) / self.white[1]
    }

    /// Each primary is scaled so that the three add up to the white.
    fn xyz_from_rgb(&self) -> Mat3 {
        let [red, green, blue] = self.colors.map(xyz);
        let unscaled = Mat3::from_cols(red, green, blue);
        unscaled * Mat3::from_diagonal(unscaled.inverse() * self.white())
    }

    /// Keeps white white. A file that holds plain XYZ has no white of its own.
    fn adaptation(&self) -> Mat3 {
        if self.colors == [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]] {
            return Mat3::IDENTITY;
        }
        CONES.inverse() * Mat3::from_diagonal(CONES * REC_709.white() / (CONES * self.white())) * CONES
    }
}
