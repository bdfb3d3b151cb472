//! The manifest of a baked folder.

use crate::{Context, ImportError, text};
use serde_json::Value;
use std::path::{Path, PathBuf};

pub const FILE_NAME: &str = "environment.json";
/// The value of its `format` key.
pub const FORMAT: &str = "rimlight-environment";
/// Goes up only with a change that older readers would misread.
pub const VERSION: u32 = 1;

/// Reads a manifest of a version that is known.
pub fn read(path: &Path, context: &Context) -> Result<Value, ImportError> {
    let fail = |cause: String| Err(ImportError::new(path, cause));
    let manifest: Value = serde_json::from_str(&text::decode(&context.read(path)?))
        .map_err(|error| ImportError::new(path, format!("it is not valid JSON: {error}")))?;
    if manifest["format"] != FORMAT {
        return fail(format!("it is not the manifest of a baked folder, whose \"format\" is \"{FORMAT}\""));
    }
    match manifest["version"].as_f64() {
        Some(version) if version > f64::from(VERSION) => {
            fail(format!("it is of version {version}, and this rimlight reads up to {VERSION}; update, or bake again"))
        }
        Some(1.0..) => Ok(manifest),
        _ => fail("it has no \"version\" of 1 or more".into()),
    }
}

/// The file that holds the picture itself.
pub(super) fn skybox(path: &Path, context: &Context) -> Result<PathBuf, ImportError> {
    let file = read(path, context)?["skybox"]["file"].as_str().map(|name| context.find(path, name));
    file.ok_or_else(|| ImportError::new(path, "its \"skybox\" names no \"file\""))
}
