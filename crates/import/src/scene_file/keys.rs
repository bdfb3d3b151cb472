//! The tables at the top of a scene file.

use super::camera::CAMERA;
use super::environment::ENVIRONMENT;
use super::field::field;
use super::kind::{COLOR, FRACTION, Key, Keys, Kind, POSITIVE, Range, VECTOR};
use super::light::LIGHT;
use super::object::OBJECT;
use super::plain::{QUALITY, SHOW, TONE_MAP};
use super::source::Table;
use rimlight_scene::{Scene, Settings, Terms, WhiteBalance};

/// The newest version of the scene file that can be read.
pub const VERSION: u32 = 1;

pub static FILE: Keys<()> = Keys::new(
    "scene file",
    &[
        Key::new("version", Kind::Integer(Range::Within(1.0, VERSION as f64)), "The version of the format."),
        Key::new("camera", Kind::Table(&CAMERA), "Where the scene is seen from. Left out, the objects are framed."),
        Key::new("render", Kind::Table(&RENDER), "The picture's size, quality and exposure."),
        Key::new("environment", Kind::Table(&ENVIRONMENT), "The light around the scene, and the background."),
        Key::new("light", Kind::Tables(&LIGHT), "The lights."),
        Key::new("object", Kind::Tables(&OBJECT), "The models, shapes and groups."),
    ],
);

pub static RENDER: Keys<Scene> = {
    type Target = Scene;
    const SIDE: Kind = Kind::Integer(Range::Within(1.0, Settings::MAX_SIDE as f64));
    const SAMPLES: Kind = Kind::Integer(Range::Within(1.0, Settings::MAX_SAMPLES as f64));
    const SEED: Kind = Kind::Integer(Range::Within(0.0, u32::MAX as f64));
    const KELVIN: Kind = Kind::Number(Range::Within(WhiteBalance::KELVIN[0] as f64, WhiteBalance::KELVIN[1] as f64));
    const PIXELS: Kind = Kind::Number(Range::Within(0.0, Settings::MAX_STROKE as f64));
    Keys::new(
        "render settings",
        &[
            field!(settings.size, Kind::List(&SIDE, 2, 2), "Width and height in pixels."),
            field!(settings.quality, QUALITY, "How far light is followed."),
            field!(settings.samples, SAMPLES, "Paths in a pixel, for the exact quality."),
            field!(settings.denoise, Kind::Bool, "Whether the exact quality filters its noise away."),
            field!(settings.seed, SEED, "Picks the random numbers of the high and exact qualities."),
            field!(settings.aa, Kind::OneOf(&[1, 4, 16]), "Coverage samples in a pixel."),
            field!(settings.tone_map, TONE_MAP, "How linear light is brought into the range of a screen."),
            field!(settings.exposure, Kind::Number(Range::Within(-64.0, 64.0)), "In stops."),
            field!(
                settings.metered_exposure,
                Kind::Number(Range::Within(-64.0, 64.0)),
                "The stops of `exposure` that unlit colours do not follow."
            ),
            field!(settings.ambient_occlusion, Kind::Bool, "Computed contact occlusion."),
            field!(ground, Kind::Bool, "Stands the objects on an unseen floor that shows only their shadow."),
            field!(settings.show, SHOW, "The lit scene, or one of its inputs alone."),
            field!(settings.show_lights, Kind::Bool, "Draws a marker for each light."),
            field!(settings.f_stop, POSITIVE, "The aperture, which blurs what is out of focus."),
            field!(
                settings.focus,
                Kind::Either(&[POSITIVE, VECTOR]),
                "What is sharp: a distance or a point. Left out, the camera's target."
            ),
            field!(settings.bloom, FRACTION, "The share of all light that is spread into a glow."),
            field!(
                settings.white_balance,
                Kind::Either(&[KELVIN, COLOR]),
                "The light that is to look white: kelvin, or its colour."
            ),
            field!(settings.wireframe, PIXELS, "The width in pixels of lines over every edge of the triangles."),
            field!(settings.outline, PIXELS, "The width in pixels of lines over silhouettes, borders and creases."),
            field!(
                settings.outline_angle,
                Kind::Number(Range::Within(0.0, 180.0)),
                "Faces that turn by more than this many degrees meet in a crease."
            ),
            field!(settings.wire_color, COLOR, "The colour of the wireframe and the outlines."),
            field!(settings.point_size, PIXELS, "The width of points in pixels."),
            field!(settings.line_width, PIXELS, "The width of lines in pixels."),
            Key::new("terms", Kind::Table(&TERMS), "Switches for the terms of the lighting."),
        ],
    )
};

pub static TERMS: Keys<Terms> = {
    type Target = Terms;
    Keys::new(
        "terms",
        &[
            field!(ambient, Kind::Bool, "Ambient lights, and the ambient term of other lights."),
            field!(diffuse, Kind::Bool, "Diffuse reflection."),
            field!(specular, Kind::Bool, "Highlights and reflections."),
            field!(environment, Kind::Bool, "Light from the environment; the skybox stays."),
            field!(shadows, Kind::Bool, "All cast shadows."),
            field!(occlusion, Kind::Bool, "Contact occlusion and occlusion maps."),
            field!(bounce, Kind::Bool, "In the traced qualities, diffuse light that comes from other surfaces."),
            field!(reflections, Kind::Bool, "In the traced qualities, other surfaces as they show in reflections."),
        ],
    )
};

pub fn read_render(table: Table, scene: &mut Scene) {
    RENDER.apply(table.keys, scene);
    if let Some(terms) = table.table("terms") {
        TERMS.apply(terms.keys, &mut scene.settings.terms);
    }
}
