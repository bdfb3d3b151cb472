//! What a node can carry besides a mesh: a camera, a light, a skin and instances.

use super::accessor::Accessor;
use super::document::Document;
use super::json::{Checked, Json};
use super::material::color;
use super::nodes::{affine, unit_rotation};
use glam::{Mat4, Vec3, Vec4};
use rimlight_scene::{CameraLimits, Light, LightKind, NodeId, Projection, Skin};
use std::f32::consts::{FRAC_PI_4, PI};

pub const LIGHTS: &str = "KHR_lights_punctual";

pub fn camera(json: Json) -> Checked<Projection> {
    if json.get("type").text()? == "orthographic" {
        let height = 2.0 * json.get("orthographic").get("ymag").number()?.abs();
        return if height.is_normal() { Ok(Projection::Orthographic { height }) } else { Err(json.fault("bad ymag")) };
    }
    let fov = json.get("perspective").get("yfov").number()?.to_degrees();
    if fov > 0.0 && fov < 180.0 { Ok(Projection::Perspective { fov }) } else { Err(json.fault("bad yfov")) }
}

/// Numbers that make no sense are left out, and so cut nothing away.
pub fn camera_limits(json: Json) -> CameraLimits {
    let is_parallel = json.get("type").text_or("").is_ok_and(|kind| kind == "orthographic");
    let lens = json.get(if is_parallel { "orthographic" } else { "perspective" });
    let number = |key| lens.get(key).number().ok();
    let aspect = if is_parallel {
        number("xmag").zip(number("ymag")).map(|(across, up)| (across / up).abs())
    } else {
        number("aspectRatio")
    };
    let mut limits = CameraLimits::default();
    limits.near = number("znear").filter(|&near| near > 0.0);
    limits.far = number("zfar").filter(|&far| far > limits.near.unwrap_or(0.0));
    limits.aspect = aspect.filter(|&aspect| aspect > 0.0 && aspect.is_finite());
    limits
}

pub fn light(json: Json) -> Checked<Light> {
    let mut light = Light::new(match json.get("type").text()? {
        "directional" => LightKind::Sun,
        "point" => LightKind::Point,
        "spot" => LightKind::Spot,
        _ => return Err(json.get("type").expected("directional, point or spot")),
    });
    light.color = color(json.get("color"), 1.0)?;
    // A white matte surface under 1 lux has a luminance of 1 / pi.
    light.intensity = json.get("intensity").number_or(1.0)?.max(0.0) / PI;
    light.range = json.get("range").number().ok().filter(|&range| range > 0.0);
    if light.kind == LightKind::Spot {
        let degrees = |key, default| json.get("spot").get(key).number_or(default).map(f32::to_degrees);
        light.angle = degrees("outerConeAngle", FRAC_PI_4)?.clamp(0.01, 180.0);
        light.inner_angle = Some(degrees("innerConeAngle", 0.0)?.clamp(0.0, light.angle));
    }
    Ok(light)
}

pub fn skin<'a>(document: &'a Document<'a>, json: Json<'a>, ids: &[Option<NodeId>]) -> Checked<Skin> {
    let joints = json.get("joints").items()?;
    let binds: Vec<Mat4> = match json.get("inverseBindMatrices").present() {
        Some(binds) => Accessor::first(document, binds, joints.len())?.read(None)?,
        None => vec![Mat4::IDENTITY; joints.len()],
    };
    if let Some(joint) = binds.iter().position(|bind| !bind.is_finite()) {
        return Err(json.fault(format!("the inverse bind matrix of joint {joint} has a NaN or an infinity")));
    }
    let joint = |(joint, bind): (Json<'a>, Mat4)| {
        Ok((ids[document.pick("nodes", joint)?.0].ok_or_else(|| joint.fault("it is not in the scene"))?, affine(bind)))
    };
    Ok(Skin { joints: joints.zip(binds).map(joint).collect::<Checked<_>>()? })
}

fn instance_arrays(node: Json) -> [Option<Json>; 3] {
    let attributes = node.extension("EXT_mesh_gpu_instancing").get("attributes");
    ["SCALE", "ROTATION", "TRANSLATION"].map(|key| attributes.get(key).present())
}

/// How many instances a node declares, if it has any.
pub fn instance_count<'a>(document: &Document<'a>, node: Json<'a>) -> Checked<Option<usize>> {
    let Some(array) = instance_arrays(node).into_iter().flatten().next() else { return Ok(None) };
    Ok(Some(document.pick("accessors", array)?.1.get("count").integer()?).filter(|&count| count > 0))
}

pub fn instances<'a>(document: &'a Document<'a>, node: Json<'a>) -> Checked<Vec<Mat4>> {
    let Some(count) = instance_count(document, node)? else { return Ok(Vec::new()) };
    let [scales, rotations, positions] =
        instance_arrays(node).map(|array| array.map(|array| Accessor::first(document, array, count)).transpose());
    let scales = scales?.map_or_else(|| Ok(vec![Vec3::ONE; count]), |array| array.read(None))?;
    let rotations = rotations?.map_or_else(|| Ok(vec![Vec4::W; count]), |array| array.read(None))?;
    let positions = positions?.map_or_else(|| Ok(vec![Vec3::ZERO; count]), |array| array.read(None))?;
    let matrix = |at: usize| {
        let matrix = Mat4::from_scale_rotation_translation(scales[at], unit_rotation(rotations[at]), positions[at]);
        if matrix.is_finite() { Ok(matrix) } else { Err(node.fault(format!("instance {at} has a NaN or an infinity"))) }
    };
    (0..count).map(matrix).collect()
}
