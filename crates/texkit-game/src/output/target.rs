//! One thing to write.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::input::{Asset, Mount};
use crate::system::{Files, Stamp, paths};

/// A file, or an entry of an archive, that a job is to write.
#[derive(Clone)]
pub struct Output {
    /// As the user would name it. That of an entry leads through its archive.
    pub path: PathBuf,
    pub(super) files: Files,
    /// The file that it is, or lies in.
    pub(super) file: PathBuf,
    /// What the record calls that file.
    pub(super) name: PathBuf,
    /// If that file is an input which is being edited: how it was before it was read.
    pub(super) edits: Option<Stamp>,
    pub(super) slot: Option<Slot>,
}

/// Where an output lies in an archive.
#[derive(Clone)]
pub struct Slot {
    /// The input that is written again. Without one, the archive is the new one that the sink names.
    pub mount: Option<Arc<Mount>>,
    pub name: String,
}

impl Output {
    pub(super) fn file(files: &Files, path: PathBuf, name: &Path) -> Self {
        Self { files: files.clone(), file: path.clone(), path, name: name.into(), edits: None, slot: None }
    }

    /// The entry with this `name` of the archive that this output is.
    pub(super) fn entry(self, mount: Option<&Arc<Mount>>, name: String) -> Self {
        Self {
            path: paths::through(&self.path, &name),
            slot: Some(Slot { mount: mount.cloned(), name }),
            ..self
        }
    }

    /// The new file beside this one that has another extension.
    pub fn with_extension(&self, extension: &str) -> Self {
        let path = self.path.with_extension(extension);
        match &self.slot {
            Some(Slot { mount, name }) => {
                let name = paths::with_slashes(&Path::new(name).with_extension(extension));
                Self { path, slot: Some(Slot { mount: mount.clone(), name }), ..self.clone() }
            }
            None => Self::file(&self.files, path, &self.name.with_extension(extension)),
        }
    }

    /// Whether it takes the place of its own input.
    pub fn is_edit(&self) -> bool {
        self.edits.is_some()
    }

    pub fn is_in_archive(&self) -> bool {
        self.slot.is_some()
    }

    /// The file that it would overwrite. An entry overwrites none, since its archive is written afresh.
    pub fn existing(&self) -> Option<Asset> {
        let depth = self.name.components().count();
        (self.slot.is_none() && self.files.is_file(&self.file))
            .then(|| Asset::loose(&self.files, &self.file, depth))
    }

    /// The file that it is or lies in, as an output of its own.
    pub fn whole_file(&self) -> Self {
        Self { path: self.file.clone(), slot: None, ..self.clone() }
    }
}
