//! The most that a file may hold. A reader checks a count before it allocates for it.

use rimlight_scene::{Mesh, Texture};

/// The most of one thing.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// What is counted, in the plural.
    pub what: &'static str,
    pub most: u64,
}

impl Limit {
    /// The cause of an error if `count` is over the limit.
    pub fn check(self, count: impl TryInto<u64>) -> Result<(), String> {
        let Self { what, most } = self;
        let count = count.try_into().unwrap_or(u64::MAX);
        if count > most { Err(format!("{count} {what} are over the limit of {most}")) } else { Ok(()) }
    }
}

pub const FILE_BYTES: Limit = Limit { what: "bytes in a file", most: 8 << 30 };
pub const DECOMPRESSED_BYTES: Limit = Limit { what: "decompressed bytes", most: 4 << 30 };
pub const TRIANGLES: Limit = Limit { what: "triangles", most: 100_000_000 };
pub const POLYGON_CORNERS: Limit = Limit { what: "corners of one polygon", most: 65_536 };
pub const VERTICES: Limit = Limit { what: "vertices", most: Mesh::MAX_VERTICES as u64 };
pub const IMAGE_SIDE: Limit = Limit { what: "pixels along an image's side", most: Texture::MAX_SIDE as u64 };
pub const TEXELS: Limit = Limit { what: "pixels in a model's images", most: 1 << 31 };
pub const INSTANCES: Limit = Limit { what: "instances of meshes", most: 16_000_000 };
pub const NODES: Limit = Limit { what: "nodes", most: 4_000_000 };
pub const NODE_DEPTH: Limit = Limit { what: "levels of nested nodes", most: 1024 };
pub const KEYS: Limit = Limit { what: "numbers in a model's animation keys", most: 200_000_000 };
pub const JOINTS: Limit = Limit { what: "joints of one skin", most: u16::MAX as u64 };
pub const ARCHIVE_ENTRIES: Limit = Limit { what: "entries in an archive", most: 65_536 };
pub const XML_DEPTH: Limit = Limit { what: "levels of nested XML tags", most: 512 };
pub const XML_ENTITIES: Limit = Limit { what: "declared XML entities", most: 0 };
pub const XML_ELEMENTS: Limit = Limit { what: "XML elements", most: 16_000_000 };
pub const NESTED_REFERENCES: Limit = Limit { what: "levels of nested references", most: 64 };
pub const USD_DEPTH: Limit = Limit { what: "levels of nested prims", most: 128 };
pub const USD_PRIMS: Limit = Limit { what: "prims", most: 2_000_000 };
pub const USD_ARCS: Limit = Limit { what: "layers and references that make up one prim", most: 10_000 };

/// What a file of this size may unpack to. Real models shrink to a twentieth or so, and bombs to a thousandth.
pub fn unpacked_bytes(packed: u64) -> Limit {
    Limit { what: "unpacked bytes", most: packed.saturating_mul(200).clamp(128 << 20, DECOMPRESSED_BYTES.most) }
}
