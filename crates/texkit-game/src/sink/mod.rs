//! Where the outputs of a job go.

mod archive;
mod confinement;
mod destination;
mod guard;
mod spool;
mod staging;
mod temporary;

use std::path::{Path, PathBuf};

pub(crate) use archive::Sealed;
pub(crate) use confinement::check_inside;
pub(crate) use destination::{Destination, Layout, Output};
pub(crate) use staging::Staging;
pub(crate) use temporary::Temporary;
use tex_archive::VpkVersion;

use crate::{Error, Result, names, setters};

/// Where a job writes, and what becomes of the files that are there.
///
/// No fault leaves a partial file or harms one that exists, and no output ever destroys an input. A folder takes the
/// outputs of one input at a time. An archive is written once, at the end of the run.
#[derive(Clone, Debug)]
pub struct Sink {
    place: Place,
    pub(crate) existing: Existing,
    pub(crate) is_dry_run: bool,
    is_patch: bool,
    is_confined: bool,
    vpk_version: Option<VpkVersion>,
}

#[derive(Clone, Debug, PartialEq)]
enum Place {
    Path(PathBuf),
    Inputs,
    Memory,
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
    /// It is overwritten or removed only if the record says that [`Replace`](crate::Replace) wrote these very bytes.
    /// Otherwise its input fails.
    OverwriteOwn,
}

impl Sink {
    /// A folder that mirrors the inputs, or the file for a job with one output.
    ///
    /// A path that ends in `.vpk`, `.gma` or `.zip` is a new archive in place of the folder. For a job that edits a
    /// PCK, a PSARC, a map or a wrapped file, another file is that archive again. A path that is a folder or ends in
    /// a separator is always a folder.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self::of(Place::Path(names::without_detours(path.into())))
    }

    /// The inputs themselves are changed, or the archives that they lie in.
    pub fn in_place() -> Self {
        Self::of(Place::Inputs)
    }

    /// Like a folder, but the bytes of the outputs come with each [`Report`](crate::Report).
    pub fn in_memory() -> Self {
        Self::of(Place::Memory)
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

    fn of(place: Place) -> Self {
        Self {
            place,
            existing: Existing::Refuse,
            is_dry_run: false,
            is_patch: false,
            is_confined: false,
            vpk_version: None,
        }
    }

    /// Refuses the outputs that a linked folder would put outside the sink's own.
    #[must_use]
    pub(crate) fn confined(self) -> Self {
        Self { is_confined: true, ..self }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.place {
            Place::Path(path) => Some(path),
            _ => None,
        }
    }

    pub(crate) fn is_in_place(&self) -> bool {
        self.place == Place::Inputs
    }

    /// Whether a run may destroy a file that exists at an output's place.
    pub(crate) fn may_overwrite(&self) -> bool {
        matches!(self.existing, Existing::Overwrite | Existing::OverwriteOwn)
    }

    /// Whether a run leaves anything on disk.
    pub(crate) fn changes_files(&self) -> bool {
        !self.is_dry_run && self.place != Place::Memory
    }

    /// The path, unless it can only be a folder.
    pub(crate) fn possible_file(&self) -> Option<&Path> {
        self.path().filter(|path| !path.is_dir() && !names::ends_in_separator(path))
    }

    /// The file, for a job that can write nothing else.
    pub(crate) fn needed_file(&self) -> Result<&Path> {
        self.path().ok_or_else(|| Error::request("this job needs the path of a file to write"))
    }
}
