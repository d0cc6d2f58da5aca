//! The games that Steam has installed.

use std::path::{Path, PathBuf};

use steamlocate::{Library, SteamDir};
use tex_archive::Kind;

use super::this::{Computer, FoundGame, last_name};
use crate::input::{Asset, kind_of};
use crate::role::search_paths::GAME_INFO;

impl Computer {
    /// The games in every Steam library, by title. One that has several Source games, such as its episodes, is
    /// listed once for each.
    pub fn steam_games(&self) -> Vec<FoundGame> {
        let mut games = Vec::new();
        for library in self.libraries() {
            for app in library.apps().flatten() {
                let folder = library.resolve_app_dir(&app);
                games.extend(self.games_in(&folder, app.name.as_ref().unwrap_or(&app.install_dir)));
            }
        }
        games.sort_by_cached_key(|game| (game.title.to_lowercase(), game.paths.clone()));
        games.dedup();
        games
    }

    /// The folder of the Steam game with this `number`.
    pub(super) fn steam_app(&self, number: u32) -> Option<PathBuf> {
        self.libraries().find_map(|library| Some(library.resolve_app_dir(&library.app(number)?.ok()?)))
    }

    pub(super) fn libraries(&self) -> impl Iterator<Item = Library> {
        let steams = self.steam_folders.iter().filter_map(|folder| SteamDir::from_dir(folder).ok());
        steams.filter_map(|steam| steam.libraries().ok()).flatten().flatten()
    }

    /// The folders directly in `folder` that have a `gameinfo.txt`.
    pub(super) fn source_games_in(&self, folder: &Path) -> Vec<PathBuf> {
        self.paths_in(folder).into_iter().filter(|path| self.files.is_file(&path.join(GAME_INFO))).collect()
    }

    pub(super) fn paths_in(&self, folder: &Path) -> Vec<PathBuf> {
        let names = self.files.list(folder).unwrap_or_default();
        let mut paths: Vec<_> = names.into_iter().map(|(name, _)| folder.join(name)).collect();
        paths.sort_by(|a, b| natord::compare_ignore_case(&last_name(a), &last_name(b)));
        paths
    }

    /// The kind of archive that the file at `path` is, if any.
    pub(super) fn archive_at(&self, path: &Path) -> Option<Kind> {
        let asset = Asset::named(&self.files, path);
        kind_of(&asset, &asset.head()).ok().flatten()
    }

    fn games_in(&self, folder: &Path, title: &str) -> Vec<FoundGame> {
        let Ok(folder) = self.files.real_path(folder) else { return Vec::new() };
        let sources = self.source_games_in(&folder);
        if sources.is_empty() {
            let has_pack = self.paths_in(&folder).iter().any(|path| self.archive_at(path) == Some(Kind::Pck));
            let engine = has_pack.then_some("Godot");
            return vec![FoundGame { title: title.into(), paths: vec![folder], engine }];
        }
        let game = |path: &PathBuf| FoundGame {
            title: if sources.len() > 1 { format!("{title} ({})", last_name(path)) } else { title.into() },
            paths: vec![path.clone()],
            engine: Some("Source"),
        };
        sources.iter().map(game).collect()
    }
}
