//! Reads and sets the fields of a struct by their names.

use crate::value::Any;
use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;

pub trait Keys {
    fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Any<'py>>;
    fn set(&mut self, key: &str, value: &Any) -> PyResult<()>;
}

pub fn unknown(key: &str) -> PyErr {
    PyAttributeError::new_err(key.to_owned())
}

/// Implements [`Keys`]. The fields after the semicolon are colours.
macro_rules! keys {
    ($kind:ty: $($field:ident),* $(; $($color:ident),*)?) => {
        impl $crate::keys::Keys for $kind {
            fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<$crate::value::Any<'py>> {
                match key {
                    $(stringify!($field) => $crate::value::Value::write(&self.$field, py),)*
                    $($(stringify!($color) => $crate::value::Value::write(&self.$color, py),)*)?
                    _ => Err($crate::keys::unknown(key)),
                }
            }

            fn set(&mut self, key: &str, value: &$crate::value::Any) -> PyResult<()> {
                match key {
                    $(stringify!($field) => self.$field = $crate::value::read(key, value)?,)*
                    $($(stringify!($color) => self.$color = $crate::value::read::<$crate::value::Color>(key, value)?.0,)*)?
                    _ => return Err($crate::keys::unknown(key)),
                }
                Ok(())
            }
        }
    };
}

pub(crate) use keys;
