//! Stopping a run from another thread.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use texkit::ErrorKind;

use super::files::Files;
use super::threads::locked;
use crate::report::{Error, Result};

/// Stops the runs that it is given to. Cancelling any of its clones cancels them all.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    is_cancelled: AtomicBool,
    /// Held for reading while files are created or renamed, and for writing while a cancel cleans up.
    gate: RwLock<()>,
    temporary_files: Mutex<BTreeMap<PathBuf, Files>>,
}

impl Cancel {
    /// One that has not been cancelled yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the runs, and removes their temporary files.
    ///
    /// It waits for outputs that are just taking their names, but not for pixels that are being encoded. Once it
    /// returns, the runs change nothing more on disk, so a program may exit at once.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::SeqCst);
        let _closed = self.0.gate.write().unwrap_or_else(PoisonError::into_inner);
        for (path, files) in std::mem::take(&mut *locked(&self.0.temporary_files)) {
            let _ = files.remove(&path);
        }
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Ordering::SeqCst)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::new(ErrorKind::Io, "the run was cancelled")) } else { Ok(()) }
    }

    /// Runs `step` to its end, or not at all. It must not call this again.
    pub(crate) fn uninterrupted<T>(&self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let _open = self.0.gate.read().unwrap_or_else(PoisonError::into_inner);
        self.check().and_then(|()| step())
    }

    pub(super) fn remove_when_cancelled(&self, files: &Files, path: &Path) {
        locked(&self.0.temporary_files).insert(path.into(), files.clone());
    }

    pub(super) fn forget(&self, path: &Path) {
        locked(&self.0.temporary_files).remove(path);
    }
}
