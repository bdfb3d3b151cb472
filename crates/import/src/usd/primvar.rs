//! Primvars: values for a whole mesh, or for each of its faces, vertices or corners.

use super::stage::{self, Prim};
use crate::assembly::{Attribute, NONE, Polygons};

#[derive(Clone, Copy)]
pub struct Primvar<'a> {
    pub values: stage::Attribute<'a>,
    indices: Option<stage::Attribute<'a>>,
    interpolation: &'a str,
    /// How many values belong to one vertex.
    pub size: usize,
}

impl<'a> Primvar<'a> {
    /// A prim's own, or a constant one of an ancestor's.
    pub fn of(prim: Prim<'a>, name: &str) -> Option<Self> {
        let name = format!("primvars:{name}");
        let own = |prim| Self::attribute(prim, &name, "constant");
        own(prim).or_else(|| prim.ancestry().skip(1).find_map(own).filter(|primvar| primvar.is_constant()))
    }

    pub fn attribute(prim: Prim<'a>, name: &str, usual_interpolation: &'a str) -> Option<Self> {
        Some(Self {
            values: prim.attribute(name)?,
            indices: prim.attribute(&format!("{name}:indices")),
            interpolation: prim
                .about(name, "interpolation")
                .and_then(|value| value.word())
                .unwrap_or(usual_interpolation),
            size: prim
                .about(name, "elementSize")
                .and_then(|value| value.number())
                .map_or(1, |size| (size as usize).max(1)),
        })
    }

    pub fn is_constant(self) -> bool {
        self.interpolation == "constant"
    }

    /// Where the value with this number is stored.
    pub fn lookup(self) -> impl Fn(usize) -> u32 {
        let indices = self.indices.map(|indices| indices.held().ints()).filter(|indices| !indices.is_empty());
        move |at| indices.map_or(at as u32, |indices| indices.get(at).map_or(NONE, |&index| index as u32))
    }

    /// Its values of `N` numbers at the polygons' corners, in the file's order.
    pub fn on<const N: usize, T>(self, polygons: &Polygons, convert: impl Fn([f32; N]) -> T) -> Attribute<T> {
        let values: Vec<T> = self.values.floats().as_chunks().0.iter().copied().map(convert).collect();
        let (lookup, corners) = (self.lookup(), &polygons.corners);
        let indices = match self.interpolation {
            _ if values.is_empty() => Vec::new(),
            "constant" => vec![lookup(0); corners.len()],
            "uniform" => {
                let faces = polygons.faces().enumerate().flat_map(|(face, corners)| corners.map(move |_| face));
                faces.take(corners.len()).map(lookup).collect()
            }
            "faceVarying" => (0..corners.len()).map(lookup).collect(),
            _ => corners.iter().map(|&vertex| lookup(vertex as usize)).collect(),
        };
        Attribute { values, indices }
    }
}
