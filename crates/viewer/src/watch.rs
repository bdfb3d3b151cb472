//! Notices when files change.
//!
//! It looks them up by path a few times a second. Unlike the system's notices, that works alike where an editor saves
//! by rename, through links and on network drives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

const INTERVAL: Duration = Duration::from_millis(100);

/// When a file was made and changed, and its length. `None` for one that is missing.
type Stamp = Option<(Option<SystemTime>, Option<SystemTime>, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|about| (about.created().ok(), about.modified().ok(), about.len()))
}

#[derive(Default)]
struct Files {
    /// The stamp that has been reported, and that of the last look.
    stamps: BTreeMap<PathBuf, [Stamp; 2]>,
    has_changed: bool,
}

impl Files {
    /// Reports a file once it is the same on two looks in a row, since it may be half written before that.
    fn look(&mut self) -> bool {
        for (path, [reported, last]) in &mut self.stamps {
            let now = stamp(path);
            if now == *last && now != *reported {
                (*reported, self.has_changed) = (now, true);
            }
            *last = now;
        }
        self.has_changed
    }
}

pub struct Watcher(Arc<Mutex<Files>>);

impl Watcher {
    /// The window of `context` is woken for as long as a change has not been taken.
    pub fn spawn(context: &egui::Context) -> Self {
        let files = Arc::default();
        let (weak, context) = (Arc::downgrade(&files), context.clone());
        std::thread::spawn(move || {
            while let Some(files) = weak.upgrade() {
                if Self(files).files().look() {
                    context.request_repaint();
                }
                std::thread::sleep(INTERVAL);
            }
        });
        Self(files)
    }

    /// Watches these files and no others. Changes that are under way in those that it knew are still reported.
    pub fn watch(&self, paths: impl IntoIterator<Item = PathBuf>) {
        let stamps = &mut self.files().stamps;
        let with_stamps = |path: PathBuf| {
            let known = stamps.get(&path).copied().unwrap_or_else(|| [stamp(&path); 2]);
            (path, known)
        };
        *stamps = paths.into_iter().map(with_stamps).collect();
    }

    /// Lets `write` change a file without that being reported.
    pub fn overlook<T>(&self, path: &Path, write: impl FnOnce() -> T) -> T {
        let mut files = self.files();
        let result = write();
        files.stamps.entry(path.into()).and_modify(|stamps| *stamps = [stamp(path); 2]);
        result
    }

    /// Whether any file has changed since the last call.
    pub fn take_change(&self) -> bool {
        // A slow disk may keep the lock for long, and whoever holds it wakes the window if there is a change.
        self.0.try_lock().is_ok_and(|mut files| std::mem::take(&mut files.has_changed))
    }

    fn files(&self) -> MutexGuard<'_, Files> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
