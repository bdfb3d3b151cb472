//! The XML tree, and the ways from one element to another.

use crate::words::{self, Text};
use crate::xml::{Reader, Step, Tag};
use crate::{ImportError, limits};
use glam::DMat4;
use percent_encoding::percent_decode_str;
use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;

pub struct Element<'a> {
    pub tag: Tag<'a>,
    pub text: Cow<'a, str>,
    pub children: Vec<Element<'a>>,
}

impl<'a> Element<'a> {
    pub fn parse(text: Text<'a>) -> Result<Self, ImportError> {
        let (mut reader, mut open, mut count) = (Reader::new(text), Vec::<Self>::new(), 0);
        while let Some(step) = reader.step()? {
            match (step, open.last_mut()) {
                (Step::Open(tag), _) => {
                    count += 1;
                    limits::XML_ELEMENTS.check(count).map_err(|cause| text.error(tag.name, cause))?;
                    open.push(Self { tag, text: "".into(), children: Vec::new() });
                }
                (Step::Text(more), Some(element)) if element.text.is_empty() => {
                    element.text = if more.trim_ascii_start().is_empty() { "".into() } else { more };
                }
                (Step::Text(more), Some(element)) => element.text.to_mut().push_str(&more),
                (Step::Text(_), None) => {}
                (Step::Close, _) => match (open.pop(), open.last_mut()) {
                    (Some(element), Some(parent)) => parent.children.push(element),
                    (Some(root), None) if root.tag.name == "COLLADA" => return Ok(root),
                    _ => break,
                },
            }
        }
        Err(ImportError::new(text.path, "it does not begin with <COLLADA>"))
    }

    pub fn all<'s>(&'s self, name: &'static str) -> impl DoubleEndedIterator<Item = &'s Self> {
        self.children.iter().filter(move |child| child.tag.name == name)
    }

    pub fn child(&self, name: &'static str) -> Option<&Self> {
        self.all(name).next()
    }

    /// Itself and all below it, in the file's order.
    pub fn tree(&self) -> impl Iterator<Item = &Self> {
        let mut open = vec![self];
        std::iter::from_fn(move || open.pop().inspect(|element| open.extend(element.children.iter().rev())))
    }

    /// The first of this name at any depth.
    pub fn find(&self, name: &str) -> Option<&Self> {
        self.tree().find(|element| element.tag.name == name)
    }

    /// The `<input>` with this meaning.
    pub fn input(&self, semantic: &str) -> Option<&Self> {
        self.all("input").find(|input| input.tag.get("semantic") == Some(semantic))
    }

    pub fn name(&self) -> Cow<'a, str> {
        self.tag.text("name").or(self.tag.text("id")).unwrap_or_default()
    }

    /// Its first number, if that is finite.
    pub fn number(&self) -> Option<f32> {
        let number = words::number(self.text.split_ascii_whitespace().next()?)? as f32;
        number.is_finite().then_some(number)
    }

    /// Tells it from all other elements.
    pub fn key(&self) -> usize {
        self.tag.name.as_ptr().addr()
    }
}

pub struct Document<'a> {
    pub text: Text<'a>,
    pub root: &'a Element<'a>,
    /// By their names too, since exporters give one id to a mesh, its node and its material.
    by_id: HashMap<(&'a str, &'a str), &'a Element<'a>>,
}

/// A `<source>`: rows of numbers.
pub struct Table {
    numbers: Vec<f64>,
    pub width: usize,
}

impl Table {
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.numbers.chunks_exact(self.width)
    }

    pub fn numbers(&self) -> &[f64] {
        &self.numbers
    }
}

impl<'a> Document<'a> {
    pub fn new(text: Text<'a>, root: &'a Element<'a>) -> Self {
        let mut by_id = HashMap::new();
        for element in root.tree() {
            if let Some(id) = element.tag.get("id") {
                by_id.entry((element.tag.name, id)).or_insert(element);
            }
        }
        Self { text, root, by_id }
    }

    pub fn error(&self, element: &Element, cause: impl Display) -> ImportError {
        self.text.error(element.tag.name, cause)
    }

    pub fn get(&self, name: &str, url: &str) -> Option<&'a Element<'a>> {
        let id = url.trim().trim_start_matches('#');
        let find = |id: &str| self.by_id.get(&(name, id)).copied();
        find(id).or_else(|| find(&percent_decode_str(id).decode_utf8_lossy()))
    }

    /// The `<name>` that an attribute of `from` refers to.
    pub fn follow(&self, from: &Element, key: &str, name: &str) -> Result<&'a Element<'a>, ImportError> {
        let url = from.tag.get(key).ok_or_else(|| self.error(from, format!("its {key} is missing")))?;
        self.get(name, url).ok_or_else(|| self.error(from, format!("there is no <{name}> {url:?}")))
    }

    /// The source behind one of an element's inputs.
    pub fn source_of(&self, element: &Element, semantic: &str) -> Result<&'a Element<'a>, ImportError> {
        let input =
            element.input(semantic).ok_or_else(|| self.error(element, format!("it has no {semantic} input")))?;
        self.follow(input, "source", "source")
    }

    /// A count or an offset in an attribute.
    pub fn whole(&self, element: &Element, key: &str, usual: usize) -> Result<usize, ImportError> {
        let Some(written) = element.tag.get(key) else { return Ok(usual) };
        let number =
            written.parse::<u32>().map_err(|_| self.text.error(written, format!("{written:?} is not a count")))?;
        Ok(number as usize)
    }

    fn words<T>(
        &self,
        element: &Element,
        what: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Vec<T>, ImportError> {
        let fail = |word: &str| {
            let place = if matches!(element.text, Cow::Borrowed(_)) { word } else { element.tag.name };
            self.text.error(place, format!("{word:?} is not {what}"))
        };
        element.text.split_ascii_whitespace().map(|word| parse(word).ok_or_else(|| fail(word))).collect()
    }

    pub fn numbers(&self, element: &Element) -> Result<Vec<f64>, ImportError> {
        self.words(element, "a number", words::number)
    }

    /// -1 means none, and becomes the greatest.
    pub fn indices(&self, element: &Element) -> Result<Vec<u32>, ImportError> {
        self.words(element, "an index", |word| word.parse().ok().or((word == "-1").then_some(u32::MAX)))
    }

    pub fn table(&self, source: &Element) -> Result<Table, ImportError> {
        let accessor = source.child("technique_common").and_then(|common| common.child("accessor"));
        let elsewhere = || self.get("float_array", accessor?.tag.get("source")?);
        let array = source.child("float_array").or(source.child("int_array")).or_else(elsewhere);
        let mut numbers = self.numbers(array.ok_or_else(|| self.error(source, "it has no numbers"))?)?;
        let Some(accessor) = accessor else { return Ok(Table { numbers, width: 1 }) };
        let (offset, width) = (self.whole(accessor, "offset", 0)?, self.whole(accessor, "stride", 1)?.max(1));
        numbers.drain(..offset.min(numbers.len()));
        Ok(Table { numbers, width })
    }
}

/// The words of a source of names.
pub fn names<'a>(source: &'a Element) -> impl Iterator<Item = &'a str> {
    let arrays = source.children.iter().filter(|child| child.tag.name.ends_with("_array"));
    arrays.flat_map(|array| array.text.split_ascii_whitespace())
}

/// From 16 numbers, row by row.
pub fn matrix(numbers: &[f64]) -> Option<DMat4> {
    Some(DMat4::from_cols_array(numbers.first_chunk()?).transpose())
}
