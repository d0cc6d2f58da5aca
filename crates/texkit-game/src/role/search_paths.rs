//! The places in which a Source game looks for files, as its `gameinfo.txt` lists them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use globset::GlobBuilder;
use tex_source::{GameInfo, PathBase, PathKind, SearchPath};

use crate::input::{Asset, Opener, Root};
use crate::system::{Files, paths};

pub const GAME_INFO: &str = "gameinfo.txt";
const MOST_BYTES: u64 = 1 << 20;

/// The folder `inner` on each search path of the games that `roots` lie in, the foremost first.
/// It leaves out the folders that lie in one of the roots, since those are searched anyway.
pub fn around<'a>(roots: impl Iterator<Item = &'a Root> + Clone, inner: &str, opener: &Opener) -> Vec<Root> {
    let places: Vec<_> = roots.filter_map(place_of).collect();
    let is_searched = |path: &Path| {
        places.iter().any(|(files, root)| path.starts_with(root) && (path == root || files.is_folder(path)))
    };

    let mut seen = HashSet::new();
    let mut found = Vec::new();
    for (files, place) in &places {
        let Some(game) = place.ancestors().find(|folder| files.is_file(&folder.join(GAME_INFO))) else {
            continue;
        };
        if !seen.insert(game.join(GAME_INFO)) {
            continue;
        }
        for path in of_game(files, game).iter().filter_map(|path| files.real_path(path).ok()) {
            if !is_searched(&path) && seen.insert(path.clone()) {
                found.push(Root::at(files, &path.join(inner), opener));
            }
        }
    }
    found.retain(|root| root.file().is_none());
    found
}

/// The folder or the archive that `root` is or lies in, without links. A file by itself has none.
fn place_of(root: &Root) -> Option<(&Files, PathBuf)> {
    let (files, path) = match root {
        Root::File(_) => return None,
        Root::Folder(files, path) => (files, &**path),
        Root::Archive(mount, _) => {
            let outermost = &mount.nesting().last()?.file;
            (outermost.files()?, &*outermost.path)
        }
    };
    Some((files, files.real_path(path).ok()?))
}

/// The folders and VPKs of the game whose `gameinfo.txt` is in `folder`. Some may not exist.
fn of_game(files: &Files, folder: &Path) -> Vec<PathBuf> {
    with_steam_apps(files, folder, &|_| None)
}

/// Like [`of_game`], with those that lie in the other Steam games whose folders `steam_app` finds.
pub fn with_steam_apps(
    files: &Files,
    folder: &Path,
    steam_app: &dyn Fn(u32) -> Option<PathBuf>,
) -> Vec<PathBuf> {
    let Some(info) = game_info(files, folder) else { return Vec::new() };
    let dlcs = dlc_folders(files, folder).into_iter().rev();
    let mut places: Vec<_> = dlcs.flat_map(|dlc| [dlc.join("pak01_dir.vpk"), dlc]).collect();
    for search_path in info.search_paths().iter().filter(|path| path.has_role("game")) {
        let base = match search_path.base() {
            PathBase::SteamApp(number) => steam_app(number),
            _ => base_of(folder, search_path).map(PathBuf::from),
        };
        places.extend(base.iter().flat_map(|base| resolve(files, base, search_path)));
    }
    places
}

/// The `gameinfo.txt` in `folder`, if it can be read.
pub fn game_info(files: &Files, folder: &Path) -> Option<GameInfo> {
    GameInfo::parse(&Asset::named(files, &folder.join(GAME_INFO)).read_at_most(MOST_BYTES).ok()?).ok()
}

/// `GAME_dlc1`, `GAME_dlc2` and so on, which games from Left 4 Dead on put in front without being told to.
pub fn dlc_folders(files: &Files, game: &Path) -> Vec<PathBuf> {
    let numbered = (1_u32..).map(|number| paths::extended(game, &format!("_dlc{number}")));
    numbered.take_while(|folder| files.is_folder(folder)).collect()
}

/// The folder that a search path of `game` starts from, unless that is another game's.
pub fn base_of<'a>(game: &'a Path, search_path: &SearchPath) -> Option<&'a Path> {
    match search_path.base() {
        PathBase::GameInfo => Some(game),
        PathBase::Executable | PathBase::Absolute => Some(paths::folder_of(game)),
        _ => None,
    }
}

fn resolve(files: &Files, base: &Path, search_path: &SearchPath) -> Vec<PathBuf> {
    let path = base.join(search_path.path());
    match search_path.kind() {
        PathKind::Vpk => search_path
            .vpk_directory()
            .map(|directory| base.join(directory))
            .into_iter()
            .chain([path])
            .collect(),
        PathKind::Wildcard => matches_of(files, &path),
        // Games from Left 4 Dead on mount a folder's `pak01` without being told to.
        _ => vec![path.join("pak01_dir.vpk"), path],
    }
}

/// What the pattern at the end of `path` stands for, in the game's order.
fn matches_of(files: &Files, path: &Path) -> Vec<PathBuf> {
    let pattern = path.file_name().unwrap_or_default().to_string_lossy();
    let Ok(glob) = GlobBuilder::new(&pattern).case_insensitive(true).build() else { return Vec::new() };
    let glob = glob.compile_matcher();
    let mut found = in_mounting_order(files, paths::folder_of(path));
    found.retain(|path| path.file_name().is_some_and(|name| glob.is_match(name)));
    found
}

/// The paths in `folder` that are not hidden, in the order of the alphabet, which is how the game mounts them.
pub fn in_mounting_order(files: &Files, folder: &Path) -> Vec<PathBuf> {
    let names = files.list(folder).unwrap_or_default().into_iter().map(|(name, _)| name);
    let mut names: Vec<_> = names.filter(|name| !name.as_encoded_bytes().starts_with(b".")).collect();
    names.sort_by_key(|name| name.to_ascii_lowercase());
    names.into_iter().map(|name| folder.join(name)).collect()
}
