//! Copies of a Godot game's packs. The mod is installed over a pack, and its copy then stands in for it.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use tex_archive::Kind;

use super::installed::OwnMods;
use crate::catalog::{Catalog, Store};
use crate::input::{Asset, Wanted};
use crate::report::{Error, Outcome, Result};
use crate::system::{Cancel, FileId, Files, Temporary, paths};

#[derive(Debug)]
pub struct PackCopies {
    files: Files,
    /// It has each copy at the pack's relative path in the game. No search of the pictures enters it.
    pub folder: PathBuf,
}

/// The pack that `asset` lies in, if that is a file of its own.
pub fn pack_of(asset: &Asset) -> Option<&Asset> {
    asset.outermost_archive().filter(|mount| mount.kind == Kind::Pck).map(|mount| &mount.file)
}

/// The packs that `assets` lie in, each once.
pub fn packs_of<'a>(assets: impl Iterator<Item = &'a Asset>) -> Vec<&'a Asset> {
    let by_path: BTreeMap<_, _> = assets.filter_map(pack_of).map(|pack| (&pack.path, pack)).collect();
    by_path.into_values().collect()
}

impl PackCopies {
    pub fn new(files: &Files, pictures: &Path) -> Self {
        Self { files: files.clone(), folder: pictures.join(paths::UNDO_FOLDER).join("originals") }
    }

    pub fn copy_of(&self, pack: &Asset) -> PathBuf {
        self.folder.join(pack.relative())
    }

    /// Makes sure that the copy of `pack` has its bytes, unless it is one of the `mods`.
    ///
    /// A pack may differ from its copy because of an update, or of a mod that another program has made. So the old
    /// copy may be the only one of the game's own art, and is put aside under its hash.
    pub fn keep(&self, pack: &Asset, mods: &OwnMods, cancel: &Cancel) -> Result<()> {
        let files = &self.files;
        let copy = self.copy_of(pack);
        if files.is_same_file(&pack.path, &copy) || mods.has_archive(&pack.path) {
            return Ok(());
        }
        let old_hash = files.is_file(&copy).then(|| Asset::named(files, &copy).hash()).transpose()?;
        if old_hash.is_some() && old_hash == Some(pack.hash()?) {
            return Ok(());
        }
        let failed = |cause| Error::io("write", &copy, cause);
        let (temporary, _) = Temporary::write(files, &copy, true, cancel, |out| {
            io::copy(&mut pack.open()?, out).map_err(failed)
        })?;
        temporary.copy_right_to_run(&pack.path)?;
        cancel.uninterrupted(|| {
            if let Some(hash) = old_hash {
                let name = format!("{hash}-{}", copy.file_name().unwrap_or_default().display());
                files.rename(&copy, &self.folder.with_file_name(name), true).map_err(failed)?;
            }
            temporary.rename(false).map_err(failed)
        })
    }

    /// Searches `game` without the places to `skip`, and with the copy in place of each pack that is one of the `mods`.
    pub fn search(&self, game: &Store, mut skip: Vec<FileId>, mods: &OwnMods) -> Result<Catalog> {
        let found = Catalog::long_lived(game, skip.clone())?;
        let installed = packs_of(found.assets()).into_iter().filter(|pack| mods.has_archive(&pack.path));
        let (kept, lost): (Vec<_>, Vec<_>) =
            installed.partition(|pack| self.files.is_file(&self.copy_of(pack)));
        let lost: Vec<_> = lost.into_iter().map(copy_is_gone).collect();
        let catalog = if kept.is_empty() {
            found
        } else {
            let mut inputs: Vec<_> = game.paths().map(PathBuf::from).collect();
            let mut wanted_copies = Vec::new();
            for pack in kept {
                if !inputs.iter().any(|input| input.starts_with(&pack.path)) {
                    wanted_copies.push(self.copy_of(pack));
                }
                for input in inputs.iter_mut().filter(|input| input.starts_with(&pack.path)) {
                    let inner = input.iter().skip(pack.path.iter().count());
                    *input = self.copy_of(pack).iter().chain(inner).collect();
                }
                skip.extend(self.files.id(&pack.path));
            }
            if !wanted_copies.is_empty() {
                inputs.push(self.folder.clone());
                skip.extend(self.copies_other_than(&wanted_copies));
            }
            Catalog::long_lived(&game.with_paths(inputs), skip)?
        };
        let failures = [catalog.failures(), &lost].concat();
        Ok(catalog.with_failures(failures))
    }

    fn copies_other_than(&self, wanted: &[PathBuf]) -> Vec<FileId> {
        let all = Catalog::search(&Store::at(&self.folder).on_files(self.files.clone()), Wanted::Files, None);
        let others = all.assets().filter(|copy| !wanted.iter().any(|path| *path == *copy.path));
        others.filter_map(|copy| self.files.id(&copy.path)).collect()
    }
}

fn copy_is_gone(pack: &Asset) -> Outcome {
    let error = Error::request("this is your mod, and the copy of the game's own pack is gone");
    Outcome::new(&*pack.path, Err(error.with_advice("restore the game's pack, so that Undo reaches its art")))
}
