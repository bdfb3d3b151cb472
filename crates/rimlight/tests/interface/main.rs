//! The library as its users call it.

mod back_ends;
#[cfg(feature = "import")]
mod baking;
mod cameras;
#[cfg(feature = "import")]
mod examples;
#[cfg(feature = "import")]
mod guide;
mod passes;
mod progress;
mod saving;
#[cfg(feature = "gpu")]
mod textures;
#[cfg(feature = "import")]
mod untidy;
#[cfg(feature = "import")]
mod version_1;
mod version_1_finish;
#[cfg(feature = "import")]
mod version_1_lights;
#[cfg(feature = "import")]
mod version_1_objects;
#[cfg(feature = "import")]
mod version_1_tracing;

use rimlight::{Backend, Renderer, RendererOptions};

/// A renderer on each back end that can run here.
fn renderers() -> Vec<Renderer> {
    let open = |backend| Renderer::with_options(RendererOptions::default().with_backend(backend));
    let gpu = open(Backend::Gpu).inspect_err(|error| {
        assert!(std::env::var_os("RIMLIGHT_REQUIRE_GPU").is_none_or(|value| value != "1"), "{error}");
        eprintln!("skipping the GPU back end: {error}");
    });
    [open(Backend::Cpu).unwrap()].into_iter().chain(gpu).collect()
}
