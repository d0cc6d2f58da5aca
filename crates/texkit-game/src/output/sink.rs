//! What the user names as the output of a job.

use std::path::{Path, PathBuf};

use tex_archive::VpkVersion;

use crate::report::{Error, Result};
use crate::system::{FileId, Files, Memory, disk};

/// Where a job writes, and what becomes of the files that are there.
///
/// No fault leaves a partial file or harms one that exists, and no output ever destroys an input. A folder takes the
/// outputs of one input at a time. An archive is written once, at the end of the run.
#[derive(Clone, Debug)]
pub struct Sink {
    pub(super) place: Place,
    pub(crate) files: Files,
    pub(crate) existing: Existing,
    pub(super) is_dry_run: bool,
    pub(super) is_patch: bool,
    pub(super) is_confined: bool,
    pub(super) vpk_version: Option<VpkVersion>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Place {
    Path(PathBuf),
    Inputs,
    /// The bytes go back to the caller, with each report.
    Reports,
}

/// What becomes of an output that exists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Its input fails.
    #[default]
    Refuse,
    /// It is left, and the others are written.
    Skip,
    /// It is overwritten.
    Overwrite,
    /// It is overwritten or removed only if the record says that texkit wrote these very bytes. Otherwise its input fails.
    OverwriteOwn,
}

impl Sink {
    /// A folder that mirrors the inputs, or the file for a job with one output.
    ///
    /// A path that ends in `.vpk`, `.gma` or `.zip` is a new archive in place of the folder. For a job that edits a
    /// PCK, a PSARC, a map or a wrapped file, another file is that archive again. A path that is a folder or ends in
    /// a separator is always a folder.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self::of(Place::Path(path.into()))
    }

    /// The inputs themselves are changed, or the archives that they lie in.
    pub fn in_place() -> Self {
        Self::of(Place::Inputs)
    }

    /// Like a folder, but the bytes of the outputs come with each [`Report`](crate::Report). A job that names its
    /// one output, or that keeps a record, needs a path [on](Self::on) a [`Memory`] instead.
    pub fn in_memory() -> Self {
        Self::of(Place::Reports).on(&Memory::new())
    }

    fn of(place: Place) -> Self {
        Self {
            place,
            files: disk(),
            existing: Existing::Refuse,
            is_dry_run: false,
            is_patch: false,
            is_confined: false,
            vpk_version: None,
        }
    }

    /// Writes into `memory`, and not to the disk.
    #[must_use]
    pub fn on(self, memory: &Memory) -> Self {
        self.on_files(memory.files())
    }

    pub(crate) fn on_files(self, files: Files) -> Self {
        Self { files, ..self }
    }

    setters! {
        /// Says what becomes of outputs that exist.
        with_existing, existing: Existing;
        /// Does all the work, so that it fails where a real run would, but changes no file.
        with_dry_run, is_dry_run: bool;
        /// Writes the changed entries of a Godot pack alone, as a pack that the game can load over its own.
        with_patch, is_patch: bool;
        /// Sets the version of a new VPK. The default is that of the inputs' VPK, or else 2.
        with_vpk_version, vpk_version: impl Into<Option<VpkVersion>>;
    }

    /// Refuses the outputs that a linked folder would put outside the sink's own.
    #[must_use]
    pub(crate) fn confined(self) -> Self {
        Self { is_confined: true, ..self }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Place::Path(path) = &self.place { Some(path) } else { None }
    }

    /// The file or folder that it names, if that exists, for a search to leave out.
    pub(crate) fn id(&self) -> Option<FileId> {
        self.files.id(&self.files.without_detours(self.path()?))
    }

    pub(crate) fn is_in_place(&self) -> bool {
        self.place == Place::Inputs
    }

    /// Whether a run may destroy a file that exists at an output's place.
    pub(crate) fn may_overwrite(&self) -> bool {
        matches!(self.existing, Existing::Overwrite | Existing::OverwriteOwn)
    }

    /// Whether a run leaves any file behind.
    pub(crate) fn changes_files(&self) -> bool {
        !self.is_dry_run && self.place != Place::Reports
    }

    /// The file, for a job that can write nothing else.
    pub(crate) fn needed_file(&self) -> Result<&Path> {
        self.path().ok_or_else(|| Error::request("this job needs the path of a file to write"))
    }
}
