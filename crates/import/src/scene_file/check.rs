//! Parses a scene file and holds every key and value against the key tables.

use super::keys::{FILE, VERSION};
use super::kind::{Kind, Range, Section};
use super::plain::{Plain, exact_number, hex_color};
use super::source::{Source, Table, elements};
use crate::{ImportError, nearest};
use toml_edit::{Document, Item};

pub fn parse<'a>(source: &Source<'a>) -> Result<Document<&'a str>, ImportError> {
    let document = Document::parse(source.text).map_err(|error| {
        let offset = source.text.floor_char_boundary(error.span().map_or(0, |span| span.start));
        let start = source.text[..offset].rfind('\n').map_or(0, |end| end + 1);
        let line = source.text[start..].lines().next().unwrap_or_default();
        source.error(offset, format!("{}{}", error.message().trim().replace('\n', "; "), syntax_hint(line)))
    })?;
    let root = Table { keys: document.as_table(), offset: 0 };
    // A later version may have other keys, so this comes before they are checked.
    if let Some(version) = root.get::<u32>("version").filter(|&version| version > VERSION) {
        let cause =
            format!("this is a version {version} scene file, and this rimlight reads up to {VERSION}; update it");
        return Err(source.error(root.at("version"), cause));
    }
    check_table(root, &FILE, source)?;
    Ok(document)
}

fn syntax_hint(line: &str) -> &'static str {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim_start());
    if line.contains(['“', '”', '‘', '’']) {
        "; use straight quotes"
    } else if line.contains(['\u{a0}', '\u{202f}', '\u{2212}']) {
        "; the line has a no-break space or a typographic minus sign"
    } else if value.contains('\\') {
        "; write a path with forward slashes, or in 'single quotes'"
    } else if value.starts_with('#') {
        "; put a colour in quotes"
    } else if ["[light]", "[object]"].contains(&line.trim()) {
        "; lights and objects take double brackets"
    } else if [" .", "[.", "-.", ",.", "=."].iter().any(|start| line.contains(start)) {
        "; a number needs a digit before its point, as in 0.5"
    } else {
        ""
    }
}

fn check_table(table: Table, section: &dyn Section, source: &Source) -> Result<(), ImportError> {
    for (name, item) in table.keys.iter() {
        let spec = section.spec(name).ok_or_else(|| source.error(table.at(name), unknown_key(name, section)))?;
        Checked { name, source }.check(item, spec.kind, table.at(name))?;
    }
    let missing = section.specs().into_iter().find(|spec| spec.required && !table.has(spec.name));
    missing.map_or(Ok(()), |spec| {
        Err(source
            .error(table.offset, format!("this {} needs `{}`: {}", section.title(), spec.name, spec.kind.describe())))
    })
}

fn unknown_key(name: &str, section: &dyn Section) -> String {
    let specs = section.specs();
    let names = || specs.iter().map(|spec| spec.name);
    let holds_it = |kind| matches!(kind, Kind::Table(inner) | Kind::Tables(inner) if inner.spec(name).is_some());
    let advice = match (specs.iter().find(|spec| holds_it(spec.kind)), nearest(name, names())) {
        (Some(home), Some(like)) => format!("did you mean `{like}`? `{name}` belongs in `{}`", home.name),
        (Some(home), None) => format!("it belongs in `{}`", home.name),
        (None, Some(like)) => format!("did you mean `{like}`?"),
        (None, None) => format!("the keys are {}", names().collect::<Vec<_>>().join(", ")),
    };
    format!("unknown key `{name}` in the {}; {advice}", section.title())
}

/// Whether a value is of a kind's type, whatever it holds.
pub fn has_type(item: &Item, kind: Kind) -> bool {
    match kind {
        Kind::Bool => item.is_bool(),
        Kind::False => item.as_bool() == Some(false),
        Kind::Number(_) | Kind::Integer(_) | Kind::OneOf(_) => item.is_integer() || item.is_float(),
        Kind::Text | Kind::Path | Kind::Word(_) => item.is_str(),
        Kind::Hex => item.as_str().is_some_and(|text| text.starts_with('#')),
        Kind::List(..) | Kind::NonZero(_) => item.is_array(),
        Kind::Table(_) | Kind::Named(_) => item.is_table_like(),
        Kind::Tables(_) => item.is_array_of_tables() || item.is_array(),
        Kind::Either(kinds) => kinds.iter().any(|&kind| has_type(item, kind)),
    }
}

/// The key whose value is being checked.
struct Checked<'a> {
    name: &'a str,
    source: &'a Source<'a>,
}

impl Checked<'_> {
    fn check(&self, item: &Item, kind: Kind, key_offset: usize) -> Result<(), ImportError> {
        let Self { name, source } = self;
        let offset = item.span().map_or(key_offset, |span| span.start);
        let must = |be: String| Err(source.error(offset, format!("`{name}` must be {be}")));
        let wrong = || must(format!("{}, not {}", kind.describe(), self.found(item)));
        if !has_type(item, kind) {
            return match kind {
                Kind::Tables(_) if item.is_table() => must(format!("in double brackets: [[{name}]]")),
                Kind::Table(_) if item.is_array_of_tables() => must(format!("in single brackets: [{name}]")),
                _ => wrong(),
            };
        }
        let written = item.as_value().and_then(exact_number).unwrap_or_default();
        // What is not whole is kept in single precision, and must still be in its range then.
        let number = if matches!(kind, Kind::Integer(_)) { written } else { f64::from(written as f32) };
        let text = item.as_str().unwrap_or_default();
        match kind {
            Kind::Number(_) | Kind::Integer(_) if !number.is_finite() => {
                must(format!("finite, not {}", self.found(item)))
            }
            Kind::Integer(_) if number.fract() != 0.0 => wrong(),
            Kind::Number(range) | Kind::Integer(range) if !range.holds(number) => {
                must(format!("{}, not {}", range.describe(), self.found(item)))
            }
            Kind::OneOf(numbers) if !numbers.iter().any(|&allowed| f64::from(allowed) == number) => wrong(),
            Kind::Path if text.is_empty() => wrong(),
            Kind::Hex if hex_color(text).is_none() => wrong(),
            Kind::Word(words) if !words.iter().any(|word| word.eq_ignore_ascii_case(text)) => {
                match nearest(text, words.iter().copied()) {
                    Some(like) => must(format!("{}, not {text:?}; did you mean {like:?}?", kind.describe())),
                    None => wrong(),
                }
            }
            Kind::List(_, least, most) if !(least..=most).contains(&elements(item).count()) => wrong(),
            Kind::List(each, ..) => elements(item).try_for_each(|element| self.check(element, *each, offset)),
            Kind::NonZero(range) => self.check_non_zero(item, range, offset),
            Kind::Tables(section) => elements(item).try_for_each(|each| self.check(each, Kind::Table(section), offset)),
            Kind::Table(section) => {
                Table::of(item).map_or(Ok(()), |table| check_table(Table { offset, ..table }, section, source))
            }
            Kind::Named(each) => Table::of(item).map_or(Ok(()), |table| {
                table
                    .keys
                    .iter()
                    .try_for_each(|(name, item)| Checked { name, source }.check(item, *each, table.at(name)))
            }),
            Kind::Either(kinds) => {
                kinds.iter().find(|&&kind| has_type(item, kind)).map_or(Ok(()), |&kind| self.check(item, kind, offset))
            }
            _ => Ok(()),
        }
    }

    fn check_non_zero(&self, item: &Item, range: Range, offset: usize) -> Result<(), ImportError> {
        self.check(item, super::kind::VECTOR, offset)?;
        elements(item).try_for_each(|element| self.check(element, Kind::Number(range), offset))?;
        match item.as_value().and_then(glam::Vec3::from_toml) {
            Some(vector) if vector.length_squared() > 0.0 => Ok(()),
            _ => {
                Err(self.source.error(offset, format!("`{}` has zero length: its numbers cannot all be 0", self.name)))
            }
        }
    }

    /// A short value as it is written, and any other by its type.
    fn found(&self, item: &Item) -> String {
        let written = item.as_value().and_then(|value| self.source.text.get(value.span()?));
        written
            .filter(|text| text.len() <= 40 && !text.contains('\n'))
            .map_or_else(|| format!("this {}", item.type_name()), Into::into)
    }
}
