//! Reckons how long a device takes over a draw, in arithmetic operations. It errs on the long side.

use crate::shader::{FinishProgram, MeshProgram, ScreenProgram, Stage};
use glam::{Vec2, Vec3, Vec4};
use rimlight_frame::{Clusters, Draw, Layer, Plan, View};
use rimlight_scene::{Bounds, MeshData};
use rimlight_shading::light::PackedLight;
use rimlight_trace::World;
use std::ops::Range;

/// Windows resets a GPU that spends 2 s on one submission, and other systems are alike. A GPU that does 100 billion
/// operations a second, as an old integrated one may, takes a sixth of a second over this many.
pub const LONGEST_SUBMISSION: f32 = 16e9;

pub const TRIANGLE: f32 = 600.0;
/// Of a fragment that only meets the depth test.
const HIDDEN: f32 = 20.0;
const SURFACE: f32 = 600.0;
const ENVIRONMENT: f32 = 900.0;
const LIGHT: f32 = 200.0;
const HARD_SHADOW: f32 = 600.0;
const SOFT_SHADOW: f32 = 4000.0;
const SIZED_LIGHT: f32 = 1200.0;
pub const PYRAMID_CELL: f32 = 1000.0;
/// Of the dearest kernel that reads the film.
pub const FILM_PIXEL: f32 = 1500.0;
/// Of a ray, for each level of the hierarchy.
const RAY_IN_LEVEL: f32 = 600.0;
const PATH_STEP: f32 = 3000.0;

/// Of a whole path. Only in a closed room that is nearly white is it several times as much.
pub fn of_path(world: &World) -> f32 {
    let ray = RAY_IN_LEVEL * (1 + world.stage.hierarchy.height()) as f32;
    let first_step = PATH_STEP + (2 + world.kinds_of_light()) as f32 * ray;
    let later_step = PATH_STEP + 2.0 * ray + world.kinds_of_light() as f32 * LIGHT;
    let forks = if world.stage.has_filters { 4.0 } else { 1.0 };
    (first_step + (2.0 + 6.0 * world.enclosure) * later_step) * forks
}

/// Of lighting a fragment that as many lights reach as any in the frame.
pub fn of_lighting(plan: &Plan, clusters: &Clusters) -> f32 {
    let starts = &clusters.words[..=clusters.grid.element_product() as usize];
    let most_in_cluster = starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0);
    // The contact pass, which has few pixels, finds the shadows of the environment's wide sources.
    let found_apart = |light: &PackedLight| light.soft == 1 && plan.contact.is_some();
    let shadowed = plan.lights.packed.iter().filter(|light| light.shadow_count > 0 && !found_apart(light));
    let shadows: f32 =
        shadowed.map(|light| if light.radius > 0.0 || light.is_sized() { SOFT_SHADOW } else { HARD_SHADOW }).sum();
    let light = if plan.lights.has_sized { SIZED_LIGHT } else { LIGHT };
    ENVIRONMENT + (plan.lights.ranged_start as f32 + most_in_cluster as f32) * light + shadows
}

/// Of one pixel.
pub fn of_cover(program: ScreenProgram) -> f32 {
    match program {
        ScreenProgram::ClearDepth => HIDDEN,
        // These gather hundreds of texels.
        ScreenProgram::Finish(FinishProgram { entry_point: "spread_layers" | "compose_layers", .. }) => 6000.0,
        _ => 300.0 * program.samples_read() as f32,
    }
}

/// How many of a mesh's triangles a ray through its box meets, on average. By Cauchy's formula, that is the area of
/// both their sides over the area of the box.
pub fn layers_of(data: &MeshData) -> f32 {
    const MOST_SAMPLES: usize = 512;
    let triangles = data.indices.as_chunks::<3>().0;
    let stride = triangles.len().div_ceil(MOST_SAMPLES).max(1);
    let (mut both_sides, mut bounds) = (0.0, Bounds::around([]));
    for triangle in triangles.iter().step_by(stride) {
        let [a, b, c] = triangle.map(|vertex| data.positions[vertex as usize]);
        both_sides += (b - a).cross(c - a).length() * stride as f32;
        bounds = bounds.union(Bounds::around([a, b, c]));
    }
    let Vec3 { x, y, z } = bounds.size();
    (both_sides / (2.0 * (x * y + y * z + z * x))).max(1.0).min(triangles.len() as f32)
}

/// What is known of the cost of a mesh's instances before their view is.
#[derive(Clone)]
pub struct Load {
    /// The centre and the radius of a ball around each instance.
    balls: std::sync::Arc<[Vec4]>,
    /// Of one instance.
    pub triangles: u64,
    layers: f32,
    fragment_cost: f32,
    /// Whether it hides what is drawn behind it later, before that is shaded.
    pub is_solid: bool,
}

/// The cost of some instances in a view.
pub struct Cost {
    pub geometry: f32,
    /// Of the fragments, if all are hidden.
    pub testing: f32,
    /// What is added if none is.
    pub shading: f32,
    /// What shading the whole view once would cost.
    pub shading_of_view: f32,
    /// The rows of the view that they may touch.
    pub rows: Range<u32>,
}

impl Load {
    pub fn new(program: &MeshProgram, lighting_cost: f32, draws: &[&Draw], triangles: u64, layers: f32) -> Self {
        let is_lit = matches!(
            program.stage,
            Stage::Contact | Stage::Picture { .. } | Stage::BackdropLayer | Stage::GlassTint | Stage::GlassLight
        );
        let look = program.look.as_deref();
        let is_layer = matches!(program.stage, Stage::BackdropLayer | Stage::GlassTint | Stage::GlassLight);
        Self {
            balls: draws.iter().map(|draw| draw.bounds.center().extend(draw.bounds.radius())).collect(),
            triangles,
            layers: (layers * triangles as f32 / draws[0].mesh.triangles() as f32).max(1.0),
            fragment_cost: look.map_or(0.0, |_| if is_lit { SURFACE + lighting_cost } else { SURFACE }),
            is_solid: !is_layer && look.is_none_or(|look| look.layer != Layer::Blended && !look.is_masked),
        }
    }

    /// `instances` count from its first.
    pub fn cost(&self, view: &View, instances: Range<u32>) -> Cost {
        let balls = &self.balls[instances.start as usize..instances.end as usize];
        let (mut pixels, mut top, mut bottom) = (0.0, view.extent().y, 0.0_f32);
        for &ball in balls {
            let [min, max] = outline(view, ball);
            pixels += (max - min).element_product();
            (top, bottom) = (top.min(min.y), bottom.max(max.y));
        }
        Cost {
            geometry: balls.len() as f32 * self.triangles as f32 * TRIANGLE,
            testing: pixels * self.layers * HIDDEN,
            shading: pixels * self.layers * self.fragment_cost,
            shading_of_view: view.extent().element_product() * self.fragment_cost,
            rows: top as u32..bottom.ceil() as u32,
        }
    }
}

/// The corners of about the rectangle of pixels that a ball covers.
fn outline(view: &View, ball: Vec4) -> [Vec2; 2] {
    let (center, radius) = (view.axes.transpose() * (ball.truncate() - view.eye), ball.w);
    let (depth, nearest) = if view.perspective { (-center.z, -center.z - radius) } else { (1.0, 1.0) };
    if nearest <= 0.0 {
        return [Vec2::ZERO, view.extent()];
    }
    let middle = Vec2::new(center.x, -center.y) * view.focal / depth + view.center;
    let half = view.focal * (radius / nearest);
    [middle - half, middle + half].map(|corner| corner.max(Vec2::ZERO).min(view.extent()))
}
