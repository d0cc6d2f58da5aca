//! Making an archive of a mod, without what only lies around in its folder.

use std::collections::HashSet;
use std::path::Path;

use tex_archive::{AddonJson, Kind, is_allowed_in_addon, is_ignored_in_addon};

use super::copy;
use crate::catalog::{Catalog, Item, Store};
use crate::input::{Asset, Opener, Root};
use crate::output::Sink;
use crate::report::{Error, Outcome, Remedy, Result, shown};
use crate::run::Plan;
use crate::system::{Key, paths};

/// What systems and tools leave in folders, apart from hidden files.
const LITTER: [&str; 5] = ["thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "export_presets.cfg"];
/// The hidden folders that a Godot game needs.
const GODOT_FOLDERS: [&str; 2] = [".godot", ".import"];
/// What only the editor needs of `.godot`.
const GODOT_EDITOR: [&str; 3] = ["editor", "shader_cache", "export_credentials.cfg"];
const MOST_ADDON_JSON_BYTES: u64 = 1 << 20;

/// Makes a VPK, GMA or zip of a folder.
///
/// It leaves out hidden files, Godot's export presets and editor caches, what systems leave in folders, and earlier
/// archives of the same folder. For a GMA it follows `addon.json` and the whitelist, as gmad does.
#[derive(Clone, Debug)]
pub struct Pack {
    files: Store,
    sink: Sink,
    takes_all_files: bool,
}

impl Pack {
    /// A job whose sink tells the kind of archive by its extension.
    pub fn new(files: Store, sink: Sink) -> Self {
        Self { files, sink, takes_all_files: false }
    }

    setters! {
        /// Also packs what is left out by default, and what links lead to outside the folder.
        with_all_files, takes_all_files: bool;
    }

    /// Finds the files and their conflicts. [`Summary::left_out`](crate::Summary::left_out) counts the others.
    ///
    /// # Errors
    /// The sink is no VPK, GMA or zip, or `addon.json` is one that gmad would refuse.
    pub fn plan(self) -> Result<Plan> {
        let (catalog, destination) = copy::open(&self.files, &self.sink)?;
        let Some(kind) = destination.new_archive() else {
            return Err(Error::request("the output must be a file that ends in .vpk, .gma or .zip"));
        };
        let is_addon = kind == Kind::Gma;
        let addon = if is_addon { addon_json(&catalog)? } else { None };
        let destination = destination.with_addon(addon.as_ref().map(|addon| addon.info().clone()));
        if self.takes_all_files {
            return Ok(copy::plan(catalog, destination, Vec::new()));
        }

        let found = catalog.items().len();
        let names: HashSet<_> =
            catalog.all_found().map(|item| Key::in_any_case(&item.asset().relative())).collect();
        let catalog = catalog.narrowed(|item| {
            let name = name_of(item);
            let is_ignored =
                is_addon && addon.as_ref().map_or(is_ignored_in_addon(&name), |addon| addon.ignores(&name));
            let leads_to_litter = || {
                self.name_behind_link(item)
                    .is_ok_and(|real| real.is_some_and(|real| is_backup_or_apple_double(&real)))
            };
            !(is_ignored
                || is_backup_or_apple_double(&name)
                || leads_to_litter()
                || is_earlier_archive(item.asset(), &names))
        });
        let check = |item: Item<'_>| {
            let error = self
                .name_behind_link(item)
                .and_then(|_| if is_addon { check_whitelist(item) } else { Ok(()) })
                .err()?;
            Some(Outcome::new(item.path(), Err(error)))
        };
        let refusals = catalog.items().filter_map(check).collect();
        let left_out = found - catalog.items().len();
        Ok(copy::plan(catalog, destination, refusals).leaving_out(left_out))
    }

    /// The path in the folder that `item` really has, if any links lead to files. One that leads outside is an error.
    fn name_behind_link(&self, item: Item<'_>) -> Result<Option<String>> {
        let Some(real) =
            item.catalog().listing().may_repeat_files.then(|| item.asset().real_path()).flatten()
        else {
            return Ok(None);
        };
        for root in self.files.roots() {
            let Root::Folder(files, folder) = root else { return Ok(None) };
            if let Some(name) = files.real_path(folder).ok().and_then(|folder| real.strip_prefix(folder).ok())
            {
                return Ok(Some(paths::with_slashes(name)));
            }
        }
        let message = format!("a link leads out of the folder to {}, so nothing is written", shown(&real));
        Err(Error::request(message).with_remedy(Remedy::TakeAllFiles))
    }
}

fn name_of(item: Item<'_>) -> String {
    paths::with_slashes(&item.asset().relative())
}

fn addon_json(catalog: &Catalog) -> Result<Option<AddonJson>> {
    let Some(item) = catalog.all_found().find(|&item| name_of(item) == AddonJson::FILE_NAME) else {
        return Ok(None);
    };
    let parsed =
        item.asset().read_at_most(MOST_ADDON_JSON_BYTES).and_then(|bytes| Ok(AddonJson::parse(&bytes)?));
    parsed.map(Some).map_err(|error| error.about(item.path()))
}

fn check_whitelist(item: Item<'_>) -> Result<()> {
    if is_allowed_in_addon(&name_of(item)) {
        return Ok(());
    }
    let error = Error::request("Garry's Mod drops an addon that has this file, so nothing is written");
    Err(error.with_advice("remove it, or add it to `ignore` in addon.json"))
}

/// Whether the file with this relative `path` is no part of any mod.
fn is_backup_or_apple_double(path: &str) -> bool {
    let path = path.to_lowercase();
    let names: Vec<_> = path.split('/').collect();
    let is_hidden = |name: &&str| name.starts_with('.') && !GODOT_FOLDERS.contains(name);
    names.iter().any(|name| is_hidden(name) || LITTER.contains(name))
        || names.windows(2).any(|pair| pair[0] == ".godot" && GODOT_EDITOR.contains(&pair[1]))
        || path.ends_with('~')
}

/// Whether `file` is an archive of the folder whose files have these `names`: most of its entries are among them.
fn is_earlier_archive(file: &Asset, names: &HashSet<Key>) -> bool {
    let is_named_so =
        ["vpk", "gma", "zip"].iter().any(|own| paths::extension(&file.path).eq_ignore_ascii_case(own));
    let Some(archive) = is_named_so.then(|| file.open_archive(&Opener::default()).ok()).flatten() else {
        return false;
    };
    let is_known =
        |entry: &tex_archive::Entry<'_>| names.contains(&Key::in_any_case(Path::new(entry.path())));
    archive.entries().filter(is_known).count() * 2 >= archive.entries().len().max(1)
}
