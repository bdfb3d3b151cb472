//! A scene file's text, and its tables with their places in it.

use super::plain::{Plain, exact_number};
use crate::{Context, ImportError};
use glam::DVec3;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use toml_edit::{Item, TableLike};

pub struct Source<'a> {
    pub path: &'a Path,
    pub text: &'a str,
    pub context: &'a Context,
}

impl Source<'_> {
    pub fn error(&self, offset: usize, cause: impl Display) -> ImportError {
        ImportError::new(self.path, cause).at_offset(self.text, offset)
    }

    pub fn warn(&self, offset: usize, cause: impl Display) {
        if self.context.has_enough_warnings() {
            self.context.warn(self.path, cause);
        } else {
            self.context.warn_of(self.error(offset, cause));
        }
    }

    /// The file that the scene file means by `name`.
    pub fn find(&self, name: &str) -> PathBuf {
        self.context.find(self.path, name)
    }

    /// Puts the error of a named file at the key that names it, unless it has a line of its own.
    pub fn blame(&self, offset: usize, error: ImportError) -> ImportError {
        if error.line().is_some() { error } else { self.error(offset, error.summary()) }
    }
}

/// A table of the file, in any of TOML's spellings.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub keys: &'a dyn TableLike,
    pub offset: usize,
}

impl<'a> Table<'a> {
    pub fn of(item: &'a Item) -> Option<Self> {
        Some(Self { keys: item.as_table_like()?, offset: item.span().map_or(0, |span| span.start) })
    }

    pub fn has(self, key: &str) -> bool {
        self.keys.contains_key(key)
    }

    pub fn get<T: Plain>(self, key: &str) -> Option<T> {
        T::from_toml(self.keys.get(key)?.as_value()?)
    }

    /// A checked point with all its digits, which map coordinates need.
    pub fn exact_point(self, key: &str) -> Option<DVec3> {
        let list = self.keys.get(key)?.as_array()?;
        let axis = |axis| exact_number(list.get(axis)?);
        Some(DVec3::new(axis(0)?, axis(1)?, axis(2)?))
    }

    /// Where a key is, or else the table.
    pub fn at(self, key: &str) -> usize {
        self.keys.key(key).and_then(|key| key.span()).map_or(self.offset, |span| span.start)
    }

    pub fn table(self, key: &str) -> Option<Self> {
        Some(Self { offset: self.at(key), ..Self::of(self.keys.get(key)?)? })
    }

    /// The tables in the list under a key.
    pub fn list(self, key: &str) -> Vec<Self> {
        self.keys.get(key).into_iter().flat_map(elements).filter_map(Self::of).collect()
    }

    /// The tables that the table under a key holds, with their names.
    pub fn named(self, key: &str) -> Vec<(&'a str, Self)> {
        let Some(outer) = self.table(key) else { return Vec::new() };
        outer.keys.iter().filter_map(|(name, _)| Some((name, outer.table(name)?))).collect()
    }

    /// Which of some keys that exclude each other it has.
    pub fn one_of(self, keys: &[&'static str], source: &Source) -> Result<Option<&'static str>, ImportError> {
        let mut given: Vec<&str> = keys.iter().copied().filter(|key| self.has(key)).collect();
        given.sort_by_key(|key| self.at(key));
        match given[..] {
            [first, second, ..] => {
                Err(source.error(self.at(second), format!("give `{first}` or `{second}`, not both")))
            }
            _ => Ok(given.pop()),
        }
    }
}

/// The items of a list of values or of tables.
pub fn elements(list: &Item) -> impl Iterator<Item = &Item> {
    (0..).map_while(|index: usize| list.get(index))
}
