//! Changing the folder of pictures, without leaving it or losing a picture.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use texkit::{ErrorKind, Limits};

use crate::catalog::{Catalog, Store};
use crate::input::{Asset, Wanted};
use crate::output::UndoFolder;
use crate::record::{Records, SizeFrom};
use crate::report::{Error, Result, Warning};
use crate::system::{Cancel, Files, Temporary, paths};

/// The file that marks a step as [`Side::Earlier`].
const EARLIER_MARK: &str = ".earlier";

/// Where a step of `.texkit-undo` lies in a texture's history.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    /// It has all the paint that the texture had before a later picture. Undo returns to it.
    Earlier,
    /// It has paint that was taken away. Redo returns to it.
    Undone,
}

#[derive(Debug)]
pub struct PicturesFolder {
    pub files: Files,
    pub path: PathBuf,
    /// The game and the mod, which may lie inside it and hold no pictures.
    others: Vec<PathBuf>,
    limits: Limits,
}

impl PicturesFolder {
    pub fn open(files: &Files, path: PathBuf, others: Vec<PathBuf>, limits: Limits) -> Result<Self> {
        let folder = Self { files: files.clone(), path, others, limits };
        folder.prepare(Path::new(paths::RECORD))?;
        Ok(folder)
    }

    pub fn store(&self) -> Store {
        Store::at(&self.path).on_files(self.files.clone())
    }

    pub fn records(&self) -> Records {
        Records::of_folder(&self.files, &self.path, self.limits)
    }

    pub fn undo(&self) -> UndoFolder {
        UndoFolder::new(&self.files, &self.path)
    }

    pub fn pictures(&self) -> Vec<Asset> {
        let skip = self.others.iter().filter_map(|path| self.files.id(path));
        Catalog::search(&self.store(), Wanted::TexturesAndPictures, skip)
            .assets()
            .filter(|asset| asset.is_loose())
            .cloned()
            .collect()
    }

    /// The pictures that were put aside in a `step`. Their relative paths are those that they had before.
    pub fn pictures_of_step(&self, step: u64) -> Vec<Asset> {
        let store = Store::at(self.path.join(UndoFolder::step(step))).on_files(self.files.clone());
        Catalog::search(&store, Wanted::TexturesAndPictures, None).assets().cloned().collect()
    }

    /// Makes sure that the folder and its own record exist, and that no link on the way to `relative` leads out.
    pub fn prepare(&self, relative: &Path) -> Result<()> {
        self.files.create_folders(&self.path).map_err(|cause| Error::io("write", &self.path, cause))?;
        self.files.check_inside(&self.path, &self.path.join(relative))?;
        if self.files.is_file(&self.path.join(paths::RECORD)) {
            Ok(())
        } else {
            as_failure(self.records().start())
        }
    }

    /// Refuses a record on the way to `relative` that lies behind a link, since a job would add to it.
    pub fn check_records_above(&self, relative: &Path) -> Result<()> {
        let records = relative.ancestors().skip(1).map(|folder| self.path.join(folder).join(paths::RECORD));
        records
            .filter(|record| self.files.is_file(record))
            .try_for_each(|record| self.files.check_inside(&self.path, &record))
    }

    /// The steps on one `side`, the newest first.
    pub fn steps(&self, side: Side) -> Vec<u64> {
        let is_earlier =
            |step| self.files.is_file(&self.path.join(UndoFolder::step(step)).join(EARLIER_MARK));
        self.undo()
            .steps()
            .into_iter()
            .rev()
            .filter(|&step| is_earlier(step) == (side == Side::Earlier))
            .collect()
    }

    /// Writes a picture. What had its name, and its `rivals`, are put aside only once the new file is whole.
    /// The texture's paint that `stays` is copied beside them, so that the step has all of it.
    pub fn save(&self, relative: &Path, bytes: &[u8], rivals: Vec<PathBuf>, stays: &[PathBuf]) -> Result<()> {
        self.prepare(relative)?;
        let path = self.path.join(relative);
        let failed = |cause| Error::io("write", &path, cause);
        let (temporary, ()) = Temporary::write(&self.files, &path, true, &Cancel::new(), |out| {
            out.write_all(bytes).map_err(failed)
        })?;
        let undo = self.undo();
        for picture in stays {
            let copy = undo.new_step().join(picture);
            self.prepare(&copy)?;
            let asset = Asset::loose(&self.files, &self.path.join(picture), picture.iter().count());
            undo.keep_copy(&asset, &Cancel::new())?;
            as_failure(self.records().set_size_from(&copy, self.records().size_from(picture)))?;
        }
        self.put_aside_in(&undo, rivals.into_iter().chain([relative.into()]), Side::Earlier)?;
        temporary.rename(false).map_err(failed)
    }

    /// Moves those of the `pictures` that exist to a new step on this `side`, and gives their new paths.
    pub fn put_aside(&self, pictures: impl IntoIterator<Item = PathBuf>, side: Side) -> Result<Vec<PathBuf>> {
        self.put_aside_in(&self.undo(), pictures, side)
    }

    fn put_aside_in(
        &self,
        undo: &UndoFolder,
        pictures: impl IntoIterator<Item = PathBuf>,
        side: Side,
    ) -> Result<Vec<PathBuf>> {
        let pictures = pictures.into_iter().filter(|picture| self.files.is_file(&self.path.join(picture)));
        let moved = self
            .move_all(pictures.map(|picture| [picture.clone(), undo.new_step().join(picture)]).collect())?;
        let step = self.path.join(undo.new_step());
        if side == Side::Earlier && self.files.is_folder(&step) {
            let mark = step.join(EARLIER_MARK);
            self.files.append(&mark, &[]).map_err(|cause| Error::io("write", &mark, cause))?;
        }
        Ok(moved)
    }

    /// Moves `pictures` back from a `step`, and gives their new paths. What has their names is put aside first.
    pub fn bring_back(&self, step: u64, pictures: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let step = UndoFolder::step(step);
        self.put_aside(pictures.iter().cloned(), Side::Undone)?;
        let moved =
            self.move_all(pictures.iter().map(|picture| [step.join(picture), picture.clone()]).collect())?;
        // A step that is not marked has no such file.
        let _ = self.files.remove(&self.path.join(&step).join(EARLIER_MARK));
        for picture in pictures {
            self.files.remove_empty_folders(&self.path.join(&step).join(picture), &self.path);
        }
        Ok(moved)
    }

    /// Makes each move from one relative path to another. The choice of whose size wins goes along.
    fn move_all(&self, moves: BTreeSet<[PathBuf; 2]>) -> Result<Vec<PathBuf>> {
        moves.iter().flatten().try_for_each(|relative| self.prepare(relative))?;
        let records = self.records();
        let mut moved = Vec::new();
        for [from, to] in moves {
            let old_path = self.path.join(&from);
            let new_path = self.path.join(&to);
            let renamed = self
                .files
                .create_folders(paths::folder_of(&new_path))
                .and_then(|()| self.files.rename(&old_path, &new_path, false));
            renamed.map_err(|cause| Error::io("move", &old_path, cause))?;
            as_failure(records.set_size_from(&to, records.size_from(&from)))?;
            as_failure(records.set_size_from(&from, None))?;
            moved.push(new_path);
        }
        Ok(moved)
    }

    pub fn set_size_from(&self, relative: &Path, size_from: Option<SizeFrom>) -> Result<()> {
        self.prepare(relative)?;
        as_failure(self.records().set_size_from(relative, size_from))
    }
}

/// A job can go on without its record, but a choice that is not recorded is lost.
fn as_failure(warning: Option<Warning>) -> Result<()> {
    warning.map_or(Ok(()), |warning| Err(Error::new(ErrorKind::Io, warning.to_string())))
}
