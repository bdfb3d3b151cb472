//! Constants that are written once, in Rust, and declared for WGSL from there.

use glam::Mat3;

/// A value that WGSL has a type for.
pub trait Literal {
    fn wgsl(&self) -> String;
}

impl Literal for f32 {
    fn wgsl(&self) -> String {
        // Unlike `Display`, this keeps the point of a whole number.
        format!("{self:?}")
    }
}

impl Literal for u32 {
    fn wgsl(&self) -> String {
        format!("{self}u")
    }
}

impl Literal for usize {
    fn wgsl(&self) -> String {
        format!("{self}u")
    }
}

impl Literal for i32 {
    fn wgsl(&self) -> String {
        format!("{self}i")
    }
}

impl Literal for bool {
    fn wgsl(&self) -> String {
        self.to_string()
    }
}

/// Two to four numbers are a vector, and more are an array.
impl<T: Literal, const N: usize> Literal for [T; N] {
    fn wgsl(&self) -> String {
        let kind = if N <= 4 { format!("vec{N}") } else { "array".into() };
        format!("{kind}({})", self.each_ref().map(T::wgsl).join(", "))
    }
}

impl Literal for Mat3 {
    fn wgsl(&self) -> String {
        format!("mat3x3f({})", self.to_cols_array().map(|value| value.wgsl()).join(", "))
    }
}

pub fn declare(name: &str, value: impl Literal) -> String {
    format!("const {name} = {};\n", value.wgsl())
}

/// Declares constants, and a function `wgsl_constants` that declares the same for the WGSL twin.
#[macro_export]
macro_rules! twinned {
    ($($(#[$doc:meta])* $vis:vis const $name:ident: $kind:ty = $value:expr;)+) => {
        $($(#[$doc])* $vis const $name: $kind = $value;)+

        pub(crate) fn wgsl_constants() -> String {
            [$($crate::constants::declare(stringify!($name), $name)),+].concat()
        }
    };
}
