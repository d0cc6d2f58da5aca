//! Looking through folders for a game.

use std::path::{Path, PathBuf};

use texkit::Container;

use super::this::{Computer, last_name};
use crate::input::{Asset, directory_of_part};
use crate::report::{Error, Result};
use crate::role::search_paths::GAME_INFO;
use crate::system::paths;

/// What one folder has that texkit can open.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FolderListing {
    /// The folder, in full.
    pub path: PathBuf,
    /// Its folders, and then its textures and archives, each by name. Hidden ones are left out.
    pub entries: Vec<FolderEntry>,
}

/// A folder, a texture or an archive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FolderEntry {
    /// Its path, in full.
    pub path: PathBuf,
    /// Whether it is a folder.
    pub is_folder: bool,
    /// Whether it is a folder with a `gameinfo.txt`.
    pub is_game: bool,
}

impl Computer {
    /// The folders to start looking from: the home folder, the Steam libraries, and the drives.
    pub fn places(&self) -> Vec<PathBuf> {
        let libraries = self.libraries().map(|library| library.path().join("steamapps").join("common"));
        let drives: Vec<PathBuf> = if cfg!(windows) {
            ('C'..='Z').map(|letter| format!("{letter}:\\").into()).collect()
        } else {
            vec!["/".into()]
        };
        let mut places = Vec::new();
        for place in [self.home.clone()].into_iter().chain(libraries).chain(drives) {
            if self.files.is_folder(&place) && !places.contains(&place) {
                places.push(place);
            }
        }
        places
    }

    /// Lists `folder`, or else the home folder. A relative path starts from there too.
    ///
    /// # Errors
    /// It is no folder, or cannot be read.
    pub fn list(&self, folder: Option<&Path>) -> Result<FolderListing> {
        let path = self.in_full(folder.unwrap_or(&self.home));
        self.files.list(&path).map_err(|cause| Error::io("read", &path, cause))?;
        let entry = |path: PathBuf| {
            let is_folder = self.files.is_folder(&path);
            let is_game = is_folder && self.files.is_file(&path.join(GAME_INFO));
            (is_folder || self.can_open(&path)).then_some(FolderEntry { path, is_folder, is_game })
        };
        let shown = self.paths_in(&path).into_iter().filter(|path| !last_name(path).starts_with('.'));
        let mut entries: Vec<_> = shown.filter_map(entry).collect();
        entries.sort_by_key(|entry| !entry.is_folder);
        Ok(FolderListing { path, entries })
    }

    /// A path that the user has typed, in full. It starts from the home folder, for which `~` may stand.
    pub fn in_full(&self, path: &Path) -> PathBuf {
        paths::without_dots(&self.home.join(path.strip_prefix("~").unwrap_or(path)))
    }

    fn can_open(&self, path: &Path) -> bool {
        let asset = Asset::named(&self.files, path);
        self.files.is_file(path)
            && directory_of_part(&asset).is_none()
            && (Container::from_extension(paths::extension(path)).is_some()
                || Container::detect(&asset.head()).is_some()
                || self.archive_at(path).is_some())
    }
}
