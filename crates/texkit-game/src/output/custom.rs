//! Where a Source game looks for a mod's files.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::input::Asset;
use crate::report::{Error, Result, shown};
use crate::system::paths;

fn is(name: &OsStr, word: &str) -> bool {
    name.eq_ignore_ascii_case(word)
}

/// Where the game's own path starts among `names`, if the folder `materials` is at this position.
fn with_gamemode(names: &[&OsStr], materials: usize) -> usize {
    match names[..materials] {
        [.., gamemodes, _, content] if is(gamemodes, "gamemodes") && is(content, "content") => materials - 3,
        _ => materials,
    }
}

/// The path by which the game knows `asset`. One that lies under no `materials` keeps the path that it has.
pub fn game_path(asset: &Asset) -> PathBuf {
    let own = asset.entry().map_or_else(|| asset.relative(), |entry| PathBuf::from(&*entry.name));
    let whole = if asset.is_loose() {
        paths::without_dots(&std::path::absolute(&asset.path).unwrap_or_default())
    } else {
        own.clone()
    };
    let names: Vec<_> = whole.iter().collect();
    // A folder above the input may be called `materials` by chance. So the search starts at the input's own folder,
    // and only then takes in the path as it was typed, and at last the working folder.
    let own_length = own.iter().count() + 1;
    let has_own = own.iter().any(|name| is(name, "materials"));
    let lengths = has_own.then_some(own_length).into_iter().chain(asset.path.iter().count()..=names.len());
    let mut starts = lengths.map(|length| names.len().saturating_sub(length)).chain([0]);
    let materials = starts.find_map(|from| (from..names.len()).find(|&at| is(names[at], "materials")));
    materials.map_or(own, |materials| names[with_gamemode(&names, materials)..].iter().collect())
}

/// Whether some folder on the way to `folder` is called as the one for a Source game's mods.
pub fn is_in_custom(folder: &Path) -> bool {
    std::path::absolute(paths::or_here(folder)).is_ok_and(|whole| whole.iter().any(|name| is(name, "custom")))
}

/// Refuses a file under `custom/materials`. Each mod needs a folder of its own there, or the game does not start.
pub fn check_not_bare_in_custom(path: &Path) -> Result<()> {
    let whole = paths::without_dots(&std::path::absolute(path).unwrap_or_default());
    let names: Vec<_> = whole.iter().collect();
    match names.iter().position(|name| is(name, "materials")) {
        Some(start @ 1..) if is(names[start - 1], "custom") => {
            let message = format!(
                "{} would put `materials` directly in `custom`, which stops the game from starting",
                shown(path)
            );
            Err(Error::request(message)
                .with_advice("give the mod a folder of its own there, such as custom/my_mod"))
        }
        _ => Ok(()),
    }
}
