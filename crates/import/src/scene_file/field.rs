//! Keys that stand for a field of a struct.

use super::plain::Plain;
use toml_edit::Value;

/// A key that stands for a field: `field!(settings.aa, KIND, "doc")` is the key `aa`.
macro_rules! field {
    ($name:literal: $($path:ident).+, $kind:expr, $doc:expr) => {
        $crate::scene_file::field::field!(@ $name, $($path).+, $kind, $doc)
    };
    ($last:ident, $kind:expr, $doc:expr) => {
        $crate::scene_file::field::field!(@ stringify!($last), $last, $kind, $doc)
    };
    ($first:ident.$last:ident, $kind:expr, $doc:expr) => {
        $crate::scene_file::field::field!(@ stringify!($last), $first.$last, $kind, $doc)
    };
    (@ $name:expr, $($path:ident).+, $kind:expr, $doc:expr) => {
        <Key<Target>>::new($name, $kind, $doc).with(
            |target| $crate::scene_file::plain::Plain::to_toml(&target.$($path).+),
            |target, value| $crate::scene_file::field::assign(&mut target.$($path).+, value),
        )
    };
}
pub(super) use field;

pub fn assign<T: Plain>(field: &mut T, value: &Value) {
    if let Some(value) = T::from_toml(value) {
        *field = value;
    }
}
