//! Parsers of the flags' values.

use crate::motion::Time;
use clap::builder::{PathBufValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use rimlight::glam::{Mat4, Vec3};
use rimlight::internal::{MOST_THREADS, Named, nearest, parse_background, parse_color};
use rimlight::{Background, Camera, EnvironmentSource, Intrinsics, Preset, Settings};
use std::ops::RangeInclusive;

type Parsed<T> = Result<T, String>;

/// A case of an enum by its name. The flag should have `ignore_case`.
pub fn named<T: Named>() -> impl TypedValueParser<Value = T> {
    let values = T::names().map(|name| {
        let hyphenated = name.contains('_').then(|| &*name.replace('_', "-").leak());
        PossibleValue::new(name).aliases(hyphenated)
    });
    PossibleValuesParser::new(values).try_map(|name| T::named(&name).ok_or("it has no such value"))
}

pub fn environment() -> impl TypedValueParser<Value = EnvironmentSource> {
    PathBufValueParser::new().try_map(|path| {
        let word = path.to_str().filter(|word| !word.contains(['.', '/', '\\']) && !path.exists());
        match word.and_then(|word| {
            nearest(word, Preset::ALL.iter().map(|preset| preset.name()).chain(["sky", "none"]))
                .filter(|like| *like != word)
        }) {
            Some(like) => Err(format!("there is no such file or folder; did you mean '{like}'?")),
            None => Ok(EnvironmentSource::from(path)),
        }
    })
}

pub fn color(text: &str) -> Parsed<Vec3> {
    let linear = numbers::<3>(text).ok().map(Vec3::from).filter(|color| color.min_element() >= 0.0);
    linear.or_else(|| parse_color(text)).ok_or_else(|| "expected '#rrggbb' (in quotes) or linear R,G,B".into())
}

pub fn background(text: &str) -> Parsed<Background> {
    let background = color(text).ok().map(Background::Color).or_else(|| parse_background(text));
    background.ok_or_else(|| "expected environment, transparent, '#rrggbb' (in quotes) or linear R,G,B".into())
}

pub fn size(text: &str) -> Parsed<[u32; 2]> {
    let (width, height) = text.split_once(['x', 'X', '×', ',']).unwrap_or((text, text));
    let (Ok(width), Ok(height)) = (width.trim().parse(), height.trim().parse()) else {
        return Err("expected WIDTHxHEIGHT, such as 1280x720, or one number for a square".into());
    };
    let fits = [width, height].iter().all(|side| (1..=Settings::MAX_SIDE).contains(side));
    if fits { Ok([width, height]) } else { Err(format!("each side must be 1 to {}", Settings::MAX_SIDE)) }
}

pub fn distortion(text: &str) -> Parsed<[f32; 8]> {
    let coefficients: Vec<f32> = text.split(',').map(number).collect::<Parsed<_>>()?;
    let camera = Camera::look_at(Vec3::Z, Vec3::ZERO).with_distortion(&coefficients);
    camera.map(|camera| camera.distortion).or(Err("expected 4, 5 or 8 numbers, as in OpenCV".into()))
}

pub fn threads(text: &str) -> Parsed<usize> {
    let threads = text.parse().ok().filter(|&threads| threads <= MOST_THREADS);
    threads.ok_or_else(|| format!("expected a whole number up to {MOST_THREADS}"))
}

pub fn number(text: &str) -> Parsed<f32> {
    text.trim().parse().ok().filter(|value: &f32| value.is_finite()).ok_or_else(|| "expected a number".into())
}

pub fn within(range: RangeInclusive<f32>) -> impl Fn(&str) -> Parsed<f32> + Clone {
    move |text| {
        let value = number(text).ok().filter(|value| range.contains(value));
        value.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}

pub fn positive(text: &str) -> Parsed<f32> {
    number(text).ok().filter(|&value| value > 0.0).ok_or_else(|| "expected a number above 0".into())
}

pub fn time(text: &str) -> Parsed<Time> {
    let seconds = |text| number(text).map_err(|_| "expected seconds, such as 1.5, or a range: 0..2, 1.., all");
    let Some((start, end)) = (if text == "all" { Some(("", "")) } else { text.split_once("..") }) else {
        return Ok(Time::At(seconds(text)?));
    };
    let [start, end] = [start, end].map(|text| (!text.is_empty()).then(|| seconds(text)).transpose());
    let (start, end) = (start?.unwrap_or(0.0), end?);
    if end.is_some_and(|end| end <= start) {
        return Err("the range must end after it starts".into());
    }
    Ok(Time::Range { start, end })
}

pub fn point(text: &str) -> Parsed<Vec3> {
    numbers(text).map(Vec3::from)
}

pub fn direction(text: &str) -> Parsed<Vec3> {
    point(text)?.try_normalize().ok_or_else(|| "the direction has no length".into())
}

pub fn intrinsics(text: &str) -> Parsed<Intrinsics> {
    let [fx, fy, cx, cy] = numbers(text)?;
    if fx > 0.0 && fy > 0.0 { Ok(Intrinsics { fx, fy, cx, cy }) } else { Err("fx and fy must be above 0".into()) }
}

/// Three or four rows of four.
pub fn matrix(text: &str) -> Parsed<Mat4> {
    let rows = numbers(text).or_else(|_| numbers(&format!("{text},0,0,0,1")));
    let rows = rows.map_err(|_| "expected 12 or 16 numbers, row by row")?;
    Ok(Mat4::from_cols_array(&rows).transpose())
}

/// Also as they are pasted from a scene file or from Python, with brackets and spaces.
fn numbers<const N: usize>(text: &str) -> Parsed<[f32; N]> {
    let words = text.split(|c: char| c.is_whitespace() || ",;[]()".contains(c)).filter(|word| !word.is_empty());
    let values = words.map(number).collect::<Parsed<Vec<f32>>>().ok();
    values.and_then(|values| values.try_into().ok()).ok_or_else(|| format!("expected {N} numbers with commas between"))
}
