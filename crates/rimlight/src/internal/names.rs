//! The words by which the command line and Python name things. They are those of the scene file.

use crate::{
    AlphaMode, Backend, Background, ColorSpace, Convention, Fade, Filter, Format, LensKind, LightKind, Pass, Quality,
    Shading, Show, Terms, ToneMap, Topology, Wrap, srgb,
};
use glam::Vec3;

/// An enum whose cases have names.
pub trait Named: Copy + PartialEq + Send + Sync + 'static {
    /// Every case with its name.
    const NAMES: &[(&str, Self)];

    /// The name of this case.
    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, case)| *case == self).map_or("", |(name, _)| name)
    }

    /// The case of this name, in any letter case and with `-` or `_` between its words.
    fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase().replace('-', "_");
        Self::NAMES.iter().find(|(known, _)| *known == name).map(|(_, case)| *case)
    }

    /// All the names.
    fn names() -> impl Iterator<Item = &'static str> {
        Self::NAMES.iter().map(|(name, _)| *name)
    }
}

macro_rules! names {
    ($($kind:ty { $($name:literal => $case:ident),* })*) => {$(
        impl Named for $kind {
            const NAMES: &[(&str, Self)] = &[$(($name, Self::$case)),*];
        }
    )*};
}

names! {
    AlphaMode { "opaque" => Opaque, "mask" => Mask, "blend" => Blend }
    Backend { "auto" => Auto, "cpu" => Cpu, "gpu" => Gpu }
    ColorSpace { "srgb" => Srgb, "linear" => Linear }
    Convention { "opencv" => OpenCv, "opengl" => OpenGl }
    Fade { "smooth" => Smooth, "linear" => Linear }
    Filter { "linear" => Linear, "nearest" => Nearest }
    Format { "png" => Png, "jpg" => Jpeg, "webp" => WebP, "exr" => Exr, "gif" => Gif, "apng" => Apng }
    LensKind { "pinhole" => Pinhole, "fisheye" => Fisheye, "panorama" => Panorama }
    LightKind { "sun" => Sun, "point" => Point, "spot" => Spot, "ambient" => Ambient, "rect" => Rect }
    Pass {
        "color" => Color, "depth" => Depth, "normal" => Normal, "albedo" => Albedo, "id" => Id, "label" => Label,
        "position" => Position, "object_position" => ObjectPosition, "triangle" => Triangle, "flow" => Flow
    }
    Quality { "fast" => Fast, "high" => High, "exact" => Exact }
    Shading { "pbr" => Pbr, "phong" => Phong, "mirror" => Mirror, "unlit" => Unlit, "custom" => Custom }
    Show {
        "lit" => Lit, "normals" => Normals, "base_color" => BaseColor, "roughness" => Roughness,
        "metallic" => Metallic, "n_dot_l" => NDotL
    }
    Term {
        "ambient" => Ambient, "diffuse" => Diffuse, "specular" => Specular, "environment" => Environment,
        "shadows" => Shadows, "occlusion" => Occlusion, "bounce" => Bounce, "reflections" => Reflections
    }
    ToneMap { "neutral" => Neutral, "agx" => Agx, "aces" => Aces, "none" => None }
    Topology { "triangles" => Triangles, "lines" => Lines, "points" => Points }
    Wrap { "repeat" => Repeat, "clamp" => Clamp, "mirror" => Mirror }
}

#[cfg(feature = "import")]
names! {
    crate::UpAxis { "x" => X, "y" => Y, "z" => Z }
}

/// One of the switches of [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Ambient,
    Diffuse,
    Specular,
    Environment,
    Shadows,
    Occlusion,
    Bounce,
    Reflections,
}

impl Term {
    /// Its switch.
    pub fn switch(self, terms: &mut Terms) -> &mut bool {
        match self {
            Self::Ambient => &mut terms.ambient,
            Self::Diffuse => &mut terms.diffuse,
            Self::Specular => &mut terms.specular,
            Self::Environment => &mut terms.environment,
            Self::Shadows => &mut terms.shadows,
            Self::Occlusion => &mut terms.occlusion,
            Self::Bounce => &mut terms.bounce,
            Self::Reflections => &mut terms.reflections,
        }
    }

    /// These on, and the others off.
    pub fn only(on: &[Self]) -> Terms {
        let mut terms = Terms::default();
        Self::NAMES.iter().for_each(|(_, term)| *term.switch(&mut terms) = on.contains(term));
        terms
    }
}

/// The linear colour of `#rrggbb`, `rrggbb`, `white` or `black`.
pub fn parse_color(text: &str) -> Option<Vec3> {
    let digits = match text {
        "white" => "ffffff",
        "black" => "000000",
        _ => text.strip_prefix('#').unwrap_or(text),
    };
    let is_hex = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok().filter(|_| is_hex)?.to_be_bytes();
    Some(srgb(red, green, blue))
}

/// `environment`, `transparent` or a [colour](parse_color).
pub fn parse_background(text: &str) -> Option<Background> {
    match text {
        "environment" => Some(Background::Environment),
        "transparent" => Some(Background::Transparent),
        _ => parse_color(text).map(Background::Color),
    }
}
