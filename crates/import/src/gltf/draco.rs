//! Primitives compressed with Draco.

use super::accessor::{Component, fill_alpha};
use super::document::Document;
use super::json::{Checked, Json};
use crate::{guard::guarded, limits};
use bytemuck::Pod;
use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};

pub const EXTENSION: &str = "KHR_draco_mesh_compression";

pub struct Draco<'a> {
    mesh: Mesh,
    /// Draco's ids by the attributes' names.
    ids: Json<'a>,
}

impl<'a> Draco<'a> {
    /// `corners` is how many the primitive declares, which is what the limits were checked against.
    pub fn decode(document: &Document<'a>, extension: Json<'a>, corners: usize) -> Checked<Self> {
        // Encoders split and merge vertices, and not all of them correct the declared counts.
        let most = (corners as u64 * 4 + 1024).min(limits::VERTICES.most);
        let limits = DecodeLimits::default()
            .with_max_points(most)
            .with_max_faces(most)
            .with_max_decoded_bytes((most * 1024).min(limits::DECOMPRESSED_BYTES.most));
        let (bytes, _) = document.view(extension.get("bufferView"))?;
        let mesh = guarded(|| {
            let mut mesh = Mesh::new();
            let decoded = MeshDecoder::new().decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh);
            decoded.map(|()| mesh).map_err(|error| format!("the Draco data is damaged: {error}"))
        });
        let mesh = mesh.map_err(|cause| extension.fault(cause))?;
        document.spend(size_of_val(mesh.faces()), extension)?;
        Ok(Self { mesh, ids: extension.get("attributes") })
    }

    pub fn vertices(&self) -> usize {
        self.mesh.num_points()
    }

    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// An attribute as a type made of floats, unless it is left to its accessor.
    pub fn read<T: Pod>(&self, document: &Document, name: &str, normalized: bool) -> Checked<Option<Vec<T>>> {
        let values = self.floats(document, name, normalized, size_of::<T>() / size_of::<f32>())?;
        Ok(values.map(|values| bytemuck::pod_collect_to_vec(&values)))
    }

    fn floats(&self, document: &Document, name: &str, normalized: bool, width: usize) -> Checked<Option<Vec<f32>>> {
        let Some(id) = self.ids.member(name) else { return Ok(None) };
        let attribute = u32::try_from(id.integer()?).ok().and_then(|id| self.mesh.attribute_by_unique_id(id));
        let attribute = attribute.ok_or_else(|| id.fault("the Draco data has no attribute of this id"))?;
        document.spend(self.vertices().saturating_mul(width * size_of::<f32>()), id)?;
        let mut values = attribute.read_f32s(self.vertices(), width);
        let component = match attribute.data_type() {
            DataType::Int8 => Component::I8,
            DataType::Uint8 => Component::U8,
            DataType::Int16 => Component::I16,
            DataType::Uint16 => Component::U16,
            _ => Component::F32,
        };
        if normalized {
            component.normalize(&mut values);
        }
        fill_alpha(&mut values, attribute.num_components().into(), width);
        Ok(Some(values))
    }
}
