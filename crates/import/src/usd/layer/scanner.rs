//! The words and values of USD's text format.

use super::value::width_of;
use super::{Name, Value};
use crate::words::Text;
use crate::{ImportError, words};
use std::fmt::Display;
use std::rc::Rc;

pub struct Scanner<'a> {
    text: Text<'a>,
    rest: &'a str,
}

type Scanned<T> = Result<T, ImportError>;

impl<'a> Scanner<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self { text, rest: text.all }
    }

    pub fn error(&self, cause: impl Display) -> ImportError {
        self.text.error(self.rest, cause)
    }

    pub fn expected(&self, what: &str) -> ImportError {
        self.error(if self.rest.is_empty() {
            format!("it is cut off: {what} is missing")
        } else {
            format!("expected {what}")
        })
    }

    /// The next byte that is neither space nor in a comment.
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            self.rest = self.rest.trim_ascii_start();
            let end = match self.rest.as_bytes() {
                [b'#', ..] | [b'/', b'/', ..] => "\n",
                [b'/', b'*', ..] => "*/",
                [0xc2, 0xa0, ..] => "\u{a0}",
                bytes => return bytes.first().copied(),
            };
            self.rest = self.rest.split_once(end).map_or(&self.rest[self.rest.len()..], |(_, after)| after);
        }
    }

    /// Passes a mark if it is next.
    pub fn take(&mut self, mark: u8) -> bool {
        let is_next = self.peek() == Some(mark);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    pub fn expect(&mut self, mark: u8) -> Scanned<()> {
        if self.take(mark) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(mark)))) }
    }

    /// A keyword, a name or a number.
    pub fn word(&mut self) -> Scanned<&'a str> {
        self.peek();
        let is_inside =
            |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'_' | b':' | b'+' | 0x80..);
        let word;
        (word, self.rest) =
            self.rest.split_at(self.rest.bytes().position(|byte| !is_inside(byte)).unwrap_or(self.rest.len()));
        if word.is_empty() { Err(self.expected("a name or a value")) } else { Ok(word) }
    }

    /// Passes a short decimal that ends an item. Its digits and power of ten are exact, so a division rounds rightly.
    #[inline]
    fn plain_number(&mut self) -> Option<f64> {
        const POWERS: [f64; 16] =
            [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
        let unsigned = self.rest.strip_prefix('-').unwrap_or(self.rest);
        let (mut digits, mut point) = (0_i64, None);
        for (at, byte) in unsigned.bytes().enumerate().take(POWERS.len()) {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
                b'.' if point.is_none() && at > 0 => point = Some(at + 1),
                b',' | b')' | b']' if at > 0 => {
                    let size = digits as f64 / POWERS[at - point.unwrap_or(at)];
                    let is_negative = unsigned.len() < self.rest.len();
                    self.rest = &unsigned[at..];
                    return Some(if is_negative { -size } else { size });
                }
                _ => break,
            }
        }
        None
    }

    /// The time before a sample's colon.
    pub fn time(&mut self) -> Scanned<f64> {
        self.peek();
        let (word, rest) = self.rest.split_once(':').ok_or_else(|| self.expected("a time"))?;
        let time =
            word.trim().parse().ok().filter(|time: &f64| time.is_finite()).ok_or_else(|| self.expected("a time"))?;
        self.rest = rest;
        Ok(time)
    }

    pub fn is_at_string(&mut self) -> bool {
        matches!(self.peek(), Some(b'"' | b'\''))
    }

    /// A string, an `@asset@` or a `<path>`, without its marks.
    pub fn quoted(&mut self) -> Scanned<Name> {
        self.peek();
        let marks = ["\"\"\"", "'''", "@@@", "\"", "'", "@", "<"];
        let open =
            marks.into_iter().find(|mark| self.rest.starts_with(mark)).ok_or_else(|| self.expected("a quoted name"))?;
        let (close, escapes) = (if open == "<" { ">" } else { open }, open.starts_with(['"', '\'']));
        let (mut rest, mut inside) = (&self.rest[open.len()..], String::new());
        while !rest.starts_with(close) {
            let mut letters = rest.chars();
            match letters.next() {
                Some('\\') if escapes => inside.extend(letters.next()),
                Some(letter) if letter != '\n' || open.len() == 3 => inside.push(letter),
                _ => return Err(self.error(format!("this {open} is never closed"))),
            }
            rest = letters.as_str();
        }
        self.rest = &rest[close.len()..];
        Ok(inside.into())
    }

    /// Passes a bracket and all that is in it.
    pub fn skip_block(&mut self) -> Scanned<()> {
        let mut depth = 0_usize;
        loop {
            match self.peek() {
                None => return Err(self.expected("a closing bracket")),
                Some(b'"' | b'\'' | b'@' | b'<') => drop(self.quoted()?),
                Some(byte) => {
                    depth += usize::from(matches!(byte, b'{' | b'[' | b'('));
                    depth = depth.saturating_sub(usize::from(matches!(byte, b'}' | b']' | b')')));
                    self.rest = &self.rest[self.rest.ceil_char_boundary(1)..];
                }
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// A value of a type such as `point3f`. Metadata has no type, and gives "".
    pub fn value(&mut self, kind: &str) -> Scanned<Value> {
        let is_quaternion = kind.starts_with("quat");
        let width = width_of(kind);
        let mut value = match kind {
            _ if self.peek() == Some(b'{') => return self.skip_block().map(|()| Value::Other),
            _ if kind.contains("int") && !kind.starts_with("point") || matches!(kind, "bool" | "uchar") => {
                self.items(width, Value::Ints, |number| number as i32)
            }
            _ if kind.ends_with(['f', 'h']) || kind.starts_with("float") || kind.starts_with("half") => {
                self.items(width, Value::Floats, |number| number as f32)
            }
            _ => self.items(width, Value::Doubles, |number| number),
        }?;
        // The text has the real part first.
        match &mut value {
            Value::Floats(numbers) if is_quaternion => {
                Rc::make_mut(numbers).chunks_exact_mut(4).for_each(|four| four.rotate_left(1))
            }
            Value::Doubles(numbers) if is_quaternion => {
                Rc::make_mut(numbers).chunks_exact_mut(4).for_each(|four| four.rotate_left(1))
            }
            _ => {}
        }
        Ok(value)
    }

    /// One item, or all those in brackets at any depth. Each innermost tuple must have `width` numbers.
    fn items<T>(
        &mut self,
        width: Option<usize>,
        wrap: fn(Rc<Vec<T>>) -> Value,
        narrow: impl Fn(f64) -> T,
    ) -> Scanned<Value> {
        let (mut numbers, mut names) = (Vec::new(), Vec::new());
        let (mut depth, mut tuple_start) = (0_usize, None);
        loop {
            match self.peek() {
                Some(mark @ (b'[' | b'(')) => {
                    depth += usize::from(self.take(mark));
                    tuple_start = (mark == b'(').then_some(numbers.len());
                }
                Some(mark @ (b']' | b')')) if depth > 0 => {
                    let found = tuple_start.take().map(|start| numbers.len() - start);
                    if let Some((width, found)) = width.zip(found).filter(|(width, found)| width != found) {
                        return Err(self.error(format!("expected {width} numbers in these brackets, not {found}")));
                    }
                    depth -= usize::from(self.take(mark));
                }
                Some(b',') if depth > 0 => self.rest = &self.rest[1..],
                Some(b'"' | b'\'' | b'@' | b'<') => names.push(self.quoted()?),
                Some(b'{') => self.skip_block()?,
                _ if let Some(number) = self.plain_number() => {
                    numbers.push(narrow(number));
                    // Most of a large file is read here, a tuple or a whole list at a time.
                    while let Some(rest) = self.rest.strip_prefix(", ").filter(|_| depth > 0) {
                        self.rest = rest;
                        let Some(number) = self.plain_number() else { break };
                        numbers.push(narrow(number));
                    }
                }
                _ => {
                    let word = self.word()?;
                    match (number(word), word) {
                        (Some(number), _) => numbers.push(narrow(number)),
                        (None, "None" | "AnimationBlock") if depth == 0 => return Ok(Value::Blocked),
                        (None, "edit") if depth == 0 => return self.skip_block().map(|()| Value::Other),
                        (None, _) if depth == 0 && word.starts_with(char::is_alphabetic) => names.push(word.into()),
                        (None, _) => return Err(self.text.error(word, format!("{word:?} is not a number"))),
                    }
                }
            }
            if depth == 0 {
                numbers.shrink_to_fit();
                return Ok(if names.is_empty() { wrap(Rc::new(numbers)) } else { Value::Words(Rc::new(names)) });
            }
        }
    }
}

fn number(word: &str) -> Option<f64> {
    match word {
        "true" | "True" => Some(1.0),
        "false" | "False" => Some(0.0),
        _ => words::number(word),
    }
}
