//! Writes a file so that it appears whole or not at all.

use crate::{Error, Result};
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::time::Duration;

/// Fills a hidden file beside `path`, then renames it.
pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> Result<()> {
    replace(path, fill).map_err(|cause| Error::write(path, cause))
}

fn replace(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> io::Result<()> {
    // A symbolic link stays a link, and the file that it points to is replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let earlier = path.metadata().ok();
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
        return Err(io::Error::other("it is there already, and is not a regular file"));
    }
    let temporary = tempfile::Builder::new()
        .prefix(".rimlight-")
        .suffix(".part")
        .make_in(folder_of(&path)?, |path| File::create_new(path))?;
    if let Some(earlier) = earlier {
        // Some file systems have no permissions to keep.
        let _ = temporary.as_file().set_permissions(earlier.permissions());
    }
    let mut writer = BufWriter::new(temporary.as_file());
    fill(&mut writer)?;
    writer.flush()?;
    drop(writer);
    let mut temporary = temporary.into_temp_path();
    rename(&temporary, &path)?;
    temporary.disable_cleanup(true);
    Ok(())
}

/// Windows replaces a file that is open only if its reader allows that. Virus scanners, indexers and picture viewers
/// hold a new file for a moment, so it is tried for a second.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    let mut pause = Duration::from_millis(1);
    loop {
        match std::fs::rename(from, to) {
            Err(error) if cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION)) => {
                if pause > Duration::from_secs(1) / 2 {
                    return Err(io::Error::new(error.kind(), "another program has it open, or it is read-only"));
                }
                std::thread::sleep(pause);
                pause *= 2;
            }
            renamed => return renamed,
        }
    }
}

/// The folder that a file is to be in, which must be there.
pub(crate) fn folder_of(path: &Path) -> io::Result<&Path> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::new(ErrorKind::NotFound, format!("there is no folder {}", folder.display())));
    }
    Ok(folder)
}
