//! Where a Source game looks for a mod's files.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::input::Asset;
use crate::report::{Error, Result, shown};
use crate::system::paths;

fn is(name: &OsStr, word: &str) -> bool {
    name.eq_ignore_ascii_case(word)
}

/// The position among `names` at which the game's own path starts: the outermost `materials`, or the `gamemodes`
/// whose content that is.
fn start_among(names: &[&OsStr]) -> Option<usize> {
    let materials = names.iter().position(|name| is(name, "materials"))?;
    Some(match names[..materials] {
        [.., gamemodes, _, content] if is(gamemodes, "gamemodes") && is(content, "content") => materials - 3,
        _ => materials,
    })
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
    // A folder further above the input may be called `materials` by chance, and counts only if no other does.
    let input = names.len().saturating_sub(own.iter().count());
    let has_own = own.iter().any(|name| is(name, "materials"));
    let nearest = (0..input).rev().find(|&at| is(names[at], "materials"));
    let from = nearest.filter(|&at| at + 1 == input || !has_own).unwrap_or(input);
    let Some(start) = start_among(&names[from..]).map(|start| from + start) else { return own };
    let with_gamemode = start.saturating_sub(3);
    let start = if start_among(&names[with_gamemode..]) == Some(0) && is(names[with_gamemode], "gamemodes") {
        with_gamemode
    } else {
        start
    };
    names[start..].iter().collect()
}

/// Whether some folder on the way to `folder` is called as the one for a Source game's mods.
pub fn is_in_custom(folder: &Path) -> bool {
    std::path::absolute(paths::or_here(folder)).is_ok_and(|whole| whole.iter().any(|name| is(name, "custom")))
}

/// Refuses a file under `custom/materials`. Each mod needs a folder of its own there, or the game does not start.
pub fn check_not_bare_in_custom(path: &Path) -> Result<()> {
    let whole = paths::without_dots(&std::path::absolute(path).unwrap_or_default());
    let names: Vec<_> = whole.iter().collect();
    match start_among(&names) {
        Some(start @ 1..) if is(names[start - 1], "custom") && is(names[start], "materials") => {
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
