//! The statements of USD's text format, `.usda`.

use super::scanner::Scanner;
use super::value::width_of;
use super::{Edit, List, Name, Property, Spec, Specifier, Target, Value};
use crate::words::Text;
use crate::{ImportError, limits};
use std::rc::Rc;

type Parsed<T = ()> = Result<T, ImportError>;

pub fn parse(text: Text) -> Parsed<Spec> {
    if !text.all.trim_start().starts_with("#usda") {
        return Err(ImportError::new(text.path, "it is not USD: it begins with neither `#usda` nor `PXR-USDC`"));
    }
    let (mut parser, mut top) =
        (Parser { scanner: Scanner::new(text), path: Vec::new(), depth: 0, prims: 0 }, Spec::default());
    parser.prim_metadata(&mut top)?;
    while parser.scanner.peek().is_some() {
        parser.statement(&mut top)?;
    }
    Ok(top)
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// The names of the prims that are open.
    path: Vec<Name>,
    /// Counts variants too.
    depth: usize,
    prims: usize,
}

impl<'a> Parser<'a> {
    /// The metadata and the braces of a prim or a variant.
    fn body(&mut self, mut spec: Box<Spec>) -> Parsed<Rc<Spec>> {
        (self.depth, self.prims) = (self.depth + 1, self.prims + 1);
        let within = limits::USD_DEPTH.check(self.depth).and(limits::USD_PRIMS.check(self.prims));
        within.map_err(|cause| self.scanner.error(cause))?;
        self.prim_metadata(&mut spec)?;
        self.scanner.expect(b'{')?;
        while !self.scanner.take(b'}') {
            self.statement(&mut spec)?;
        }
        self.depth -= 1;
        Ok(spec.into())
    }

    fn statement(&mut self, spec: &mut Spec) -> Parsed {
        if self.scanner.take(b';') {
            return Ok(());
        }
        match self.scanner.word()? {
            "def" => self.prim(Specifier::Def, spec),
            "over" => self.prim(Specifier::Over, spec),
            "class" => self.prim(Specifier::Class, spec),
            "variantSet" => self.variant_set(spec),
            word => self.property(word, spec),
        }
    }

    fn prim(&mut self, specifier: Specifier, parent: &mut Spec) -> Parsed {
        let mut spec = Box::new(Spec { specifier, ..Spec::default() });
        if !self.scanner.is_at_string() {
            spec.fields.insert("typeName".into(), Value::Words(Rc::new(vec![self.scanner.word()?.into()])));
        }
        let name = self.scanner.quoted()?;
        if name.is_empty() || name.contains('/') || parent.children.contains_key(&name) {
            return Err(self.scanner.error(format!("{name:?} cannot be a prim's name, or is one here already")));
        }
        self.path.push(name.clone());
        parent.children.insert(name.clone(), self.body(spec)?);
        parent.child_order.push(name);
        self.path.pop();
        Ok(())
    }

    fn variant_set(&mut self, spec: &mut Spec) -> Parsed {
        let variants = spec.variants.entry(self.scanner.quoted()?).or_default();
        self.scanner.expect(b'=')?;
        self.scanner.expect(b'{')?;
        while !self.scanner.take(b'}') {
            variants.insert(self.scanner.quoted()?, self.body(Box::default())?);
        }
        Ok(())
    }

    /// The edit that a statement's first word asks for, and the word after that. Reordering is `None`.
    fn edit(&mut self, word: &'a str) -> Parsed<(Option<Edit>, &'a str)> {
        let edit = match word {
            "prepend" => Some(Edit::Prepend),
            "append" | "add" => Some(Edit::Append),
            "delete" => Some(Edit::Delete),
            "reorder" => None,
            _ => return Ok((Some(Edit::Replace), word)),
        };
        Ok((edit, self.scanner.word()?))
    }

    fn property(&mut self, word: &'a str, spec: &mut Spec) -> Parsed {
        let (edit, mut kind) = self.edit(word)?;
        if edit.is_none() && self.scanner.take(b'=') {
            return self.scanner.skip_block();
        }
        while matches!(kind, "custom" | "uniform" | "varying" | "config") {
            kind = self.scanner.word()?;
        }
        if self.scanner.take(b'[') {
            self.scanner.expect(b']')?;
        }
        let name = self.scanner.word()?;
        let (name, part) = name.split_once('.').unwrap_or((name, ""));
        let property = spec.properties.entry(name.into()).or_default();
        property.width = width_of(kind);
        if self.scanner.take(b'=') {
            match (kind, part) {
                ("rel", "") | (_, "connect") => {
                    let targets = self.targets(false)?;
                    edit.into_iter().for_each(|edit| property.targets.add(edit, targets.clone()));
                }
                (_, "") => property.default = Some(self.scanner.value(kind)?),
                (_, "timeSamples") => self.samples(kind, property)?,
                _ => property.fields.push((part.into(), self.scanner.value("")?)),
            }
        }
        self.metadata(|parser, _, key| parser.scanner.value("").map(|value| property.fields.push((key.into(), value))))
    }

    fn samples(&mut self, kind: &str, property: &mut Property) -> Parsed {
        self.scanner.expect(b'{')?;
        while !self.scanner.take(b'}') {
            property.samples.push((self.scanner.time()?, self.scanner.value(kind)?));
            self.scanner.take(b',');
        }
        property.samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(())
    }

    /// If round brackets follow, has `value` read what comes after each `key =` in them.
    fn metadata(&mut self, mut value: impl FnMut(&mut Self, Option<Edit>, &'a str) -> Parsed) -> Parsed {
        if !self.scanner.take(b'(') {
            return Ok(());
        }
        while !self.scanner.take(b')') {
            if self.scanner.is_at_string() {
                self.scanner.quoted()?;
            } else if !self.scanner.take(b';') && !self.scanner.take(b',') {
                let word = self.scanner.word()?;
                let (edit, key) = self.edit(word)?;
                self.scanner.expect(b'=')?;
                value(self, edit, key)?;
            }
        }
        Ok(())
    }

    fn prim_metadata(&mut self, spec: &mut Spec) -> Parsed {
        self.metadata(|parser, edit, key| {
            let list = match key {
                "subLayers" => List::SubLayers,
                "inherits" => List::Inherits,
                "variantSets" => List::VariantSets,
                "references" => List::References,
                "payload" => List::Payloads,
                "specializes" => List::Specializes,
                "variants" => return parser.selections(spec),
                _ => return parser.scanner.value("").map(|value| drop(spec.fields.insert(key.into(), value))),
            };
            let targets = parser.targets(true)?;
            if let Some(edit) = edit {
                spec.lists.entry(list).or_default().add(edit, targets);
            }
            Ok(())
        })
    }

    fn selections(&mut self, spec: &mut Spec) -> Parsed {
        self.scanner.expect(b'{')?;
        while !self.scanner.take(b'}') {
            self.scanner.word()?;
            let set = if self.scanner.is_at_string() { self.scanner.quoted()? } else { self.scanner.word()?.into() };
            self.scanner.expect(b'=')?;
            spec.selections.insert(set, self.scanner.quoted()?);
            self.scanner.take(b';');
        }
        Ok(())
    }

    /// `None`, one target, or a list. Round brackets after a property's target are not an offset, but its metadata.
    fn targets(&mut self, has_offsets: bool) -> Parsed<Vec<Target>> {
        let mut targets = Vec::new();
        if self.scanner.take(b'[') {
            while !self.scanner.take(b']') {
                targets.push(self.target(has_offsets)?);
                self.scanner.take(b',');
            }
        } else if self.scanner.peek() == Some(b'N') {
            self.scanner.word()?;
        } else {
            targets.push(self.target(has_offsets)?);
        }
        Ok(targets)
    }

    fn target(&mut self, has_offset: bool) -> Parsed<Target> {
        let mut target = Target::default();
        let is_asset = self.scanner.peek() == Some(b'@');
        if is_asset {
            target.asset = self.scanner.quoted()?;
        }
        if self.scanner.peek() == Some(b'<') {
            let path = self.scanner.quoted()?;
            target.path = self.absolute(&path);
        } else if !is_asset {
            target.path = self.scanner.quoted()?;
        }
        if has_offset {
            self.metadata(|parser, _, key| {
                match (key, parser.scanner.value("")?.number()) {
                    ("offset", Some(shift)) => target.offset.shift = shift,
                    ("scale", Some(scale)) => target.offset.scale = scale,
                    _ => {}
                }
                Ok(())
            })?;
        }
        Ok(target)
    }

    fn absolute(&self, path: &str) -> Name {
        if path.is_empty() || path.starts_with('/') {
            return path.into();
        }
        let (mut absolute, mut names) = (String::new(), Vec::from_iter(self.path.iter().map(|name| &**name)));
        for name in path.split('/') {
            match name {
                "." => {}
                ".." => drop(names.pop()),
                _ => names.push(name),
            }
        }
        for name in names {
            absolute.extend([if name.starts_with('.') { "" } else { "/" }, name]);
        }
        absolute.into()
    }
}
