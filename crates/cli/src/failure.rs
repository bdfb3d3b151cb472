//! Why a command stops, and the exit status for it.

use crate::print;
use std::fmt;
use std::path::Path;
use std::process::ExitCode;

#[derive(Debug)]
pub enum Failure {
    /// The flags do not go together.
    Usage(String),
    Failed(String),
    /// It failed, and has said why.
    Reported,
}

impl Failure {
    /// A failure whose cause does not name its file by itself.
    pub fn in_file(path: &Path, cause: impl fmt::Display) -> Self {
        Self::Failed(format!("{}: {cause}", print::path(path)))
    }

    pub fn report(self) -> ExitCode {
        if !matches!(self, Self::Reported) {
            print::error(&self);
        }
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(message) | Self::Failed(message) => f.write_str(message),
            Self::Reported => Ok(()),
        }
    }
}

impl From<rimlight::Error> for Failure {
    fn from(error: rimlight::Error) -> Self {
        Self::Failed(error.to_string())
    }
}
