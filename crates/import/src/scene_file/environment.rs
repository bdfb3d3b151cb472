//! `[environment]`.

use super::field::field;
use super::kind::{AMOUNT, COLOR, FRACTION, Key, Keys, Kind, NUMBER, POSITIVE, Range};
use super::source::{Source, Table};
use crate::picture::read_background;
use crate::{ImportError, environment};
use glam::Vec3;
use rimlight_environment::{Environment, Preset, Sky};
use rimlight_scene::Scene;

/// The keys that say what the environment is made from. A table has one of them at most.
pub const ORIGINS: &[&str] = &["file", "faces", "color", "sky", "preset"];

pub static ENVIRONMENT: Keys<Environment> = {
    type Target = Environment;
    const BACKGROUND: Kind = Kind::Either(&[COLOR, Kind::Word(&["environment", "transparent"])]);
    const PRESET: Kind =
        Kind::Word(&[Preset::Studio.name(), Preset::Tent.name(), Preset::Stage.name(), Preset::Window.name(), "sky"]);
    Keys::new(
        "environment",
        &[
            Key::new("file", Kind::Path, "A panorama, a cube cross or strip, a folder of six faces or a baked folder."),
            Key::new("faces", Kind::List(&Kind::Path, 6, 6), "Cube faces: +X, -X, +Y, -Y, +Z, -Z."),
            Key::new("color", COLOR, "The same colour in every direction."),
            Key::new("sky", Kind::Table(&SKY), "The procedural sky."),
            Key::new("preset", PRESET, "A built-in environment."),
            field!(intensity, AMOUNT, "Scales its light and the skybox."),
            field!(rotation, NUMBER, "Degrees about +Y."),
            Key::new("background", BACKGROUND, "What shows behind the objects."),
            Key::new("background_picture", Kind::Path, "A picture that takes the place of `background`."),
            field!(
                ground_height,
                POSITIVE,
                "How high above its floor the panorama was taken. Projects it onto the ground."
            ),
            field!(
                ground_radius,
                POSITIVE,
                "The radius of the dome over that ground; 20 times the height if left out."
            ),
            field!(blur, FRACTION, "Blurs the background only."),
            field!(shadows, Kind::Bool, "Whether its bright sources cast shadows."),
        ],
    )
};

pub static SKY: Keys<Sky> = {
    type Target = Sky;
    Keys::new(
        "sky",
        &[
            field!(
                turbidity,
                Kind::Number(Range::Within(1.0, 32.0)),
                "Haze: 1 is pure air, 3 a clear day, 10 a hazy one."
            ),
            field!(sun_elevation, Kind::Number(Range::Within(-90.0, 90.0)), "Degrees above the horizon."),
            field!(sun_azimuth, NUMBER, "Degrees about +Y: the sun stands over +X at 0 and over -Z at 90."),
            field!(ground_albedo, FRACTION, "The share of light that the ground reflects."),
            field!(upper_scattering, FRACTION, "Haze in the stratosphere, which colours the twilight."),
        ],
    )
};

/// An environment that is yet to be read and baked. Unlike a table, it can go to another thread.
pub struct Wanted {
    origin: Origin,
    offset: usize,
}

enum Origin {
    File(String),
    Faces([String; 6]),
    Color(Vec3),
    Sky(Sky),
    Preset(Preset),
}

impl Wanted {
    pub fn by(table: Table, source: &Source) -> Result<Option<Self>, ImportError> {
        let Some(key) = table.one_of(ORIGINS, source)? else { return Ok(None) };
        let preset = table.get::<String>("preset").and_then(|name| Preset::named(&name.to_ascii_lowercase()));
        let origin = match key {
            "file" => table.get(key).map(Origin::File),
            "faces" => table.get(key).map(Origin::Faces),
            "color" => table.get(key).map(Origin::Color),
            _ if preset.is_some() => preset.map(Origin::Preset),
            _ => {
                let mut sky = Sky::default();
                table.table(key).inspect(|table| SKY.apply(table.keys, &mut sky));
                Some(Origin::Sky(sky))
            }
        };
        Ok(origin.map(|origin| Self { origin, offset: table.at(key) }))
    }

    pub fn read(self, source: &Source) -> Result<Environment, ImportError> {
        let made = match self.origin {
            Origin::File(name) => environment::read(&source.find(&name), source.context),
            Origin::Faces(names) => environment::read_faces(&names.map(|name| source.find(&name)), source.context),
            Origin::Color(color) => Ok(Environment::color(color)),
            Origin::Sky(sky) => Ok(Environment::sky(sky)),
            Origin::Preset(preset) => Ok(Environment::preset(preset)),
        };
        // Filtered now, beside the reading of the models, and not by the first frame.
        let made = made.inspect(|environment| _ = environment.baked().whole());
        made.map_err(|error| source.blame(self.offset, error))
    }
}

/// Sets what changes without a new bake.
pub fn apply(table: Table, scene: &mut Scene, source: &Source) -> Result<(), ImportError> {
    scene.background = table.get("background").unwrap_or_default();
    if let Some(environment) = &mut scene.environment {
        ENVIRONMENT.apply(table.keys, environment);
    }
    if let Some(name) = table.get::<String>("background_picture") {
        let picture = read_background(&source.find(&name), source.context);
        scene.background_picture = Some(picture.map_err(|error| source.blame(table.at("background_picture"), error))?);
    }
    Ok(())
}
