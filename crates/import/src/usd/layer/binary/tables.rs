//! The sections that give a binary layer its structure.

use super::packing::{Cursor, Read, damaged};
use crate::limits::{self, Limit};
use crate::usd::layer::Name;

/// Stands for a value: three flags, a type in the next byte down, and 48 bits that are the value or its place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rep(pub u64);

impl Rep {
    pub fn is_array(self) -> bool {
        self.0 >> 63 == 1
    }

    pub fn is_inline(self) -> bool {
        self.0 >> 62 & 1 == 1
    }

    pub fn is_packed(self) -> bool {
        self.0 >> 61 & 1 == 1
    }

    /// An edit of a weaker layer's array.
    pub fn is_edit(self) -> bool {
        self.0 >> 60 & 1 == 1
    }

    pub fn kind(self) -> u8 {
        (self.0 >> 48) as u8
    }

    pub fn payload(self) -> u64 {
        self.0 & ((1 << 48) - 1)
    }
}

#[derive(Clone, Default)]
pub struct PathEntry {
    pub parent: Option<usize>,
    /// A prim's or a property's name, or `{set=variant}`.
    pub name: Name,
    pub is_property: bool,
    /// Where its fields begin among the sets, if the layer has an opinion here.
    first_field: Option<usize>,
    is_placed: bool,
}

pub struct Tables<'a> {
    pub bytes: &'a [u8],
    /// The middle number of the format's version.
    pub version: u8,
    pub limit: Limit,
    tokens: Vec<Name>,
    strings: Vec<u32>,
    fields: Vec<(Name, Rep)>,
    /// Runs of indices of fields, each ended by -1.
    field_sets: Vec<i32>,
    pub paths: Vec<PathEntry>,
    /// Parents come before their children.
    pub path_order: Vec<usize>,
}

impl<'a> Tables<'a> {
    pub fn read(bytes: &'a [u8]) -> Read<Self> {
        let mut header = Cursor(bytes);
        let [_, [major, version, patch, ..]] = header.one::<[[u8; 8]; 2]>()?;
        if major != 0 || version < 4 {
            return Err(format!(
                "version {major}.{version}.{patch} of the binary format is not supported; save it again"
            ));
        }
        let (tokens, strings, fields, field_sets, paths, path_order) = Default::default();
        let limit = limits::unpacked_bytes(bytes.len() as u64);
        let mut tables = Self { bytes, version, limit, tokens, strings, fields, field_sets, paths, path_order };
        // Each has a name of 16 bytes, a start and a size.
        let sections: Vec<[u64; 4]> = tables.at(header.one()?)?.counted()?;
        let section = |name: &str| {
            let is_named = |section: &&[u64; 4]| {
                bytemuck::bytes_of(*section).split(|&byte| byte == 0).next() == Some(name.as_bytes())
            };
            let start = sections.iter().find(is_named).ok_or_else(|| damaged(&format!("it has no {name}")))?[2];
            let mut cursor = Cursor(bytes);
            cursor.bytes(start).map(|_| cursor)
        };
        tables.read_tokens(section("TOKENS")?)?;
        tables.strings = section("STRINGS")?.counted()?;
        tables.read_fields(section("FIELDS")?, section("FIELDSETS")?)?;
        tables.read_paths(section("PATHS")?)?;
        tables.read_specs(section("SPECS")?)?;
        Ok(tables)
    }

    pub fn at(&self, place: u64) -> Read<Cursor<'a>> {
        let mut cursor = Cursor(self.bytes);
        cursor.bytes(place).map(|_| cursor)
    }

    /// The number of a table's rows, if rows of this size in memory are within the limit.
    fn rows(&self, cursor: &mut Cursor, size: usize) -> Read<u64> {
        let count: u64 = cursor.one()?;
        self.limit.check(count.saturating_mul(size as u64)).map(|()| count)
    }

    fn read_tokens(&mut self, mut cursor: Cursor) -> Read<()> {
        let (count, length) = (self.rows(&mut cursor, 2 * size_of::<Name>())?, self.rows(&mut cursor, 1)?);
        let bytes = cursor.unpacked(length)?;
        let tokens = bytes.split(|&byte| byte == 0).take(count as usize);
        self.tokens = tokens.map(|token| String::from_utf8_lossy(token).into()).collect();
        Ok(())
    }

    fn read_fields(&mut self, mut fields: Cursor, mut sets: Cursor) -> Read<()> {
        let count = self.rows(&mut fields, size_of::<(Name, Rep)>())?;
        let (names, reps) = (fields.integers(count, 4)?, fields.unpacked(count * 8)?);
        let field = |(name, rep): (i32, &[u8; 8])| Ok((self.token(name as u32)?, Rep(u64::from_le_bytes(*rep))));
        self.fields = names.into_iter().zip(reps.as_chunks().0).map(field).collect::<Read<_>>()?;
        let count = self.rows(&mut sets, 4)?;
        self.field_sets = sets.integers(count, 4)?;
        Ok(())
    }

    /// The tree is stored depth first. A row's jump is -2 for a last leaf, -1 if a child follows, 0 if a sibling
    /// follows, and otherwise the distance to its sibling, past the child that follows.
    fn read_paths(&mut self, mut cursor: Cursor) -> Read<()> {
        let (total, count) = (self.rows(&mut cursor, size_of::<PathEntry>())?, self.rows(&mut cursor, 12)?);
        let (indices, names, jumps) =
            (cursor.integers(count, 4)?, cursor.integers(count, 4)?, cursor.integers(count, 4)?);
        let tangled = || damaged("its tree of paths is tangled");
        // The empty path has an index but no row.
        self.paths = vec![PathEntry::default(); total.min(count + 1) as usize];
        let mut open = vec![(0, None, 0_usize)];
        while let Some((row, parent, depth)) = open.pop() {
            // Below the deepest prim come a property and a target.
            limits::USD_DEPTH.check(depth.saturating_sub(2))?;
            let index = *indices.get(row).ok_or_else(tangled)? as usize;
            let name = if parent.is_some() { self.token(names[row].unsigned_abs())? } else { "".into() };
            let entry = self.paths.get_mut(index).filter(|entry| !entry.is_placed).ok_or_else(tangled)?;
            *entry = PathEntry {
                parent,
                name,
                is_property: names[row] < 0 && parent.is_some(),
                first_field: None,
                is_placed: true,
            };
            self.path_order.push(index);
            if jumps[row] >= 0 {
                open.push((row + jumps[row].max(1) as usize, parent, depth));
            }
            if jumps[row] > 0 || jumps[row] == -1 {
                open.push((row + 1, Some(index), depth + 1));
            }
        }
        Ok(())
    }

    fn read_specs(&mut self, mut cursor: Cursor) -> Read<()> {
        let count = self.rows(&mut cursor, 8)?;
        for (path, first) in cursor.integers(count, 4)?.into_iter().zip(cursor.integers(count, 4)?) {
            let entry = self.paths.get_mut(path as usize).ok_or_else(|| damaged("a spec has no path"))?;
            entry.first_field = Some(first as usize);
        }
        Ok(())
    }

    pub fn fields_of(&self, path: &PathEntry) -> Option<impl Iterator<Item = &(Name, Rep)>> {
        const MOST_FIELDS: usize = 256;
        let indices = self.field_sets.get(path.first_field?..)?;
        Some(indices.iter().take(MOST_FIELDS).map_while(|&index| self.fields.get(index as usize)))
    }

    pub fn token(&self, index: u32) -> Read<Name> {
        self.tokens.get(index as usize).cloned().ok_or_else(|| damaged("a token is missing"))
    }

    pub fn string(&self, index: u32) -> Read<Name> {
        self.token(*self.strings.get(index as usize).ok_or_else(|| damaged("a string is missing"))?)
    }

    /// The names along a path from its end up, each with the mark before it. Variants are no part of a target.
    pub fn path(&self, index: u32) -> Read<impl Iterator<Item = [&str; 2]>> {
        let last = self.paths.get(index as usize).ok_or_else(|| damaged("a path is missing"))?;
        let entries = std::iter::successors(Some(last), |entry| Some(&self.paths[entry.parent?]));
        let named = entries.filter(|entry| entry.parent.is_some() && !entry.name.starts_with('{'));
        Ok(named.map(|entry| [if entry.is_property { "." } else { "/" }, &entry.name]))
    }
}
