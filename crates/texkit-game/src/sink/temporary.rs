//! Files that take their names only once they are whole.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::names::{self, TEMPORARY_PREFIX, TEMPORARY_SUFFIX};
use crate::{Cancel, Error, Result};

/// A file beside its target, under a temporary name. Dropping it or cancelling the run removes it.
pub struct Temporary {
    path: Option<TempPath>,
    pub target: PathBuf,
    cancel: Cancel,
}

impl Temporary {
    /// Makes the folders that are missing. If `target` is a file, the new one gets its owner and permissions.
    pub fn beside(target: &Path, cancel: &Cancel) -> Result<(Self, File)> {
        let (folder, failed) = (names::folder_of(target), |cause| Error::io("write", target, cause));
        // Opening it here gives it a new file's usual permissions, and errors that do not name it.
        let create = || {
            let mut builder = tempfile::Builder::new();
            builder
                .prefix(TEMPORARY_PREFIX)
                .suffix(TEMPORARY_SUFFIX)
                .make_in(folder, |path| File::create_new(path))
        };
        let (file, path) = cancel.uninterrupted(|| {
            let made = create().or_else(|error| match error.kind() {
                io::ErrorKind::NotFound => fs::create_dir_all(folder).and_then(|()| create()),
                _ => Err(error),
            });
            let (file, path) = made.map_err(failed)?.into_parts();
            cancel.remove_when_cancelled(&path);
            Ok((file, path))
        })?;
        let temporary = Self { path: Some(path), target: target.into(), cancel: cancel.clone() };
        if let Some(old) = fs::symlink_metadata(target).ok().filter(fs::Metadata::is_file) {
            keep_access(&old, &file).map_err(failed)?;
        }
        Ok((temporary, file))
    }

    /// Adds the execute bits that `original` has, if it is a file on disk.
    #[cfg(unix)]
    pub fn keep_executable(&self, original: &Path) -> Result<()> {
        use std::os::unix::fs::PermissionsExt;
        let mode = |path: &Path| fs::metadata(path).map_or(0, |found| found.permissions().mode());
        let Some(path) = self.path.as_deref().filter(|_| mode(original) & 0o111 != 0) else { return Ok(()) };
        fs::set_permissions(path, fs::Permissions::from_mode(mode(path) | mode(original) & 0o111))
            .map_err(|cause| Error::io("write", &self.target, cause))
    }

    #[cfg(not(unix))]
    pub fn keep_executable(&self, _original: &Path) -> Result<()> {
        Ok(())
    }

    /// Gives the file its name. Call it inside [`Cancel::uninterrupted`].
    pub fn rename(mut self, overwrites: bool) -> io::Result<()> {
        let (Some(temporary), target) = (self.path.take(), &self.target) else { return Ok(()) };
        self.cancel.forget(&temporary);
        let renamed = match overwrites {
            true => temporary.persist(target),
            // Some file systems, such as those of memory cards, can only rename the plain way.
            false => {
                temporary.persist_noclobber(target).or_else(|refused| match fs::symlink_metadata(target) {
                    Ok(_) => Err(refused),
                    Err(_) => refused.path.persist(target),
                })
            }
        };
        renamed.map_err(|refused| refused.error)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(temporary) = self.path.take() {
            let path = temporary.to_path_buf();
            drop(temporary);
            self.cancel.forget(&path);
        }
    }
}

fn keep_access(old: &fs::Metadata, new: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user may give a file away, and others end up owning what they edit.
        let _ = fchown(new, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(new, None, Some(old.gid())));
    }
    new.set_permissions(old.permissions())
}
