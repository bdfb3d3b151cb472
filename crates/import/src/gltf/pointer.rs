//! KHR_animation_pointer: channels that name a material's, a light's, a camera's or a node's value by its JSON pointer.

use super::components::LIGHTS;
use super::document::Document;
use super::json::{Checked, Json};
use super::parts::Parts;
use super::pointer_table::{Input, Owner, ROWS, Row, Setter};
use rimlight_scene::{Curve, Driven, Driver, NodeId, Scene};
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// One input of one of the [`ROWS`], in the file's material, light, camera or node of an index.
#[derive(Clone, Copy)]
pub struct Pointer {
    row: usize,
    input: usize,
    index: usize,
}

impl Pointer {
    pub fn parse(text: &str) -> Option<Self> {
        ROWS.iter().enumerate().find_map(|(row, Row { owner, within, inputs, .. })| {
            let (index, path) = text.strip_prefix(owner.list())?.strip_prefix('/')?.split_once('/')?;
            let path = path.strip_prefix(within)?;
            Some(Self { row, input: inputs.iter().position(|(known, _)| *known == path)?, index: index.parse().ok()? })
        })
    }

    /// The numbers in its value.
    pub fn width(self) -> usize {
        ROWS[self.row].inputs[self.input].1.len()
    }
}

/// The nodes, each with the index of a part, that use each material, light, camera or node of the file.
pub struct Users(HashMap<(Owner, usize), Vec<(NodeId, usize)>>);

impl Users {
    pub fn of(document: &Document, ids: &[Option<NodeId>], parts: &Parts, scene: &Scene) -> Self {
        let materials: HashMap<_, _> =
            parts.materials.iter().map(|(&index, held)| (Arc::as_ptr(held), index)).collect();
        let mut users: HashMap<_, Vec<_>> = HashMap::new();
        for (index, (json, id)) in document.root.get("nodes").items().into_iter().flatten().zip(ids).enumerate() {
            let Some(id) = *id else { continue };
            let mut add = |owner, index: Option<usize>, part| {
                index.into_iter().for_each(|index| users.entry((owner, index)).or_default().push((id, part)))
            };
            add(Owner::Node, Some(index), 0);
            add(Owner::Camera, json.get("camera").integer().ok(), 0);
            add(Owner::Light, json.extension(LIGHTS).get("light").integer().ok(), 0);
            for (place, part) in scene[id].parts.iter().enumerate() {
                add(Owner::Material, materials.get(&Arc::as_ptr(&part.material)).copied(), place);
            }
        }
        Self(users)
    }
}

/// The curves of one clip, by their row and index, and then by their input.
#[derive(Default)]
pub struct Pointed(BTreeMap<(usize, usize), HashMap<usize, Curve>>);

impl Pointed {
    pub fn add(&mut self, Pointer { row, input, index }: Pointer, curve: Curve) {
        self.0.entry((row, index)).or_default().insert(input, curve);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A driver for each user. An input that the clip does not move keeps the file's value.
    pub fn drivers(self, document: &Document, users: &Users, animation: Json) -> Checked<Vec<Driver>> {
        let mut drivers = Vec::new();
        for ((row, index), mut curves) in self.0 {
            let row = &ROWS[row];
            let stored: Vec<Vec<f32>> = row.inputs.iter().map(|input| stored(document, row, index, input)).collect();
            let curve = |(input, value): (usize, &Vec<f32>)| curves.remove(&input).unwrap_or(Curve::constant(value));
            let inputs: Vec<Curve> = stored.iter().enumerate().map(curve).collect();
            let name = name_of(row);
            for &(node, part) in users.0.get(&(row.owner, index)).into_iter().flatten() {
                let driven = match row.setter {
                    Setter::Node(set) => vec![Driven::Node(set)],
                    Setter::Material(set) => vec![Driven::Material(part, set)],
                    Setter::Maps(slots) => slots.iter().map(|&slot| Driven::MapTransform(part, slot)).collect(),
                };
                document.spend(driven.len() * (size_of::<Driver>() + size_of_val(&inputs[..])), animation)?;
                let driver = |driven| Driver { node, name, driven, inputs: inputs.clone(), at_rest: stored.concat() };
                drivers.extend(driven.into_iter().map(driver));
            }
        }
        Ok(drivers)
    }
}

fn name_of(row: &Row) -> &'static str {
    if row.within.is_empty() { row.inputs[0].0 } else { row.within }
}

/// A driver's name as our own text, and what it sets, for one that is read back from bytes.
pub fn driver_named(name: &str) -> Option<(&'static str, Driven)> {
    let driven = |row: &Row| match row.setter {
        Setter::Node(set) => Driven::Node(set),
        Setter::Material(set) => Driven::Material(0, set),
        Setter::Maps(slots) => Driven::MapTransform(0, slots[0]),
    };
    let all = ROWS.iter().map(|row| (name_of(row), driven(row)));
    all.chain([crate::assembly::motion::VISIBLE]).find(|(known, _)| *known == name)
}

/// The value that the file gives an input, or else its default.
fn stored(document: &Document, row: &Row, index: usize, (path, default): &Input) -> Vec<f32> {
    let pointer = format!("{}/{index}/{}{path}", row.owner.list(), row.within);
    let Some(json) = document.root.value().and_then(|root| root.pointer(&pointer)).map(Json::from) else {
        return default.to_vec();
    };
    let single = json.number().or_else(|_| json.flag_or(true).map(f32::from));
    let mut numbers = single.map(|number| vec![number]).or_else(|_| json.numbers()).unwrap_or_default();
    numbers.extend(default.iter().skip(numbers.len()));
    numbers.truncate(default.len());
    numbers
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_row_has_a_name_of_its_own() {
        let names: std::collections::HashSet<_> = super::ROWS.iter().map(super::name_of).collect();
        assert_eq!(names.len(), super::ROWS.len());
    }
}
