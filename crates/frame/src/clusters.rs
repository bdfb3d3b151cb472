//! Sorts the lights with a range into cells of the view, so that a pixel pays only for those that may reach it.

use crate::{Lights, View};
use glam::{UVec3, Vec2, Vec3, Vec4};

const TILES_ACROSS: u32 = 40;
const SLICES: u32 = 32;
/// The grid gets coarser until its lists hold no more than this, so no number of lights is too many.
const MOST_ENTRIES: usize = 4 << 20;

/// Tiles of the picture, cut into slices of depth.
///
/// A point is in cell `floor((pixel.x, pixel.y, warp(depth)) * scale + offset)`, clamped to the grid, where `warp` is
/// `log2` in perspective and nothing otherwise.
#[derive(Clone, Debug)]
pub struct Clusters {
    pub grid: UVec3,
    pub scale: Vec3,
    pub offset: Vec3,
    /// Cell `n`, counted along x first, has the lights `words[words[n]..words[n + 1]]` of [`Lights::packed`], in order.
    pub words: Vec<u32>,
}

/// The cells of one slice that a light touches; `last` is among them.
struct Patch {
    light: u32,
    first: UVec3,
    last: UVec3,
}

impl Clusters {
    pub fn new(lights: &Lights, view: &View) -> Self {
        let mut coarseness = if lights.spheres.is_empty() { TILES_ACROSS } else { 1 };
        loop {
            let mut clusters = Self::empty(view, coarseness);
            let spheres = lights.spheres.iter().zip(lights.ranged_start as u32..);
            let patches: Vec<Patch> =
                spheres.flat_map(|(&sphere, light)| clusters.patches(light, sphere, view)).collect();
            let entries: usize =
                patches.iter().map(|patch| (patch.last - patch.first + 1).element_product() as usize).sum();
            if entries <= MOST_ENTRIES || clusters.grid == UVec3::ONE {
                clusters.fill(&patches);
                return clusters;
            }
            coarseness *= 2;
        }
    }

    fn empty(view: &View, coarseness: u32) -> Self {
        let tile = view.size[0].max(view.size[1]).div_ceil(TILES_ACROSS).max(8) * coarseness;
        let grid = UVec3::new(view.size[0].div_ceil(tile), view.size[1].div_ceil(tile), SLICES.div_ceil(coarseness));
        let near = warp(if view.perspective { view.near.max(view.far / 1024.0) } else { view.near }, view);
        let slices = grid.z as f32 / (warp(view.far, view) - near).max(1e-20);
        let scale = Vec2::splat(1.0 / tile as f32).extend(slices);
        Self { grid, scale, offset: Vec3::Z * -near * slices, words: Vec::new() }
    }

    fn cell(&self, pixel: Vec2, depth: f32, view: &View) -> UVec3 {
        (pixel.extend(warp(depth, view)) * self.scale + self.offset).as_uvec3().min(self.grid - 1)
    }

    fn index(&self, cell: UVec3) -> usize {
        ((cell.z * self.grid.y + cell.y) * self.grid.x + cell.x) as usize
    }

    /// The least depth of a slice. The first and the last have no outer end.
    fn slice_start(&self, slice: u32, view: &View) -> f32 {
        let warped = (slice as f32 - self.offset.z) / self.scale.z;
        match slice {
            0 => f32::NEG_INFINITY,
            _ if slice == self.grid.z => f32::INFINITY,
            _ if view.perspective => libm::exp2f(warped),
            _ => warped,
        }
    }

    fn patches(&self, light: u32, sphere: Vec4, view: &View) -> impl Iterator<Item = Patch> {
        // Right, down and ahead, as pixels and depth run.
        let center = view.axes.transpose() * (sphere.truncate() - view.eye) * Vec3::new(1.0, -1.0, -1.0);
        let (front, back) = ((center.z - sphere.w).max(view.near), (center.z + sphere.w).max(view.near));
        let [first, last] = [front, back].map(|depth| self.cell(Vec2::ZERO, depth, view).z);
        (first..=last).map(move |slice| {
            let [near, far] = [slice, slice + 1].map(|slice| self.slice_start(slice, view).max(front).min(back));
            let gap = center.z.max(near).min(far) - center.z;
            let radius = (sphere.w * sphere.w - gap * gap).max(0.0).sqrt();
            let pixel = |offset: f32, depth: f32| {
                (center.truncate() + offset) * view.focal / if view.perspective { depth } else { 1.0 } + view.center
            };
            let corner = |pixel: Vec2| self.cell(pixel, near, view).with_z(slice);
            let first = corner(pixel(-radius, near).min(pixel(-radius, far)));
            Patch { light, first, last: corner(pixel(radius, near).max(pixel(radius, far))).max(first) }
        })
    }

    fn fill(&mut self, patches: &[Patch]) {
        let cells = self.grid.element_product() as usize;
        let mut words = vec![0; cells + 1];
        for patch in patches {
            self.each_cell(patch, |cell| words[cell] += 1);
        }
        let mut end = words.len() as u32;
        for count in &mut words {
            end += *count;
            *count = end;
        }
        // Filled from the back, each cell's end becomes its start.
        words.resize(end as usize, 0);
        for patch in patches.iter().rev() {
            self.each_cell(patch, |cell| {
                words[cell] -= 1;
                let place = words[cell] as usize;
                words[place] = patch.light;
            });
        }
        self.words = words;
    }

    fn each_cell(&self, patch: &Patch, mut visit: impl FnMut(usize)) {
        for y in patch.first.y..=patch.last.y {
            (self.index(patch.first.with_y(y))..=self.index(patch.last.with_y(y))).for_each(&mut visit);
        }
    }
}

fn warp(depth: f32, view: &View) -> f32 {
    if view.perspective { libm::log2f(depth) } else { depth }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rimlight_scene::{Camera, Projection};

    fn view(projection: Projection) -> View {
        let mut camera = Camera::look_at([1.0, 2.0, 6.0], [0.0; 3]);
        camera.projection = projection;
        View { near: 0.01, far: 20.0, ..View::new(&camera, [1280, 720]) }
    }

    fn lights(spheres: Vec<Vec4>) -> Lights {
        Lights { spheres, ranged_start: 3, ..Lights::default() }
    }

    #[test]
    fn a_cell_lists_every_light_that_reaches_it_and_few_others() {
        let mut state = 1_u32;
        let mut random = move || {
            state = state.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
            (state >> 8) as f32 / (1 << 24) as f32
        };
        let spheres = (0..500).map(|_| (Vec3::new(random(), random(), random()) * 14.0 - 7.0).extend(random() * 2.0));
        let lights = lights(spheres.collect());
        for view in [Projection::Perspective { fov: 70.0 }, Projection::Orthographic { height: 8.0 }].map(view) {
            let clusters = Clusters::new(&lights, &view);
            let (mut reaching, mut listed) = (0, 0);
            for _ in 0..5000 {
                let (pixel, depth) = (Vec2::new(random(), random()) * view.extent(), 0.01 + random() * 12.0);
                let across = (pixel - view.center) * view.pixel_size(depth);
                let point = view.eye + view.axes * Vec3::new(across.x, -across.y, -depth);
                let cell = clusters.index(clusters.cell(pixel, depth, &view));
                let list = &clusters.words[clusters.words[cell] as usize..clusters.words[cell + 1] as usize];
                assert!(list.is_sorted());
                listed += list.len();
                for (sphere, light) in lights.spheres.iter().zip(3..) {
                    if sphere.truncate().distance(point) < sphere.w {
                        assert!(list.contains(&light), "light {light} is missing at {point}");
                        reaching += 1;
                    }
                }
            }
            assert!(reaching > 3000 && listed < reaching * 4, "{listed} listed for {reaching} that reach");
        }
    }

    #[test]
    fn many_wide_lights_coarsen_the_grid_and_all_stay() {
        let clusters =
            Clusters::new(&lights(vec![Vec4::W * 100.0; 2000]), &view(Projection::Perspective { fov: 45.0 }));
        let cells = clusters.grid.element_product() as usize;
        assert_eq!(clusters.words.len(), cells + 1 + cells * 2000);
        assert!(cells * 2000 <= MOST_ENTRIES);
    }
}
