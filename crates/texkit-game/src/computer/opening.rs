//! Opening a game as its engine sees it, and giving it a folder for its pictures and its mod.

use std::path::{Path, PathBuf};

use super::recent::RecentGame;
use super::this::{Computer, last_name};
use crate::catalog::{Catalog, Store};
use crate::input::{Asset, directory_of_part};
use crate::report::{Error, Result, shown};
use crate::role::search_paths::{self, GAME_INFO};
use crate::workshop::{MOD, OpenGame, OwnMods, Workshop};

const PICTURES: &str = "pictures";

impl Computer {
    /// Searches `game`. It can be painted at once if [`Self::start_painting`] has given it a folder before.
    ///
    /// One folder with a `gameinfo.txt`, in it or a level down, stands for all that game's search paths. Where
    /// several have a texture, only the one that the game loads is listed. The user's own installed mod is left out.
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
            paths = vec![folder.clone()];
            let pictures = self.folder_of(&paths).map(|folder| folder.join(PICTURES));
            let mods = OwnMods::read(&self.files, pictures.as_deref());
            store = store.with_paths(self.search_paths(folder, &mods)).as_search_paths();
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

    /// `game` with its pictures and its mod in `folder`, which is remembered. Its items keep their numbers,
    /// unless an installed mod of that folder gives way to the game's own pack.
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
        let mods = OwnMods::read(&self.files, None);
        let counted = folders.into_iter().map(|folder| (self.search_paths(&folder, &mods).len(), folder));
        counted.max().filter(|&(count, _)| count > 0).map(|(_, folder)| folder)
    }

    /// The search paths of the game in `folder` that exist and are none of the `mods`, the foremost first.
    fn search_paths(&self, folder: &Path, mods: &OwnMods) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for path in search_paths::with_steam_apps(&self.files, folder, &|number| self.steam_app(number)) {
            let is_own_mod = mods.has_search_path(&path);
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
    let has_same_inputs = workshop.catalog().searched().paths().eq(game.catalog.searched().paths());
    let catalog = if has_same_inputs {
        // Only the catalog that made the search has the warnings about materials.
        game.catalog.clone().with_failures(workshop.catalog().failures().into())
    } else {
        workshop.catalog().clone()
    };
    Ok(OpenGame { catalog, workshop: Some(workshop.into()), ..game.clone() })
}
