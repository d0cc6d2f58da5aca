//! Changing the folder of pictures, without leaving it or losing a picture.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use texkit::{ErrorKind, Limits};

use crate::load::Loader;
use crate::record::{Records, Winner};
use crate::sink::Temporary;
use crate::store::{Asset, Wanted};
use crate::text::shown;
use crate::{Cancel, Error, Result, Store, Warning, names};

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
        let failed = |cause| Error::io("write", &self.path, cause);
        fs::create_dir_all(&self.path).map_err(failed)?;
        let (root, path) = (fs::canonicalize(&self.path).map_err(failed)?, self.path.join(relative));
        let nearest = path.ancestors().skip(1).find_map(|folder| fs::canonicalize(folder).ok());
        if !nearest.is_some_and(|folder| folder.starts_with(root)) {
            return Err(Error::io("write", &path, format!("a link leads out of {}", shown(&self.path))));
        }
        if self.path.join(names::RECORD).exists() { Ok(()) } else { as_failure(self.records().start()) }
    }

    /// Writes a picture. What had its name, and its `rivals`, are put aside only once the new file is whole.
    pub fn save(&self, relative: &Path, bytes: &[u8], mut rivals: Vec<PathBuf>) -> Result<()> {
        self.prepare(relative)?;
        let path = self.path.join(relative);
        let failed = |cause| Error::io("write", &path, cause);
        let (temporary, mut file) = Temporary::beside(&path, &Cancel::new())?;
        file.write_all(bytes).and_then(|()| file.sync_all()).map_err(failed)?;
        drop(file);
        rivals.push(relative.into());
        for rival in rivals.iter().filter(|rival| self.path.join(rival).is_file()) {
            self.put_aside(rival)?;
        }
        temporary.rename(false).map_err(failed)
    }

    /// Moves a picture to the undo folder, under a name that is free there, and gives its new path.
    pub fn put_aside(&self, relative: &Path) -> Result<PathBuf> {
        let first = Path::new(names::UNDO_FOLDER).join(relative);
        self.prepare(relative).and_then(|()| self.prepare(&first))?;
        let (from, first) = (self.path.join(relative), self.path.join(first));
        let mut to = first.clone();
        for version in 2.. {
            if fs::symlink_metadata(&to).is_err() {
                break;
            }
            to = first.with_extension(format!("{version}.{}", names::extension(relative)));
        }
        fs::create_dir_all(names::folder_of(&to))
            .and_then(|()| fs::rename(&from, &to))
            .map_err(|cause| Error::io("move", &from, cause))?;
        self.set_winner(relative, None).map(|()| to)
    }

    pub fn set_winner(&self, relative: &Path, winner: Option<Winner>) -> Result<()> {
        self.prepare(relative)?;
        as_failure(self.records().set_winner(relative, winner))
    }
}

/// A job can go on without its record, but a choice that is not recorded is lost.
fn as_failure(warning: Option<Warning>) -> Result<()> {
    warning.map_or(Ok(()), |warning| Err(Error::new(ErrorKind::Io, warning.to_string())))
}
