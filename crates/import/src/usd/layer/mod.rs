//! One file of USD, as it is written: a tree of opinions about prims and their properties.

mod binary;
mod scanner;
mod text;
mod value;

pub use value::Value;

use crate::ImportError;
use crate::words::Text;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::rc::Rc;

pub type Name = Rc<str>;

/// The top of a layer, whose fields are the layer's own and whose children are the root prims.
pub fn parse(path: &Path, bytes: &[u8]) -> Result<Spec, ImportError> {
    if bytes.starts_with(binary::SIGNATURE) {
        binary::parse(bytes).map_err(|cause| ImportError::new(path, cause))
    } else {
        text::parse(Text { path, all: &crate::text::decode(bytes) })
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Specifier {
    Def,
    #[default]
    Over,
    Class,
}

/// The lists in a prim's metadata that composition follows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum List {
    SubLayers,
    Inherits,
    VariantSets,
    References,
    Payloads,
    Specializes,
}

/// What one layer says of one prim, or of one of its variants.
#[derive(Default)]
pub struct Spec {
    pub specifier: Specifier,
    pub fields: BTreeMap<Name, Value>,
    pub lists: BTreeMap<List, ListEdit>,
    /// The variant that it selects in each set.
    pub selections: BTreeMap<Name, Name>,
    /// By set, and then by name.
    pub variants: BTreeMap<Name, BTreeMap<Name, Rc<Spec>>>,
    pub children: BTreeMap<Name, Rc<Spec>>,
    pub child_order: Vec<Name>,
    pub properties: BTreeMap<Name, Box<Property>>,
}

/// An attribute or a relationship.
#[derive(Default)]
pub struct Property {
    /// The numbers in one of its vectors, or in a row of its matrices.
    pub width: Option<usize>,
    pub default: Option<Value>,
    /// In the order of their times.
    pub samples: Vec<(f64, Value)>,
    /// A relationship's targets, or an attribute's connections.
    pub targets: ListEdit,
    pub fields: Vec<(Name, Value)>,
}

/// From a layer's times to those of the layer that uses it.
#[derive(Clone, Copy)]
pub struct Offset {
    pub shift: f64,
    pub scale: f64,
}

impl Default for Offset {
    fn default() -> Self {
        Self { shift: 0.0, scale: 1.0 }
    }
}

impl Offset {
    pub fn apply(self, time: f64) -> f64 {
        time * self.scale + self.shift
    }

    pub fn undo(self, time: f64) -> f64 {
        (time - self.shift) / self.scale
    }

    /// `inner` first, and then this.
    pub fn after(self, inner: Self) -> Self {
        Self { shift: self.apply(inner.shift), scale: self.scale * inner.scale }
    }
}

/// An item of a list: a file, an absolute path or a name, or a file and a path in it.
#[derive(Clone, Default)]
pub struct Target {
    pub asset: Name,
    pub path: Name,
    pub offset: Offset,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edit {
    Replace,
    Delete,
    Prepend,
    Append,
}

/// How a layer changes a list that weaker layers have made.
#[derive(Default)]
pub struct ListEdit(Vec<(Edit, Vec<Target>)>);

impl ListEdit {
    pub fn add(&mut self, edit: Edit, items: Vec<Target>) {
        self.0.retain(|(known, _)| *known != edit);
        self.0.push((edit, items));
        self.0.sort_by_key(|(edit, _)| *edit);
    }

    /// `adopt` gives each of its items the meaning that it has in the list, and a note on where it is from.
    pub fn apply<T>(&self, list: &mut Vec<(Target, T)>, adopt: impl Fn(&Target) -> (Target, T)) {
        let key = |target: &Target| (target.asset.clone(), target.path.clone(), target.offset.shift.to_bits());
        for (edit, items) in &self.0 {
            let mut named = HashSet::new();
            let items: Vec<_> = items.iter().map(&adopt).filter(|(item, _)| named.insert(key(item))).collect();
            list.retain(|(item, _)| *edit != Edit::Replace && !named.contains(&key(item)));
            match edit {
                Edit::Delete => {}
                Edit::Prepend => drop(list.splice(..0, items)),
                Edit::Replace | Edit::Append => list.extend(items),
            }
        }
    }
}
