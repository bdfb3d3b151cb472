//! Where the draws of a pass land.

use crate::cut::Cut;
use glam::Mat4;
use rimlight_frame::{Layer, Plan, View};

/// Triangles in a meshlet, the unit that is culled and that jobs are cut from.
pub const MESHLET_TRIANGLES: usize = 128;

/// What the triangles of a list of draws are set up for.
pub struct Target<'a> {
    pub plan: &'a Plan,
    pub view: &'a View,
    pub samples: u32,
    pub cut: Cut,
    /// If the triangles are blended, the list that their runs' orders are in.
    pub order: Option<&'a [u32]>,
}

/// A draw, and the ids of its triangles.
#[derive(Clone, Copy)]
pub struct Run {
    pub draw: u32,
    pub first_id: u32,
    pub triangles: u32,
    pub first_meshlet: usize,
    /// Where its triangles start in the target's order, unless they are all of the mesh's as they come.
    pub first_in_order: Option<usize>,
}

impl Run {
    pub fn end_meshlet(&self) -> usize {
        self.first_meshlet + (self.triangles as usize).div_ceil(MESHLET_TRIANGLES)
    }
}

/// How one draw lands on the screen.
pub struct Placement {
    pub draw: u32,
    pub pixel_from_object: Mat4,
    pub both_sides: bool,
    pub mirrored: bool,
    pub first_id: u32,
    /// Whether it covers its samples whatever its maps say, as specks do.
    pub is_solid: bool,
}

impl Placement {
    pub fn new(target: &Target, run: &Run) -> Self {
        let (placed, planned) = (&target.plan.draws[run.draw as usize], target.plan.material_of(run.draw));
        Self {
            draw: run.draw,
            pixel_from_object: target.view.pixel_from_view() * target.view.view_from_object(&placed.world),
            both_sides: match target.cut {
                Cut::Shadows => true,
                Cut::Glass => planned.shows_back_in_backdrop(),
                Cut::Masks | Cut::Halves | Cut::SolidParts => planned.is_double_sided,
            },
            mirrored: placed.mirrored,
            first_id: run.first_id,
            is_solid: target.order.is_none()
                && planned.layer != Layer::Blended
                && target.cut.threshold(planned).is_none(),
        }
    }
}
