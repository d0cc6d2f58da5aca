//! What was written last: in which form, and from which paint.

use std::hash::{DefaultHasher, Hash, Hasher};

use serde::{Deserialize, Serialize};

use super::folder::PicturesFolder;
use super::survey::PictureFile;
use crate::catalog::Catalog;
use crate::input::Mount;
use crate::report::Result;
use crate::system::{Stamp, json_file};

const FILE: &str = ".texkit-mod.json";

/// How the mod that was written compares with the pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModState {
    /// There is none.
    Unwritten,
    /// The paint or the game has changed since, or writing it failed.
    Outdated,
    /// It has all the paint.
    Current,
}

#[derive(Deserialize, Serialize)]
pub struct LastMod {
    /// The full path of the form that was written.
    pub path: String,
    /// The [`fingerprint`] of its paint, unless a texture failed.
    pub paint: Option<u64>,
    /// The same, once the mod is installed and the copies of the game's packs stand in for them.
    pub installed_paint: Option<u64>,
}

impl LastMod {
    pub fn read(folder: &PicturesFolder) -> Option<Self> {
        json_file::read(&folder.files, &folder.path.join(FILE))
    }

    pub fn write(&self, folder: &PicturesFolder) -> Result<()> {
        json_file::write(&folder.files, &folder.path.join(FILE), self)
    }
}

/// A number that changes with the painted `pictures`, and with the files of the `game` that they are for.
/// Another build may give another, which only asks for the mod to be written once more.
pub fn fingerprint(
    pictures: &[PictureFile],
    game: &Catalog,
    stamp_of: impl Fn(&Mount) -> Option<Stamp>,
) -> u64 {
    let mut hasher = DefaultHasher::new();
    for picture in pictures.iter().filter(|picture| picture.is_painted()) {
        let archive = game.item(picture.item()).and_then(|item| stamp_of(item.asset().outermost_archive()?));
        (&picture.relative, picture.revision(), archive).hash(&mut hasher);
    }
    hasher.finish()
}
