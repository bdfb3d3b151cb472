//! The keys of a model's node, and those that an object shares with it.

use super::field::field;
use super::kind::{Key, Keys, Kind, MATRIX, NUMBER, Range, VECTOR};
use super::light::MODEL_LIGHT;
use super::material::MATERIAL;
use super::source::{Source, Table};
use crate::ImportError;
use rimlight_scene::Node;

type Target = Node;

pub const MATERIALS: Kind = Kind::Named(&Kind::Table(&MATERIAL));
const LABEL: Kind = Kind::Either(&[Kind::Integer(Range::Within(0.0, u32::MAX as f64)), Kind::False]);
const FACTOR: Kind = Kind::Number(Range::NonZero);

pub static MODEL_NODE: Keys<Node> = Keys {
    title: "model's node",
    own: &[
        field!(morph_weights, Kind::List(&NUMBER, 0, 4096), "The weights of its morph targets."),
        Key::new(
            "parent",
            Kind::Either(&[Kind::Text, Kind::False]),
            "Moves it below an object, or below a node by name or as \"#index\"; false moves it to the top of the scene.",
        ),
        Key::new("parts", MATERIALS, "Overrides for the material of single parts, by index."),
        Key::new("light", Kind::Table(&MODEL_LIGHT), "Overrides for its light."),
    ],
    shared: Some(&PLACEMENT),
};

pub static PLACEMENT: Keys<Node> = Keys::new(
    "placement",
    &[
        field!(position, VECTOR, "Relative to its parent."),
        field!(rotation, VECTOR, "Degrees about X, then Y, then Z."),
        field!(scale, Kind::Either(&[FACTOR, Kind::List(&FACTOR, 3, 3)]), "One factor, or one for each axis."),
        Key::new("matrix", MATRIX, "In place of those three: the first three rows of its matrix."),
        field!(label, LABEL, "Its value in the label pass, and that of all below it that have none."),
        field!(visible, Kind::Bool, "False hides it and all below it."),
        field!(cast_shadows, Kind::Bool, "False stops it, and all below it, from casting shadows."),
        field!(receive_shadows, Kind::Bool, "False keeps shadows off it and all below it."),
        Key::new("material", Kind::Table(&MATERIAL), "A shape's material. On a model it overrides the keys given."),
    ],
);

pub const TRANSFORM_KEYS: [&str; 3] = ["position", "rotation", "scale"];

pub fn apply_matrix(table: Table, node: &mut Node, source: &Source) -> Result<(), ImportError> {
    TRANSFORM_KEYS.iter().try_for_each(|key| table.one_of(&["matrix", key], source).map(drop))?;
    node.matrix = table.get("matrix").or(node.matrix);
    Ok(())
}
