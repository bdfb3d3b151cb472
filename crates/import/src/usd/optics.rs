//! UsdLux's lights, and cameras.

use super::files::Files;
use super::stage::{Attribute, Prim};
use crate::ImportError;
use crate::assembly::Assembly;
use crate::environment::{self, Dome};
use glam::{Mat3, Vec3};
use rimlight_scene::{Light, LightKind, NodeId, Projection};
use std::f32::consts::PI;

/// Before USD 21.02 the names had no prefix.
fn input<'a>(prim: Prim<'a>, name: &str) -> Option<Attribute<'a>> {
    prim.attribute(&format!("inputs:{name}")).or(prim.attribute(name))
}

fn number(prim: Prim, name: &str, usual: f32) -> f32 {
    input(prim, name).and_then(Attribute::vector).map_or(usual, |vector| vector.x)
}

/// A light whose intensity is the luminance of its surface.
fn glowing(prim: Prim, kind: LightKind, usual_intensity: f32) -> Light {
    let mut light = Light::new(kind);
    light.color =
        input(prim, "color").and_then(Attribute::vector).map_or(Vec3::ONE, |color| color.truncate().max(Vec3::ZERO));
    if number(prim, "enableColorTemperature", 0.0) != 0.0 {
        light.color *= black_body(number(prim, "colorTemperature", 6500.0)) / black_body(6500.0);
    }
    light.intensity = number(prim, "intensity", usual_intensity).max(0.0) * libm::exp2f(number(prim, "exposure", 0.0));
    light.shadows = number(prim, "shadow:enable", 1.0) != 0.0;
    light
}

/// Planck's law at the wavelengths of red, green and blue, scaled to a luminance of 1.
fn black_body(kelvin: f32) -> Vec3 {
    const MICROMETRES: Vec3 = Vec3::new(0.611, 0.549, 0.464);
    const SECOND_RADIATION_CONSTANT: f32 = 14_388.0;
    let kelvin = kelvin.clamp(1000.0, 10_000.0);
    let color =
        MICROMETRES.map(|length| 1.0 / (length.powi(5) * libm::expm1f(SECOND_RADIATION_CONSTANT / (length * kelvin))));
    color / color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

/// Does nothing if the prim is no light.
pub fn add_light(prim: Prim, node: NodeId, assembly: &mut Assembly) {
    let light = match prim.kind() {
        "DistantLight" => sun(prim),
        "SphereLight" | "CylinderLight" | "RectLight" | "DiskLight" => {
            lamp(prim, assembly.metres_along(node), assembly.metres())
        }
        _ => return,
    };
    for (name, what) in
        [("texture:file", "the textures of rect lights"), ("shaping:ies:file", "the IES profiles of lights")]
    {
        if input(prim, name).and_then(|file| file.held().word()).is_some_and(|name| !name.is_empty()) {
            assembly.leave_out(what);
        }
    }
    assembly.scene[node].light = Some(light).filter(|light| (light.color * light.intensity).is_finite());
}

fn sun(prim: Prim) -> Light {
    let mut light =
        glowing(prim, LightKind::Sun, 50_000.0).with_diameter(number(prim, "angle", 0.53).clamp(0.0, 180.0));
    let is_illuminance = number(prim, "normalize", 0.0) != 0.0 || light.diameter == 0.0;
    light.intensity *= if is_illuminance { 1.0 / PI } else { libm::sinf(light.diameter.to_radians() / 2.0).powi(2) };
    light
}

/// `scale` has the metres in a unit along each of its axes, and `unit` those in one of the stage's.
fn lamp(prim: Prim, scale: Vec3, unit: f32) -> Light {
    let radius = number(prim, "radius", 0.5).max(0.0) * scale.y;
    // Its kind, its size if it is flat, the area that it shows from the front, and the share of its whole area that is.
    let (kind, size, front, share) = match prim.kind() {
        "RectLight" => {
            let size = [number(prim, "width", 1.0).abs() * scale.x, number(prim, "height", 1.0).abs() * scale.y];
            (LightKind::Rect, size, size[0] * size[1], 1.0)
        }
        "DiskLight" => (LightKind::Rect, [radius * PI.sqrt(); 2], PI * radius * radius, 1.0),
        "CylinderLight" => {
            (LightKind::Point, [1.0; 2], 2.0 * radius * number(prim, "length", 1.0).abs() * scale.x, 1.0 / PI)
        }
        _ => (LightKind::Point, [1.0; 2], PI * radius * radius, 0.25),
    };
    let mut light = glowing(prim, kind, 1.0);
    // `normalize` divides the luminance by the whole area, in the stage's units.
    let is_normalized = number(prim, "normalize", 0.0) != 0.0 || front == 0.0;
    light.intensity *= if is_normalized { share * unit * unit } else { front } / PI;
    light.size = size.map(|side| side.clamp(1e-6, 1e6));
    if number(prim, "treatAsPoint", 0.0) == 0.0 {
        light.radius = radius.min(1e6);
    }
    let cone = number(prim, "shaping:cone:angle", 180.0);
    if cone < 90.0 {
        (light.kind, light.angle) = (LightKind::Spot, cone.max(0.01));
        light.inner_angle = Some(light.angle * (1.0 - number(prim, "shaping:cone:softness", 0.0).clamp(0.0, 1.0)));
        light.exponent = number(prim, "shaping:focus", 0.0).max(0.0);
    }
    light
}

/// A dome with a panorama becomes the scene's environment, and one of a single colour an ambient light.
pub fn add_dome(prim: Prim, node: NodeId, files: &mut Files, assembly: &mut Assembly) -> Result<(), ImportError> {
    let mut light = glowing(prim, LightKind::Ambient, 1.0);
    if prim.ancestry().any(|prim| prim.word("visibility") == Some("invisible"))
        || !(light.color * light.intensity).is_finite()
    {
        return Ok(());
    }
    let file = input(prim, "texture:file")
        .and_then(|file| Some((file.layer, file.held().word().filter(|name| !name.is_empty())?)));
    if let Some((layer, name)) = file {
        let (source, context) = (files.picture(layer, name)?, assembly.context);
        let Some(bytes) = context.optional(source.read(context))? else { return Ok(()) };
        match environment::read_dome(&source.path, &bytes, light.color, context) {
            Ok(Dome::Even(color)) => light.color = color,
            Ok(Dome::Panorama(mut environment)) if assembly.scene.environment.is_none() => {
                // The middle of its picture is toward +Z, and that of ours toward +X.
                let across = Mat3::from_mat4(assembly.scene.world_matrix(node).unwrap_or_default()).x_axis;
                environment.rotation = libm::atan2f(-across.z, across.x).to_degrees() - 90.0;
                environment.intensity = light.intensity;
                assembly.scene.environment = Some(environment);
                return Ok(());
            }
            Ok(Dome::Panorama(_)) => {
                assembly.leave_out("all but the first dome with a panorama");
                return Ok(());
            }
            Err(error) => {
                context.warn_of(error);
                return Ok(());
            }
        }
    }
    assembly.scene[node].light = Some(light);
    Ok(())
}

pub fn add_camera(prim: Prim, node: NodeId, assembly: &mut Assembly) {
    let positive = |name, usual| prim.number(name).filter(|number| *number > 0.0).unwrap_or(usual);
    let (width, height) = (positive("horizontalAperture", 20.955), positive("verticalAperture", 15.2908));
    let unit = assembly.metres();
    let node = &mut assembly.scene[node];
    node.camera = Some(match prim.word("projection") {
        // Apertures are in tenths of a unit.
        Some("orthographic") => Projection::Orthographic { height: height / 10.0 * unit },
        _ => Projection::Perspective {
            fov: (2.0 * libm::atanf(height / 2.0 / positive("focalLength", 50.0)).to_degrees()).clamp(1e-3, 179.0),
        },
    });
    let (range, limits) = (prim.attribute("clippingRange").and_then(Attribute::vector), &mut node.camera_limits);
    limits.near = range.map(|range| range.x * unit).filter(|near| *near > 0.0);
    limits.far = range.map(|range| range.y * unit).filter(|far| *far > limits.near.unwrap_or(0.0));
    limits.aspect = Some(width / height).filter(|aspect| aspect.is_normal());
}
