//! The kinds of value that a key takes. The checker, the reader, the writer and the schema all work from these.

use toml_edit::{TableLike, Value};

/// The numbers that are allowed. All must be finite.
#[derive(Clone, Copy, Debug)]
pub enum Range {
    Any,
    AtLeast(f64),
    Positive,
    NonZero,
    /// Both ends included.
    Within(f64, f64),
    /// Neither end included.
    Between(f64, f64),
}

impl Range {
    pub fn holds(self, number: f64) -> bool {
        match self {
            Self::Any => true,
            Self::AtLeast(least) => number >= least,
            Self::Positive => number > 0.0,
            Self::NonZero => number != 0.0,
            Self::Within(least, most) => (least..=most).contains(&number),
            Self::Between(low, high) => low < number && number < high,
        }
    }

    pub fn describe(self) -> String {
        match self {
            Self::Any => "finite".into(),
            Self::AtLeast(least) => format!("{least} or more"),
            Self::Positive => "more than 0".into(),
            Self::NonZero => "other than 0".into(),
            Self::Within(least, most) => format!("from {least} to {most}"),
            Self::Between(low, high) => format!("more than {low} and less than {high}"),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    Bool,
    /// Only `false`, which takes something away.
    False,
    Number(Range),
    Integer(Range),
    /// One of these integers.
    OneOf(&'static [u32]),
    Text,
    /// Relative to the scene file.
    Path,
    Word(&'static [&'static str]),
    /// `"#rrggbb"`.
    Hex,
    /// From a least to a greatest number of values.
    List(&'static Kind, usize, usize),
    /// Three numbers, not all 0.
    NonZero(Range),
    Table(&'static dyn Section),
    Tables(&'static dyn Section),
    /// A table whose keys are the user's own.
    Named(&'static Kind),
    /// The first of these that has the value's type.
    Either(&'static [Kind]),
}

pub const NUMBER: Kind = Kind::Number(Range::Any);
pub const AMOUNT: Kind = Kind::Number(Range::AtLeast(0.0));
pub const POSITIVE: Kind = Kind::Number(Range::Positive);
pub const FRACTION: Kind = Kind::Number(Range::Within(0.0, 1.0));
pub const VECTOR: Kind = Kind::List(&NUMBER, 3, 3);
pub const MATRIX: Kind = Kind::List(&NUMBER, 12, 12);
pub const DIRECTION: Kind = Kind::NonZero(Range::Any);
pub const COLOR: Kind = Kind::Either(&[Kind::List(&AMOUNT, 3, 3), Kind::Hex]);
pub const CHOICE: Kind = Kind::Either(&[Kind::Text, Kind::Integer(Range::AtLeast(0.0))]);

impl Kind {
    pub fn describe(self) -> String {
        let either = |kinds: Vec<String>| kinds.join(" or ");
        match self {
            Self::Bool => "true or false".into(),
            Self::False => "false".into(),
            Self::Number(_) => "a number".into(),
            Self::Integer(_) => "a whole number".into(),
            Self::OneOf(numbers) => either(numbers.iter().map(u32::to_string).collect()),
            Self::Text => "a name in quotes".into(),
            Self::Path => "a path in quotes".into(),
            Self::Word(words) => either(words.iter().map(|word| format!("{word:?}")).collect()),
            Self::Hex => "\"#rrggbb\"".into(),
            Self::List(kind, least, most) => {
                let count = if least == most { least.to_string() } else { format!("{least} to {most}") };
                let what = match kind {
                    Self::Path => "paths",
                    Self::Word(_) => "words",
                    Self::List(..) => "lists",
                    _ => "numbers",
                };
                format!("a list of {count} {what}")
            }
            Self::NonZero(_) => VECTOR.describe(),
            Self::Table(_) | Self::Named(_) => "a table".into(),
            Self::Tables(_) => "a list of tables".into(),
            Self::Either(kinds) => either(kinds.iter().map(|kind| kind.describe()).collect()),
        }
    }
}

/// What the checker and the schema know of a key.
pub struct Spec {
    pub name: &'static str,
    pub kind: Kind,
    pub doc: &'static str,
    pub required: bool,
}

/// Moves a key's value into and out of a `T`. `None` is a key left out.
pub struct Access<T> {
    pub get: fn(&T) -> Option<Value>,
    pub set: fn(&mut T, &Value),
}

pub struct Key<T> {
    pub spec: Spec,
    /// `None` where the key needs more than a field to be set.
    pub access: Option<Access<T>>,
}

impl<T> Key<T> {
    pub const fn new(name: &'static str, kind: Kind, doc: &'static str) -> Self {
        Self { spec: Spec { name, kind, doc, required: false }, access: None }
    }

    pub const fn with(mut self, get: fn(&T) -> Option<Value>, set: fn(&mut T, &Value)) -> Self {
        self.access = Some(Access { get, set });
        self
    }

    pub const fn required(mut self) -> Self {
        self.spec.required = true;
        self
    }
}

/// The keys of a table that stands for a `T`.
pub struct Keys<T: 'static> {
    /// Its name in messages and in the schema.
    pub title: &'static str,
    pub own: &'static [Key<T>],
    /// Keys that it shares with other tables.
    pub shared: Option<&'static Keys<T>>,
}

impl<T> Keys<T> {
    pub const fn new(title: &'static str, own: &'static [Key<T>]) -> Self {
        Self { title, own, shared: None }
    }

    pub fn all(&self) -> impl Iterator<Item = &Key<T>> {
        self.own.iter().chain(self.shared.iter().flat_map(|shared| shared.own))
    }

    /// Sets the fields whose keys a checked table has.
    pub fn apply(&self, table: &dyn TableLike, target: &mut T) {
        for Key { spec, access } in self.all() {
            if let (Some(access), Some(value)) = (access, table.get(spec.name).and_then(|item| item.as_value())) {
                (access.set)(target, value);
            }
        }
    }
}

/// [`Keys`] of any type.
pub trait Section: Sync {
    fn title(&self) -> &'static str;
    fn specs(&self) -> Vec<&Spec>;
    fn spec(&self, name: &str) -> Option<&Spec>;
}

impl<T> Section for Keys<T> {
    fn title(&self) -> &'static str {
        self.title
    }

    fn specs(&self) -> Vec<&Spec> {
        self.all().map(|key| &key.spec).collect()
    }

    fn spec(&self, name: &str) -> Option<&Spec> {
        self.all().map(|key| &key.spec).find(|spec| spec.name == name)
    }
}
