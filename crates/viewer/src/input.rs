//! Hands events to egui so that none is lost when frames are slow.

use egui::{Context, Event, FullOutput, RawInput, Ui};

/// Runs the interface, with a pass of its own for each press and release of a button.
///
/// egui looks at the pointer once in a pass, so it would miss a drag, or a click on a slider, that falls within one.
pub fn run(context: &Context, mut input: RawInput, mut show: impl FnMut(&mut Ui)) -> FullOutput {
    let events = std::mem::take(&mut input.events);
    let is_button = |event: &Event| matches!(event, Event::PointerButton { .. });
    let mut batches = events.chunk_by(|a, b| !is_button(a) && !is_button(b));
    let mut pass = |events: &[Event]| context.run_ui(RawInput { events: events.to_vec(), ..input.take() }, &mut show);
    let mut output = pass(batches.next().unwrap_or_default());
    batches.for_each(|batch| output.append(pass(batch)));
    output
}
