//! Exceptions, and work without the GIL.

use pyo3::prelude::*;
use std::fmt::Display;
use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};

mod raised {
    pyo3::import_exception!(rimlight._errors, Error);
    pyo3::import_exception!(rimlight._errors, BackendError);
    pyo3::import_exception!(rimlight._errors, FileError);
    pyo3::import_exception!(rimlight._errors, MissingFileError);
    pyo3::import_exception!(rimlight._errors, SceneError);
}

/// A value that cannot be used.
pub fn bad(cause: impl Display) -> PyErr {
    raised::SceneError::new_err(cause.to_string())
}

pub fn exception(error: rimlight::Error) -> PyErr {
    use rimlight::Error::{Backend, Import, Write};
    let message = error.to_string();
    match error {
        Import(error) if error.cause().starts_with("no such file") => raised::MissingFileError::new_err(message),
        Write { cause, .. } if cause.kind() == ErrorKind::NotFound => raised::MissingFileError::new_err(message),
        Import(_) | Write { .. } => raised::FileError::new_err(message),
        Backend(_) => raised::BackendError::new_err(message),
        _ => bad(message),
    }
}

/// Runs work in rimlight's threads, which a fork does not break, with the GIL released.
pub fn work<T: Send>(py: Python, threads: usize, work: impl FnOnce() -> rimlight::Result<T> + Send) -> PyResult<T> {
    // pyo3's own exception for a panic is one that `except Exception` does not catch.
    let done = py.detach(|| catch_unwind(AssertUnwindSafe(|| rimlight::internal::with_own_threads(threads, work)?)));
    done.map_err(|_| raised::Error::new_err("rimlight has a bug that this input meets; please report it"))?
        .map_err(exception)
}
