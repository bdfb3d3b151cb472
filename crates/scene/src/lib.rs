//! An inner crate of rimlight, with no stable interface of its own: the scene as plain data.
//!
//! Meshes and textures never change once built and carry an id, so back ends cache by it.

#![warn(missing_docs)]

mod animation;
mod bounds;
mod calibration;
mod camera;
mod color;
mod curve;
mod cutout;
mod deform;
mod driver;
mod error;
#[doc(hidden)]
pub mod exhaustive;
mod finish;
mod framing;
mod lens;
mod light;
mod material;
mod mesh;
mod mips;
mod node;
mod normals;
mod origin;
mod placed;
mod profile;
mod room;
mod scene;
mod settings;
mod shapes;
#[doc(hidden)]
pub mod stored;
mod tangents;
mod texture;
mod weld;

pub use animation::{Channel, Clip, Property};
pub use bounds::Bounds;
pub use calibration::Convention;
pub use camera::{Camera, CameraLimits, Intrinsics, Projection, Viewpoint};
pub use color::{linear_to_srgb, srgb, srgb_to_linear};
pub use curve::{Curve, Interpolation};
pub use deform::{Influence, MorphTarget, Skin};
pub use driver::{Driven, Driver};
pub use error::SceneError;
pub use finish::{BackgroundPicture, Focus, WhiteBalance};
pub use lens::{LensKind, Optics};
pub use light::{Fade, Light, LightForm, LightKind};
pub use material::{AlphaMode, CustomShader, Filter, Map, Material, Shading, Slot, Wrap};
pub use mesh::{Mesh, MeshData, Topology};
pub use mips::{MipLevel, Mips, prefer_huge_pages};
pub use node::{Node, NodeId, Part};
pub use normals::Normals;
pub use origin::remainder;
pub use placed::{PlacedNode, PlacedPart};
pub use profile::{Profile, ProfileTable};
pub use room::room_of;
pub use scene::{Background, Guide, Scene};
pub use settings::{Passes, Quality, Settings, Show, Terms, ToneMap};
pub use texture::{BlankTexture, ColorSpace, Texture};
pub use weld::Welded;
#[doc(hidden)]
pub use {cutout::cut_out, material::Sampler};

fn next_id() -> u64 {
    use std::sync::atomic::{AtomicU64, Ordering};
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}
