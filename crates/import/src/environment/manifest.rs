//! The manifest of a baked folder.

use crate::{Context, ImportError, text};
use std::path::{Path, PathBuf};

pub const FILE_NAME: &str = "environment.json";
/// The value of its `format` key.
pub const FORMAT: &str = "rimlight-environment";
/// Goes up only with a change that older readers would misread.
pub const VERSION: u64 = 1;

/// The file that holds the picture itself.
pub(super) fn skybox(path: &Path, context: &Context) -> Result<PathBuf, ImportError> {
    let fail = |cause: String| Err(ImportError::new(path, cause));
    let manifest: serde_json::Value = serde_json::from_str(&text::decode(&context.read(path)?))
        .map_err(|error| ImportError::new(path, format!("it is not valid JSON: {error}")))?;
    if manifest["format"] != FORMAT {
        return fail(format!("it is not the manifest of a baked folder, whose \"format\" is \"{FORMAT}\""));
    }
    match (manifest["version"].as_u64(), manifest["skybox"]["file"].as_str()) {
        (None | Some(0), _) => fail("it has no \"version\" of 1 or more".into()),
        (Some(version), _) if version > VERSION => fail(format!(
            "it is of version {version}, and this rimlight reads up to {VERSION}; update, or bake it again"
        )),
        (_, None) => fail("its \"skybox\" names no \"file\"".into()),
        (_, Some(name)) => Ok(context.find(path, name)),
    }
}
