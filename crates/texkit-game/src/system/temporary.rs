//! Files that take their names only once they are whole.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::cancel::Cancel;
use super::files::{Files, NewFile, Node};
use super::paths;
use crate::report::{Error, Result};

/// A file beside its target, under a temporary name. Dropping it or cancelling the run removes it.
pub struct Temporary {
    files: Files,
    /// `None` once it has its name.
    path: Option<PathBuf>,
    target: PathBuf,
    cancel: Cancel,
}

impl Temporary {
    /// Makes the file and the folders that are missing, and has `fill` write it. The file is closed afterwards.
    ///
    /// If `target` is a file, the new one gets its owner and permissions. One that `is_durable` is synced.
    pub fn write<T>(
        files: &Files,
        target: &Path,
        is_durable: bool,
        cancel: &Cancel,
        fill: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<(Self, T)> {
        let failed = |cause| Error::io("write", target, cause);
        let folder = paths::folder_of(target);
        let path =
            folder.join(paths::temporary_name(&format!("{:016x}", RandomState::new().hash_one(target))));
        let file = cancel.uninterrupted(|| {
            let file = create_with_folders(files, &path).map_err(failed)?;
            cancel.remove_when_cancelled(files, &path);
            Ok(file)
        })?;
        let temporary = Self {
            files: files.clone(),
            path: Some(path.clone()),
            target: target.into(),
            cancel: cancel.clone(),
        };

        let mut out = BufWriter::with_capacity(1 << 16, file);
        if files.node(target) == Some(Node::File) {
            files.copy_access(target, &path).map_err(failed)?;
        }
        let filled = fill(&mut out)?;
        out.flush().map_err(failed)?;
        if is_durable {
            out.get_mut().sync().map_err(failed)?;
        }
        Ok((temporary, filled))
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Lets those who may run `original` run this file.
    pub fn copy_right_to_run(&self, original: &Path) -> Result<()> {
        let copied = self.path.iter().try_for_each(|path| self.files.copy_right_to_run(original, path));
        copied.map_err(|cause| Error::io("write", &self.target, cause))
    }

    /// Gives the file its name. Call it inside [`Cancel::uninterrupted`].
    pub fn rename(mut self, overwrites: bool) -> io::Result<()> {
        if let Some(path) = &self.path {
            self.files.rename(path, &self.target, overwrites)?;
            self.cancel.forget(path);
            self.path = None;
        }
        Ok(())
    }
}

fn create_with_folders(files: &Files, path: &Path) -> io::Result<Box<dyn NewFile>> {
    match files.create(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            files.create_folders(paths::folder_of(path))?;
            files.create(path)
        }
        created => created,
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            let _ = self.files.remove(path);
            self.cancel.forget(path);
        }
    }
}
