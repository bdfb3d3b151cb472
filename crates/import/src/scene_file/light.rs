//! `[[light]]`.

use super::field::field;
use super::kind::{AMOUNT, COLOR, DIRECTION, Key, Keys, Kind, POSITIVE, Range, VECTOR};
use super::plain::{FADE, LIGHT_KIND};
use super::source::{Source, Table};
use crate::{ImportError, ies};
use rimlight_scene::{Light, LightKind, Node, Profile};
use std::collections::HashMap;

type Target = Light;

pub static LIGHT: Keys<Light> = Keys {
    title: "light",
    own: &[
        field!("type": kind, LIGHT_KIND, "The kind of light.").required(),
        Key::new("name", Kind::Text, "For people."),
        Key::new("visible", Kind::Bool, "False mutes it."),
        Key::new("parent", Kind::Text, "The object to which `position` and `direction` are local."),
    ],
    shared: Some(&BEAM),
};

pub static MODEL_LIGHT: Keys<Light> = Keys {
    title: "model's light",
    own: &[field!("type": kind, LIGHT_KIND, "The kind of light.")],
    shared: Some(&BEAM),
};

static BEAM: Keys<Light> = Keys::new(
    "beam",
    &[
        field!(color, COLOR, "Its colour."),
        field!(intensity, AMOUNT, "1 lights a white matte surface that faces it, at 1 m if it has a position, to 1."),
        field!(
            specular,
            Kind::Either(&[COLOR, Kind::False]),
            "The colour of its highlights; `color * intensity` if left out."
        ),
        field!(ambient, AMOUNT, "Adds `color * ambient` from all sides, faded by distance only."),
        field!(shadows, Kind::Bool, "Whether it casts shadows."),
        field!(position, VECTOR, "Where a point, spot or rect light is."),
        field!(direction, DIRECTION, "The way that a sun's, a spot's or a rect's light travels; a profile's axis."),
        field!(attenuation, Kind::NonZero(Range::AtLeast(0.0)), "[a, b, c] of 1 / (a + b d + c d^2)."),
        field!(range, Kind::Either(&[POSITIVE, Kind::False]), "No light reaches beyond this; unlimited if left out."),
        field!(fade, FADE, "How it dies away toward `range`."),
        field!(angle, Kind::Number(Range::Between(0.0, 180.0)), "The half-angle of a spot's cone, in degrees."),
        field!(
            inner_angle,
            Kind::Either(&[AMOUNT, Kind::False]),
            "A spot has full strength inside this half-angle; `0.8 * angle` if left out."
        ),
        field!(exponent, AMOUNT, "A spot is also scaled by cos^exponent of the angle off its axis."),
        field!(size, Kind::List(&POSITIVE, 2, 2), "A rect's width and height in metres."),
        field!(up, DIRECTION, "A rect's height lies along this, and a profile's horizontal angle 0 toward it."),
        field!(radius, AMOUNT, "The radius of a point or spot light's glowing ball, in metres."),
        field!(diameter, Kind::Number(Range::Within(0.0, 180.0)), "The diameter of a sun's disc, in degrees."),
        Key::new(
            "profile",
            Kind::Either(&[Kind::Path, Kind::False]),
            "An IES file that shapes a point or spot light's beam. A point with no `direction` then points down.",
        ),
    ],
);

/// Whether a key means anything to a light.
pub fn applies(key: &str, light: &Light) -> bool {
    let kind = light.kind;
    match key {
        "position" | "attenuation" | "range" | "fade" => {
            matches!(kind, LightKind::Point | LightKind::Spot | LightKind::Rect)
        }
        "direction" => light.is_aimed(),
        "angle" | "inner_angle" | "exponent" => kind == LightKind::Spot,
        "size" => kind == LightKind::Rect,
        "up" => kind == LightKind::Rect || light.used_profile().is_some(),
        "radius" | "profile" => matches!(kind, LightKind::Point | LightKind::Spot),
        "diameter" => kind == LightKind::Sun,
        _ => true,
    }
}

/// The profiles that have been read, by their names in the scene file.
pub type Profiles = HashMap<String, Profile>;

pub fn read(table: Table, profiles: &mut Profiles, source: &Source) -> Result<Node, ImportError> {
    let mut light = Light::new(LightKind::Point);
    apply(table, &mut light, profiles, source)?;
    let mut node = Node::from(light).with_name(table.get::<String>("name").unwrap_or_default());
    node.visible = table.get("visible").unwrap_or(true);
    Ok(node)
}

pub fn apply(table: Table, light: &mut Light, profiles: &mut Profiles, source: &Source) -> Result<(), ImportError> {
    MODEL_LIGHT.apply(table.keys, light);
    if table.has("profile") && applies("profile", light) {
        apply_profile(table, light, profiles, source)?;
    }
    if let Some(inner) = light.inner_angle.filter(|&inner| inner > light.angle && light.kind == LightKind::Spot) {
        let cause = format!("`inner_angle` ({inner}) must not be more than `angle` ({})", light.angle);
        return Err(source.error(table.at("inner_angle"), cause));
    }
    for (key, _) in table.keys.iter().filter(|(key, _)| !applies(key, light)) {
        source.warn(table.at(key), format!("`{key}` does nothing on this type of light"));
    }
    Ok(())
}

fn apply_profile(table: Table, light: &mut Light, profiles: &mut Profiles, source: &Source) -> Result<(), ImportError> {
    let Some(name) = table.get::<String>("profile") else {
        light.profile = None;
        return Ok(());
    };
    if !profiles.contains_key(&name) {
        let read = ies::read(&source.find(&name), source.context);
        profiles.insert(name.clone(), read.map_err(|error| source.blame(table.at("profile"), error))?);
    }
    *light = light.with_profile(profiles[&name]);
    light.direction = table.get("direction").unwrap_or(light.direction);
    Ok(())
}
