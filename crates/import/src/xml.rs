//! XML, tag by tag, within limits. No entity but the standard ones is ever expanded.

use crate::words::Text;
use crate::{ImportError, limits};
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;
use std::borrow::Cow;

/// An opening tag. Prefixes of names are dropped, since exporters are careless with namespaces.
#[derive(Clone, Copy)]
pub struct Tag<'a> {
    /// A slice of the file's text, so errors can point at it.
    pub name: &'a str,
    attributes: &'a str,
}

impl<'a> Tag<'a> {
    /// With their values as they are written.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let mut all = Attributes::new(self.attributes, 0);
        all.with_checks(false);
        all.map_while(Result::ok).filter_map(|attribute| match attribute.value {
            Cow::Borrowed(value) => Some((unprefixed(attribute.key.0), value)),
            Cow::Owned(_) => None,
        })
    }

    /// As it is written: for numbers, keywords and ids.
    pub fn get(self, key: &str) -> Option<&'a str> {
        self.attributes().find_map(|(name, value)| (name == key).then(|| value.trim()))
    }

    /// With its entities resolved: for names and paths.
    pub fn text(self, key: &str) -> Option<Cow<'a, str>> {
        self.get(key).map(unescaped)
    }
}

fn unprefixed(name: &str) -> &str {
    name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

/// Exporters write a bare `&` in names, which then stands for itself.
fn unescaped(text: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(text).unwrap_or(text.into())
}

pub enum Step<'a> {
    Open(Tag<'a>),
    Text(Cow<'a, str>),
    /// Follows every `Open`, that of an empty tag too.
    Close,
}

pub struct Reader<'a> {
    text: Text<'a>,
    events: quick_xml::Reader<&'a [u8]>,
    depth: usize,
    owes_close: bool,
}

impl<'a> Reader<'a> {
    pub fn new(text: Text<'a>) -> Self {
        let mut events = quick_xml::Reader::from_str(text.all);
        events.config_mut().allow_dangling_amp = true;
        Self { text, events, depth: 0, owes_close: false }
    }

    /// `None` at the end of the file.
    pub fn step(&mut self) -> Result<Option<Step<'a>>, ImportError> {
        if std::mem::take(&mut self.owes_close) {
            return Ok(Some(Step::Close));
        }
        let all = self.text.all;
        loop {
            let start = self.events.buffer_position() as usize;
            let fail = |cause: String| ImportError::new(self.text.path, cause).at_offset(all, start);
            let event = self.events.read_event().map_err(|error| fail(format!("the XML is damaged: {error}")))?;
            let written = || all.get(start..self.events.buffer_position() as usize).unwrap_or_default();
            return Ok(Some(match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    limits::XML_DEPTH.check(self.depth + 1).map_err(fail)?;
                    self.owes_close = matches!(event, Event::Empty(_));
                    self.depth += usize::from(!self.owes_close);
                    // The event's own slices do not outlive it.
                    let inside = &all[tag.as_ptr().addr() - all.as_ptr().addr()..][..tag.len()];
                    let (name, attributes) = inside.split_at(tag.name().0.len());
                    Step::Open(Tag { name: unprefixed(name), attributes })
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    Step::Close
                }
                Event::Text(_) => Step::Text(written().into()),
                Event::GeneralRef(_) => Step::Text(unescaped(written())),
                Event::CData(data) => Step::Text(data.to_string().into()),
                Event::DocType(_) => {
                    limits::XML_ENTITIES.check(written().matches("<!ENTITY").count()).map_err(fail)?;
                    continue;
                }
                Event::Eof if self.depth > 0 => return Err(fail("the XML is cut off: a tag is not closed".into())),
                Event::Eof => return Ok(None),
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => continue,
            }));
        }
    }

    /// The next opening tag at any depth.
    pub fn next_tag(&mut self) -> Result<Option<Tag<'a>>, ImportError> {
        while let Some(step) = self.step()? {
            if let Step::Open(tag) = step {
                return Ok(Some(tag));
            }
        }
        Ok(None)
    }

    /// The next child of the tag that is open, or `None` as that closes. A child must be read to its end, or skipped.
    pub fn child(&mut self) -> Result<Option<Tag<'a>>, ImportError> {
        loop {
            match self.step()? {
                Some(Step::Open(tag)) => return Ok(Some(tag)),
                Some(Step::Text(_)) => {}
                Some(Step::Close) | None => return Ok(None),
            }
        }
    }

    /// Passes over the rest of the tag that is open.
    pub fn skip(&mut self) -> Result<(), ImportError> {
        let mut open = 1;
        while open > 0 {
            open += if self.child()?.is_some() { 1 } else { -1 };
        }
        Ok(())
    }

    /// Visits the children of the tag that is open, and passes over what they hold.
    pub fn leaves(&mut self, mut visit: impl FnMut(Tag<'a>) -> Result<(), ImportError>) -> Result<(), ImportError> {
        while let Some(tag) = self.child()? {
            visit(tag)?;
            self.skip()?;
        }
        Ok(())
    }
}
