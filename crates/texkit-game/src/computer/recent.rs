//! The list of the games that were opened, each with the folder of its pictures and its mod.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::this::{Computer, FoundGame};
use crate::report::{Error, Result, shown};
use crate::system::json_file;

const FILE: &str = "games.json";
/// The list keeps every game that has a folder, since the user's work would otherwise be hard to find again.
const MOST_WITHOUT_FOLDER: usize = 12;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct RecentGame {
    pub title: String,
    pub paths: Vec<PathBuf>,
    pub folder: Option<PathBuf>,
}

impl Computer {
    /// The games that were opened and are still there, the newest first.
    pub fn recent_games(&self) -> Vec<FoundGame> {
        let is_there = |game: &RecentGame| game.paths.iter().all(|path| self.files.node(path).is_some());
        let found = |game: RecentGame| FoundGame { title: game.title, paths: game.paths, engine: None };
        self.recent().into_iter().filter(is_there).map(found).collect()
    }

    pub(super) fn recent(&self) -> Vec<RecentGame> {
        json_file::read(&self.files, &self.config.join(FILE)).unwrap_or_default()
    }

    /// Puts `game` first. If it has no folder, it keeps the one that it had.
    pub(super) fn add_recent(&self, mut game: RecentGame) -> Result<()> {
        let path = self.config.join(FILE);
        if self.files.is_file(&path) && json_file::read::<Vec<RecentGame>>(&self.files, &path).is_none() {
            let error = Error::request(format!("the list of your games, {}, is damaged", shown(&path)));
            return Err(error.with_advice("mend it or remove it"));
        }
        let (same, mut games): (Vec<_>, Vec<_>) =
            self.recent().into_iter().partition(|known| known.paths == game.paths);
        game.folder = game.folder.or_else(|| same.into_iter().find_map(|known| known.folder));
        games.insert(0, game);
        let mut without_folder = 0;
        games.retain(|game| {
            without_folder += usize::from(game.folder.is_none());
            game.folder.is_some() || without_folder <= MOST_WITHOUT_FOLDER
        });
        json_file::write(&self.files, &path, &games)
    }
}
