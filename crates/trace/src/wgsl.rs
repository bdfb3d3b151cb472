//! The WGSL twins with their constants, joined. The GPU back end adds their bindings and their entry points.

use crate::path::{SLOT_MASK, flag};
use crate::random::Choice;
use crate::setting::Method;
use crate::stage::seen_by;
use crate::tally::{Channel, Route, word};
use crate::world::World;
use crate::{band, bsdf, denoise, emitters, high, media, onward, setting, shadows, traits, vertex, wave};
use glam::Vec3;
use rimlight_frame::{Lamp, Plan, Shape};
use rimlight_scene::Background;
use rimlight_shading::constants::declare;

const FOR_PATHS: &str = concat!(
    include_str!("random.wgsl"),
    include_str!("directions.wgsl"),
    include_str!("traits.wgsl"),
    include_str!("tables.wgsl"),
    include_str!("media.wgsl"),
    include_str!("bsdf/microfacets.wgsl"),
    include_str!("bsdf/glass.wgsl"),
    include_str!("bsdf/lobes.wgsl"),
    include_str!("bsdf/scatter.wgsl"),
    include_str!("emitters/sample.wgsl"),
    include_str!("emitters/tree.wgsl"),
    include_str!("emitters/lamps.wgsl"),
    include_str!("emitters/sky.wgsl"),
    include_str!("emitters/glowing.wgsl"),
    include_str!("path.wgsl"),
    include_str!("tally.wgsl"),
    include_str!("vertex.wgsl"),
    include_str!("ground.wgsl"),
    include_str!("guides.wgsl"),
    include_str!("shadows.wgsl"),
    include_str!("direct.wgsl"),
    include_str!("onward.wgsl"),
    include_str!("integrator.wgsl"),
);

const FOR_FILM: &str = concat!(
    include_str!("random.wgsl"),
    include_str!("film.wgsl"),
    include_str!("denoise/level.wgsl"),
    include_str!("denoise/refine.wgsl"),
    include_str!("develop.wgsl"),
    include_str!("high/survey.wgsl"),
    include_str!("high/budget.wgsl"),
);

/// Declares the constants of a module or the cases of an enum, in capitals after a prefix.
macro_rules! names {
    ($prefix:literal, $owner:ident: $($name:ident),+) => {
        [$(declare(&in_capitals($prefix, stringify!($name)), $owner::$name as usize)),+].concat()
    };
}

fn in_capitals(prefix: &str, name: &str) -> String {
    let (mut spelt, mut starts_word) = (prefix.to_string(), true);
    for letter in name.chars() {
        spelt.extend((starts_word && letter.is_uppercase()).then_some('_'));
        spelt.push(letter.to_ascii_uppercase());
        starts_word = letter.is_lowercase();
    }
    spelt
}

fn shared_names() -> String {
    [
        names!("CHANNEL", Channel: Sharp, Key, SkyGloss, Gloss, GroundKey, GroundSoft, Clear, Bright, BrightShare),
        names!("WORD", word: PLACE, DIFFUSE, COUNTS, SKY_GLOSS, CRISPNESS, IDENTITY),
        names!("FLAG", flag: SECOND_HALF, DIFFUSE, GLOSSY, FROM_GROUND, SCATTERED, INDIRECT, MIRRORED, IN_MIRROR),
        names!("FLAG", flag: TURNED, HAS_SKY, COLOR_SHIFT, COLOR, CAUSTIC, CENTRED, PAINTED),
    ]
    .concat()
}

/// What shares out paths, denoises and develops.
pub fn for_film() -> String {
    shared_names() + &denoise::wgsl_constants() + &high::wgsl_constants() + FOR_FILM
}

/// What follows paths through a world. Its text has only the parts that the world has a use for.
pub fn for_paths(plan: &Plan, world: &World, method: &Method) -> String {
    let constants = [
        band::wgsl_constants,
        bsdf::wgsl_constants,
        emitters::wgsl_constants,
        media::wgsl_constants,
        onward::wgsl_constants,
        setting::wgsl_constants,
        shadows::wgsl_constants,
        vertex::wgsl_constants,
        wave::wgsl_constants,
    ];
    [
        &constants.map(|declare| declare()).concat(),
        &shared_names(),
        &names!("CHOICE", Choice: PlaceInPixel, PointOnLight, Direction, Fate, Light, Passage, Color, PlaceOnLens),
        &names!("SEEN_BY", seen_by: SIGHT, BOUNCE, SHADOW, FILTER_SHIFT),
        &names!("ROUTE", Route: Seen, Clear, Bright, BrightShare, SharpDiffuse, SharpSpecular, AimedDiffuse),
        &names!("ROUTE", Route: FoundDiffuse, Bounce, SkyGloss, LampGloss, Reflection, GroundAimed, GroundFound),
        &declare("SLOT_MASK", SLOT_MASK),
        &traits::wgsl(&plan.materials),
        &switches(plan, world, method),
        &world.stage.hierarchy.wgsl(),
        FOR_PATHS,
    ]
    .concat()
}

fn switches(plan: &Plan, world: &World, method: &Method) -> String {
    let World { stage, lamps, .. } = world;
    let any_lamp = |is: fn(&Lamp) -> bool| lamps.few.iter().chain(&lamps.many).any(is);
    let aims_at_sky = world.sky.as_ref().is_some_and(|sky| sky.is_aimed_at());
    let switches = [
        ("HAS_SKY", world.sky.is_some()),
        ("AIMS_AT_SKY", aims_at_sky),
        ("SHOWS_SKY", plan.background == Background::Environment),
        ("HAS_LAMPS", any_lamp(|_| true)),
        ("HAS_RECTS", any_lamp(|lamp| matches!(lamp.shape, Shape::Rect { .. }))),
        ("HAS_ROUND_LAMPS", any_lamp(|lamp| matches!(lamp.shape, Shape::Ball { .. } | Shape::Disc { .. }))),
        ("HAS_PROFILES", any_lamp(|lamp| lamp.profile.is_some())),
        ("HAS_MANY_LAMPS", lamps.tree.is_some()),
        ("MANY_HAVE_SIZE", lamps.many_have_size),
        ("HAS_GLOWING", world.glowing.is_some()),
        ("HAS_CHOICE_OF_LIGHT", world.kinds_of_light() > 1),
        ("HAS_AMBIENT", plan.lights.ambient != Vec3::ZERO || !lamps.with_ambient.is_empty()),
        ("HAS_FILTERS", stage.has_filters),
        ("HAS_PASSAGES", stage.has_passages || plan.has_custom_shaders()),
        ("HAS_LENS", plan.traced_lens().is_some()),
        ("HAS_PLATE", plan.plate.is_some()),
        ("OCCLUDES", plan.terms.occlusion),
        ("REFLECTS", plan.terms.reflections),
        ("DENOISES", method.denoises),
        ("TAKES_SHORTCUTS", method.takes_shortcuts),
    ];
    switches.map(|(name, is_on)| declare(name, is_on)).concat()
}
