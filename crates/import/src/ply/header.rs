//! The header of a PLY file.

use crate::{ImportError, text};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    fn named(name: &str) -> Result<Self, String> {
        Ok(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return Err(format!("{name:?} is not a type of PLY")),
        })
    }

    pub fn bytes(self) -> usize {
        let (Self::Signed(bytes) | Self::Unsigned(bytes) | Self::Float(bytes)) = self;
        bytes
    }
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of its length, if it is a list.
    pub length: Option<Scalar>,
}

pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

impl Element {
    /// The property that has the first of these names.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.properties.iter().position(|property| property.name == *name))
    }

    /// Several properties, if it has them all.
    pub fn find_all<const N: usize>(&self, names: [&[&str]; N]) -> Option<[usize; N]> {
        names.into_iter().map(|names| self.find(names)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// From `comment TextureFile`.
    pub textures: Vec<String>,
    /// In bytes.
    pub length: usize,
}

impl Header {
    pub fn read(path: &Path, bytes: &[u8]) -> Result<Self, ImportError> {
        let mut header = Self { encoding: Encoding::Ascii, elements: Vec::new(), textures: Vec::new(), length: 0 };
        if !bytes.trim_ascii_start().get(..3).is_some_and(|magic| magic.eq_ignore_ascii_case(b"ply")) {
            return Err(ImportError::new(path, "it does not begin with `ply`, so it is not a PLY file"));
        }
        // Binary data may begin with either byte of a line's end, so the first line shows which one ends them all.
        let ends_in_return =
            bytes.starts_with(b"ply\r") && !bytes[4..].starts_with(b"\n") && !bytes[4..].starts_with(b"\r");
        let end = if ends_in_return { b'\r' } else { b'\n' };
        for (index, line) in bytes.split_inclusive(|&byte| byte == end).enumerate() {
            header.length += line.len();
            let line = text::decode(line);
            if line.trim().eq_ignore_ascii_case("end_header") {
                return Ok(header);
            }
            header.add(line.trim()).map_err(|cause| ImportError::new(path, cause).at_line(index + 1))?;
        }
        Err(ImportError::new(path, "it is cut off: its header has no `end_header`"))
    }

    fn add(&mut self, line: &str) -> Result<(), String> {
        let lower = line.to_ascii_lowercase();
        let words: Vec<&str> = lower.split_whitespace().collect();
        let (name, scalar, length) = match words[..] {
            ["property", "list", length, scalar, name, ..] => (name, scalar, Some(Scalar::named(length)?)),
            ["property", scalar, name, ..] => (name, scalar, None),
            _ => return self.add_other(&words, line),
        };
        let element = self.elements.last_mut().ok_or("a property comes before any element")?;
        element.properties.push(Property { name: name.into(), scalar: Scalar::named(scalar)?, length });
        Ok(())
    }

    fn add_other(&mut self, words: &[&str], line: &str) -> Result<(), String> {
        match *words {
            ["format", "ascii", ..] => self.encoding = Encoding::Ascii,
            ["format", "binary_little_endian", ..] => self.encoding = Encoding::LittleEndian,
            ["format", "binary_big_endian", ..] => self.encoding = Encoding::BigEndian,
            ["format", ..] => return Err("the format must be ascii, binary_little_endian or binary_big_endian".into()),
            ["element", name, count, ..] => {
                let count = count.parse().map_err(|_| format!("{count:?} is not a count"))?;
                self.elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            ["element" | "property", ..] => return Err(format!("{line:?} is not complete")),
            ["comment", "texturefile", _, ..] => {
                let name = line["comment".len()..].trim_start()["texturefile".len()..].trim();
                self.textures.push(name.trim_matches('"').into());
            }
            // Some writers leave the word `comment` out.
            _ => {}
        }
        Ok(())
    }
}
