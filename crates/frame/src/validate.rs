//! Refuses values that would give a black or broken picture, and says where they are.

use crate::planner::NODES_IN_TASK;
use glam::Vec3;
use rayon::prelude::*;
use rimlight_environment::Environment;
use rimlight_scene::exhaustive::{Focus, Projection, WhiteBalance};
use rimlight_scene::{
    Background, Camera, LensKind, Light, LightForm, LightKind, Material, Node, PlacedNode, Scene, SceneError, Settings,
    Shading,
};

type Checked = Result<(), String>;

fn require(holds: bool, cause: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(cause()) }
}

#[inline]
fn finite(name: &str, values: &[f32]) -> Checked {
    require(values.iter().all(|value| value.is_finite()), || format!("{name} must be finite, not {}", shown(values)))
}

#[inline]
fn not_negative(name: &str, values: &[f32]) -> Checked {
    finite(name, values)?;
    require(values.iter().all(|&value| value >= 0.0), || {
        format!("{name} must not be negative, as {} is", shown(values))
    })
}

fn positive(name: &str, value: f32) -> Checked {
    require(value > 0.0, || format!("{name} must be above 0, not {value}"))
}

fn within(name: &str, value: f32, [least, most]: [f32; 2]) -> Checked {
    require((least..=most).contains(&value), || format!("{name} must be {least} to {most}, not {value}"))
}

fn length(name: &str, value: Option<f32>) -> Checked {
    value.map_or(Ok(()), |value| finite(name, &[value]).and(positive(name, value)))
}

fn shown(values: &[f32]) -> String {
    if let [value] = values { value.to_string() } else { format!("{values:?}") }
}

fn at(place: impl FnOnce() -> String, checked: Checked) -> Result<(), SceneError> {
    checked.map_err(|cause| SceneError::Value { place: place(), cause })
}

fn named(kind: &str, name: &str) -> String {
    if name.is_empty() { format!("an unnamed {kind}") } else { format!("{kind} {name:?}") }
}

pub(crate) fn scene(scene: &Scene, nodes: &[PlacedNode]) -> Result<(), SceneError> {
    settings(&scene.settings)?;
    if let Background::Color(color) = scene.background {
        at(|| "background".into(), not_negative("color", color.as_ref()))?;
    }
    if let Some(environment) = &scene.environment {
        let checked = not_negative("intensity", &[environment.intensity])
            .and(finite("rotation", &[environment.rotation]))
            .and(not_negative("blur", &[environment.blur]))
            .and(ground_projection(environment));
        at(|| "environment".into(), checked)?;
    }
    let first_fault = nodes.par_iter().with_min_len(NODES_IN_TASK).find_map_first(|placed| node(placed).err());
    first_fault.map_or(Ok(()), Err)
}

fn node(PlacedNode { node, world, .. }: &PlacedNode) -> Result<(), SceneError> {
    let is_finite = world.is_finite() && node.instances.iter().all(|instance| instance.is_finite());
    let checked = require(is_finite, || "its transform has a NaN or an infinity".into());
    at(|| named("node", &node.name), checked.and(finite("morph_weights", &node.morph_weights)))?;
    at(|| named("light", &node.name), node.light.as_ref().map_or(Ok(()), light))
}

pub fn settings(settings: &Settings) -> Result<(), SceneError> {
    at(|| "settings".into(), picture(settings).and(finish(settings)))
}

fn picture(settings: &Settings) -> Checked {
    let [width, height] = settings.size;
    require(settings.size.iter().all(|side| (1..=Settings::MAX_SIDE).contains(side)), || {
        format!("size {width}x{height}: each side must be 1 to {}", Settings::MAX_SIDE)
    })?;
    require(matches!(settings.aa, 1 | 4 | 16), || format!("aa must be 1, 4 or 16, not {}", settings.aa))?;
    require(settings.aa < 16 || width.max(height) <= Settings::MAX_SIDE / 2, || {
        format!("size {width}x{height}: with aa 16, each side must be at most {}", Settings::MAX_SIDE / 2)
    })?;
    require((1..=Settings::MAX_SAMPLES).contains(&settings.samples), || {
        format!("samples must be 1 to {}, not {}", Settings::MAX_SAMPLES, settings.samples)
    })?;
    let stops = |name: &str, stops: f32| {
        require(stops.abs() <= 64.0, || format!("{name} must be -64 to 64 stops, not {stops}"))
    };
    stops("exposure", settings.exposure).and(stops("metered_exposure", settings.metered_exposure))
}

fn finish(settings: &Settings) -> Checked {
    length("f_stop", settings.f_stop)?;
    settings.focus.map_or(Ok(()), |focus| match focus.case() {
        Focus::Distance(distance) => length("focus", Some(distance)),
        Focus::Point(point) => finite("focus", point.as_ref()),
    })?;
    within("bloom", settings.bloom, [0.0, 1.0])?;
    settings.white_balance.map_or(Ok(()), |white| match white.case() {
        WhiteBalance::Kelvin(kelvin) => within("white_balance", kelvin, rimlight_scene::WhiteBalance::KELVIN),
        WhiteBalance::Color(color) => not_negative("white_balance", color.as_ref())
            .and(require(color.max_element().is_normal(), || "white_balance must not be black".into())),
    })?;
    let pixels = |name, width: Option<f32>| within(name, width.unwrap_or(0.0), [0.0, Settings::MAX_STROKE]);
    pixels("wireframe", Some(settings.wireframe)).and(pixels("outline", Some(settings.outline)))?;
    pixels("point_size", settings.point_size).and(pixels("line_width", settings.line_width))?;
    within("outline_angle", settings.outline_angle, [0.0, 180.0])?;
    not_negative("wire_color", settings.wire_color.as_ref())
}

fn ground_projection(environment: &Environment) -> Checked {
    length("ground_height", environment.ground_height).and(length("ground_radius", environment.ground_radius))?;
    let Some((height, radius)) = environment.ground_height.zip(environment.ground_radius) else { return Ok(()) };
    require(radius > height, || format!("ground_radius must be more than ground_height, {height}, not {radius}"))
}

fn light(light: &Light) -> Checked {
    not_negative("color", light.color.as_ref())?;
    not_negative("intensity", &[light.intensity])?;
    not_negative("specular", light.specular.unwrap_or_default().as_ref())?;
    not_negative("ambient", &[light.ambient])?;
    if light.used_profile().is_some() {
        finite("up", light.up.as_ref())?;
    }
    if light.is_aimed() {
        finite("direction", light.direction.as_ref())?;
        require(light.direction != Vec3::ZERO, || "direction has no length".into())?;
    }
    if matches!(light.kind, LightKind::Point | LightKind::Spot | LightKind::Rect) {
        finite("position", light.position.as_ref())?;
        not_negative("attenuation", &light.attenuation)?;
        require(light.attenuation != [0.0; 3], || "attenuation must not be all zero".into())?;
        light.range.map_or(Ok(()), |range| positive("range", range).and(finite("range", &[range])))?;
    }
    if light.kind == LightKind::Spot {
        require(light.angle > 0.0 && light.angle <= 180.0, || {
            format!("angle must be above 0 and at most 180, not {}", light.angle)
        })?;
        not_negative("inner_angle", &[light.inner_angle.unwrap_or(0.0)])?;
        not_negative("exponent", &[light.exponent])?;
    }
    match light.form() {
        LightForm::Ambient => Ok(()),
        LightForm::Point { radius } | LightForm::Spot { radius } => not_negative("radius", &[radius]),
        LightForm::Sun { diameter } => {
            require((0.0..=180.0).contains(&diameter), || format!("diameter must be 0 to 180 degrees, not {diameter}"))
        }
        LightForm::Rect { size, up } => {
            finite("size", &size).and(finite("up", up.as_ref()))?;
            let has_area = size[0] > 0.0 && size[0] * size[1] > 0.0;
            require(has_area, || format!("size must be a width and a height above 0, not {size:?}"))
        }
    }
}

pub fn camera(camera: &Camera) -> Result<(), SceneError> {
    let lens = match camera.projection.case() {
        Projection::Perspective { .. } if camera.lens == LensKind::Panorama => Ok(()),
        Projection::Perspective { fov } if camera.lens == LensKind::Fisheye => {
            require(fov > 0.0 && fov <= 360.0, || format!("a fisheye's fov must be above 0 and at most 360, not {fov}"))
        }
        Projection::Perspective { fov } => {
            require(fov > 0.0 && fov < 180.0, || format!("fov must be between 0 and 180, not {fov}"))
        }
        Projection::Orthographic { height } => positive("height", height).and(finite("height", &[height])),
        Projection::Calibrated(lens) => finite("fx, fy, cx and cy", &[lens.fx, lens.fy, lens.cx, lens.cy])
            .and(positive("fx", lens.fx))
            .and(positive("fy", lens.fy)),
    };
    let checked = finite("position", camera.position.as_ref())
        .and(finite("target", camera.target.as_ref()))
        .and(finite("up", camera.up.as_ref()))
        .and(require(camera.offset() != Vec3::ZERO, || "position and target are the same point".into()))
        .and(require(camera.up != Vec3::ZERO, || "up has no length".into()));
    let (near, far) = (camera.near.unwrap_or(0.0), camera.far.unwrap_or(f32::INFINITY));
    let depths =
        not_negative("near", &[near]).and(require(far > near, || format!("far must be beyond near, not {far}")));
    at(|| "camera".into(), checked.and(lens).and(depths).and(bending(camera)))
}

fn bending(camera: &Camera) -> Checked {
    finite("distortion", &camera.distortion)?;
    let is_parallel = matches!(camera.projection.case(), Projection::Orthographic { .. });
    require(!(is_parallel && camera.is_bent()), || "a parallel view can have no other lens and no distortion".into())?;
    let count = camera.coefficients().len();
    require(camera.lens != LensKind::Panorama || count == 0, || "a panorama can have no distortion".into())?;
    require(camera.lens != LensKind::Fisheye || count <= 4, || {
        format!("a fisheye's distortion is 4 numbers, k1 to k4, not {count}")
    })
}

/// Names a material that reflects far more light than it gets, as one does whose colour was given in levels to 255.
pub(crate) fn too_bright(material: &Material, node: &Node) -> Option<String> {
    let reflects = !matches!(material.shading, Shading::Unlit | Shading::Custom);
    let colors = [
        ("color", material.color),
        ("sheen_color", material.sheen_color),
        ("attenuation_color", material.attenuation_color),
        ("diffuse_transmission_color", material.diffuse_transmission_color),
    ];
    let (key, color) = colors.into_iter().find(|(_, color)| reflects && color.max_element() > 2.0)?;
    let place = format!("{} of {}", named("material", &material.name), named("node", &node.name));
    Some(format!("{place}: {key} is {color}, but linear colours run from 0 to 1; for 0 to 255 write \"#rrggbb\""))
}

/// Back ends number the triangles of a frame in 32 bits.
pub(crate) fn triangle_count(draws: &[crate::Draw]) -> Result<(), SceneError> {
    const MOST: usize = 4_000_000_000;
    let count = draws.iter().fold(0_usize, |count, draw| count.saturating_add(draw.mesh.triangles()));
    at(
        || "scene".into(),
        require(count <= MOST, || format!("{count} triangles, instances counted, are over the limit of {MOST}")),
    )
}

pub(crate) fn material(material: &Material, node: &Node) -> Result<(), SceneError> {
    at(|| format!("{} of {}", named("material", &material.name), named("node", &node.name)), material_values(material))
}

fn material_values(material: &Material) -> Checked {
    macro_rules! each {
        ($check:ident, $values:expr; $($field:ident),*) => { $($check(stringify!($field), $values(&material.$field))?;)* };
    }
    each!(finite, <Vec3 as AsRef<[f32; 3]>>::as_ref; color, emissive, specular_color, sheen_color, attenuation_color);
    each!(finite, std::slice::from_ref; opacity, alpha_cutoff, normal_scale, occlusion_strength, metallic, roughness, ior, specular);
    each!(finite, std::slice::from_ref; shininess, specular_tint, clearcoat, clearcoat_roughness, clearcoat_normal_scale);
    each!(finite, std::slice::from_ref; sheen_roughness, transmission, thickness, dispersion, anisotropy, anisotropy_rotation);
    each!(finite, std::slice::from_ref; iridescence, iridescence_ior, diffuse_transmission);
    finite("diffuse_transmission_color", material.diffuse_transmission_color.as_ref())?;
    finite("iridescence_thickness", &material.iridescence_thickness)?;
    positive("attenuation_distance", material.attenuation_distance)?;
    material.maps().try_for_each(|(_, map)| finite("a map's transform", &map.transform.to_cols_array()))?;
    require(material.shading != Shading::Custom || material.shader.is_some(), || "custom shading needs a shader".into())
}
