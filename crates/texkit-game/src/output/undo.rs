//! The folder that keeps the pictures which were undone or overwritten.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::input::Asset;
use crate::report::{Error, Result};
use crate::system::{Cancel, Files, Temporary, paths};

/// Each time that pictures are put aside, they go to a new numbered folder: a step. There they keep their names, so
/// that they can be moved back by hand too.
pub struct UndoFolder {
    files: Files,
    /// The folder of the pictures.
    root: PathBuf,
    new_step: OnceLock<PathBuf>,
}

impl UndoFolder {
    pub fn new(files: &Files, root: &Path) -> Self {
        Self { files: files.clone(), root: root.into(), new_step: OnceLock::new() }
    }

    /// The numbers of the steps, from the oldest to the newest.
    pub fn steps(&self) -> BTreeSet<u64> {
        let names = self.files.list(&self.root.join(paths::UNDO_FOLDER)).unwrap_or_default();
        names.iter().filter_map(|(name, _)| name.to_str()?.parse().ok()).collect()
    }

    /// The folder of a step, from that of the pictures.
    pub fn step(number: u64) -> PathBuf {
        Path::new(paths::UNDO_FOLDER).join(number.to_string())
    }

    /// The folder of the one step that this value adds.
    pub fn new_step(&self) -> &Path {
        self.new_step.get_or_init(|| Self::step(self.steps().last().map_or(1, |last| last.saturating_add(1))))
    }

    /// Where [`Self::keep_copy`] puts the copy of `picture`.
    pub fn place_for(&self, picture: &Asset) -> PathBuf {
        self.root.join(self.new_step()).join(picture.relative())
    }

    /// Copies `picture` into the new step.
    pub fn keep_copy(&self, picture: &Asset, cancel: &Cancel) -> Result<()> {
        let path = self.place_for(picture);
        let failed = |cause| Error::io("write", &path, cause);
        let mut bytes = picture.open()?;
        let (temporary, _) = Temporary::write(&self.files, &path, true, cancel, |out| {
            io::copy(&mut bytes, out).map_err(failed)
        })?;
        cancel.uninterrupted(|| temporary.rename(false).map_err(failed))
    }
}
