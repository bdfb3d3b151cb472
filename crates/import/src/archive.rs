//! The ZIP archives that 3MF and USDZ files are. Entries are unpacked when they are asked for, and only into memory.

use crate::{ImportError, limits};
use percent_encoding::percent_decode_str;
use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use zip::ZipArchive;

pub const SIGNATURE: &[u8] = b"PK\x03\x04";

pub struct Archive {
    pub path: PathBuf,
    zip: ZipArchive<Cursor<Vec<u8>>>,
    /// In the archive's order.
    pub names: Vec<String>,
    by_key: HashMap<String, usize>,
    by_file_name: HashMap<String, usize>,
    packed: u64,
    unpacked: u64,
}

impl Archive {
    pub fn open(path: &Path, bytes: Vec<u8>) -> Result<Self, ImportError> {
        let fail = |cause: String| ImportError::new(path, cause);
        if !bytes.starts_with(b"PK") {
            return Err(fail("it is not a ZIP archive, as files of its kind are".into()));
        }
        limits::ARCHIVE_ENTRIES.check(declared_entries(&bytes).unwrap_or(0)).map_err(fail)?;
        let packed = bytes.len() as u64;
        let damaged = |error| fail(format!("the archive is damaged or cut off: {error}"));
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let count = zip.len();
        limits::ARCHIVE_ENTRIES.check(count).map_err(fail)?;
        let name = |index| Ok(crate::text::decode(zip.by_index_raw(index)?.name_raw()).replace('\\', "/"));
        let names: Vec<String> = (0..count).map(name).collect::<Result<_, _>>().map_err(damaged)?;
        let keys = || names.iter().map(|name| key(name)).enumerate().rev();
        let by_key = keys().map(|(index, key)| (key, index)).collect();
        let by_file_name = keys().map(|(index, key)| (file_name(&key).into(), index)).collect();
        Ok(Self { path: path.into(), zip, names, by_key, by_file_name, packed, unpacked: 0 })
    }

    /// The entry of this name. Letter case and percent signs are forgiven, and then its folders.
    pub fn find(&self, name: &str) -> Option<usize> {
        let key = key(name);
        self.by_key.get(&key).or_else(|| self.by_file_name.get(file_name(&key))).copied()
    }

    /// What messages call an entry.
    pub fn path_of(&self, name: &str) -> PathBuf {
        let mut path = self.path.clone().into_os_string();
        path.push(format!("[{}]", name.trim_start_matches('/')));
        path.into()
    }

    pub fn read(&mut self, index: usize) -> Result<Vec<u8>, ImportError> {
        let name = &self.names[index];
        let fail = |cause: String| ImportError::new(&self.path, format!("its entry {name:?}: {cause}"));
        let entry = self.zip.by_index(index).map_err(|error| fail(format!("it cannot be unpacked: {error}")))?;
        let size = entry.size();
        self.unpacked = self.unpacked.saturating_add(size);
        limits::unpacked_bytes(self.packed).check(self.unpacked).map_err(fail)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize + 1).map_err(|_| fail("it does not fit in memory".into()))?;
        // One byte more shows an entry that lies about its size, and lets a true one reach its checksum.
        entry.take(size + 1).read_to_end(&mut bytes).map_err(|error| fail(format!("it is damaged: {error}")))?;
        if bytes.len() as u64 != size {
            return Err(fail(format!("it is damaged: it does not hold the {size} bytes that it declares")));
        }
        Ok(bytes)
    }
}

/// The count in the archive's last record, so that a flood of entries is refused before they are listed.
fn declared_entries(bytes: &[u8]) -> Option<u64> {
    let tail = &bytes[bytes.len().saturating_sub(1 << 17)..];
    let record = |signature: &[u8]| Some(&tail[tail.windows(4).rposition(|window| window == signature)?..]);
    match u16::from_le_bytes(*record(b"PK\x05\x06")?.get(10..)?.first_chunk()?) {
        u16::MAX => Some(u64::from_le_bytes(*record(b"PK\x06\x06")?.get(32..)?.first_chunk()?)),
        count => Some(count.into()),
    }
}

fn key(name: &str) -> String {
    let name = percent_decode_str(name).decode_utf8_lossy().to_lowercase();
    let mut parts = Vec::new();
    for part in name.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

fn file_name(key: &str) -> &str {
    key.rsplit('/').next().unwrap_or(key)
}
