//! The native part of the Python module. The public interface, with its types and docs, is in `rimlight/*.py`.
//!
//! Arrays cross as bytes, which Python has already brought to one dtype and order. They are copies, so no other
//! thread can change them while the GIL is released.

mod annotation;
mod assets;
mod camera;
mod environment;
mod error;
mod files;
mod frame;
mod keys;
mod light;
mod material;
mod node;
mod pickle;
mod profile;
mod scene;
mod value;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        annotation::save_coco,
        assets::{Mesh, Texture},
        camera::Camera,
        environment::Environment,
        files::{find_inputs, load, write_file},
        frame::{Frame, Renderer, format_for},
        light::Light,
        material::Material,
        pickle::{restored, stored},
        profile::Profile,
        scene::Scene,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
