//! Text for people and JSON for programs. Unlike `println!`, none of it panics when a pipe closes.

use crate::Failure;
use serde_json::Value;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub fn line(text: impl Display) -> Result<(), Failure> {
    match writeln!(io::stdout(), "{text}") {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(Failure::Failed(format!("cannot print: {cause}"))),
        _ => Ok(()),
    }
}

/// Labels and their values, in two columns.
pub fn table<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> Result<(), Failure> {
    rows.into_iter().try_for_each(|(label, value)| line(format_args!("{label:11} {value}")))
}

pub fn warning(text: impl Display) {
    let _ = writeln!(io::stderr(), "warning: {text}");
}

pub fn error(text: impl Display) {
    let _ = writeln!(io::stderr(), "error: {text}");
}

pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// A path that is safe to show on a terminal.
pub fn path(path: &Path) -> String {
    rimlight::internal::escaped(&path.to_string_lossy())
}

/// The shortest digits of a number: 0.1, where widening it would give 0.10000000149011612.
pub fn number(value: f32) -> Value {
    value.to_string().parse::<f64>().map_or(Value::Null, Value::from)
}

pub fn numbers(values: impl IntoIterator<Item = f32>) -> Value {
    values.into_iter().map(number).collect()
}
