//! Telling whether an output is one of the run's inputs, under whatever name.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use file_id::{FileId, get_file_id};

use crate::names::{self, Key};
use crate::store::Asset;

/// The inputs of a run, by their folders' identities and their names.
///
/// An output takes its name by a rename, which harms only what has that very name in that very folder. So a hard
/// link to an input may be overwritten, and an input that is reached through a linked folder may not.
#[derive(Default)]
pub struct Guard(HashMap<(FileId, Key), Vec<PathBuf>>);

impl Guard {
    pub fn protect<'a>(&mut self, inputs: impl IntoIterator<Item = &'a Asset>) {
        let (mut files, mut archives) = (Vec::new(), HashSet::new());
        for asset in inputs {
            match asset.archive_on_disk() {
                None => files.extend(asset.is_on_disk().then_some(Cow::Borrowed(&*asset.path))),
                Some(mount) if archives.insert(&mount.file.path) => {
                    files.extend(mount.part_paths().into_iter().map(Cow::Owned));
                    files.push(Cow::Borrowed(&*mount.file.path));
                }
                Some(_) => {}
            }
        }
        let mut last_folder = (Path::new(""), None);
        for path in files.iter().map(|path| &**path) {
            if last_folder.0 != names::folder_of(path) {
                last_folder = (names::folder_of(path), get_file_id(names::folder_of(path)).ok());
            }
            let behind_link = path.is_symlink().then(|| fs::canonicalize(path).ok()).flatten();
            let places = [last_folder.1.zip(name_of(path)), behind_link.as_deref().and_then(place_of)];
            places.into_iter().flatten().for_each(|place| self.0.entry(place).or_default().push(path.into()));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The input that writing or removing `output` would destroy.
    pub fn input_at(&self, output: &Path) -> Option<&Path> {
        let candidates = self.0.get(&(!self.is_empty()).then(|| place_of(output))??)?;
        // Names that differ in case are one file only if the file system says so.
        let id = get_file_id(output).ok()?;
        candidates.iter().find(|input| get_file_id(input).is_ok_and(|own| own == id)).map(PathBuf::as_path)
    }
}

fn name_of(path: &Path) -> Option<Key> {
    path.file_name().map(|name| Key::in_any_case(Path::new(name)))
}

fn place_of(path: &Path) -> Option<(FileId, Key)> {
    get_file_id(names::folder_of(path)).ok().zip(name_of(path))
}
