//! Lights and cameras.

use super::document::{Document, Element};
use crate::ImportError;
use crate::assembly::Assembly;
use glam::{DVec3, Vec3};
use rimlight_scene::{Light, LightKind, NodeId, Projection};

fn common<'a>(element: &'a Element<'a>) -> Option<&'a Element<'a>> {
    element.find("technique_common")?.children.first()
}

pub fn add_light(
    document: &Document,
    element: &Element,
    node: NodeId,
    assembly: &mut Assembly,
) -> Result<(), ImportError> {
    let Some(form) = common(element) else { return Ok(()) };
    let mut light = Light::new(match form.tag.name {
        "directional" => LightKind::Sun,
        "point" => LightKind::Point,
        "spot" => LightKind::Spot,
        // It lights only the materials' ambient colours, which we do not read.
        _ => return Ok(()),
    });
    let number = |name| form.child(name)?.number().filter(|number| *number >= 0.0);
    let color = form.child("color").map(|color| document.numbers(color)).transpose()?.unwrap_or_default();
    let color = color.first_chunk().map_or(Vec3::ONE, |&color| DVec3::from(color).as_vec3()).max(Vec3::ZERO);
    (light.color, light.intensity) = (color / color.max_element(), color.max_element());
    let unit = assembly.metres();
    let [linear, quadratic] = ["linear_attenuation", "quadratic_attenuation"].map(|name| number(name).unwrap_or(0.0));
    light.attenuation = [number("constant_attenuation").unwrap_or(1.0), linear / unit, quadratic / (unit * unit)];
    if !light.attenuation.iter().sum::<f32>().is_normal() {
        light.attenuation = [1.0, 0.0, 0.0];
    }
    light.angle = (number("falloff_angle").unwrap_or(180.0) / 2.0).clamp(0.01, 180.0);
    light.exponent = number("falloff_exponent").unwrap_or(0.0);
    assembly.scene[node].light = light.color.is_finite().then_some(light);
    Ok(())
}

pub fn add_camera(element: &Element, node: NodeId, assembly: &mut Assembly) {
    let Some(lens) = common(element) else { return };
    let number = |name| lens.child(name)?.number().filter(|number| *number > 0.0);
    let (unit, is_parallel) = (assembly.metres(), lens.tag.name == "orthographic");
    let slope = |name| number(name).filter(|fov| *fov < 180.0).map(|fov| libm::tanf(fov.to_radians() / 2.0));
    let (across, up) = if is_parallel { (number("xmag"), number("ymag")) } else { (slope("xfov"), slope("yfov")) };
    let aspect = number("aspect_ratio").or(across.zip(up).map(|(across, up)| across / up));
    let Some(up) = up.or(across.map(|across| across / aspect.unwrap_or(1.0))) else { return };
    let node = &mut assembly.scene[node];
    node.camera = Some(match is_parallel {
        true => Projection::Orthographic { height: 2.0 * up * unit },
        false => Projection::Perspective { fov: 2.0 * libm::atanf(up).to_degrees() },
    });
    let limits = &mut node.camera_limits;
    limits.near = number("znear").map(|near| near * unit);
    limits.far = number("zfar").map(|far| far * unit).filter(|far| Some(*far) > limits.near);
    limits.aspect = aspect;
}
