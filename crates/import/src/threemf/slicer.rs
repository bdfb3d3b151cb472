//! What PrusaSlicer keeps beside the model.

use super::resources::required;
use crate::archive::Archive;
use crate::words::Text;
use crate::xml::Reader;
use crate::{ImportError, text};
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// For each object, the triangles that steer the slicer and are not printed.
pub type Aids = HashMap<u32, Vec<RangeInclusive<usize>>>;

pub fn aids(archive: &mut Archive) -> Result<Aids, ImportError> {
    const SETTINGS: &str = "Metadata/Slic3r_PE_model.config";
    let mut aids = Aids::new();
    let Some(entry) = archive.find(SETTINGS) else { return Ok(aids) };
    let (path, bytes) = (archive.path_of(SETTINGS), archive.read(entry)?);
    let text = Text { path: &path, all: &text::decode(&bytes) };
    let (mut reader, mut object, mut volume) = (Reader::new(text), 0, None);
    while let Some(tag) = reader.next_tag()? {
        match tag.name {
            "object" => object = required(text, tag, "id")?,
            "volume" => {
                volume = Some(required(text, tag, "firstid")? as usize..=required(text, tag, "lastid")? as usize)
            }
            "metadata" if tag.get("key") == Some("volume_type") && tag.get("value") != Some("ModelPart") => {
                aids.entry(object).or_default().extend(volume.take());
            }
            _ => {}
        }
    }
    Ok(aids)
}
