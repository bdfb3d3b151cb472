//! A real-time lighting renderer, with a wgpu back end and a SIMD CPU back end that needs no driver or display.
//!
//! [`load`] a model or a scene file, or build a [`Scene`]; draw it with a [`Renderer`]; read or save the [`Frame`].
//!
//! ```
//! use rimlight::{Light, Material, Mesh, Node, Renderer, Scene};
//!
//! let mut scene = Scene::new();
//! scene.add(Node::mesh(Mesh::sphere(), Material::pbr([0.8, 0.1, 0.1], 0.0, 0.3)));
//! scene.add(Light::sun([-1.0, -1.0, -1.0]));
//! scene.settings.size = [320, 240];
//! let frame = Renderer::new()?.render(&scene)?;
//! # let folder = tempfile::tempdir().unwrap();
//! # let folder = folder.path();
//! frame.save(folder.join("ball.png"))?;
//! # Ok::<(), rimlight::Error>(())
//! ```
//!
//! The world is right-handed with +Y up, in metres. Angles are degrees and colours are linear.
//!
//! # Features
//!
//! - `gpu` (default): the wgpu back end.
//! - `import` (default): readers of models, pictures and scene files.

#![warn(missing_docs)]

#[cfg(feature = "import")]
mod bake;
mod error;
mod frame;
#[cfg_attr(not(feature = "gpu"), path = "no_gpu.rs")]
mod gpu;
#[doc(hidden)]
pub mod internal;
#[cfg(feature = "import")]
mod load;
mod look;
mod output;
mod renderer;
#[cfg(feature = "import")]
mod scene_file;
mod threads;

pub use glam;
#[cfg(feature = "gpu")]
pub use rimlight_gpu::wgpu;

#[cfg(feature = "import")]
pub use bake::{BakeOptions, bake};
pub use error::{Error, Result};
pub use frame::{Frame, Object, Pass};
#[cfg(feature = "import")]
pub use load::{EnvironmentSource, Loader, load};
pub use look::{apply_default_look, studio};
pub use output::{AnimationWriter, Coco, Format};
pub use renderer::{Backend, Progress, Renderer, RendererOptions, Rendering};
pub use rimlight_environment::{Environment, EnvironmentError, EnvironmentOrigin, Preset, Sky};
#[cfg(feature = "import")]
pub use rimlight_import::{Choice, ImportError, LoadOptions, Loaded, UpAxis, scene_schema};
pub use rimlight_scene::{
    AlphaMode, Background, BackgroundPicture, Bounds, Camera, CameraLimits, Clip, ColorSpace, Convention, CustomShader,
    Fade, Filter, Focus, Intrinsics, LensKind, Light, LightKind, Map, Material, Mesh, MeshData, Node, NodeId, Part,
    Passes, Profile, Projection, Quality, Scene, SceneError, Settings, Shading, Show, Slot, Terms, Texture, ToneMap,
    Topology, Viewpoint, WhiteBalance, Wrap, srgb,
};
pub use rimlight_survey::{Annotation, Mask};
#[cfg(feature = "import")]
pub use scene_file::SceneFile;
pub use threads::with_threads;

#[cfg(all(doctest, feature = "import"))]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Manual;
