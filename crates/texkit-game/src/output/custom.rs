//! The folder `custom`, in which a Source game looks for mods.

use std::path::Path;

use crate::input::GamePath;
use crate::report::{Error, Result, shown};
use crate::system::paths;

const CUSTOM: &str = "custom";

/// Whether `folder` is called `custom`, or lies in one that is.
pub fn is_in_custom(folder: &Path) -> bool {
    std::path::absolute(paths::or_here(folder))
        .is_ok_and(|whole| whole.iter().any(|name| name.eq_ignore_ascii_case(CUSTOM)))
}

/// Refuses a file under `custom/materials`. Each mod needs a folder of its own there, or the game does not start.
pub fn check_not_bare_in_custom(path: &Path) -> Result<()> {
    let game_path = GamePath::of_file(path);
    let enclosing = game_path.as_ref().and_then(GamePath::enclosing_folder);
    if !enclosing.is_some_and(|name| name.eq_ignore_ascii_case(CUSTOM)) {
        return Ok(());
    }
    let message = format!(
        "{} would put `materials` directly in `custom`, which stops the game from starting",
        shown(path)
    );
    Err(Error::request(message).with_advice("give the mod a folder of its own there, such as custom/my_mod"))
}
