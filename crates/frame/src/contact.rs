//! The contact pass: what varies slowly over the picture is found once for every few pixels.
//!
//! It draws the opaque draws. The ground hides light and sends some there, but has a shadow of its own.
//!
//! Each pixel of a 4x4 block looks in different directions, and a blur over just such a block, which stops at edges,
//! adds them up. No noise is left, and nothing is kept from frame to frame.

use crate::{Lights, PlannedEnvironment, View};
use glam::Vec3;
use rimlight_scene::{Bounds, Settings, Show};

/// The order, 0 to 15, of each pixel of a 4x4 block, row by row. Neighbours are far apart in it.
pub const CONTACT_PATTERN: [u32; 16] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];
/// The pass has as near to this many pixels as a whole divisor gives.
const USUAL_PIXELS: f32 = 120_000.0;

#[derive(Clone, Debug)]
pub struct ContactPass {
    /// The frame's view, reduced by `divisor`.
    pub view: View,
    pub divisor: u32,
    /// How far occluders count, in metres; 0 if the pass is only there for soft shadows.
    pub radius: f32,
    /// The most that the radius may span, in this view's pixels.
    pub widest_search: f32,
    /// The environment's [gradient](rimlight_environment::Lighting::gradient) in view space.
    pub gradient: Vec3,
}

impl ContactPass {
    pub(crate) fn new(
        settings: &Settings,
        view: &View,
        subject: &Bounds,
        environment: Option<&PlannedEnvironment>,
        lights: &Lights,
        opaque: &[u32],
    ) -> Option<Self> {
        let environment = environment.filter(|environment| environment.intensity > 0.0);
        let has_fill = environment.is_some() || lights.ambient != Vec3::ZERO || lights.has_local_ambient();
        let occludes = settings.ambient_occlusion && settings.terms.occlusion && has_fill;
        let has_soft = lights.sources().iter().any(|source| source.soft == 1 && source.shadow_count > 0);
        if settings.show != Show::Lit || opaque.is_empty() || !(occludes || has_soft) {
            return None;
        }
        let divisor = (view.extent().element_product() / USUAL_PIXELS).sqrt().round().max(1.0) as u32;
        let view = view.reduced(divisor);
        let in_world =
            environment.map_or(Vec3::ZERO, |found| found.env_from_world.transpose() * found.lighting().gradient);
        Some(Self {
            view,
            divisor,
            radius: if occludes { subject.radius() } else { 0.0 },
            widest_search: view.extent().y * 0.5,
            gradient: view.axes.transpose() * in_world,
        })
    }
}
