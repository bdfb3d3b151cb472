//! Arrays of numbers in buffers: packed, interleaved or sparse, of any component type.

use super::document::Document;
use super::json::{Checked, Json};
use bytemuck::Pod;

/// The most elements that an accessor may claim with no bytes behind them and no other array to match.
const MOST_UNBACKED: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    pub fn of(holder: Json) -> Checked<Self> {
        let code = holder.get("componentType");
        Ok(match code.integer()? {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            // 5124 is a signed integer, which glTF lacks but some exporters write for indices.
            5124 | 5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(code.expected("one of 5120 to 5123, 5125 and 5126")),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// Turns integers that stand for fractions into those.
    pub fn normalize(self, values: &mut [f32]) {
        let one = match self {
            Self::I8 => 127.0,
            Self::U8 => 255.0,
            Self::I16 => 32_767.0,
            Self::U16 => 65_535.0,
            Self::U32 => u32::MAX as f32,
            Self::F32 => return,
        };
        values.iter_mut().for_each(|value| *value = (*value / one).max(-1.0));
    }
}

/// Elements that are known to lie within their bytes.
#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
    component: Component,
    width: usize,
}

impl<'a> Elements<'a> {
    fn new(
        document: &'a Document,
        holder: Json<'a>,
        component: Component,
        width: usize,
        count: usize,
    ) -> Checked<Self> {
        let (view, stride) = document.view(holder.get("bufferView"))?;
        let (offset, size) = (holder.get("byteOffset").integer_or(0)?, component.size() * width);
        let stride = stride.max(size);
        let length = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let overrun = || holder.fault(format!("{count} elements do not fit in its view of {} bytes", view.len()));
        let bytes = view.get(offset..offset.saturating_add(length)).ok_or_else(overrun)?;
        Ok(Self { bytes, stride, component, width })
    }

    /// Copies elements to rows of `out`, given pairs of an element and a row.
    fn copy(self, pairs: &mut dyn Iterator<Item = (usize, usize)>, out: &mut [f32], row_width: usize) {
        let kept = self.width.min(row_width);
        for (element, row) in pairs {
            let (from, to) = (&self.bytes[element * self.stride..], &mut out[row * row_width..][..kept]);
            match self.component {
                Component::I8 => convert(from, to, |bytes| i8::from_le_bytes(bytes).into()),
                Component::U8 => convert(from, to, |bytes| u8::from_le_bytes(bytes).into()),
                Component::I16 => convert(from, to, |bytes| i16::from_le_bytes(bytes).into()),
                Component::U16 => convert(from, to, |bytes| u16::from_le_bytes(bytes).into()),
                Component::U32 => convert(from, to, |bytes| u32::from_le_bytes(bytes) as f32),
                Component::F32 => convert(from, to, f32::from_le_bytes),
            }
        }
    }

    fn integers(self) -> Vec<u32> {
        let elements = self.bytes.chunks(self.stride);
        match self.component.size() {
            1 => elements.map(|bytes| bytes[0].into()).collect(),
            2 => elements.map(|bytes| u16::from_le_bytes([bytes[0], bytes[1]]).into()).collect(),
            _ => elements.map(|bytes| u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])).collect(),
        }
    }
}

fn convert<const SIZE: usize>(from: &[u8], to: &mut [f32], read: impl Fn([u8; SIZE]) -> f32) {
    to.iter_mut().zip(from.as_chunks().0).for_each(|(to, &bytes)| *to = read(bytes));
}

pub struct Accessor<'a> {
    pub json: Json<'a>,
    pub count: usize,
    pub normalized: bool,
    document: &'a Document<'a>,
    component: Component,
    width: usize,
    dense: Option<Elements<'a>>,
    /// The places that are replaced, and their values.
    sparse: Option<(Vec<u32>, Elements<'a>)>,
}

impl<'a> Accessor<'a> {
    /// An accessor whose count only its own bytes vouch for.
    pub fn new(document: &'a Document<'a>, reference: Json<'a>) -> Checked<Self> {
        let accessor = Self::open(document, reference)?;
        let replaced = accessor.sparse.as_ref().map_or(0, |(places, _)| places.len());
        if accessor.dense.is_none() && accessor.count > MOST_UNBACKED + replaced {
            return Err(accessor.json.fault(format!("it claims {} elements but has no buffer view", accessor.count)));
        }
        Ok(accessor)
    }

    /// The first `count` elements of an accessor, which must have as many.
    pub fn first(document: &'a Document<'a>, reference: Json<'a>, count: usize) -> Checked<Self> {
        let accessor = Self::open(document, reference)?;
        if accessor.count < count {
            return Err(reference.fault(format!("it has {} elements where {count} are needed", accessor.count)));
        }
        Ok(Self { count, ..accessor })
    }

    fn open(document: &'a Document<'a>, reference: Json<'a>) -> Checked<Self> {
        let (_, json) = document.pick("accessors", reference)?;
        let (count, component) = (json.get("count").integer()?, Component::of(json)?);
        let width = match json.get("type").text()? {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            _ => return Err(json.get("type").expected("SCALAR, VEC2, VEC3, VEC4 or MAT4 where it is used")),
        };
        let dense = json.get("bufferView").present().map(|_| Elements::new(document, json, component, width, count));
        let sparse = json.get("sparse").present().map(|sparse| {
            let (replaced, indices) = (sparse.get("count").integer()?, sparse.get("indices"));
            let places = Elements::new(document, indices, Component::of(indices)?, 1, replaced)?.integers();
            if let Some(place) = places.iter().find(|&&place| place as usize >= count) {
                return Err(indices.fault(format!("index {place} is past the last of {count} elements")));
            }
            Ok((places, Elements::new(document, sparse.get("values"), component, width, replaced)?))
        });
        let (dense, sparse) = (dense.transpose()?, sparse.transpose()?);
        let normalized = json.get("normalized").flag_or(false)?;
        Ok(Self { json, count, normalized, document, component, width, dense, sparse })
    }

    pub fn indices(&self) -> Checked<Vec<u32>> {
        if self.width != 1 || self.component == Component::F32 {
            return Err(self.json.fault("indices must be SCALAR integers"));
        }
        self.document.spend(self.count * size_of::<u32>(), self.json)?;
        let mut indices = self.dense.map_or_else(|| vec![0; self.count], Elements::integers);
        if let Some((places, values)) = &self.sparse {
            places.iter().zip(values.integers()).for_each(|(&place, value)| indices[place as usize] = value);
        }
        Ok(indices)
    }

    /// Elements as a type made of floats: all, or those that `picks` lists in rising order.
    pub fn read<T: Pod>(&self, picks: Option<&[u32]>) -> Checked<Vec<T>> {
        let rows = picks.map_or(self.count, <[u32]>::len);
        self.document.spend(rows.saturating_mul(size_of::<T>()), self.json)?;
        let mut values = bytemuck::zeroed_vec(rows);
        self.fill(bytemuck::cast_slice_mut(&mut values), size_of::<T>() / size_of::<f32>(), picks)?;
        Ok(values)
    }

    fn fill(&self, out: &mut [f32], row_width: usize, picks: Option<&[u32]>) -> Checked<()> {
        // Colours may lack alpha, and exporters disagree on whether a tangent's offsets have a fourth number.
        if self.width != row_width && !matches!((self.width, row_width), (3, 4) | (4, 3)) {
            return Err(self.json.fault(format!("its elements have {} numbers, not {row_width}", self.width)));
        }
        match (self.dense, picks) {
            (Some(dense), None) => dense.copy(&mut (0..self.count).zip(0..), out, row_width),
            (Some(dense), Some(picks)) => dense.copy(&mut picks.iter().map(|&at| at as usize).zip(0..), out, row_width),
            (None, _) => {}
        }
        if let Some((places, values)) = &self.sparse {
            let row = |place: u32| match picks {
                Some(picks) => picks.binary_search(&place).ok(),
                None => Some(place as usize).filter(|&row| row < self.count),
            };
            values.copy(
                &mut places.iter().enumerate().filter_map(|(at, &place)| Some((at, row(place)?))),
                out,
                row_width,
            );
        }
        if self.normalized {
            self.component.normalize(out);
        }
        fill_alpha(out, self.width, row_width);
        Ok(())
    }
}

/// Sets the fourth number to 1 in rows that were read from three.
pub fn fill_alpha(values: &mut [f32], stored_width: usize, row_width: usize) {
    if (stored_width, row_width) == (3, 4) {
        values.as_chunks_mut::<4>().0.iter_mut().for_each(|row| row[3] = 1.0);
    }
}
