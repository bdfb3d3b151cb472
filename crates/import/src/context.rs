//! What every reader gets: the options, the only way to the disk, and a place for warnings.

use crate::{ImportError, LoadOptions, limits, lookup};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, fs, io};

const MOST_WARNINGS: usize = 100;

/// The state of one load, shared by its threads.
#[derive(Debug, Default)]
pub struct Context {
    pub options: LoadOptions,
    record: Arc<Mutex<Record>>,
    /// Of the model that is read under these options.
    variants: Mutex<Vec<String>>,
}

/// Sorted sets, so that the order of the threads does not show.
#[derive(Debug, Default)]
struct Record {
    warnings: BTreeSet<ImportError>,
    files: BTreeSet<PathBuf>,
}

impl Context {
    pub fn new(options: &LoadOptions) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }

    /// The same load under other options, for one of its files.
    pub fn with_options(&self, options: LoadOptions) -> Self {
        Self { options, record: self.record.clone(), ..Self::default() }
    }

    /// The bytes of a regular file.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>, ImportError> {
        let fail = |cause: String| ImportError::new(path, cause);
        let real = self.admit(path)?;
        self.record().files.insert(path.into());
        // Opening a pipe would wait for ever, so its kind is asked first.
        let about = fs::metadata(&real).map_err(|error| fail(self.describe(path, &error)))?;
        if !about.is_file() {
            return Err(fail(
                if about.is_dir() { "it is a folder, not a file" } else { "it is not a regular file" }.into(),
            ));
        }
        limits::FILE_BYTES.check(about.len()).map_err(fail)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(about.len() as usize).map_err(|_| fail("it does not fit in memory".into()))?;
        fs::File::open(&real)
            .and_then(|file| io::Read::read_to_end(&mut io::Read::take(file, about.len()), &mut bytes))
            .map_err(|error| fail(self.describe(path, &error)))?;
        Ok(bytes)
    }

    /// The paths in a folder, sorted.
    pub fn list(&self, folder: &Path) -> Result<Vec<PathBuf>, ImportError> {
        let entries = fs::read_dir(self.admit(folder)?).map_err(|error| ImportError::new(folder, error))?;
        let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| folder.join(entry.file_name())).collect();
        paths.sort();
        Ok(paths)
    }

    /// The file that `name` means inside the file `from`, forgiving backslashes, a wrong letter case and another
    /// machine's folders. If none is found it is the path as written, for which [`read`](Self::read) says why.
    pub fn find(&self, from: &Path, name: &str) -> PathBuf {
        lookup::find(self, from, name)
    }

    /// Whether there is anything at a path that may be read.
    pub fn exists(&self, path: &Path) -> bool {
        self.admit(path).is_ok_and(|real| real.exists())
    }

    /// Notes something that is wrong with a file but does not stop it from being drawn.
    pub fn warn(&self, file: &Path, cause: impl fmt::Display) {
        self.warn_of(ImportError::new(file, cause));
    }

    /// Makes do with a warning in place of an error.
    pub fn warn_of(&self, error: ImportError) {
        self.record().warnings.insert(error);
    }

    /// For a file that a model can do without: its error is a warning, unless it lies outside `confine`.
    pub fn optional<T>(&self, read: Result<T, ImportError>) -> Result<Option<T>, ImportError> {
        match read {
            Err(error) if self.admit(error.file()).is_ok() || lookup::is_url(&error.file().to_string_lossy()) => {
                self.warn_of(error);
                Ok(None)
            }
            read => read.map(Some),
        }
    }

    /// The warnings so far, one line each.
    pub fn warnings(&self) -> Vec<String> {
        let all = &self.record().warnings;
        let rest = (all.len() > MOST_WARNINGS).then(|| format!("and {} more warnings", all.len() - MOST_WARNINGS));
        all.iter().take(MOST_WARNINGS).map(ImportError::summary).chain(rest).collect()
    }

    /// Whether further warnings will only be counted, and are not worth finding a line for.
    pub(crate) fn has_enough_warnings(&self) -> bool {
        self.record().warnings.len() > MOST_WARNINGS
    }

    /// Every file that was read or missed so far.
    pub fn files(&self) -> Vec<PathBuf> {
        self.record().files.iter().cloned().collect()
    }

    pub(crate) fn set_variants(&self, names: Vec<String>) {
        *self.variants.lock().unwrap_or_else(PoisonError::into_inner) = names;
    }

    pub(crate) fn variants(&self) -> Vec<String> {
        self.variants.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The path to open, unless it is a URL or lies outside `confine`. The answer does not tell whether it exists.
    pub(crate) fn admit(&self, path: &Path) -> Result<PathBuf, ImportError> {
        if lookup::is_url(&path.to_string_lossy()) {
            return Err(ImportError::new(path, "URLs are not fetched; download the file and give its path"));
        }
        let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        let Some(confine) = &self.options.confine else { return Ok(path.into()) };
        let root = confine
            .canonicalize()
            .map_err(|error| ImportError::new(confine, format!("cannot confine to it: {error}")))?;
        let whole = std::path::absolute(path).map_err(|error| ImportError::new(path, error))?;
        let existing = whole.ancestors().find(|part| part.symlink_metadata().is_ok()).unwrap_or(&whole);
        match existing.canonicalize() {
            Ok(real) if real.starts_with(&root) => Ok(if existing == whole { real } else { whole }),
            _ => Err(ImportError::new(
                path,
                format!("it is outside {}, to which loading is confined", confine.display()),
            )),
        }
    }

    fn describe(&self, path: &Path, error: &io::Error) -> String {
        if error.kind() != io::ErrorKind::NotFound {
            return format!("cannot read it: {error}");
        }
        let beside = path.parent().and_then(|folder| self.list(folder).ok()).unwrap_or_default();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let names = beside.iter().filter_map(|other| other.file_name()?.to_str());
        let close = names.filter(|other| *other != name && strsim::osa_distance(other, &name) <= 2);
        crate::nearest(&name, close)
            .map_or("no such file".into(), |like| format!("no such file; did you mean {like:?}?"))
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
