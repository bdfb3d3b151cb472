//! The shaders of traced light: rimlight-trace's own WGSL, with its bindings and its entry points.

use super::wiring::member;
use super::{MATERIALS, common, numbers, skybox, switches};
use crate::trace::{FORKS, GROUP, MOST_TURNS, STRIP, TABLE_WIDTH, TILE};
use rimlight_frame::Plan;
use rimlight_scene::{MeshData, Slot};
use rimlight_shading::constants::declare;
use rimlight_trace::{Method, World};
use std::collections::BTreeSet;

const WAVE: &str = include_str!("../wgsl/trace/wave.wgsl");
const FOR_PATHS: &str = concat!(
    include_str!("../wgsl/trace/bindings.wgsl"),
    include_str!("../wgsl/trace/hit.wgsl"),
    include_str!("../wgsl/trace/advance.wgsl"),
);

fn wave() -> String {
    numbers(&[("GROUP", GROUP), ("TILE", TILE), ("FORKS", FORKS), ("MOST_TURNS", MOST_TURNS)])
        + &declare("STRIP", STRIP)
        + WAVE
}

pub fn for_film() -> String {
    let ours = include_str!("../wgsl/trace/film.wgsl");
    [&rimlight_shading::wgsl(), &rimlight_trace::wgsl::for_film(), &wave(), ours].concat()
}

pub fn for_paths(plan: &Plan, world: &World, method: &Method) -> String {
    let any_mesh = |has: fn(&MeshData) -> bool| plan.draws.iter().any(|draw| has(draw.mesh.data()));
    let slots: BTreeSet<Slot> =
        plan.materials.iter().flat_map(|planned| planned.maps()).map(|(slot, _)| slot).collect();
    let (is_blurred, is_plain) = plan.environment.as_ref().map_or((false, true), |it| (it.blur > 0.0, it.is_plain()));
    let bit = |slot: Slot| 1 << slot as u32;
    [
        &common(),
        &skybox(is_blurred, is_plain),
        MATERIALS,
        &switches(&[
            ("HAS_MAPS", !slots.is_empty()),
            ("HAS_COVERAGE", plan.materials.iter().any(|planned| planned.coverage_map.is_some())),
            ("HAS_TANGENTS", any_mesh(|mesh| !mesh.tangents.is_empty())),
            ("HAS_COLORS", any_mesh(|mesh| !mesh.colors.is_empty())),
        ]),
        &numbers(&[
            ("TABLE_WIDTH", TABLE_WIDTH),
            ("ALL_MAPS", u32::MAX),
            ("OPACITY_MAPS", bit(Slot::Color) | bit(Slot::Opacity)),
            ("EMISSIVE_MAP", bit(Slot::Emissive)),
        ]),
        &fill_slots(&slots),
        &rimlight_trace::wgsl::for_paths(plan, world, method),
        &wave(),
        FOR_PATHS,
    ]
    .concat()
}

/// The function that hands a texel to those of some slots whose bits are set.
fn fill_slots(slots: &BTreeSet<Slot>) -> String {
    let fill = |&slot: &Slot| {
        let (name, value) = (member(slot), if slot.is_vector() { "texel" } else { "value" });
        format!("(*maps).{name} = select((*maps).{name}, {value}, (slots & {}u) != 0u);\n", 1 << slot as u32)
    };
    let body: String = slots.iter().map(fill).collect();
    format!("fn fill_slots(maps: ptr<function, Maps>, slots: u32, texel: vec4f, value: f32) {{\n{body}}}\n")
}
