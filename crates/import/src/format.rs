//! Tells the kinds of file apart.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Gltf,
    Obj,
    Stl,
    Ply,
    Off,
    Fbx,
    Usd,
    ThreeMf,
    Collada,
    SceneFile,
}

/// The extensions of models and scene files.
pub const EXTENSIONS: [&str; 14] =
    ["gltf", "glb", "obj", "stl", "ply", "off", "fbx", "usd", "usda", "usdc", "usdz", "3mf", "dae", "toml"];

const SUPPORTED: &str = "the models that can be read are .gltf, .glb, .obj, .stl, .ply, .off, .fbx, .usd, .usda, .usdc, \
                         .usdz, .3mf and .dae, and scene files are .toml";

/// Whether a path has the extension of a model or a scene file, in any letter case.
pub fn is_supported(path: impl AsRef<Path>) -> bool {
    Format::from_extension(path.as_ref()).is_some()
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Format {
    fn from_extension(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "gltf" | "glb" => Some(Self::Gltf),
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            "off" => Some(Self::Off),
            "fbx" => Some(Self::Fbx),
            "usd" | "usda" | "usdc" | "usdz" => Some(Self::Usd),
            "3mf" => Some(Self::ThreeMf),
            "dae" => Some(Self::Collada),
            "toml" => Some(Self::SceneFile),
            _ => None,
        }
    }

    /// The format of a file by its signature or else its extension, or why it has none.
    pub fn of(path: &Path, bytes: &[u8]) -> Result<Self, String> {
        let signed = match bytes {
            [b'g', b'l', b'T', b'F', 1 | 2, 0, 0, 0, ..] => Some(Self::Gltf),
            [b'p', b'l', b'y', b'\r' | b'\n', ..] => Some(Self::Ply),
            _ if bytes.starts_with(b"Kaydara FBX Binary") => Some(Self::Fbx),
            _ if bytes.starts_with(b"PXR-USDC") => Some(Self::Usd),
            _ => None,
        };
        let format = signed.or(Self::from_extension(path)).ok_or_else(|| match extension(path).as_str() {
            "hdr" | "exr" => {
                "it is a panorama, not a model; to light a model with it, give it as the environment (--env)".into()
            }
            "png" | "jpg" | "jpeg" | "webp" | "tga" | "bmp" | "ktx2" => {
                "it is a picture, not a model; a panorama goes in as the environment (--env), and -o names the output"
                    .into()
            }
            "mtl" => "it holds only materials; give the .obj file that uses it".into(),
            "bin" => "it is a buffer, not a model; give the .gltf file that uses it".into(),
            "zip" | "gz" | "7z" | "rar" => "it is an archive; unpack it first".into(),
            "" => format!("it has no extension; {SUPPORTED}"),
            other => format!(".{other} files are not supported; {SUPPORTED}"),
        })?;
        if bytes.starts_with(b"version https://git-lfs") {
            return Err("it is a Git LFS pointer, not the file itself; run `git lfs pull`".into());
        }
        if bytes.is_empty() { Err("the file is empty".into()) } else { Ok(format) }
    }
}
