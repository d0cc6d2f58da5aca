//! Telling whether an output is one of the run's inputs, under whatever name.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::input::Asset;
use crate::system::{FileId, Files, Key, Node, paths};

/// The inputs of a run, by their folders' identities and their names.
///
/// An output takes its name by a rename, which harms only what has that very name in that very folder. So a hard
/// link to an input may be overwritten, and an input that is reached through a linked folder may not.
#[derive(Default)]
pub struct Guard(HashMap<(FileId, Key), Vec<PathBuf>>);

impl Guard {
    pub fn of(inputs: &[&Asset]) -> Self {
        let mut guard = Self::default();
        let mut folders = HashMap::new();
        let mut archives = HashSet::new();
        for &asset in inputs {
            let mount = asset.outermost_archive();
            let file = mount.map_or(asset, |mount| &mount.file);
            let Some(files) = file.files().filter(|_| mount.is_none() || archives.insert(&file.path)) else {
                continue;
            };
            let parts = mount.map(|mount| mount.part_paths()).unwrap_or_default();
            for path in parts.into_iter().chain([file.path.to_path_buf()]) {
                let folder = paths::folder_of(&path);
                let folder = *folders.entry(folder.to_path_buf()).or_insert_with(|| files.id(folder));
                let behind_link =
                    (files.node(&path) == Some(Node::Link)).then(|| files.real_path(&path).ok()).flatten();
                let places =
                    [folder.zip(name_of(&path)), behind_link.and_then(|real| place_of(files, &real))];
                for place in places.into_iter().flatten() {
                    guard.0.entry(place).or_default().push(path.clone());
                }
            }
        }
        guard
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The input that writing or removing `output` would destroy.
    pub fn input_at(&self, files: &Files, output: &Path) -> Option<&Path> {
        if self.is_empty() {
            return None;
        }
        let candidates = self.0.get(&place_of(files, output)?)?;
        // Names that differ in case are one file only if the file system says so.
        candidates.iter().find(|input| files.is_same_file(input, output)).map(PathBuf::as_path)
    }
}

fn name_of(path: &Path) -> Option<Key> {
    path.file_name().map(|name| Key::in_any_case(Path::new(name)))
}

fn place_of(files: &Files, path: &Path) -> Option<(FileId, Key)> {
    files.id(paths::folder_of(path)).zip(name_of(path))
}
