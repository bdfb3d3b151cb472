//! A composed prim, which answers with its strongest opinion.

use super::{Attribute, Entry, Opinion, Stage};
use crate::usd::layer::{Name, Property, Specifier, Target, Value};
use glam::Vec3;

#[derive(Clone, Copy)]
pub struct Prim<'a> {
    pub stage: &'a Stage,
    /// Tells it from the stage's other prims.
    pub index: usize,
}

impl<'a> Prim<'a> {
    fn entry(self) -> &'a Entry {
        &self.stage.entries[self.index]
    }

    pub fn path(self) -> &'a str {
        &self.entry().path
    }

    pub fn name(self) -> &'a str {
        self.path().rsplit('/').next().unwrap_or_default()
    }

    /// Its type, such as `Mesh`.
    pub fn kind(self) -> &'a str {
        let mut kinds = self.entry().opinions.iter().filter_map(|opinion| opinion.spec.fields.get("typeName")?.word());
        kinds.find(|kind| !kind.is_empty()).unwrap_or_default()
    }

    pub fn field(self, name: &str) -> Option<&'a Value> {
        self.entry().opinions.iter().find_map(|opinion| opinion.spec.fields.get(name))
    }

    /// Whether it is part of the scene, and neither a class nor only an `over`. What inherits from a class is no class.
    pub fn is_defined(self) -> bool {
        let said = self.entry().opinions.iter().filter(|opinion| opinion.spec.specifier != Specifier::Over);
        let mut said = said.filter(|opinion| !(opinion.spec.specifier == Specifier::Class && opinion.is_inherited));
        said.next().is_some_and(|opinion| opinion.spec.specifier == Specifier::Def)
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        self.entry().children.iter().map(move |&index| Self { index, ..self })
    }

    /// Itself, its parent and so on up.
    pub fn ancestry(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |prim| Some(Self { index: prim.entry().parent?, ..*prim }))
    }

    /// Every opinion on every property whose name begins so.
    pub fn properties(self, prefix: &'a str) -> impl Iterator<Item = (&'a Name, &'a Property)> {
        use std::ops::Bound::{Included, Unbounded};
        self.entry().opinions.iter().flat_map(move |opinion| {
            let from = opinion.spec.properties.range::<str, _>((Included(prefix), Unbounded));
            from.take_while(move |(name, _)| name.starts_with(prefix)).map(|(name, property)| (name, &**property))
        })
    }

    fn opinions_on(self, name: &str) -> impl DoubleEndedIterator<Item = (&'a Opinion, &'a Property)> {
        self.entry().opinions.iter().filter_map(move |opinion| Some((opinion, &**opinion.spec.properties.get(name)?)))
    }

    /// `None` if it has no value.
    pub fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        let has_value = |(_, property): &(_, &Property)| property.default.is_some() || !property.samples.is_empty();
        let (opinion, property) = self.opinions_on(name).find(has_value)?;
        let is_blocked = property.samples.is_empty() && matches!(property.default, Some(Value::Blocked));
        (!is_blocked).then_some(Attribute {
            property,
            layer: &opinion.layer,
            offset: opinion.offset,
            time: self.stage.start,
        })
    }

    /// A field of a property, such as its `interpolation`.
    pub fn about(self, name: &str, field: &str) -> Option<&'a Value> {
        self.opinions_on(name)
            .flat_map(|(_, property)| &property.fields)
            .find(|(key, _)| &**key == field)
            .map(|(_, value)| value)
    }

    /// The paths of a relationship's targets or an attribute's connections.
    pub fn targets(self, name: &str) -> Vec<Name> {
        let mut targets = Vec::new();
        for (opinion, property) in self.opinions_on(name).rev() {
            let renamed =
                |target: &Target| (Target { path: opinion.stage_path(&target.path).into(), ..Target::default() }, ());
            property.targets.apply(&mut targets, renamed);
        }
        targets.into_iter().map(|(target, ())| target.path).collect()
    }

    /// The prim that a relationship leads to first.
    pub fn related(self, name: &str) -> Option<Self> {
        self.stage.prim(self.targets(name).first()?)
    }

    pub fn words(self, name: &str) -> &'a [Name] {
        self.attribute(name).map_or(&[], |attribute| attribute.held().words())
    }

    pub fn word(self, name: &str) -> Option<&'a str> {
        self.words(name).first().map(|word| &**word)
    }

    pub fn ints(self, name: &str) -> &'a [i32] {
        self.attribute(name).map_or(&[], |attribute| attribute.held().ints())
    }

    pub fn number(self, name: &str) -> Option<f32> {
        self.attribute(name)?.vector().map(|vector| vector.x)
    }

    pub fn vectors(self, name: &str) -> Vec<Vec3> {
        self.attribute(name).map(Attribute::vectors).unwrap_or_default()
    }
}
