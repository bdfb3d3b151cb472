//! The finish: what is done to a picture's light between drawing and developing it.
//!
//! A back end draws [`Plan::for_light`], brings that down to the picture's size, and goes through the fields of
//! [`Finish`] in their order. Then it adds the [`Plan::late_markers`], and develops the picture as any other.

mod bloom;
mod defocus;
mod lens;
mod plate;
mod white_balance;

pub use bloom::Bloom;
pub use defocus::Defocus;
pub use lens::Lens;
pub use plate::Plate;
pub(crate) use plate::Plates;

use crate::{Plan, Role, Tracing, View};
use glam::Mat3;
use rimlight_scene::{Settings, Show};

#[derive(Clone, Debug)]
pub struct Finish {
    /// How many pixels of the light lie along one of the picture: 2 for 16 samples, and else 1.
    pub fineness: u32,
    /// `None` too where rays go through the lens itself.
    pub defocus: Option<Defocus>,
    pub bloom: Option<Bloom>,
    /// From linear colours to balanced ones.
    pub white_balance: Option<Mat3>,
}

impl Finish {
    /// One that changes nothing.
    pub const PLAIN: Self = Self { fineness: 1, defocus: None, bloom: None, white_balance: None };

    /// `None` if the plan can be developed as it is drawn.
    pub(crate) fn new(plan: &Plan, settings: &Settings) -> Option<Self> {
        let is_lit = settings.show == Show::Lit;
        let finish = Self {
            fineness: if plan.is_supersampled && plan.tracing.is_none() { 2 } else { 1 },
            defocus: plan.lens.filter(|_| plan.traced_lens().is_none()).map(|lens| Defocus::new(plan, lens)),
            bloom: (is_lit && settings.bloom > 0.0).then(|| Bloom::new(settings.bloom, plan.view.size)),
            white_balance: settings.white_balance.filter(|_| is_lit).map(white_balance::matrix),
        };
        (finish.fineness > 1 || finish.changes_light() || plan.plate.is_some()).then_some(finish)
    }

    pub fn changes_light(&self) -> bool {
        self.defocus.is_some() || self.bloom.is_some() || self.white_balance.is_some()
    }
}

impl Plan {
    /// The plan that gives the light to be finished.
    pub fn for_light(&self) -> Self {
        let fineness = self.finish.as_ref().map_or(1, |finish| finish.fineness);
        let mut light = Self { view: self.view.enlarged(fineness), kept_light: Some(fineness), ..self.clone() };
        light.contact.iter_mut().for_each(|contact| contact.divisor *= fineness);
        let late = self.late_markers();
        light.layers.runs.retain(|run| !late.contains(&run.draw));
        light
    }

    /// The view of the finished picture and of its data passes, also in a plan for the light.
    pub fn picture_view(&self) -> View {
        self.view.reduced(self.kept_light.unwrap_or(1))
    }

    /// The wires and the markers, if they go over the finished light, since they are no part of the scene.
    pub fn late_markers(&self) -> Vec<u32> {
        let are_late = self.tracing.is_some() || self.finish.as_ref().is_some_and(Finish::changes_light);
        self.blended
            .iter()
            .copied()
            .filter(|&draw| are_late && self.draws[draw as usize].role == Role::Marker)
            .collect()
    }

    /// The lens, if rays go through it.
    #[inline]
    pub fn traced_lens(&self) -> Option<&Lens> {
        self.lens.as_ref().filter(|_| matches!(self.tracing, Some(Tracing::Exact { .. })))
    }

    /// Whether a pixel may hold more light than its alpha accounts for, as in the glow beside a lamp.
    ///
    /// Tone mapping would clip that light to the alpha. So it is shown as covering as much of the pixel as it can fill.
    #[inline]
    pub fn spreads_light(&self) -> bool {
        self.lens.is_some() || self.finish.as_ref().is_some_and(|finish| finish.bloom.is_some())
    }
}

impl View {
    /// The same view with `factor` pixels along each one.
    fn enlarged(&self, factor: u32) -> Self {
        let size = self.size.map(|side| side * factor);
        Self { size, focal: self.focal * factor as f32, center: self.center * factor as f32, ..*self }
    }
}
