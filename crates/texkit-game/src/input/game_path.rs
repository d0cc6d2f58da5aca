//! The path by which a Source game knows a file. It starts at `materials`, `models` or `maps`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::asset::Asset;
use crate::system::paths;

/// The folders that a game's paths start with.
pub const TOP_FOLDERS: [&str; 3] = ["materials", "models", "maps"];

/// The one of [`TOP_FOLDERS`] that this kind of file lies in, if the game loads it.
fn top_folder(path: &Path) -> Option<&'static str> {
    match &*paths::extension(path).to_ascii_lowercase() {
        "vtf" | "vmt" => Some("materials"),
        "mdl" => Some("models"),
        "bsp" => Some("maps"),
        _ => None,
    }
}

/// Whether it is a texture, a material, a model or a map.
pub fn is_source_file(path: &Path) -> bool {
    top_folder(path).is_some()
}

/// The folder that holds the top folder which `path` is or lies in.
pub fn game_folder_around(path: &Path) -> Option<&Path> {
    if is_source_file(path) {
        return path.ancestors().nth(GamePath::of_file(path)?.path().iter().count());
    }
    let of_child = |name| Some(GamePath::of_file(&path.join(name))?.path().iter().count() - 1);
    // `materials/models` is a folder of materials, so a texture is tried first.
    let levels_up = of_child("a.vtf").or_else(|| ["a.mdl", "a.bsp"].into_iter().filter_map(of_child).min());
    path.ancestors().nth(levels_up?)
}

/// A path, and the place in it where the game's own path starts.
pub struct GamePath {
    whole: PathBuf,
    /// How many names come before the top folder.
    start: usize,
}

impl GamePath {
    /// Every reading of `path`, from the outermost top folder to the innermost.
    pub fn readings(path: &Path) -> impl Iterator<Item = Self> {
        // A picture lies where its texture will.
        let top = top_folder(path).unwrap_or("materials");
        let folders = path.parent().unwrap_or(path).iter().enumerate();
        folders
            .filter(move |(_, name)| name.eq_ignore_ascii_case(top))
            .map(|(start, _)| Self { whole: path.into(), start })
    }

    /// From the outermost top folder that `path` spells out, since `materials/a/materials` is common in real mods.
    pub fn within(path: &Path) -> Option<Self> {
        Self::readings(path).next()
    }

    /// For a `path` under one of a game's search paths. The game finds the file only if it starts with the top folder.
    pub fn starting_at_top(path: &Path) -> Option<Self> {
        Self::within(path).filter(|own| own.start == 0)
    }

    /// For a file on disk. The outermost top folder under the working folder counts. If there is none, the nearest
    /// does, since a folder further up may have that name by chance.
    pub fn of_file(path: &Path) -> Option<Self> {
        let here = std::path::absolute(".").ok();
        let whole = paths::without_dots(&std::path::absolute(path).ok()?);
        let here = here.filter(|here| whole.starts_with(here));
        let is_under_here =
            |reading: &Self| here.as_ref().is_some_and(|here| reading.start >= here.iter().count());
        Self::readings(&whole).find(is_under_here).or_else(|| Self::readings(&whole).last())
    }

    /// For a file that a search has found. The input's own folders count before those above it.
    pub fn of(asset: &Asset) -> Option<Self> {
        let own = asset.inner_path();
        if !asset.is_loose() {
            return Self::within(&own);
        }
        if Self::within(&own).is_none() {
            return Self::of_file(&asset.path);
        }
        // The input may itself be the top folder.
        let root = paths::without_dots(&std::path::absolute(paths::or_here(asset.root())).ok()?);
        Self::within(&Path::new(root.file_name().unwrap_or_default()).join(own))
    }

    /// The path from the top folder on.
    pub fn path(&self) -> PathBuf {
        self.whole.iter().skip(self.start).collect()
    }

    /// The path as materials and models spell it: in lower case, and with `/`.
    pub fn key(&self) -> String {
        key(&self.path())
    }

    /// The name of the folder that holds the top folder.
    pub fn enclosing_folder(&self) -> Option<&OsStr> {
        self.whole.iter().nth(self.start.checked_sub(1)?)
    }

    /// The path that the file has in a mod. A gamemode of Garry's Mod keeps its `gamemodes/NAME/content`.
    pub fn in_mod(&self) -> PathBuf {
        let names: Vec<_> = self.whole.iter().collect();
        let start = match names[..self.start] {
            [.., gamemodes, _, content]
                if gamemodes.eq_ignore_ascii_case("gamemodes") && content.eq_ignore_ascii_case("content") =>
            {
                self.start - 3
            }
            _ => self.start,
        };
        names[start..].iter().collect()
    }

    /// The [key](Self::key) of `asset`. One that lies in no top folder goes by its inner path.
    pub fn key_of(asset: &Asset) -> String {
        Self::of(asset).map_or_else(|| key(&asset.inner_path()), |path| path.key())
    }

    /// The [key](Self::key) of a path in the game that a user has typed, with either kind of slash.
    pub fn key_of_typed(path: &Path) -> String {
        let path = PathBuf::from(key(path));
        Self::within(&path).map_or_else(|| key(&path), |path| path.key())
    }
}

fn key(path: &Path) -> String {
    paths::with_slashes(path).replace('\\', "/").to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::Memory;

    #[test]
    fn a_path_starts_at_the_top_folder_that_the_user_meant() {
        let files = Memory::new().files();
        // The input is the part of the path before `|`.
        for (path, expected) in [
            ("addon|Materials/Wall.vtf", "materials/wall.vtf"),
            ("addon|materials/gun/materials/a.vtf", "materials/gun/materials/a.vtf"),
            ("addon/materials|gun/materials/a.vtf", "materials/gun/materials/a.vtf"),
            ("addon/materials/gun|a.vtf", "materials/gun/a.vtf"),
            ("materials/addon|materials/a.vtf", "materials/a.vtf"),
            ("addon|materials/models/gun.vmt", "materials/models/gun.vmt"),
            ("addon|models/materials/gun.mdl", "models/materials/gun.mdl"),
            ("addon|a/b.vtf", "a/b.vtf"),
            ("/home/materials/addon/materials/gun|a.vtf", "materials/gun/a.vtf"),
        ] {
            let (root, inner) = path.split_once('|').unwrap();
            let asset = Asset::loose(&files, &Path::new(root).join(inner), inner.split('/').count());
            assert_eq!(GamePath::key_of(&asset), expected, "{path}");
        }
    }

    #[test]
    fn the_games_folder_is_the_same_however_a_path_is_spelled() {
        let addon = std::path::absolute("addon").unwrap();
        for inner in ["materials/gun/materials", "Materials/models/gun", "models/gun/a.mdl", "maps"] {
            for start in [Path::new("addon"), Path::new("./addon"), &addon] {
                assert_eq!(game_folder_around(&start.join(inner)), Some(start), "{inner}");
            }
        }
        for (game, inner) in
            [("/models/tf", "maps"), ("/models/tf", "maps/a.bsp"), ("/materials/a", "models/a.mdl")]
        {
            assert_eq!(game_folder_around(&Path::new(game).join(inner)), Some(Path::new(game)), "{inner}");
        }
    }
}
