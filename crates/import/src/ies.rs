//! IES photometric files: LM-63 of 1986 to 2019, with type C photometry.
//!
//! All forms have free text up to a `TILT=` line and the same numbers after it. Only the shape of the beam is kept.

use crate::words::{Text, number};
use crate::{Context, ImportError, text};
use rimlight_scene::Profile;
use std::path::Path;

/// Far more than any goniophotometer measures.
const MOST_ANGLES: usize = 10_000;
/// Meters drift below zero in the dark, by up to this share of the brightest value.
const DRIFT: f32 = 0.01;

pub fn read(path: &Path, context: &Context) -> Result<Profile, ImportError> {
    parse(path, &context.read(path)?)
}

pub fn parse(path: &Path, bytes: &[u8]) -> Result<Profile, ImportError> {
    let all = text::decode(bytes);
    let text = Text { path, all: &all };
    let (tilt, data) = split_at_tilt(&all).ok_or_else(|| {
        let last = all.trim_end().lines().next_back().unwrap_or(&all);
        text.error(last, "it ends with no `TILT=` line, so it is not an IES file")
    })?;
    let mut numbers = Numbers::new(text, data);
    // Tilting a lamp dims it alike in all directions, so neither these factors nor a file of them change the profile.
    if tilt.eq_ignore_ascii_case("include") {
        numbers.next("the lamp's geometry")?;
        let pairs = numbers.count("the number of tilt angles")?;
        numbers.skip(2 * pairs, "a tilt angle or factor")?;
    }
    numbers.skip(3, "the number of lamps, their lumens or the multiplier")?;
    let counts = [numbers.count("the number of vertical angles")?, numbers.count("the number of horizontal angles")?];
    match numbers.next("the photometric type")? {
        1.0 => {}
        2.0 => return Err(numbers.error("its photometry is of type B, and only type C is read")),
        3.0 => return Err(numbers.error("its photometry is of type A, and only type C is read")),
        other => return Err(numbers.error(format!("the photometric type must be 1, 2 or 3, not {other}"))),
    }
    numbers.skip(7, "the unit, the size, the ballast or the watts")?;

    let vertical = numbers.angles(counts[0], "vertical", 180.0)?;
    Profile::check_vertical(&vertical).map_err(|cause| numbers.error(cause))?;
    let horizontal = numbers.angles(counts[1], "horizontal", 360.0)?;
    Profile::check_horizontal(&horizontal).map_err(|cause| numbers.error(cause))?;
    let candela = numbers.candela(counts[0] * counts[1])?;
    Profile::from_measured(&vertical, &horizontal, &candela, Some(path)).map_err(|cause| numbers.error(cause))
}

/// The text of a file that gives this profile, with 1,000 candela in its brightest direction.
pub fn text_of(profile: Profile) -> String {
    let table = profile.table();
    let [down, around] = table.steps.map(|steps| steps as usize);
    let planes = if around == 1 { 1 } else { around + 1 };
    let angles = |count: usize, step: f64| Vec::from_iter((0..count).map(|nth| (nth as f64 * step) as f32));
    let (vertical, horizontal) = (angles(down + 1, 180.0 / down as f64), angles(planes, 360.0 / around as f64));
    let candela = Vec::from_iter(table.shares[..planes * (down + 1)].iter().map(|share| share * 1000.0));
    let mut text = format!("IESNA:LM-63-2002\nTILT=NONE\n1 -1 1 {} {planes} 1 2 0 0 0\n1 1 0\n", down + 1);
    for line in [&vertical, &horizontal, &candela].into_iter().flat_map(|numbers| numbers.chunks(8)) {
        text += &Vec::from_iter(line.iter().map(f32::to_string)).join(" ");
        text.push('\n');
    }
    text
}

/// What `TILT` is set to, and the text after its line.
fn split_at_tilt(all: &str) -> Option<(&str, &str)> {
    let mut end = 0;
    all.split_inclusive('\n').find_map(|line| {
        end += line.len();
        let (key, value) = line.split_once('=')?;
        key.trim().eq_ignore_ascii_case("tilt").then(|| (value.trim(), &all[end..]))
    })
}

/// The numbers after the `TILT=` line. Lines mean nothing among them.
struct Numbers<'a> {
    text: Text<'a>,
    rest: &'a str,
    /// The word that was read last.
    last: &'a str,
    has_decimal_commas: bool,
}

impl<'a> Numbers<'a> {
    fn new(text: Text<'a>, data: &'a str) -> Self {
        // The standard lets commas part the numbers. They are decimal only where spaces plainly do that.
        let is_decimal = |word: &str| word.matches(',').count() <= 1 && !word.starts_with(',') && !word.ends_with(',');
        let has_decimal_commas = !data.contains('.') && data.split(is_space).all(is_decimal);
        Self { text, rest: data, last: &data[..0], has_decimal_commas }
    }

    fn error(&self, cause: impl std::fmt::Display) -> ImportError {
        self.text.error(self.last, cause)
    }

    fn word(&mut self) -> Option<&'a str> {
        let parts = |c: char| is_space(c) || (c == ',' && !self.has_decimal_commas);
        let rest = self.rest.trim_start_matches(parts);
        let (word, rest) = rest.split_at(rest.find(parts).unwrap_or(rest.len()));
        if word.is_empty() {
            return None;
        }
        (self.last, self.rest) = (word, rest);
        Some(word)
    }

    fn next(&mut self, what: &str) -> Result<f32, ImportError> {
        let word = self.word().ok_or_else(|| self.error(format!("the file ends where {what} should follow")))?;
        let value = number(word).map(|value| value as f32).filter(|value| value.is_finite());
        value.ok_or_else(|| self.error(format!("{what} must be a finite number, not {word:?}")))
    }

    fn skip(&mut self, count: usize, what: &str) -> Result<(), ImportError> {
        (0..count).try_for_each(|_| self.next(what).map(drop))
    }

    fn count(&mut self, what: &str) -> Result<usize, ImportError> {
        let count = self.next(what)?;
        if count.fract() != 0.0 || !(1.0..=MOST_ANGLES as f32).contains(&count) {
            return Err(self.error(format!("{what} must be a whole number from 1 to {MOST_ANGLES}, not {}", self.last)));
        }
        Ok(count as usize)
    }

    fn angles(&mut self, count: usize, name: &str, most: f32) -> Result<Vec<f32>, ImportError> {
        let (mut angles, what) = (Vec::new(), format!("a {name} angle"));
        for nth in 0..count {
            angles.push(self.next(&what)?);
            Profile::check_rising(name, &angles[nth.saturating_sub(1)..], most).map_err(|cause| self.error(cause))?;
        }
        Ok(angles)
    }

    fn candela(&mut self, count: usize) -> Result<Vec<f32>, ImportError> {
        let (mut values, mut least) = (Vec::new(), (0.0, self.last));
        let what = format!("one of the {count} candela values");
        for _ in 0..count {
            let value = self.next(&what)?;
            if value < least.0 {
                least = (value, self.last);
            }
            values.push(value.max(0.0));
        }
        if -least.0 > DRIFT * values.iter().copied().fold(0.0, f32::max) {
            return Err(self.text.error(least.1, format!("a candela value must not be negative, as {} is", least.1)));
        }
        // A word such as END may follow, but a number means that the counts are wrong.
        if self.word().and_then(number).is_some() {
            return Err(self.error(format!("it has more than the {count} candela values that its angles need")));
        }
        Ok(values)
    }
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || c == ';'
}
