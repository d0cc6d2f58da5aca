//! Telling a mod that was written here and then installed from the game's own art.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::input::Asset;
use crate::report::Result;
use crate::system::{Files, Hash, json_file, paths};

/// The name of the mod's folder, unless the user has chosen one.
pub const MOD: &str = "texkit_mod";
const FILE: &str = ".texkit-archives.json";

/// Every archive that was written as the mod of one folder of pictures. Any of them may be the installed one,
/// and the record keeps only the last few.
#[derive(Debug)]
pub struct OwnMods {
    files: Files,
    archives: Vec<WrittenArchive>,
}

#[derive(Debug, Deserialize, PartialEq, Serialize)]
struct WrittenArchive {
    /// It spares hashing the game's large archives.
    length: u64,
    hash: String,
}

impl OwnMods {
    /// Without a folder of `pictures`, a mod is known by its name alone.
    pub fn read(files: &Files, pictures: Option<&Path>) -> Self {
        let archives = pictures.and_then(|pictures| json_file::read(files, &pictures.join(FILE)));
        Self { files: files.clone(), archives: archives.unwrap_or_default() }
    }

    /// Adds the archive at `path` to the list in the folder of `pictures`, if it is among the `outputs` of their record.
    pub fn add(files: &Files, pictures: &Path, path: &Path, outputs: &HashSet<Hash>) -> Result<()> {
        let file = Asset::named(files, path);
        let Some(hash) = file.hash().ok().filter(|hash| outputs.contains(hash)) else { return Ok(()) };
        let mut archives = Self::read(files, Some(pictures)).archives;
        let archive = WrittenArchive { length: file.length()?, hash: hash.to_string() };
        if archives.contains(&archive) {
            return Ok(());
        }
        archives.push(archive);
        json_file::write(files, &pictures.join(FILE), &archives)
    }

    /// Whether the file at `path` has the bytes of one of the archives.
    pub fn has_archive(&self, path: &Path) -> bool {
        let file = Asset::named(&self.files, path);
        let Ok(length) = file.length() else { return false };
        let alike: Vec<_> = self.archives.iter().filter(|archive| archive.length == length).collect();
        !alike.is_empty()
            && file.hash().is_ok_and(|hash| alike.iter().any(|archive| archive.hash == hash.to_string()))
    }

    /// Whether a Source game's search path is the mod. Its name may have a prefix, which makes the game load it sooner.
    pub fn has_search_path(&self, path: &Path) -> bool {
        let is_named = |name: &OsStr| paths::stem(name.into()).to_string_lossy().ends_with(MOD);
        path.iter().any(is_named) || self.has_archive(path)
    }
}
