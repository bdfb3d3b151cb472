//! Small values to and from Python.

use crate::error::bad;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use rimlight::glam::{Mat4, Vec3};
use rimlight::internal::{Named, Term, exhaustive, parse_background, parse_color};
use rimlight::{
    AlphaMode, Backend, Background, ColorSpace, Convention, Fade, Filter, Focus, Format, LensKind, LightKind, Pass,
    Passes, Quality, Shading, Show, Terms, ToneMap, Topology, UpAxis, WhiteBalance, Wrap, srgb,
};

pub type Any<'py> = Bound<'py, PyAny>;

pub trait Value: Sized {
    /// What it must be, for a message.
    fn expected() -> String;
    fn read(value: &Any) -> Option<Self>;
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>>;
}

/// The value of a key, or an exception that names the key.
pub fn read<T: Value>(key: &str, value: &Any) -> PyResult<T> {
    T::read(value).ok_or_else(|| {
        let shown: String = value.repr().map(|text| text.to_string()).unwrap_or_default().chars().take(80).collect();
        bad(format!("{key} must be {}, not {shown}", T::expected()))
    })
}

macro_rules! values {
    ($($kind:ty: $expected:expr, |$value:ident| $read:expr, |$own:ident| $write:expr;)*) => {$(
        impl Value for $kind {
            fn expected() -> String {
                $expected.into()
            }

            fn read($value: &Any) -> Option<Self> {
                $read
            }

            fn write<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
                let $own = self;
                $write.into_bound_py_any(py)
            }
        }
    )*};
}

values! {
    bool: "True or False", |value| value.extract().ok(), |own| *own;
    u32: "a whole number from 0 up", |value| value.extract().ok(), |own| *own;
    f32: "a number", |value| value.extract().ok().filter(|number: &f32| !number.is_nan()), |own| widened(*own);
    String: "a string", |value| value.extract().ok(), |own| own;
    [u32; 2]: "two whole numbers", |value| value.extract().ok().or_else(|| Some([value.extract().ok()?; 2])), |own| (own[0], own[1]);
    [f32; 2]: "two numbers", |value| spread(value), |own| (widened(own[0]), widened(own[1]));
    [f32; 3]: "three finite numbers", |value| finite(value), |own| triple(Vec3::from(*own));
    [f32; 4]: "four finite numbers", |value| finite(value), |own| own.map(widened);
    Vec<f32>: "a sequence of numbers", |value| value.extract().ok(), |own| own.iter().copied().map(widened).collect::<Vec<_>>();
    Vec3: "three finite numbers", |value| finite(value).map(Vec3::from), |own| triple(*own);
    Scale: "one or three finite numbers", |value| spread(value).map(|scale| Scale(scale.into())), |own| triple(own.0);
    Color: "three linear numbers, three uint8 levels or '#rrggbb'", |value| match String::read(value) {
        Some(text) => parse_color(&text).map(Color),
        None if is_bytes(value) => levels(value).map(Color),
        None => spread(value).map(|color| Color(color.into())),
    }, |own| triple(own.0);
    Mat4: "a 4x4 matrix of finite numbers", |value| {
        Some(Mat4::from_cols_array_2d(&value.extract().ok()?).transpose()).filter(Mat4::is_finite)
    }, |own| own.transpose().to_cols_array_2d();
    Terms: listed::<Term>("names among"), |value| Some(Term::only(&names(value)?)), |own| {
        Term::NAMES.iter().filter(|(_, term)| *term.switch(&mut { *own })).map(|(name, _)| *name).collect::<Vec<_>>()
    };
    Passes: listed::<Pass>("names among 'linear', 'annotations',"), |value| passes(value), |own| {
        let has = |pass: Pass| {
            let mut more = *own;
            pass.request(Format::Png, &mut more);
            pass != Pass::Color && more == *own
        };
        let pictures = Pass::NAMES.iter().map(|&(name, pass)| (name, has(pass)));
        let all = pictures.chain([("linear", own.linear), ("annotations", own.annotations)]);
        all.filter_map(|(name, is_on)| is_on.then_some(name)).collect::<Vec<_>>()
    };
}

macro_rules! named {
    ($($kind:ty),*) => {
        values! { $($kind: listed::<$kind>("one of"), |value| Self::named(&String::read(value)?), |own| own.name();)* }
    };
}

named!(AlphaMode, Backend, ColorSpace, Convention, Fade, Filter, Format, LightKind, Pass, Shading, Show, ToneMap);
named!(LensKind, Quality, Topology, UpAxis, Wrap);

/// Three numbers that may be written as one, or as `#rrggbb`.
pub struct Color(pub Vec3);

/// Three numbers that may be written as one.
pub struct Scale(pub Vec3);

impl<T: Value> Value for Option<T> {
    fn expected() -> String {
        format!("{} or None", T::expected())
    }

    fn read(value: &Any) -> Option<Self> {
        if value.is_none() { Some(None) } else { T::read(value).map(Some) }
    }

    fn write<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        self.as_ref().map_or(Ok(py.None().into_bound(py)), |value| value.write(py))
    }
}

impl Value for Background {
    fn expected() -> String {
        format!("'environment', 'transparent', {}", Color::expected())
    }

    fn read(value: &Any) -> Option<Self> {
        String::read(value).map_or_else(|| Some(Self::Color(Color::read(value)?.0)), |text| parse_background(&text))
    }

    fn write<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        match self {
            Self::Color(color) => color.write(py),
            Self::Transparent => "transparent".into_bound_py_any(py),
            _ => "environment".into_bound_py_any(py),
        }
    }
}

impl Value for Focus {
    fn expected() -> String {
        "a distance, a point of three finite numbers".into()
    }

    fn read(value: &Any) -> Option<Self> {
        Vec3::read(value).map(Self::Point).or_else(|| f32::read(value).map(Self::Distance))
    }

    fn write<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        match self.case() {
            exhaustive::Focus::Distance(distance) => distance.write(py),
            exhaustive::Focus::Point(point) => point.write(py),
        }
    }
}

impl Value for WhiteBalance {
    fn expected() -> String {
        format!("kelvin, {}", Color::expected())
    }

    fn read(value: &Any) -> Option<Self> {
        if value.len().is_ok() { Some(Self::Color(Color::read(value)?.0)) } else { f32::read(value).map(Self::Kelvin) }
    }

    fn write<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        match self.case() {
            exhaustive::WhiteBalance::Kelvin(kelvin) => kelvin.write(py),
            exhaustive::WhiteBalance::Color(color) => color.write(py),
        }
    }
}

/// By its shortest digits, so that 0.1 comes back as 0.1.
fn widened(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}

fn triple(vector: Vec3) -> (f64, f64, f64) {
    vector.to_array().map(widened).into()
}

fn finite<const N: usize>(value: &Any) -> Option<[f32; N]> {
    value.extract().ok().filter(|numbers: &[f32; N]| numbers.iter().all(|number| number.is_finite()))
}

fn spread<const N: usize>(value: &Any) -> Option<[f32; N]> {
    if value.len().is_ok() { finite(value) } else { Some([f32::read(value).filter(|one| one.is_finite())?; N]) }
}

/// Whether it is of numpy's `uint8`, or a sequence of such numbers, or Python's own bytes.
fn is_bytes(value: &Any) -> bool {
    let is_uint8 = |value: &Any| value.getattr("dtype").is_ok_and(|dtype| dtype.to_string() == "uint8");
    let is_plain = value.is_instance_of::<PyBytes>() || value.is_instance_of::<PyByteArray>();
    is_plain || is_uint8(value) || value.get_item(0).is_ok_and(|first| is_uint8(&first))
}

/// One or three sRGB levels. A fourth may follow if it says that the colour is opaque.
fn levels(value: &Any) -> Option<Vec3> {
    let levels: Vec<u8> = match value.try_iter() {
        Ok(each) => each.map(|level| level.ok()?.extract().ok()).collect::<Option<_>>()?,
        Err(_) => vec![value.extract().ok()?; 3],
    };
    match levels[..] {
        [red, green, blue] | [red, green, blue, 255] => Some(srgb(red, green, blue)),
        _ => None,
    }
}

fn listed<T: Named>(lead: &str) -> String {
    format!("{lead} '{}'", T::names().collect::<Vec<_>>().join("', '"))
}

/// One word, or any collection of them.
fn words(value: &Any) -> Option<Vec<String>> {
    String::read(value)
        .map(|word| vec![word])
        .or_else(|| value.try_iter().ok()?.map(|word| String::read(&word.ok()?)).collect())
}

fn names<T: Named>(value: &Any) -> Option<Vec<T>> {
    words(value)?.iter().map(|word| T::named(word)).collect()
}

fn passes(value: &Any) -> Option<Passes> {
    let mut passes = Passes::default();
    for word in words(value)? {
        match word.as_str() {
            "linear" => passes.linear = true,
            "annotations" => passes.annotations = true,
            "ids" => passes.id = true,
            "labels" => passes.label = true,
            "triangles" => passes.triangle = true,
            name => Pass::named(name)?.request(Format::Png, &mut passes),
        }
    }
    Some(passes)
}
