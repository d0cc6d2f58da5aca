//! The game's textures that a workshop cannot list, because they lie where it keeps its own files.

use std::fs;
use std::path::{Path, PathBuf};

use crate::store::{Asset, Wanted};
use crate::text::counted;
use crate::{Error, Outcome, Store};

/// The texture files at `place`, if that lies in one of the folders of the `game`.
pub fn textures_at(place: &Path, game: &[PathBuf], skip: &Path) -> Vec<Asset> {
    let Ok(real) = fs::canonicalize(place) else { return Vec::new() };
    if !game.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| real.starts_with(input))) {
        return Vec::new();
    }
    Store::at(place).with_archives(true).scan(Wanted::Textures, &[skip]).assets
}

/// The failure that tells of `count` textures at `place`, which has this `purpose`.
pub fn failure(place: &Path, purpose: &str, count: usize) -> Option<Outcome> {
    let message =
        format!("this is the place for {purpose}, which hides {} in it", counted(count, "texture file"));
    let error = Error::request(message).with_advice("choose a place that has none of the game's files");
    (count > 0).then(|| Outcome::new(place, Err(error)))
}
