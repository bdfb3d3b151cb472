//! The values of a binary layer.

use super::packing::{Cursor, Read, damaged};
use super::tables::{Rep, Tables};
use crate::usd::layer::{Edit, ListEdit, Name, Offset, Target, Value};
use half::f16;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

/// The format's numbers for the types that are not plain numbers.
mod kind {
    pub const STRING: u8 = 10;
    pub const TOKEN: u8 = 11;
    pub const ASSET: u8 = 12;
    pub const TOKEN_LIST_EDIT: u8 = 32;
    pub const STRING_LIST_EDIT: u8 = 33;
    pub const PATH_LIST_EDIT: u8 = 34;
    pub const REFERENCE_LIST_EDIT: u8 = 35;
    pub const ID_LIST_EDIT: u8 = 37;
    pub const TOKENS: u8 = 41;
    pub const PAYLOAD: u8 = 47;
    pub const DOUBLES: u8 = 48;
    pub const STRINGS: u8 = 50;
    pub const BLOCK: u8 = 51;
    pub const PAYLOAD_LIST_EDIT: u8 = 55;
}

/// The flags of a list's edit that say that it has items to add.
const ADDS: u8 = 2 | 4 | 32 | 64;

#[derive(Clone, Copy, PartialEq)]
enum Scalar {
    Byte,
    Int,
    Long,
    Half,
    Float,
    Double,
}

impl Scalar {
    /// What a type is made of, how many of those it has, and the side of the matrix if it is one.
    fn of(kind: u8) -> Option<(Self, u64, Option<usize>)> {
        const FAMILY: [Scalar; 4] = [Scalar::Double, Scalar::Float, Scalar::Half, Scalar::Int];
        let at = usize::from(kind);
        Some(match kind {
            1 | 2 => (Self::Byte, 1, None),
            3 | 4 => (Self::Int, 1, None),
            5 | 6 => (Self::Long, 1, None),
            7 => (Self::Half, 1, None),
            8 => (Self::Float, 1, None),
            // Doubles and time codes, then matrices, quaternions, and vectors of two, three and four.
            9 | 56 => (Self::Double, 1, None),
            13..=15 => (Self::Double, (u64::from(kind) - 11).pow(2), Some(at - 11)),
            16..=18 => (FAMILY[at - 16], 4, None),
            19..=30 => (FAMILY[(at - 19) % 4], 2 + (u64::from(kind) - 19) / 4, None),
            _ => return None,
        })
    }

    fn size(self) -> u64 {
        match self {
            Self::Byte => 1,
            Self::Half => 2,
            Self::Int | Self::Float => 4,
            Self::Long | Self::Double => 8,
        }
    }

    fn read(self, cursor: &mut Cursor, count: u64) -> Read<Value> {
        Ok(match self {
            Self::Byte => Value::Ints(Rc::new(cursor.bytes(count)?.iter().copied().map(i32::from).collect())),
            Self::Int => Value::Ints(Rc::new(cursor.many(count)?)),
            Self::Long => {
                Value::Ints(Rc::new(cursor.many::<i64>(count)?.into_iter().map(|long| long as i32).collect()))
            }
            Self::Half => Value::Floats(Rc::new(cursor.many::<f16>(count)?.into_iter().map(f32::from).collect())),
            Self::Float => Value::Floats(Rc::new(cursor.many(count)?)),
            Self::Double => Value::Doubles(Rc::new(cursor.many(count)?)),
        })
    }
}

pub struct Values<'a> {
    tables: &'a Tables<'a>,
    /// The file stores equal values once, and so do we.
    known: HashMap<Rep, Value>,
    spent: u64,
}

impl<'a> Values<'a> {
    pub fn new(tables: &'a Tables<'a>) -> Self {
        Self { tables, known: HashMap::new(), spent: 0 }
    }

    /// Counts bytes of memory, since many fields can point at the same few bytes of the file.
    pub fn spend(&mut self, bytes: u64) -> Read<()> {
        self.spent = self.spent.saturating_add(bytes);
        self.tables.limit.check(self.spent)
    }

    pub fn value(&mut self, rep: Rep) -> Read<Value> {
        self.spend(size_of::<(Name, Value)>() as u64)?;
        if let Some(known) = self.known.get(&rep) {
            return Ok(known.clone());
        }
        let value = match (rep.kind(), Scalar::of(rep.kind())) {
            _ if rep.is_edit() => Value::Other,
            (_, Some((scalar, width, _))) if rep.is_array() => self.array(rep, scalar, width)?,
            (_, Some((scalar, width, side))) if rep.is_inline() => inline(rep, scalar, width, side)?,
            (_, Some((scalar, width, _))) => scalar.read(&mut self.tables.at(rep.payload())?, width)?,
            (kind::STRING | kind::TOKEN | kind::ASSET | kind::TOKENS | kind::STRINGS, _) => self.words(rep)?,
            (kind::DOUBLES, _) => {
                let doubles: Vec<f64> = self.tables.at(rep.payload())?.counted()?;
                self.spend(size_of_val(&doubles[..]) as u64)?;
                Value::Doubles(Rc::new(doubles))
            }
            // Ids that are switched off: the first list after the flags.
            (kind::ID_LIST_EDIT, _) => {
                let mut cursor = self.tables.at(rep.payload())?;
                let count = if cursor.one::<u8>()? & ADDS != 0 { cursor.one()? } else { 0_u64 };
                self.spend(count.saturating_mul(8))?;
                Scalar::Long.read(&mut cursor, count)?
            }
            (kind::BLOCK, _) => Value::Blocked,
            _ => Value::Other,
        };
        self.known.insert(rep, value.clone());
        Ok(value)
    }

    /// An array's length, and the place of its items.
    fn open_array(&self, rep: Rep) -> Read<(u64, Cursor<'a>)> {
        let mut cursor = self.tables.at(rep.payload())?;
        let count = match self.tables.version {
            _ if rep.payload() == 0 => 0,
            ..5 => cursor.one::<[u32; 2]>()?[1].into(),
            5 | 6 => cursor.one::<u32>()?.into(),
            _ => cursor.one()?,
        };
        Ok((count, cursor))
    }

    fn array(&mut self, rep: Rep, scalar: Scalar, width: u64) -> Read<Value> {
        const SHORTEST_PACKED: u64 = 16;
        let (count, mut cursor) = self.open_array(rep)?;
        self.spend(count.saturating_mul(width * scalar.size().max(4)))?;
        if !rep.is_packed() || count < SHORTEST_PACKED {
            return scalar.read(&mut cursor, count * width);
        }
        if matches!(scalar, Scalar::Int | Scalar::Long) {
            return Ok(Value::Ints(Rc::new(cursor.integers(count, scalar.size())?)));
        }
        // Fractions are packed if they are all whole, or else as indices into a table of the few that occur.
        if cursor.one::<u8>()? == b'i' {
            return Ok(Value::Ints(Rc::new(cursor.integers(count, 4)?)));
        }
        let length: u32 = cursor.one()?;
        self.spend(8 * u64::from(length))?;
        let table = scalar.read(&mut cursor, length.into())?;
        let table = table.doubles();
        let numbers: Option<Vec<f64>> =
            cursor.integers(count, 4)?.into_iter().map(|at| table.get(at as usize).copied()).collect();
        numbers.map(|numbers| Value::Doubles(Rc::new(numbers))).ok_or_else(|| damaged("an index is past its table"))
    }

    fn words(&mut self, rep: Rep) -> Read<Value> {
        let indices: Vec<u32> = if rep.is_array() {
            let (count, mut cursor) = self.open_array(rep)?;
            cursor.many(count)?
        } else if rep.is_inline() {
            vec![rep.payload() as u32]
        } else if matches!(rep.kind(), kind::TOKENS | kind::STRINGS) {
            self.tables.at(rep.payload())?.counted()?
        } else {
            self.tables.at(rep.payload())?.many(1)?
        };
        self.spend((indices.len() * size_of::<Name>()) as u64)?;
        let are_tokens =
            matches!(rep.kind(), kind::TOKEN | kind::TOKENS) || rep.kind() == kind::ASSET && rep.is_inline();
        let word = |index| if are_tokens { self.tables.token(index) } else { self.tables.string(index) };
        Ok(Value::Words(Rc::new(indices.into_iter().map(word).collect::<Read<_>>()?)))
    }

    pub fn samples(&mut self, rep: Rep) -> Read<Vec<(f64, Value)>> {
        let mut cursor = self.tables.at(rep.payload())?;
        cursor.jump()?;
        let times = self.value(Rep(cursor.one()?))?;
        cursor.jump()?;
        let reps: Vec<u64> = cursor.counted()?;
        self.spend(size_of_val(&reps[..]) as u64)?;
        let times = times.doubles();
        let pairs = times.iter().zip(reps).filter(|(time, _)| time.is_finite());
        let mut samples = pairs.map(|(&time, rep)| Ok((time, self.value(Rep(rep))?))).collect::<Read<Vec<_>>>()?;
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(samples)
    }

    pub fn selections(&mut self, rep: Rep) -> Read<BTreeMap<Name, Name>> {
        let pairs: Vec<[u32; 2]> = self.tables.at(rep.payload())?.counted()?;
        self.spend((pairs.len() * 2 * size_of::<Name>()) as u64)?;
        pairs.into_iter().map(|[set, name]| Ok((self.tables.string(set)?, self.tables.string(name)?))).collect()
    }

    pub fn offsets(&mut self, rep: Rep) -> Read<Vec<Offset>> {
        let pairs: Vec<[f64; 2]> = self.tables.at(rep.payload())?.counted()?;
        self.spend(size_of_val(&pairs[..]) as u64)?;
        Ok(pairs.into_iter().map(|[shift, scale]| Offset { shift, scale }).collect())
    }

    /// A byte of flags, and then the lists that it says are there.
    pub fn list(&mut self, rep: Rep) -> Read<ListEdit> {
        const IS_EXPLICIT: u8 = 1;
        const STORED: [(u8, Edit); 5] =
            [(2, Edit::Replace), (4, Edit::Append), (32, Edit::Prepend), (64, Edit::Append), (8, Edit::Delete)];
        let (mut list, mut cursor) = (ListEdit::default(), self.tables.at(rep.payload())?);
        match rep.kind() {
            kind::PAYLOAD => list.add(Edit::Replace, vec![self.target(kind::PAYLOAD, &mut cursor)?]),
            kind::TOKEN_LIST_EDIT..=kind::REFERENCE_LIST_EDIT | kind::PAYLOAD_LIST_EDIT => {
                let flags: u8 = cursor.one()?;
                if flags & IS_EXPLICIT != 0 {
                    list.add(Edit::Replace, Vec::new());
                }
                for (_, edit) in STORED.into_iter().filter(|(flag, _)| flags & flag != 0) {
                    let count: u64 = cursor.one()?;
                    list.add(edit, (0..count).map(|_| self.target(rep.kind(), &mut cursor)).collect::<Read<_>>()?);
                }
            }
            _ => {}
        }
        Ok(list)
    }

    fn target(&mut self, kind: u8, cursor: &mut Cursor) -> Read<Target> {
        self.spend(size_of::<Target>() as u64)?;
        let mut target = Target::default();
        match kind {
            kind::TOKEN_LIST_EDIT => target.path = self.tables.token(cursor.one()?)?,
            kind::STRING_LIST_EDIT => target.path = self.tables.string(cursor.one()?)?,
            kind::PATH_LIST_EDIT => target.path = self.path(cursor.one()?)?,
            _ => {
                (target.asset, target.path) = (self.tables.string(cursor.one()?)?, self.path(cursor.one()?)?);
                if kind == kind::REFERENCE_LIST_EDIT || self.tables.version >= 8 {
                    target.offset = Offset { shift: cursor.one()?, scale: cursor.one()? };
                }
            }
        }
        if kind == kind::REFERENCE_LIST_EDIT {
            // Its custom data: for each entry a key, the value's bytes, and what stands for the value.
            for _ in 0..cursor.one::<u64>()? {
                self.spend(20)?;
                cursor.one::<u32>()?;
                cursor.jump()?;
                cursor.one::<u64>()?;
            }
        }
        Ok(target)
    }

    fn path(&mut self, index: u32) -> Read<Name> {
        let mut parts: Vec<[&str; 2]> = self.tables.path(index)?.collect();
        self.spend(parts.iter().map(|[_, name]| name.len() as u64 + 1).sum())?;
        parts.reverse();
        Ok(parts.as_flattened().concat().into())
    }
}

/// What fits in four bytes is there as it is. Wider numbers are narrowed, and vectors and diagonals are signed bytes.
fn inline(rep: Rep, scalar: Scalar, width: u64, side: Option<usize>) -> Read<Value> {
    let bytes = (rep.payload() as u32).to_le_bytes();
    let small = |at: usize| i32::from(bytes[at] as i8);
    match (scalar, side) {
        _ if scalar.size() * width <= 4 => scalar.read(&mut Cursor(&bytes), width),
        (Scalar::Long, _) => Scalar::Int.read(&mut Cursor(&bytes), 1),
        (Scalar::Double, _) if width == 1 => Scalar::Float.read(&mut Cursor(&bytes), 1),
        (_, Some(side)) => {
            let entry = |at: usize| if at / side == at % side { small(at % side) } else { 0 };
            Ok(Value::Ints(Rc::new((0..side * side).map(entry).collect())))
        }
        (_, None) => Ok(Value::Ints(Rc::new((0..width as usize).map(small).collect()))),
    }
}
