//! Rust values to and from TOML values.

use super::kind::Kind;
use crate::{Choice, UpAxis};
use glam::{EulerRot, Mat4, Quat, Vec2, Vec3};
use rimlight_scene::{
    AlphaMode, Background, ColorSpace, Fade, Filter, Focus, LensKind, LightKind, Node, Quality, Shading, Show, ToneMap,
    WhiteBalance, Wrap, exhaustive, srgb,
};
use toml_edit::Value;

pub trait Plain: Sized {
    fn from_toml(value: &Value) -> Option<Self>;
    /// `None` is written by leaving the key out.
    fn to_toml(&self) -> Option<Value>;
}

/// A number as it is written. Single precision would lose the last digits of a seed.
pub fn exact_number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

/// Whether a value is this word, in any letter case.
pub fn is_word(value: &Value, word: &str) -> bool {
    value.as_str().is_some_and(|text| text.eq_ignore_ascii_case(word))
}

impl Plain for bool {
    fn from_toml(value: &Value) -> Option<Self> {
        value.as_bool()
    }

    fn to_toml(&self) -> Option<Value> {
        Some((*self).into())
    }
}

impl Plain for f32 {
    fn from_toml(value: &Value) -> Option<Self> {
        exact_number(value).map(|number| number as f32)
    }

    fn to_toml(&self) -> Option<Value> {
        let short = if self.abs() < 1e9 { (self + 0.0).to_string() } else { format!("{self:e}") };
        (!self.is_infinite()).then(|| short.parse().unwrap_or_else(|_| f64::from(*self).into()))
    }
}

impl Plain for u32 {
    fn from_toml(value: &Value) -> Option<Self> {
        exact_number(value).map(|number| number as u32)
    }

    fn to_toml(&self) -> Option<Value> {
        Some(i64::from(*self).into())
    }
}

impl Plain for String {
    fn from_toml(value: &Value) -> Option<Self> {
        value.as_str().map(Into::into)
    }

    fn to_toml(&self) -> Option<Value> {
        (!self.is_empty()).then(|| self.into())
    }
}

/// `false` takes a value away.
impl<T: Plain> Plain for Option<T> {
    fn from_toml(value: &Value) -> Option<Self> {
        if value.as_bool() == Some(false) { Some(None) } else { T::from_toml(value).map(Some) }
    }

    fn to_toml(&self) -> Option<Value> {
        self.as_ref()?.to_toml()
    }
}

/// A single value stands for a list of one.
impl<T: Plain> Plain for Vec<T> {
    fn from_toml(value: &Value) -> Option<Self> {
        match value.as_array() {
            Some(list) => list.iter().map(T::from_toml).collect(),
            None => Some(vec![T::from_toml(value)?]),
        }
    }

    fn to_toml(&self) -> Option<Value> {
        self.iter().map(T::to_toml).collect()
    }
}

/// A single value stands for all of them.
impl<T: Plain + Clone, const N: usize> Plain for [T; N] {
    fn from_toml(value: &Value) -> Option<Self> {
        let list = Vec::<T>::from_toml(value)?;
        if let [one] = &list[..] { Some(std::array::from_fn(|_| one.clone())) } else { list.try_into().ok() }
    }

    fn to_toml(&self) -> Option<Value> {
        self.to_vec().to_toml()
    }
}

impl Plain for Vec2 {
    fn from_toml(value: &Value) -> Option<Self> {
        <[f32; 2]>::from_toml(value).map(Self::from)
    }

    fn to_toml(&self) -> Option<Value> {
        self.to_array().to_toml()
    }
}

impl Plain for Vec3 {
    fn from_toml(value: &Value) -> Option<Self> {
        value.as_str().map_or_else(|| <[f32; 3]>::from_toml(value).map(Self::from), hex_color)
    }

    fn to_toml(&self) -> Option<Value> {
        self.to_array().to_toml()
    }
}

/// `#rrggbb` or `#rgb`, in linear light.
pub fn hex_color(text: &str) -> Option<Vec3> {
    let digits: Option<Vec<u8>> = text.strip_prefix('#')?.chars().map(|c| Some(c.to_digit(16)? as u8)).collect();
    match digits?[..] {
        [r, g, b] => Some(srgb(r * 17, g * 17, b * 17)),
        [r, rr, g, gg, b, bb] => Some(srgb(r * 16 + rr, g * 16 + gg, b * 16 + bb)),
        _ => None,
    }
}

impl Plain for Quat {
    fn from_toml(value: &Value) -> Option<Self> {
        Some(Node::default().with_rotation(Vec3::from_toml(value)?).rotation)
    }

    fn to_toml(&self) -> Option<Value> {
        let (z, y, x) = self.as_dquat().normalize().to_euler(EulerRot::ZYX);
        // Rounding takes off the noise of the conversion, so that 30 is not written as 29.999998.
        [x, y, z].map(|angle| ((angle.to_degrees() * 1e4).round() / 1e4) as f32).to_toml()
    }
}

/// The first three rows.
impl Plain for Mat4 {
    fn from_toml(value: &Value) -> Option<Self> {
        let rows = [&<[f32; 12]>::from_toml(value)?[..], &[0.0, 0.0, 0.0, 1.0]].concat();
        Some(Self::from_cols_slice(&rows).transpose())
    }

    fn to_toml(&self) -> Option<Value> {
        self.transpose().to_cols_array()[..12].to_vec().to_toml()
    }
}

impl Plain for Choice {
    fn from_toml(value: &Value) -> Option<Self> {
        value.as_str().map(Self::from).or_else(|| Some(Self::Index(u32::from_toml(value)? as usize)))
    }

    fn to_toml(&self) -> Option<Value> {
        Some(match self {
            Self::Index(index) => (*index as i64).into(),
            Self::Name(name) => name.into(),
        })
    }
}

impl Plain for Background {
    fn from_toml(value: &Value) -> Option<Self> {
        if is_word(value, "environment") {
            Some(Self::Environment)
        } else if is_word(value, "transparent") {
            Some(Self::Transparent)
        } else {
            Vec3::from_toml(value).map(Self::Color)
        }
    }

    fn to_toml(&self) -> Option<Value> {
        match self {
            Self::Color(color) => color.to_toml(),
            Self::Transparent => Some("transparent".into()),
            _ => Some("environment".into()),
        }
    }
}

impl Plain for Focus {
    fn from_toml(value: &Value) -> Option<Self> {
        f32::from_toml(value).map(Self::Distance).or_else(|| Vec3::from_toml(value).map(Self::Point))
    }

    fn to_toml(&self) -> Option<Value> {
        match self.case() {
            exhaustive::Focus::Distance(distance) => distance.to_toml(),
            exhaustive::Focus::Point(point) => point.to_toml(),
        }
    }
}

impl Plain for WhiteBalance {
    fn from_toml(value: &Value) -> Option<Self> {
        f32::from_toml(value).map(Self::Kelvin).or_else(|| Vec3::from_toml(value).map(Self::Color))
    }

    fn to_toml(&self) -> Option<Value> {
        match self.case() {
            exhaustive::WhiteBalance::Kelvin(kelvin) => kelvin.to_toml(),
            exhaustive::WhiteBalance::Color(color) => color.to_toml(),
        }
    }
}

/// Spells the cases of an enum, and names the [`Kind`] that takes those words.
macro_rules! words {
    ($kind:ident, $type:ident { $($case:ident: $word:literal),+ }) => {
        pub const $kind: Kind = Kind::Word(&[$($word),+]);

        impl Plain for $type {
            fn from_toml(value: &Value) -> Option<Self> {
                [$((Self::$case, $word)),+].into_iter().find(|(_, word)| is_word(value, word)).map(|pair| pair.0)
            }

            fn to_toml(&self) -> Option<Value> {
                [$((Self::$case, $word)),+].into_iter().find(|(case, _)| case == self).map(|pair| pair.1.into())
            }
        }
    };
}

/// A built-in mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Sphere,
    Cube,
    Plane,
}

/// One of a picture's four channels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    R,
    G,
    B,
    A,
}

words!(ALPHA_MODE, AlphaMode { Opaque: "opaque", Mask: "mask", Blend: "blend" });
words!(CHANNEL, Channel { R: "r", G: "g", B: "b", A: "a" });
words!(COLOR_SPACE, ColorSpace { Srgb: "srgb", Linear: "linear" });
words!(FADE, Fade { Smooth: "smooth", Linear: "linear" });
words!(FILTER, Filter { Linear: "linear", Nearest: "nearest" });
words!(LENS, LensKind { Pinhole: "pinhole", Fisheye: "fisheye", Panorama: "panorama" });
words!(LIGHT_KIND, LightKind { Sun: "sun", Point: "point", Spot: "spot", Ambient: "ambient", Rect: "rect" });
words!(QUALITY, Quality { Fast: "fast", High: "high", Exact: "exact" });
words!(SHADING, Shading { Pbr: "pbr", Phong: "phong", Mirror: "mirror", Unlit: "unlit", Custom: "custom" });
words!(SHAPE, Shape { Sphere: "sphere", Cube: "cube", Plane: "plane" });
words!(
    SHOW,
    Show {
        Lit: "lit",
        Normals: "normals",
        BaseColor: "base_color",
        Roughness: "roughness",
        Metallic: "metallic",
        NDotL: "n_dot_l"
    }
);
words!(TONE_MAP, ToneMap { Neutral: "neutral", Agx: "agx", Aces: "aces", None: "none" });
words!(UP_AXIS, UpAxis { X: "x", Y: "y", Z: "z" });
words!(WRAP, Wrap { Repeat: "repeat", Clamp: "clamp", Mirror: "mirror" });
