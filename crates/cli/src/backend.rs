//! The `backend` command.

use crate::flags::RendererFlags;
use crate::{Failure, print};
use rimlight::Renderer;
use rimlight::internal::Named;
use serde_json::{Value, json};

#[derive(clap::Args)]
pub struct ShowBackend {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    renderer: RendererFlags,
}

impl ShowBackend {
    pub fn run(self) -> Result<(), Failure> {
        let renderer = self.renderer.open()?;
        if self.json {
            let mut about = json(&renderer);
            about["simd_levels"] = Renderer::simd_levels().into();
            return print::line(about);
        }
        print::table(rows(&renderer))
    }
}

pub fn json(renderer: &Renderer) -> Value {
    json!({
        "backend": renderer.backend().name(),
        "adapter": renderer.adapter(),
        "simd": renderer.simd(),
        "threads": renderer.threads(),
    })
}

pub fn rows(renderer: &Renderer) -> [(&'static str, String); 4] {
    [
        ("back end", renderer.backend().name().into()),
        ("adapter", renderer.adapter().unwrap_or("none").into()),
        ("SIMD", format!("{} (of {})", renderer.simd(), Renderer::simd_levels().join(", "))),
        ("threads", renderer.threads().to_string()),
    ]
}
