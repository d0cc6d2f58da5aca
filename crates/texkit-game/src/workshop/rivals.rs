//! Other mods of a Source game that have the painted textures too.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::installed::OwnMods;
use super::offers::Loading;
use crate::catalog::{Catalog, Store};
use crate::input::{GamePath, Wanted};
use crate::report::shown;
use crate::role::search_paths;
use crate::system::{Files, paths};

/// How many of one rival's files a sentence names.
const MOST_NAMED: usize = 3;

/// A sentence for each mod that hides some of the `painted` paths in the game, or may, once the mod called `name` is
/// installed.
pub fn warnings(
    files: &Files,
    loading: &Loading,
    name: &OsStr,
    mods: &OwnMods,
    painted: &HashSet<String>,
) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut tell = |places: Vec<PathBuf>, verb: &str, advice: &str| {
        for place in places {
            let hidden = files_in(files, &place, painted);
            if !hidden.is_empty() {
                let rival: PathBuf = place.iter().skip(place.iter().count().saturating_sub(2)).collect();
                let files = listed(&hidden);
                warnings.push(format!("The mod {} {verb} your paint on {files}. {advice}", shown(&rival)));
            }
        }
    };
    let is_own = |path: &Path| path.file_stem() == Some(name) || mods.has_search_path(path);
    let take_out = "Take it out of the game.";
    match loading {
        Loading::SourceCustom { custom, earlier } => {
            tell(earlier.clone(), "hides", "The game looks there first, so take those files out of it.");
            // The game goes through `custom` in the order of the alphabet.
            let all = mods_in(files, custom);
            let installed = all.iter().find(|path| is_own(path)).and_then(|path| path.file_name());
            let own = installed.unwrap_or(name).to_ascii_lowercase();
            let is_ahead =
                |path: &&PathBuf| path.file_name().is_some_and(|its| its.to_ascii_lowercase() < own);
            let advice = "The first name in the alphabet wins, so put ! before the name of yours when you install it, or take that one out.";
            tell(all.iter().filter(is_ahead).cloned().collect(), "hides", advice);
        }
        Loading::SourceDlc { game, dlc } => {
            let later =
                search_paths::dlc_folders(files, game).into_iter().skip_while(|own| own != dlc).skip(1);
            tell(later.flat_map(|dlc| [dlc.join("pak01_dir.vpk"), dlc]).collect(), "hides", take_out);
        }
        // The order of addons is the game's own setting.
        Loading::GarrysMod(addons) | Loading::SourceAddons(addons) => {
            let mut all = [mods_in(files, addons), mods_in(files, &addons.join("workshop"))].concat();
            all.retain(|path| !is_own(path));
            tell(all, "may hide", "Turn that addon off.");
        }
        _ => {}
    }
    warnings
}

/// The folders, VPKs and GMAs in `folder`, in the order of the alphabet.
fn mods_in(files: &Files, folder: &Path) -> Vec<PathBuf> {
    let is_archive =
        |path: &Path| ["vpk", "gma"].iter().any(|own| paths::extension(path).eq_ignore_ascii_case(own));
    let all = search_paths::in_mounting_order(files, folder).into_iter();
    all.filter(|path| files.is_folder(path) || is_archive(path)).collect()
}

/// Those of the `painted` paths that the game would find at `place`.
fn files_in(files: &Files, place: &Path, painted: &HashSet<String>) -> Vec<String> {
    let found = Catalog::search(&Store::at(place).on_files(files.clone()), Wanted::SideFiles, None);
    let all = found.assets().filter_map(|asset| Some(GamePath::starting_at_top(&asset.relative())?.key()));
    all.filter(|path| painted.contains(path)).collect()
}

fn listed(paths: &[String]) -> String {
    match paths.split_at_checked(MOST_NAMED) {
        Some((named, rest)) if !rest.is_empty() => format!("{} and {} more", named.join(", "), rest.len()),
        _ => paths.join(", "),
    }
}
