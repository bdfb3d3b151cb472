//! The public enums as the inner crates match on them.
//!
//! The public ones may gain cases, so a match in another crate needs a wildcard arm, which would swallow a new case.
//! These twins need none: a new case fails to compile here, and then wherever it must be handled.

macro_rules! exhaustive {
    ($($name:ident { $($case:ident),+ })+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($case),+
        }

        impl crate::$name {
            #[doc(hidden)]
            #[inline]
            pub fn case(self) -> $name {
                match self {
                    $(Self::$case => $name::$case),+
                }
            }
        }
    )+};
}

exhaustive! {
    AlphaMode { Opaque, Mask, Blend }
    Shading { Pbr, Phong, Mirror, Unlit, Custom }
    Show { Lit, Normals, BaseColor, Roughness, Metallic, NDotL }
    ToneMap { Neutral, Agx, Aces, None }
    Wrap { Repeat, Clamp, Mirror }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    Perspective { fov: f32 },
    Orthographic { height: f32 },
    Calibrated(crate::Intrinsics),
}

impl crate::Projection {
    #[doc(hidden)]
    pub fn case(self) -> Projection {
        match self {
            Self::Perspective { fov } => Projection::Perspective { fov },
            Self::Orthographic { height } => Projection::Orthographic { height },
            Self::Calibrated(lens) => Projection::Calibrated(lens),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Focus {
    Distance(f32),
    Point(glam::Vec3),
}

impl crate::Focus {
    #[doc(hidden)]
    pub fn case(self) -> Focus {
        match self {
            Self::Distance(distance) => Focus::Distance(distance),
            Self::Point(point) => Focus::Point(point),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WhiteBalance {
    Kelvin(f32),
    Color(glam::Vec3),
}

impl crate::WhiteBalance {
    #[doc(hidden)]
    pub fn case(self) -> WhiteBalance {
        match self {
            Self::Kelvin(kelvin) => WhiteBalance::Kelvin(kelvin),
            Self::Color(color) => WhiteBalance::Color(color),
        }
    }
}
