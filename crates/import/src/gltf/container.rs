//! Takes the JSON and the binary chunk out of a file.

use crate::{ImportError, text};
use serde_json::{Value, json};
use std::path::Path;

const ONLY_2: &str = "only glTF 2.0 can be read; export or convert it again";

pub fn open<'a>(path: &Path, bytes: &'a [u8]) -> Result<(Value, Option<&'a [u8]>), ImportError> {
    let fail = |cause: String| ImportError::new(path, cause);
    let (json, binary) = if bytes.starts_with(b"glTF") { chunks(bytes).map_err(fail)? } else { (bytes, None) };
    let mut root = parse(path, &text::decode(json))?;
    check_version(&root).map_err(fail)?;
    // A file may be a bare library of meshes, and those are what there is to see.
    if let (None, Some(meshes)) = (root.get("nodes"), root["meshes"].as_array()) {
        (root["nodes"], root["scenes"]) =
            ((0..meshes.len()).map(|mesh| json!({ "mesh": mesh })).collect(), Value::Null);
    }
    Ok((root, binary))
}

fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), String> {
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let cut_off = |needed: usize| format!("the file is cut off: it has {} of {needed} bytes", bytes.len());
    let (version, length) = word(4).zip(word(8)).ok_or_else(|| cut_off(12))?;
    if version != 2 {
        return Err(format!("it is binary glTF of version {version}; {ONLY_2}"));
    }
    let (mut json, mut binary, mut at) = (None, None, 12);
    while let Some(size) = word(at).filter(|_| binary.is_none() && at + 8 <= length) {
        let end = size.saturating_add(at + 8);
        let chunk = bytes.get(at + 8..end).ok_or_else(|| cut_off(end.max(length)))?;
        match &bytes[at + 4..at + 8] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = Some(chunk),
            _ => {}
        }
        at = end;
    }
    if binary.is_none() && length > bytes.len() {
        return Err(cut_off(length));
    }
    Ok((json.ok_or("the binary file has no JSON chunk")?, binary))
}

fn parse(path: &Path, text: &str) -> Result<Value, ImportError> {
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let kind = if error.is_eof() { "the file is cut off" } else { "it is not valid JSON" };
        let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        ImportError::new(path, format!("{kind}: {cause}"))
            .at_offset(text, line_start + error.column().saturating_sub(1))
    })
}

fn check_version(root: &Value) -> Result<(), String> {
    let version = match &root["asset"]["version"] {
        Value::String(version) => version.clone(),
        Value::Number(version) => version.to_string(),
        _ if root["meshes"].is_array() => return Ok(()),
        _ => return Err("it is JSON but not glTF: asset.version is missing".into()),
    };
    let needed = root["asset"]["minVersion"].as_str().filter(|least| !matches!(*least, "2" | "2.0"));
    let unread = needed.or((version.split('.').next() != Some("2")).then_some(&version));
    unread.map_or(Ok(()), |version| Err(format!("it is glTF {version}; {ONLY_2}")))
}
