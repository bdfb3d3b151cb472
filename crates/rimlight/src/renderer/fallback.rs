//! What `auto` remembers of the frames that its GPU could not draw.

use crate::Error;

/// A GPU that fails so many frames in a row is not asked again: each failure may have frozen the screen.
const MOST_IN_A_ROW: u32 = 3;

/// Why the GPU did not draw a frame.
pub struct Failure {
    pub error: Error,
    /// The error's message without its advice.
    pub cause: String,
    /// Whether the device or its driver is at fault, and not the size of the frame.
    pub is_of_device: bool,
}

#[derive(Default)]
pub struct Fallback {
    in_a_row: u32,
    has_warned: bool,
}

impl Fallback {
    pub fn note_success(&mut self) {
        self.in_a_row = 0;
    }

    /// Returns a warning for the first.
    pub fn note_failure(&mut self, failure: &Failure) -> Option<String> {
        self.in_a_row += u32::from(failure.is_of_device);
        let is_first = !std::mem::replace(&mut self.has_warned, true);
        is_first.then(|| format!("{}; the CPU draws what the GPU cannot", failure.cause))
    }

    pub fn has_given_up(&self) -> bool {
        self.in_a_row >= MOST_IN_A_ROW
    }
}
