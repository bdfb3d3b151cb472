//! The native part of the Python module. The public interface, with its types and docs, is in `rimlight/*.py`.
//!
//! Arrays cross as bytes, which Python has already brought to one dtype and order. They are copies, so no other
//! thread can change them while the GIL is released.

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
mod profile;
mod scene;
mod value;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        assets::{Mesh, Texture},
        camera::Camera,
        environment::Environment,
        files::{find_inputs, load, write_file},
        frame::{Frame, Renderer},
        light::Light,
        material::Material,
        profile::Profile,
        scene::Scene,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
