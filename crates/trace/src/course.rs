//! The passes that a traced picture is made in, on either back end.

use crate::band::EvenShare;
use crate::exact;
use crate::high::{Round, look_share};
use crate::setting::Method;
use rimlight_frame::{Plan, Tracing};
use std::ops::Range;
use std::time::Duration;

/// A step takes no new work after this long.
pub const STEP_TIME: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    /// From 0 to 1, which it is only when all is done.
    pub done: f32,
    /// The paths that every pixel has.
    pub samples: u32,
}

/// How a pass shares out its paths.
pub enum Sharing {
    Even(EvenShare),
    ByNeed(Round),
}

pub struct Course {
    tracing: Tracing,
    is_supersampled: bool,
    enclosure: f32,
    most_in_pass: u32,
    /// For `exact`, the numbers of this pass's paths in each pixel. For `high`, the number of its round.
    pass: Range<u32>,
}

impl Course {
    /// A pass of `exact` gives a pixel no more paths than `most_in_pass`.
    pub fn new(plan: &Plan, tracing: Tracing, enclosure: f32, most_in_pass: u32) -> Self {
        let mut course = Self { tracing, is_supersampled: plan.is_supersampled, enclosure, most_in_pass, pass: 0..0 };
        course.next_pass();
        course
    }

    pub fn next_pass(&mut self) {
        let start = self.pass.end;
        self.pass = match self.tracing {
            Tracing::High { .. } => start..start + 1,
            Tracing::Exact { samples, .. } => exact::next_pass(start, samples, self.most_in_pass),
        };
    }

    pub fn is_first_pass(&self) -> bool {
        self.pass.start == 0
    }

    pub fn is_finished(&self) -> bool {
        self.pass.start >= self.end()
    }

    fn end(&self) -> u32 {
        match self.tracing {
            Tracing::High { .. } => Round::ALL.len() as u32,
            Tracing::Exact { samples, .. } => samples,
        }
    }

    fn round(&self) -> Round {
        Round::ALL.get(self.pass.start as usize).copied().unwrap_or(Round::Finish)
    }

    pub fn method(&self) -> Method {
        match self.tracing {
            Tracing::High { seed } => self.round().method(seed, self.enclosure),
            Tracing::Exact { seed, denoise, .. } => exact::method(seed, denoise),
        }
    }

    pub fn sharing(&self) -> Sharing {
        match self.tracing {
            Tracing::High { .. } if self.round() == Round::Look => Sharing::Even(look_share(self.is_supersampled)),
            Tracing::High { .. } => Sharing::ByNeed(self.round()),
            Tracing::Exact { samples, .. } => Sharing::Even(exact::share(self.pass.clone(), samples)),
        }
    }

    /// The round that is to come, if its paths must first be planned from the film.
    pub fn round_by_need(&self) -> Option<Round> {
        match self.sharing() {
            Sharing::ByNeed(round) if !self.is_finished() => Some(round),
            Sharing::ByNeed(_) | Sharing::Even(_) => None,
        }
    }

    /// When so much of this pass is done.
    pub fn progress(&self, share_of_pass: f32) -> Progress {
        if self.is_finished() {
            return Progress { done: 1.0, samples: self.end() };
        }
        let done = (self.pass.start as f32 + self.pass.len() as f32 * share_of_pass) / self.end() as f32;
        Progress { done: done.min(0.9999), samples: self.pass.start }
    }
}
