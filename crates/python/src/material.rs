//! Materials.

use crate::assets::Texture;
use crate::error::bad;
use crate::keys::{Keys, keys, unknown};
use crate::value::{Any, Value, read};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rimlight::glam::Affine2;
use rimlight::internal::{MAP_SLOTS, let_map_show, usual_map};
use rimlight::{AlphaMode, ColorSpace, Map, Shading, Slot};
use std::sync::Arc;

keys!(rimlight::Material: name, shading, opacity, alpha_mode, alpha_cutoff, double_sided, normal_scale, occlusion_strength,
    metallic, roughness, ior, specular, shininess, specular_tint, blinn, clearcoat, clearcoat_roughness,
    clearcoat_normal_scale, sheen_roughness, transmission, thickness, attenuation_distance, dispersion, anisotropy,
    anisotropy_rotation, iridescence, iridescence_ior, iridescence_thickness, diffuse_transmission;
    color, emissive, specular_color, sheen_color, attenuation_color, diffuse_transmission_color);

#[pyclass(frozen, eq, module = "rimlight._native")]
#[derive(Default, PartialEq)]
pub struct Material(pub Arc<rimlight::Material>);

#[pymethods]
impl Material {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Any<'py>> {
        match self.slot(key) {
            Ok(slot) => self.0.map(slot).map(|map| Texture(map.texture.clone())).into_bound_py_any(py),
            Err(_) => self.0.get(py, key),
        }
    }

    /// Keys imply what they do in a scene file.
    fn with_key(&self, key: &str, value: &Any) -> PyResult<Self> {
        let mut material = rimlight::Material::clone(&self.0);
        match self.slot(key) {
            Ok(slot) if value.is_none() => material.set_map(slot, None),
            Ok(slot) => give_map(&mut material, slot, value)?,
            Err(_) if key == "specular" && f32::read(value).is_none() => material.set("specular_color", value)?,
            Err(_) => material.set(key, value)?,
        }
        match key {
            "opacity" if material.opacity < 1.0 => material.alpha_mode = AlphaMode::Blend,
            "alpha_cutoff" => material.alpha_mode = AlphaMode::Mask,
            _ => {}
        }
        Ok(Self(material.into()))
    }
}

impl Material {
    fn slot(&self, key: &str) -> PyResult<Slot> {
        match MAP_SLOTS.iter().find(|(name, _)| *name == key).ok_or_else(|| unknown(key))?.1 {
            Slot::Specular if self.0.shading == Shading::Phong => Ok(Slot::SpecularColor),
            slot => Ok(slot),
        }
    }
}

/// `given` is a `rimlight.Map`.
fn give_map(material: &mut rimlight::Material, slot: Slot, given: &Any) -> PyResult<()> {
    let space = if slot.is_color() { ColorSpace::Srgb } else { ColorSpace::Linear };
    let texture = given.getattr("texture")?.call_method1("_native_in", (space.write(given.py())?,))?;
    let mut map = usual_map(slot, texture.cast::<Texture>()?.get().0.clone());
    apply_options(&mut map, given)?;
    if slot == Slot::Opacity || (slot == Slot::Color && !map.texture.is_opaque()) {
        material.alpha_mode = AlphaMode::Blend;
    }
    let_map_show(material, slot);
    material.set_map(slot, Some(map));
    Ok(())
}

fn apply_options(map: &mut Map, given: &Any) -> PyResult<()> {
    fn option<T: Value>(given: &Any, key: &str) -> PyResult<T> {
        read(key, &given.getattr(key)?)
    }
    if let Some(name) = option::<Option<String>>(given, "channel")? {
        let channel = ["r", "g", "b", "a"].iter().position(|known| *known == name);
        map.channel = channel.ok_or_else(|| bad(format!("channel must be 'r', 'g', 'b' or 'a', not {name:?}")))? as u8;
    }
    map.uv_set = match option::<u32>(given, "uv_set")? {
        set @ (0 | 1) => set as u8,
        other => return Err(bad(format!("uv_set must be 0 or 1, not {other}"))),
    };
    map.wrap = [option(given, "wrap")?; 2];
    map.filter = option(given, "filter")?;
    map.min_filter = option(given, "min_filter")?;
    map.mip_filter = option(given, "mip_filter")?;
    let [scale, offset]: [[f32; 2]; 2] = [option(given, "scale")?, option(given, "offset")?];
    // v runs down the picture, hence the sign.
    let angle = -option::<f32>(given, "rotation")?.to_radians();
    map.transform = Affine2::from_scale_angle_translation(scale.into(), angle, offset.into());
    Ok(())
}
