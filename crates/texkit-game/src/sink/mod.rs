//! Where the outputs of a job go.

mod guard;
mod staging;
mod stamp;
mod temporary;

use std::borrow::Borrow;
use std::path::{Path, PathBuf};

use guard::Guard;
pub(crate) use staging::{Output, Staging};
pub(crate) use stamp::{Stamp, lock_folder_of};
pub(crate) use temporary::Temporary;

use crate::names::{self, Key};
use crate::store::Asset;
use crate::text::shown;
use crate::{Cancel, Error, Outcome, Remedy, Result, setters};

/// Where a job writes, and what becomes of the files that are there.
///
/// No fault leaves a partial file or harms one that exists, and no output ever destroys an input.
#[derive(Clone, Debug)]
pub struct Sink {
    place: Place,
    pub(crate) existing: Existing,
    pub(crate) is_dry_run: bool,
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
}

impl Sink {
    /// A folder that mirrors the inputs, or the file for a job with one output.
    /// A path that is a folder or ends in a separator is never taken for a file.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self::of(Place::Path(path.into()))
    }

    /// The inputs themselves are changed.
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
    }

    fn of(place: Place) -> Self {
        Self { place, existing: Existing::Refuse, is_dry_run: false }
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

    /// Whether a run leaves anything on disk.
    pub(crate) fn changes_files(&self) -> bool {
        !self.is_dry_run && self.place != Place::Memory
    }

    /// The path, unless it can only be a folder.
    pub(crate) fn possible_file(&self) -> Option<&Path> {
        let ends_in_separator = |path: &Path| {
            path.as_os_str()
                .as_encoded_bytes()
                .last()
                .is_some_and(|&byte| std::path::is_separator(byte.into()))
        };
        self.path().filter(|path| !path.is_dir() && !ends_in_separator(path))
    }

    /// The file, for a job that can write nothing else.
    pub(crate) fn needed_file(&self) -> Result<&Path> {
        self.path().ok_or_else(|| Error::request("this job needs the path of a file to write"))
    }

    /// Opens it as a folder that mirrors the `inputs`.
    pub(crate) fn into_folder<'a>(self, inputs: impl IntoIterator<Item = &'a Asset>) -> Destination {
        let root = self.path().map(PathBuf::from).unwrap_or_default();
        Destination::new(self, root, None, inputs)
    }

    /// Opens it as one file.
    pub(crate) fn into_file<'a>(self, inputs: impl IntoIterator<Item = &'a Asset>) -> Destination {
        let file = self.path().map(PathBuf::from);
        let root = file.as_deref().and_then(Path::parent).map(PathBuf::from).unwrap_or_default();
        Destination::new(self, root, file, inputs)
    }
}

/// A sink that knows whether it is a folder or a file, and which inputs it must not destroy.
pub(crate) struct Destination {
    pub sink: Sink,
    /// The folder under which all outputs lie.
    pub root: PathBuf,
    file: Option<PathBuf>,
    guard: Guard,
}

impl Destination {
    fn new<'a>(
        sink: Sink,
        root: PathBuf,
        file: Option<PathBuf>,
        inputs: impl IntoIterator<Item = &'a Asset>,
    ) -> Self {
        let mut guard = Guard::default();
        if sink.existing == Existing::Overwrite && sink.path().is_some_and(Path::exists) {
            guard.protect(inputs);
        }
        Self { sink, root, file, guard }
    }

    /// The output with this place in the mirror. It may not be an input.
    pub fn output(&self, relative: &Path) -> Output {
        Output { path: self.file.clone().unwrap_or_else(|| self.root.join(relative)), edits: None }
    }

    /// The output for a new version of `asset`. It may be the asset itself, if the user has said so: by working in
    /// place, or by naming the asset's own place as the sink. Call this before reading the asset.
    pub fn edit_of(&self, asset: &Asset, relative: &Path) -> Output {
        let path =
            if self.sink.is_in_place() { asset.path.to_path_buf() } else { self.output(relative).path };
        let is_own = self.sink.is_in_place() || self.is_own(asset, &path);
        Output { edits: is_own.then(|| Stamp::of(&path)).flatten(), path }
    }

    fn is_own(&self, asset: &Asset, output: &Path) -> bool {
        let is_named_alike =
            output.strip_prefix(&self.root).is_ok_and(|own| Key::of(own) == Key::of(&asset.relative()));
        self.sink.path().is_some()
            && asset.is_on_disk()
            && is_named_alike
            && guard::is_same_folder(asset.root(), &self.root)
    }

    /// Refuses an output that would destroy an input.
    pub fn check(&self, output: &Output) -> Result<()> {
        match self.guard.input_at(&output.path).filter(|_| output.edits.is_none()) {
            Some(input) => {
                let message =
                    format!("writing {} would destroy the input {}", shown(&output.path), shown(input));
                Err(Error::request(message).with_remedy(Remedy::WriteElsewhere))
            }
            None => Ok(()),
        }
    }

    /// A failure for each asset that has an output which would destroy an input.
    pub fn conflicts(
        &self,
        assets: &[impl Borrow<Asset>],
        outputs: impl Fn(usize) -> Vec<Output>,
    ) -> Vec<Outcome> {
        let assets = assets.iter().map(Borrow::borrow).enumerate().filter(|_| !self.guard.is_empty());
        let conflict = |(position, asset): (usize, &Asset)| {
            let error = outputs(position).iter().find_map(|output| self.check(output).err())?;
            Some(Outcome::new(&*asset.path, Err(error)))
        };
        assets.filter_map(conflict).collect()
    }

    pub fn stage<'a>(&'a self, cancel: &'a Cancel) -> Staging<'a> {
        Staging::new(self, cancel)
    }

    /// Removes the folders above `path` that are empty, up to the root.
    fn remove_empty_folders_above(&self, path: &Path) {
        let folders = path
            .ancestors()
            .skip(1)
            .take_while(|folder| names::or_here(folder) != names::or_here(&self.root));
        folders
            .take_while(|folder| folder.starts_with(&self.root) && std::fs::remove_dir(folder).is_ok())
            .for_each(drop);
    }
}
