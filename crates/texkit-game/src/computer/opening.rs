//! Opening a game as its engine sees it, and giving it a folder for its pictures and its mod.

use std::path::{Path, PathBuf};

use super::recent::RecentGame;
use super::this::{Computer, last_name};
use crate::catalog::{Catalog, Store};
use crate::input::{Asset, directory_of_part};
use crate::report::{Error, Result, shown};
use crate::role::search_paths::{self, GAME_INFO};
use crate::system::paths;
use crate::workshop::{OpenGame, Workshop};

const PICTURES: &str = "pictures";
/// The mod keeps this name when it is installed. By that it is known, and is not taken for the game's own art.
const MOD: &str = "texkit_mod";

impl Computer {
    /// Searches `game`. It can be painted at once if [`Self::start_painting`] has given it a folder before.
    ///
    /// One folder with a `gameinfo.txt`, in it or a level down, stands for all that game's search paths. Where
    /// several have a texture, only the one that the game loads is listed.
    ///
    /// # Errors
    /// It is the home folder, or as for [`Catalog::new`].
    pub fn open(&self, game: Store) -> Result<OpenGame> {
        let in_full = |path: &Path| self.files.real_path(path).unwrap_or_else(|_| path.into());
        let mut paths: Vec<_> = game.paths().map(in_full).collect();
        if let Some(path) = paths.iter().find(|path| in_full(&self.home).starts_with(path)) {
            let error = Error::request(format!("{} has all your files, and is no game", shown(path)));
            return Err(error.with_advice("choose the game's own folder"));
        }
        let mut title = paths.iter().map(|path| last_name(path)).collect::<Vec<_>>().join(", ");
        let mut store = game.with_archives(true);
        let source_game = if let [path] = &paths[..] { self.source_game_at(path) } else { None };
        if let Some(folder) = &source_game {
            let info = search_paths::game_info(&self.files, folder);
            title = info.and_then(|info| info.title().map(String::from)).unwrap_or(title);
            store = store.with_paths(self.search_paths(folder)).as_search_paths();
            paths = vec![folder.clone()];
        }

        let folder = self.folder_of(&paths).filter(|folder| self.files.is_folder(folder));
        let game = OpenGame { title, paths, source_game, catalog: Catalog::new(store)?, workshop: None };
        match folder {
            // The game can still be looked at, and the first paint asks for a folder again.
            Some(folder) => Ok(with_folder(&game, &folder).unwrap_or(game)),
            None => Ok(game),
        }
    }

    /// Puts `game` first among the [recent games](Self::recent_games).
    ///
    /// # Errors
    /// The list cannot be written.
    pub fn remember(&self, game: &OpenGame) -> Result<()> {
        self.add_recent(RecentGame { title: game.title.clone(), paths: game.paths.clone(), folder: None })
    }

    /// A folder for the pictures and the mod of `game`: the one that it had, which may be on a drive that is
    /// unplugged, or else a new one among the user's documents.
    pub fn propose_folder(&self, game: &OpenGame) -> PathBuf {
        if let Some(folder) = self.folder_of(&game.paths) {
            return folder;
        }
        let documents = self.home.join("Documents");
        let parent = if self.files.is_folder(&documents) { &documents } else { &self.home }.join("texkit");
        let is_plain = |letter: char| letter.is_alphanumeric() || "-_".contains(letter);
        let words: Vec<_> =
            game.title.split(|letter| !is_plain(letter)).filter(|word| !word.is_empty()).collect();
        let name = if words.is_empty() { "game".into() } else { words.join(" ") };
        let mut folder = parent.join(&name);
        let mut number = 1;
        while self.files.node(&folder).is_some() {
            number += 1;
            folder = parent.join(format!("{name} {number}"));
        }
        folder
    }

    /// `game` with its pictures and its mod in `folder`, which is remembered. Its items keep their numbers.
    ///
    /// # Errors
    /// The folder lies in the game, is another game's, or cannot be written.
    pub fn start_painting(&self, game: &OpenGame, folder: &Path) -> Result<OpenGame> {
        game.catalog.check_unchanged()?;
        let folder = self.in_full(folder);
        let real = |path: &Path| self.files.real_path(path).ok();
        let nearest = folder.ancestors().find_map(real).unwrap_or_default();
        // Steam may delete whatever lies in a game's folder.
        let mut around = game.paths.iter().flat_map(|path| path.ancestors());
        let installation =
            around.find(|path| path.parent().is_some_and(|up| up.ends_with("steamapps/common")));
        let mut of_game = game.catalog.searched().paths().chain(installation).filter_map(real);
        if let Some(place) = of_game.find(|place| nearest.starts_with(place)) {
            let message = format!("{} lies in the game, {}", shown(&folder), shown(&place));
            return Err(Error::request(message).with_advice("choose a folder outside it"));
        }
        let has_folder = |other: &RecentGame| {
            other.paths != game.paths
                && other.paths.iter().all(|path| real(path).is_some())
                && other.folder.as_deref().and_then(real).is_some_and(|own| Some(own) == real(&folder))
        };
        if let Some(other) = self.recent().into_iter().find(has_folder) {
            let message = format!("{} has your work on {}", shown(&folder), other.title);
            return Err(Error::request(message).with_advice("choose another folder"));
        }
        let painted = with_folder(game, &folder)?;
        let folder = Some(folder);
        self.add_recent(RecentGame { title: game.title.clone(), paths: game.paths.clone(), folder })?;
        Ok(painted)
    }

    fn folder_of(&self, game: &[PathBuf]) -> Option<PathBuf> {
        self.recent().into_iter().find(|known| known.paths == game)?.folder
    }

    /// The folder with the `gameinfo.txt` that `path` stands for. Of several, the game is the one that builds on most.
    fn source_game_at(&self, path: &Path) -> Option<PathBuf> {
        let is_game = self.files.is_file(&path.join(GAME_INFO));
        let folders = if is_game { vec![path.into()] } else { self.source_games_in(path) };
        let counted = folders.into_iter().map(|folder| (self.search_paths(&folder).len(), folder));
        counted.max().filter(|&(count, _)| count > 0).map(|(_, folder)| folder)
    }

    /// The search paths of the game in `folder` that exist, the foremost first.
    fn search_paths(&self, folder: &Path) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for path in search_paths::with_steam_apps(&self.files, folder, &|number| self.steam_app(number)) {
            let is_own_mod = path.iter().any(|name| paths::stem(name.into()) == Path::new(MOD));
            let Ok(path) = self.files.real_path(&path) else { continue };
            let can_be_searched = self.files.is_folder(&path) || self.archive_at(&path).is_some();
            let is_part = directory_of_part(&Asset::named(&self.files, &path)).is_some();
            if can_be_searched && !is_part && !is_own_mod && !found.contains(&path) {
                found.push(path);
            }
        }
        found
    }
}

fn with_folder(game: &OpenGame, folder: &Path) -> Result<OpenGame> {
    let workshop = Workshop::new(game.catalog.store(), folder.join(PICTURES), folder.join(MOD))?;
    let workshop = workshop.with_source_game(game.source_game.clone());
    Ok(OpenGame { workshop: Some(workshop.into()), ..game.clone() })
}
