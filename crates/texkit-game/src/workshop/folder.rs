//! Changing the folder of pictures, without leaving it or losing a picture.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use texkit::{ErrorKind, Limits};

use crate::load::Loader;
use crate::record::{Records, Winner};
use crate::sink::{Temporary, check_inside};
use crate::store::{Asset, Wanted};
use crate::{Cancel, Error, Result, Store, Warning, names};

/// Each time that pictures are put aside, they go to a new numbered folder in the undo folder: a step. There they
/// keep their names, so that they can be moved back by hand too.
#[derive(Debug)]
pub struct PicturesFolder {
    pub path: PathBuf,
    /// The game and the mod, which may lie inside it and hold no pictures.
    others: Vec<PathBuf>,
    limits: Limits,
}

impl PicturesFolder {
    pub fn open(path: PathBuf, others: Vec<PathBuf>, limits: Limits) -> Result<Self> {
        let folder = Self { path, others, limits };
        folder.prepare(Path::new(names::RECORD)).map(|()| folder)
    }

    pub fn loader(&self) -> Loader {
        Loader { limits: self.limits, ..Loader::default() }
    }

    pub fn records(&self) -> Records {
        Records::of_folder(&self.path, self.limits)
    }

    pub fn scan(&self) -> Vec<Asset> {
        let skip: Vec<_> = self.others.iter().map(PathBuf::as_path).collect();
        let mut found = Store::at(&self.path).scan(Wanted::TexturesAndPictures, &skip).assets;
        found.retain(Asset::is_on_disk);
        found
    }

    /// Makes sure that the folder and its own record exist, and that no link on the way to `relative` leads out.
    pub fn prepare(&self, relative: &Path) -> Result<()> {
        fs::create_dir_all(&self.path).map_err(|cause| Error::io("write", &self.path, cause))?;
        check_inside(&self.path, &self.path.join(relative))?;
        if self.path.join(names::RECORD).exists() { Ok(()) } else { as_failure(self.records().start()) }
    }

    /// Refuses a record on the way to `relative` that lies behind a link, since a job would add to it.
    pub fn check_records_above(&self, relative: &Path) -> Result<()> {
        let records = relative.ancestors().skip(1).map(|folder| self.path.join(folder).join(names::RECORD));
        records.filter(|record| record.exists()).try_for_each(|record| check_inside(&self.path, &record))
    }

    /// Writes a picture. What had its name, and its `rivals`, are put aside only once the new file is whole.
    pub fn save(&self, relative: &Path, bytes: &[u8], rivals: Vec<PathBuf>) -> Result<()> {
        self.prepare(relative)?;
        let path = self.path.join(relative);
        let failed = |cause| Error::io("write", &path, cause);
        let (temporary, mut file) = Temporary::beside(&path, &Cancel::new())?;
        file.write_all(bytes).and_then(|()| file.sync_all()).map_err(failed)?;
        drop(file);
        self.put_aside(rivals.into_iter().chain([relative.into()]))?;
        temporary.rename(false).map_err(failed)
    }

    /// Moves those of the `pictures` that exist to a new step, and gives their new paths.
    pub fn put_aside(&self, pictures: impl IntoIterator<Item = PathBuf>) -> Result<Vec<PathBuf>> {
        let step = step_folder(self.steps().last().map_or(1, |last| last.saturating_add(1)));
        let pictures = pictures.into_iter().filter(|picture| self.path.join(picture).is_file());
        self.move_all(pictures.map(|picture| [picture.clone(), step.join(picture)]).collect())
    }

    /// Moves `pictures` back from a `step`, and gives their new paths. What has their names, and their `rivals`, are
    /// put aside first.
    pub fn bring_back(&self, step: u64, pictures: &[PathBuf], rivals: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
        let step = step_folder(step);
        self.put_aside(rivals.into_iter().chain(pictures.iter().cloned()))?;
        let moved =
            self.move_all(pictures.iter().map(|picture| [step.join(picture), picture.clone()]).collect())?;
        // Removing stops at the first folder that is not empty. The record keeps that of the pictures so.
        for picture in pictures.iter().map(|picture| self.path.join(&step).join(picture)) {
            picture.ancestors().skip(1).take_while(|folder| fs::remove_dir(folder).is_ok()).for_each(drop);
        }
        Ok(moved)
    }

    /// The numbers of the steps, from the oldest to the newest.
    pub fn steps(&self) -> BTreeSet<u64> {
        let entries = fs::read_dir(self.path.join(names::UNDO_FOLDER)).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
    }

    /// The pictures of a step. Their relative paths are those that they had before.
    pub fn scan_step(&self, step: u64) -> Vec<Asset> {
        Store::at(self.path.join(step_folder(step))).scan(Wanted::TexturesAndPictures, &[]).assets
    }

    /// Makes each move from one relative path to another. The choice of whose size wins goes along.
    fn move_all(&self, moves: BTreeSet<[PathBuf; 2]>) -> Result<Vec<PathBuf>> {
        moves.iter().flatten().try_for_each(|relative| self.prepare(relative))?;
        let (records, mut moved) = (self.records(), Vec::new());
        for [from, to] in moves {
            let (old_path, new_path) = (self.path.join(&from), self.path.join(&to));
            fs::create_dir_all(names::folder_of(&new_path))
                .and_then(|()| fs::rename(&old_path, &new_path))
                .map_err(|cause| Error::io("move", &old_path, cause))?;
            as_failure(records.set_winner(&to, records.winner(&from)))?;
            as_failure(records.set_winner(&from, None))?;
            moved.push(new_path);
        }
        Ok(moved)
    }

    pub fn set_winner(&self, relative: &Path, winner: Option<Winner>) -> Result<()> {
        self.prepare(relative)?;
        as_failure(self.records().set_winner(relative, winner))
    }
}

fn step_folder(step: u64) -> PathBuf {
    Path::new(names::UNDO_FOLDER).join(step.to_string())
}

/// A job can go on without its record, but a choice that is not recorded is lost.
fn as_failure(warning: Option<Warning>) -> Result<()> {
    warning.map_or(Ok(()), |warning| Err(Error::new(ErrorKind::Io, warning.to_string())))
}
