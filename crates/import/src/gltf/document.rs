//! A file's JSON with its buffers, each read and decompressed when it is first needed.

use super::json::{Checked, Json};
use crate::{Context, guard::guarded, limits};
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{Engine, alphabet};
use draco_gltf::meshopt::{self, MeshoptFilter, MeshoptMode};
use percent_encoding::percent_decode_str;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

type Lazy = OnceLock<Checked<Vec<u8>>>;

pub struct Document<'a> {
    pub root: Json<'a>,
    pub context: &'a Context,
    path: &'a Path,
    binary: Option<&'a [u8]>,
    buffers: Vec<Lazy>,
    decompressed_views: Vec<Lazy>,
    spent: AtomicU64,
}

/// What a URI stands for.
pub enum Resource {
    Embedded(Vec<u8>),
    File(PathBuf),
}

impl<'a> Document<'a> {
    pub fn new(path: &'a Path, root: &'a Value, binary: Option<&'a [u8]>, context: &'a Context) -> Checked<Self> {
        let root = Json::from(root);
        let slots = |list| root.get(list).items().map(|items| items.map(|_| Lazy::new()).collect());
        let (buffers, decompressed_views) = (slots("buffers")?, slots("bufferViews")?);
        Ok(Self { root, context, path, binary, buffers, decompressed_views, spent: AtomicU64::new(0) })
    }

    /// The index that `reference` holds, and that object of a top-level list.
    pub fn pick(&self, list: &'static str, reference: Json<'a>) -> Checked<(usize, Json<'a>)> {
        self.root.get(list).pick(reference)
    }

    pub fn warn(&self, cause: impl std::fmt::Display) {
        self.context.warn(self.path, cause);
    }

    /// Counts memory before it is taken, since a small file can name the same data any number of times.
    pub fn spend(&self, bytes: usize, on: Json) -> Checked<()> {
        let limit = limits::DECOMPRESSED_BYTES;
        let spent = limit.check(bytes).map(|()| self.spent.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64);
        spent.and_then(|spent| limit.check(spent)).map_err(|cause| on.fault(cause))
    }

    /// The bytes of a buffer view, and its stride or 0.
    pub fn view(&self, reference: Json<'a>) -> Checked<(&[u8], usize)> {
        let (index, view) = self.pick("bufferViews", reference)?;
        let packed = view.extension("EXT_meshopt_compression").present();
        let bytes = match packed.or(view.extension("KHR_meshopt_compression").present()) {
            Some(packed) => force(&self.decompressed_views[index], || self.decompress(packed))?,
            None => self.range(view)?,
        };
        Ok((bytes, view.get("byteStride").integer_or(0)?))
    }

    pub fn resource(&self, uri: Json) -> Checked<Resource> {
        let text = uri.text()?;
        if text.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")) {
            return embedded(text).map(Resource::Embedded).map_err(|cause| uri.fault(cause));
        }
        let decoded: Vec<u8> = percent_decode_str(text).collect();
        let path = self.context.find(self.path, &String::from_utf8_lossy(&decoded));
        // Some exporters do not encode, and a name may hold a percent sign of its own.
        let unencoded = (decoded != text.as_bytes() && !self.context.exists(&path))
            .then(|| self.context.find(self.path, text))
            .filter(|path| self.context.exists(path));
        Ok(Resource::File(unencoded.unwrap_or(path)))
    }

    fn range(&self, view: Json<'a>) -> Checked<&[u8]> {
        let (offset, length) = (view.get("byteOffset").integer_or(0)?, view.get("byteLength").integer()?);
        let (index, buffer) = self.pick("buffers", view.get("buffer"))?;
        let bytes = match self.binary {
            Some(binary) if !buffer.get("uri").exists() => binary,
            _ => force(&self.buffers[index], || self.read_buffer(buffer))?,
        };
        bytes.get(offset..offset.saturating_add(length)).ok_or_else(|| {
            let name = buffer.get("uri").text().ok().filter(|uri| !uri.starts_with("data:"));
            let name = name.map_or(format!("buffer {index}"), |name| format!("{name:?}"));
            let (end, held) = (offset.saturating_add(length), bytes.len());
            view.fault(format!("it ends at byte {end}, but {name} has only {held}; is that cut off?"))
        })
    }

    fn read_buffer(&self, buffer: Json) -> Checked<Vec<u8>> {
        let bytes = match self.resource(buffer.get("uri"))? {
            Resource::Embedded(bytes) => bytes,
            Resource::File(path) => self.context.read(&path)?,
        };
        self.spend(bytes.len(), buffer).map(|()| bytes)
    }

    fn decompress(&self, packed: Json<'a>) -> Checked<Vec<u8>> {
        // No mode of the format shrinks its data by more than this.
        const BEST_RATIO: usize = 1024;
        let (count, stride) = (packed.get("count").integer()?, packed.get("byteStride").integer()?);
        let (mode, filter) = (packed.get("mode").text()?, packed.get("filter").text_or("NONE")?);
        let (source, length) = (self.range(packed)?, count.saturating_mul(stride));
        if length / BEST_RATIO > source.len() {
            return Err(packed.fault(format!("{} bytes cannot hold {count} elements", source.len())));
        }
        self.spend(length, packed)?;
        let decode = || {
            let (mode, filter) = (MeshoptMode::from_name(mode)?, MeshoptFilter::from_name(filter)?);
            let mut bytes = vec![0; length];
            meshopt::decode_buffer_view(&mut bytes, source, mode, filter, count, stride).map(|()| bytes)
        };
        guarded(|| decode().map_err(|error| error.to_string())).map_err(|cause| packed.fault(cause))
    }
}

fn force(lazy: &Lazy, make: impl FnOnce() -> Checked<Vec<u8>>) -> Checked<&[u8]> {
    lazy.get_or_init(make).as_deref().map_err(Clone::clone)
}

fn embedded(uri: &str) -> Result<Vec<u8>, String> {
    const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    const BASE64: GeneralPurpose = GeneralPurpose::new(&alphabet::STANDARD, LENIENT);
    let (kind, data) = uri.split_once(',').ok_or("the data URI has no comma")?;
    if !kind.to_ascii_lowercase().ends_with("base64") {
        return Ok(percent_decode_str(data).collect());
    }
    let tidied = || percent_decode_str(data).filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<u8>>();
    BASE64.decode(data).or_else(|_| BASE64.decode(tidied())).map_err(|error| format!("it is not base64: {error}"))
}
