//! What stands for the GPU back end in a build without it.

use crate::renderer::Failure;
use crate::{Error, Result};
use rimlight_frame::{Pixels, Plan};
use rimlight_trace::Progress;

pub(crate) enum Gpu {}

impl Gpu {
    pub fn open(_allow_software: bool) -> Result<Self> {
        Err(Error::Backend("this build has no GPU back end: build it with the `gpu` feature, or use the CPU's".into()))
    }

    pub fn draw(
        &mut self,
        _plan: &Plan,
        _traced: f32,
        _pixels: &mut Pixels,
        _in_full: bool,
    ) -> Result<Vec<String>, Failure> {
        match *self {}
    }

    pub fn trace_on(&mut self, _plan: &Plan, _in_full: bool) -> Result<(Progress, Vec<String>), Failure> {
        match *self {}
    }

    pub fn stop_tracing(&mut self) {
        match *self {}
    }

    pub fn adapter_name(&self) -> &str {
        match *self {}
    }
}
