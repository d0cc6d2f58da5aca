//! The forms of a mod that a game loads, and how each is installed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use tex_archive::Kind;
use tex_source::PathKind;
use texkit::Container;

use super::forms::ModPlace;
use super::installed::OwnMods;
use super::pack_copies::{PackCopies, pack_of};
use crate::catalog::Catalog;
use crate::input::{Asset, is_modded_whole};
use crate::report::shown;
use crate::role::search_paths::{self, GAME_INFO};
use crate::system::{Files, paths};

/// A form in which the mod can be written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModForm {
    /// What to give to [`Workshop::write_mod`](crate::Workshop::write_mod).
    pub archive: Option<Kind>,
    /// Its name, for the user.
    pub title: &'static str,
    /// The file or the folder that is written.
    pub path: PathBuf,
    /// How to install it, as sentences.
    pub steps: Vec<String>,
}

/// What decides how a game loads a mod.
#[derive(Debug, PartialEq)]
pub enum Loading {
    /// It mounts each VPK and folder in `custom`, as games on Source SDK 2013 do, after the `earlier` search paths.
    SourceCustom {
        custom: PathBuf,
        earlier: Vec<PathBuf>,
    },
    /// It mounts each folder in this folder.
    GarrysMod(PathBuf),
    /// It mounts the VPKs in this folder, as Left 4 Dead does.
    SourceAddons(PathBuf),
    /// It mounts a `pak01_dir.vpk` in each of the `game`'s folders for downloadable content. `dlc` is the one that has
    /// the mod, or else the next one.
    SourceDlc {
        game: PathBuf,
        dlc: PathBuf,
    },
    /// Materials with no game around them.
    SourceUnknown,
    GodotPack,
    Nintendo3ds,
    Vita,
    /// Nothing is known but that files can be replaced.
    Files,
}

impl Loading {
    /// `source_game` is the folder of the game's `gameinfo.txt`, if that is known already.
    pub fn of(game: &Catalog, source_game: Option<&Path>, mods: &OwnMods) -> Self {
        let store = game.searched();
        let is_in_pack = |asset: &Asset| asset.entry().is_some_and(|entry| entry.mount.kind == Kind::Pck);
        match commonest_container(game) {
            // The engine looks for nothing outside `materials`.
            Some(Container::Vtf) if game.assets().any(is_among_materials) => {
                let inputs = store.paths().filter_map(|path| store.files.real_path(path).ok());
                let mut above =
                    inputs.flat_map(|path| path.ancestors().map(PathBuf::from).collect::<Vec<_>>());
                let found = above.find(|folder| store.files.is_file(&folder.join(GAME_INFO)));
                let folder = source_game.or(found.as_deref());
                folder.map_or(Self::SourceUnknown, |folder| Self::of_source_game(&store.files, folder, mods))
            }
            _ if game.assets().any(is_in_pack) => Self::GodotPack,
            Some(container) if container.name() == "3dst" => Self::Nintendo3ds,
            Some(Container::Gxt) => Self::Vita,
            _ => Self::Files,
        }
    }

    fn of_source_game(files: &Files, folder: &Path, mods: &OwnMods) -> Self {
        let addons = folder.join("addons");
        if folder.ends_with("garrysmod") {
            return Self::GarrysMod(addons);
        }
        let info = search_paths::game_info(files, folder);
        let all = info.iter().flat_map(|info| info.search_paths());
        let mut earlier = Vec::new();
        for path in all.filter(|path| path.has_role("game")) {
            let Some(base) = search_paths::base_of(folder, path) else { continue };
            if path.kind() == PathKind::Wildcard {
                let custom = paths::folder_of(&base.join(path.path())).into();
                return Self::SourceCustom { custom, earlier };
            }
            earlier.extend(path.vpk_directory().map(|directory| base.join(directory)));
            earlier.push(paths::without_dots(&base.join(path.path())));
        }
        if files.is_folder(&addons) {
            Self::SourceAddons(addons)
        } else if files.is_file(&folder.join("pak01_dir.vpk")) {
            let taken = search_paths::dlc_folders(files, folder);
            let next = paths::extended(folder, &format!("_dlc{}", taken.len() + 1));
            let own = taken.into_iter().rfind(|dlc| mods.has_archive(&dlc.join("pak01_dir.vpk")));
            Self::SourceDlc { game: folder.into(), dlc: own.unwrap_or(next) }
        } else {
            Self::SourceUnknown
        }
    }

    /// The forms of the mod of `game` at `place`. The first is the one to propose.
    pub fn forms(&self, game: &Catalog, place: &ModPlace, pack_copies: &PackCopies) -> Vec<ModForm> {
        let form = |archive, title, steps: &[&str]| {
            let path = place.path_of(archive, game);
            let name = shown(Path::new(path.file_name().unwrap_or_default()));
            let steps = steps.iter().map(|step| step.replacen("{mod}", &name, 1)).collect();
            ModForm { archive, title, path, steps }
        };
        let into = |folder: &Path| format!("Copy {{mod}} into {}", shown(folder));
        let restart = "Start the game again.";
        let keep_original = "Keep a copy of the game's own files that the mod has, to go back to.";
        let over_game = "Copy what is in {mod} into the game's folder, over the game's own files.";
        let publish = || form(Some(Kind::Gma), "GMA, for the Workshop", &["Publish {mod} with gmpublish."]);

        if !place.is_folder(game) {
            return vec![form(None, "As named", &["Put {mod} where the game looks for it."])];
        }
        let go_back = format!(
            "To go back, use the copy of the game's own pack in {}. Earlier copies are one folder up, with a hash before the name.",
            shown(&pack_copies.folder)
        );
        if let Some(archive) = ModPlace::rewritten_input(game) {
            if game.assets().any(|asset| pack_of(asset).is_some()) {
                return vec![form(
                    None,
                    "The whole pack",
                    &["Copy {mod} over the game's own.", restart, &go_back],
                )];
            }
            let steps: [&str; 3] = [
                &format!("Keep a copy of {}, to go back to.", shown(archive)),
                match self {
                    Self::Vita => "Copy {mod} to its own path under ux0:rePatch/TITLEID/ on the Vita.",
                    _ => "Copy {mod} over it.",
                },
                restart,
            ];
            return vec![form(None, "The whole pack", &steps)];
        }
        match self {
            Self::SourceCustom { custom, .. } => {
                let steps: [&str; 2] = [
                    &into(custom),
                    "Start the game again. A server with sv_pure may not show custom textures.",
                ];
                vec![form(Some(Kind::Vpk), "VPK", &steps), form(None, "Folder", &steps)]
            }
            Self::GarrysMod(addons) => vec![form(None, "Addon folder", &[&into(addons), restart]), publish()],
            Self::SourceAddons(addons) => vec![form(Some(Kind::Vpk), "Addon VPK", &[&into(addons), restart])],
            Self::SourceDlc { dlc, .. } => {
                let make = format!("Make the folder {}, unless it is there.", shown(dlc));
                let copy = "Copy {mod} into it, under the name pak01_dir.vpk.";
                vec![form(Some(Kind::Vpk), "VPK", &[&make, copy, restart])]
            }
            Self::SourceUnknown => vec![
                form(
                    Some(Kind::Vpk),
                    "VPK",
                    &["Copy {mod} into the game's custom or addons folder.", restart],
                ),
                form(None, "Folder", &["Copy {mod} into custom, or into addons for Garry's Mod.", restart]),
                publish(),
            ],
            Self::GodotPack => {
                let is_all_kept = game.assets().all(|asset| pack_of(asset).is_some());
                let steps: [&str; 3] = if is_all_kept {
                    [over_game, restart, &go_back]
                } else {
                    [keep_original, over_game, restart]
                };
                vec![form(None, "The whole pack", &steps)]
            }
            Self::Nintendo3ds => {
                let has_romfs = game.assets().all(|asset| asset.relative().starts_with("romfs"));
                let copy = format!(
                    "Copy what is in {{mod}} into luma/titles/TITLEID/{} on the SD card, with the game's title ID.",
                    if has_romfs { "" } else { "romfs/" }
                );
                vec![form(None, "RomFS folder", &[&copy, "Turn on game patching in Luma3DS."])]
            }
            Self::Vita => {
                let title = vita_title_id(game).unwrap_or_else(|| "TITLEID".into());
                let copy = format!("Copy what is in {{mod}} into ux0:rePatch/{title}/ on the Vita.");
                let is_in_cpk =
                    |asset: &Asset| asset.entry().is_some_and(|entry| entry.mount.kind == Kind::Cpk);
                let repack =
                    "The textures of a CPK come out loose, so first put them back with a CPK packer.";
                let steps = [repack, &copy, "Start the game with the rePatch plugin installed."];
                vec![form(None, "rePatch folder", &steps[usize::from(!game.assets().any(is_in_cpk))..])]
            }
            Self::Files => {
                let is_packed =
                    |asset: &Asset| asset.entry().is_some_and(|entry| !is_modded_whole(entry.mount.kind));
                let repack = "The textures of an archive come out loose, at the paths that they have in it.";
                let steps = [repack, keep_original, over_game];
                vec![
                    form(None, "Changed files", &steps[usize::from(!game.assets().any(is_packed))..]),
                    form(
                        Some(Kind::Zip),
                        "Zip, to share",
                        &[keep_original, "Unpack {mod} over the game's own files."],
                    ),
                ]
            }
        }
    }
}

/// It goes by the extensions, so that no file is read.
fn commonest_container(game: &Catalog) -> Option<Container> {
    let mut counts = HashMap::<_, usize>::new();
    for container in
        game.assets().filter_map(|asset| Container::from_extension(paths::extension(&asset.path)))
    {
        *counts.entry(container).or_default() += 1;
    }
    counts
        .into_iter()
        .max_by_key(|&(container, count)| (count, container.name()))
        .map(|(container, _)| container)
}

/// Whether a mod has `asset` under `materials`.
fn is_among_materials(asset: &Asset) -> bool {
    let path = asset.entry().map_or_else(|| asset.relative(), |entry| PathBuf::from(&*entry.name));
    path.iter().next().is_some_and(|name| name.eq_ignore_ascii_case("materials"))
}

/// The name of the input, if it is a title ID such as `PCSE00001`. A dump's folder usually has that name.
fn vita_title_id(game: &Catalog) -> Option<String> {
    let store = game.searched();
    let path = store.files.real_path(store.paths().next()?).ok()?;
    let name = path.file_name()?.to_str()?;
    let (letters, digits) = name.split_at_checked(4)?;
    let is_id =
        letters.starts_with("PCS") && digits.len() == 5 && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_id.then(|| name.into())
}
