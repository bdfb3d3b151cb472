//! The BRDFs integrated over the hemisphere, for light that comes from all around.
//!
//! Columns are N.V and rows are roughness, both from 0 to 1 and sampled at the centres of the cells.

use crate::brdf::{angles, charlie, schlick};
use rimlight_simd::{SimdLevel, dispatch, gather2, gather4_f32, prelude::*, shared};
use std::sync::LazyLock;

/// The side of the tables that the back ends use.
pub const TABLE_SIZE: usize = 64;
const SAMPLES: u32 = 256;

/// GGX's scale and bias: a surface reflects `f0 * scale + f90 * bias` of even light in one bounce.
pub static GGX_TABLE: LazyLock<Vec<[f32; 2]>> = LazyLock::new(|| brdf_table(TABLE_SIZE));
/// What white sheen reflects of even light.
pub static SHEEN_TABLE: LazyLock<Vec<f32>> =
    LazyLock::new(|| tabulate(TABLE_SIZE, Lobe::Sheen).into_iter().map(|[albedo, _]| albedo.min(1.0)).collect());

/// [`GGX_TABLE`] at any size.
pub fn brdf_table(size: usize) -> Vec<[f32; 2]> {
    tabulate(size, Lobe::Ggx)
}

#[derive(Clone, Copy)]
enum Lobe {
    Ggx,
    Sheen,
}

fn tabulate(size: usize, lobe: Lobe) -> Vec<[f32; 2]> {
    // Hammersley points as (height, cosine, sine) of directions spread evenly over a hemisphere.
    let points: Vec<[f32; 3]> = (0..SAMPLES)
        .map(|i| {
            let (sin, cos) = libm::sincosf(
                (i.reverse_bits() as f32 / 4_294_967_296.0 + 0.5 / SAMPLES as f32) * std::f32::consts::PI,
            );
            [(i as f32 + 0.5) / SAMPLES as f32, cos, sin]
        })
        .collect();
    let mut table = vec![[0.0; 2]; size * size];
    dispatch!(SimdLevel::best(), simd => {
        for (row, cells) in table.chunks_mut(size).enumerate() {
            let roughness = (row as f32 + 0.5) / size as f32;
            for (batch, cells) in cells.chunks_mut(LANES).enumerate() {
                let column = lane_numbers(simd).to_float::<F<_>>() + ((batch * LANES) as f32 + 0.5);
                let n_dot_v = (column / size as f32).min(1.0);
                let view = V3::new((1.0 - n_dot_v.square()).sqrt(), splat(simd, 0.0), n_dot_v);
                let mut sums = [splat(simd, 0.0); 2];
                for &point in &points {
                    let [first, second] = match lobe {
                        Lobe::Ggx => ggx_sample(view, roughness * roughness, point),
                        Lobe::Sheen => [sheen_sample(view, roughness, point); 2],
                    };
                    sums = [sums[0] + first, sums[1] + second];
                }
                for (lane, cell) in cells.iter_mut().enumerate() {
                    *cell = [sums[0][lane] / SAMPLES as f32, sums[1][lane] / SAMPLES as f32];
                }
            }
        }
    });
    table
}

/// One normal among those that the view sees, drawn from a spherical cap; what is left is the shadowing of the light.
#[inline(always)]
fn ggx_sample<S: Simd>(view: V3<S>, alpha: f32, [height, cos, sin]: [f32; 3]) -> [F<S>; 2] {
    let stretched = V3::new(view.x * alpha, view.y, view.z).normalize();
    let z = (stretched.z + 1.0) * height - stretched.z;
    let radius = (1.0 - z.square()).max(0.0).sqrt();
    let half = V3::new(radius.mul_add(cos, stretched.x) * alpha, radius * (sin * alpha), z + stretched.z).normalize();
    let n_dot_l = view.reflect(half).z.max(0.0);
    let alpha2 = alpha * alpha;
    let view_term = view.z.square().mul_add(1.0 - alpha2, alpha2).sqrt();
    let light_term = n_dot_l.square().mul_add(1.0 - alpha2, alpha2).sqrt();
    let weight = n_dot_l * (view.z + view_term) / (n_dot_l * view_term + view.z * light_term);
    let grazing = schlick(view.dot(half).saturate());
    [weight * (1.0 - grazing), weight * grazing]
}

#[inline(always)]
fn sheen_sample<S: Simd>(view: V3<S>, roughness: f32, [height, cos, sin]: [f32; 3]) -> F<S> {
    let (simd, radius) = (view.simd(), (1.0 - height * height).sqrt());
    let l_dot_v = view.along(glam::Vec3::new(radius * cos, radius * sin, height));
    charlie(angles(splat(simd, height), view.z, l_dot_v), splat(simd, roughness)) * (2.0 * height)
}

/// The top left cell of a bilinear fetch, and the weights of the next column and row.
#[inline(always)]
fn cell<S: Simd>(n_dot_v: F<S>, roughness: F<S>) -> (I<S>, F<S>, F<S>) {
    const SIZE: f32 = TABLE_SIZE as f32;
    let x = n_dot_v.mul_sub(SIZE, 0.5).max(0.0).min(SIZE - 1.001);
    let y = roughness.mul_sub(SIZE, 0.5).max(0.0).min(SIZE - 1.001);
    (y.floor().mul_add(SIZE, x.floor()).to_i32(), x - x.floor(), y - y.floor())
}

/// Scale and bias from [`GGX_TABLE`].
#[inline(always)]
pub fn ggx_albedo<S: Simd>(table: &[[f32; 2]], n_dot_v: F<S>, roughness: F<S>) -> (F<S>, F<S>) {
    let (index, right, down) = cell(n_dot_v, roughness);
    if let Some(cells) = shared(index).and_then(|first| table.get(first..first + TABLE_SIZE + 2)) {
        let mut values = [right; 2];
        for (part, value) in values.iter_mut().enumerate() {
            let top = splat(right.simd, cells[0][part]).mix(splat(right.simd, cells[1][part]), right);
            let (left, other) = (cells[TABLE_SIZE][part], cells[TABLE_SIZE + 1][part]);
            *value = top.mix(splat(right.simd, left).mix(splat(right.simd, other), right), down);
        }
        return values.into();
    }
    let top = gather4_f32(table.as_flattened(), index << 1);
    let bottom = gather4_f32(table.as_flattened(), (index + TABLE_SIZE as i32) << 1);
    let scale = top[0].mix(top[2], right).mix(bottom[0].mix(bottom[2], right), down);
    (scale, top[1].mix(top[3], right).mix(bottom[1].mix(bottom[3], right), down))
}

#[inline(always)]
pub fn sheen_albedo<S: Simd>(n_dot_v: F<S>, roughness: F<S>) -> F<S> {
    let (index, right, down) = cell(n_dot_v, roughness);
    let words = bytemuck::cast_slice(&SHEEN_TABLE);
    let ([a, b], [c, d]) = (gather2(words, index), gather2(words, index + TABLE_SIZE as i32));
    F::from_bits(a).mix(F::from_bits(b), right).mix(F::from_bits(c).mix(F::from_bits(d), right), down)
}
