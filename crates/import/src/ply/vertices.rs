//! The `vertex` element.

use super::header::{Element, Scalar};
use super::rows::{Row, Rows};
use crate::{ImportError, plain_model};
use glam::{DVec3, Vec2, Vec3, Vec4};
use rimlight_scene::MeshData;
use std::path::Path;

/// Where an element's rows have their colour.
pub struct Colors {
    channels: [usize; 3],
    alpha: Option<usize>,
    /// Gaussian splats have the constant term of spherical harmonics.
    is_splat: bool,
    /// The value of white.
    pub full: f32,
}

impl Colors {
    pub fn of(element: &Element) -> Option<Self> {
        let plain = element.find_all([
            &["red", "r", "diffuse_red"],
            &["green", "g", "diffuse_green"],
            &["blue", "b", "diffuse_blue"],
        ]);
        let channels = plain.or_else(|| element.find_all([&["f_dc_0"], &["f_dc_1"], &["f_dc_2"]]))?;
        let full = match element.properties[channels[0]].scalar {
            Scalar::Float(_) => 1.0,
            Scalar::Unsigned(2) => 65_535.0,
            _ => 255.0,
        };
        Some(Self { channels, alpha: element.find(&["alpha", "a", "diffuse_alpha"]), is_splat: plain.is_none(), full })
    }

    /// As the file has it, for [`plain_model::decode_colors`].
    pub fn get(&self, row: &Row) -> Vec4 {
        let color = Vec3::from(self.channels.map(|channel| row.get(channel) as f32));
        let color = if self.is_splat { (color * 0.282_094_8 + 0.5).min(Vec3::ONE) } else { color };
        color.extend(self.alpha.map_or(0.0, |alpha| row.get(alpha) as f32))
    }
}

#[derive(Default)]
struct Block {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
}

/// The vertices with no indices, and the origin of their positions. In a cloud, those with a NaN are left out.
pub fn read(rows: &Rows, is_cloud: bool, path: &Path) -> Result<(MeshData, DVec3), ImportError> {
    let element = rows.element;
    let position = element
        .find_all([&["x"], &["y"], &["z"]])
        .ok_or_else(|| ImportError::new(path, "its vertices have no x, y and z"))?;
    let normal = element.find_all([&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]);
    let uv = element.find_all([&["s", "u", "texture_u", "texture_s"], &["t", "v", "texture_v", "texture_t"]]);
    let colors = Colors::of(element);
    let vector = |row: &Row, properties: [usize; 3]| DVec3::from(properties.map(|property| row.get(property)));
    let origin = rows.first().map_or(DVec3::ZERO, |row| plain_model::origin_near(vector(&row, position)));

    let blocks = rows.read(|block: &mut Block, row| {
        let position = (vector(row, position) - origin).as_vec3();
        if !position.is_finite() {
            // Depth cameras mark the pixels that saw nothing so.
            return if is_cloud { Ok(()) } else { Err("its position has a NaN or an infinity".into()) };
        }
        block.positions.push(position);
        block
            .normals
            .extend(normal.map(|normal| vector(row, normal).as_vec3().as_dvec3().normalize_or_zero().as_vec3()));
        block.uvs.extend(uv.map(|[u, v]| flipped(row.get(u), row.get(v))));
        block.colors.extend(colors.as_ref().map(|colors| colors.get(row)));
        Ok(())
    })?;
    let mut data = MeshData::new(Vec::new(), Vec::new());
    for block in blocks {
        data.positions.extend(block.positions);
        data.normals.extend(block.normals);
        data.uvs[0].extend(block.uvs);
        data.colors.extend(block.colors);
    }
    if data.normals.contains(&Vec3::ZERO) {
        data.normals = Vec::new();
    }
    colors.inspect(|colors| plain_model::decode_colors(&mut data.colors, colors.full));
    Ok((data, origin))
}

/// The file's v runs up the picture, and ours down.
pub fn flipped(u: f64, v: f64) -> Vec2 {
    Some(Vec2::new(u as f32, 1.0 - v as f32)).filter(|uv| uv.is_finite()).unwrap_or_default()
}
