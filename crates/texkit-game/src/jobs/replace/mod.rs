//! Putting painted pictures back, and keeping all else.
//!
//! `matching` pairs pictures with surfaces by name. `judge` tells from the record which of them have something to
//! say, `paint` reads those under their `view`, and `apply` edits the file. `folder` and `single` are the two ways of running them.

mod apply;
mod folder;
mod history;
mod judge;
mod matching;
mod paint;
mod retire;
mod single;
mod view;

use std::path::PathBuf;

use crate::hash::Hash;
use crate::load::Loader;
use crate::record::Winner;
use crate::text::shown;
use crate::{Encoding, Error, Plan, Result, Selection, Sink, Store, setters};

/// Puts painted pictures back into their textures. Only the pixels or blocks that differ are encoded again.
///
/// Given a folder of pictures, it keeps two promises. Where outputs are overwritten, they depend only on the game,
/// the pictures and the options. In place, an identical second run changes no byte.
#[derive(Clone, Debug)]
pub struct Replace {
    game: Store,
    pictures: PathBuf,
    sink: Sink,
    encoding: Encoding,
    selection: Selection,
    is_painted_only: bool,
}

impl Replace {
    /// A job that takes one picture for one texture, or the folder that [`Extract`](crate::Extract) wrote.
    /// With a folder, only the files that change are written.
    pub fn new(game: Store, pictures: impl Into<PathBuf>, sink: Sink) -> Self {
        let (encoding, selection, is_painted_only) = Default::default();
        Self { game, pictures: pictures.into(), sink, encoding, selection, is_painted_only }
    }

    setters! {
        /// Says how the textures are edited. With a folder, it applies only to those that were painted.
        with_encoding, encoding: impl Into<Encoding>;
        /// Chooses the surface for a single picture.
        with_selection, selection: Selection;
        /// Leaves the pictures that were not painted, even if their texture is not the one that they came from.
        with_painted_only, is_painted_only: bool;
    }

    /// Finds the textures, the pictures and their conflicts.
    ///
    /// # Errors
    /// The game or the pictures are missing, or a folder is paired with a single picture or with a selection.
    pub fn plan(mut self) -> Result<Plan> {
        self.encoding = self.encoding.matching(self.game.loader);
        self.encoding.check_for_replacing()?;
        let pictures = Store::at(&self.pictures).with_limits(self.game.loader.limits);
        match (self.game.single(), pictures.single()) {
            (Some(texture), Some(picture)) => single::plan(self, texture, picture),
            (None, Some(picture)) => {
                picture.length().map_err(|error| error.about(&picture.path))?;
                let message = format!(
                    "a folder of textures needs a folder of pictures, and {} is a file",
                    shown(&picture.path)
                );
                Err(Error::request(message))
            }
            (_, None) if self.selection != Selection::default() => {
                Err(Error::request("in a folder, the name of each picture chooses its surface"))
            }
            (texture, None) => {
                texture
                    .map(|texture| texture.length().map_err(|error| error.about(&texture.path)))
                    .transpose()?;
                folder::plan(self, &pictures)
            }
        }
    }

    /// Stands for all that decides what a picture does to its texture. The limits decide only whether it fails.
    fn options_hash(&self, winner: Option<Winner>) -> Hash {
        let without_limits = Loader { limits: Default::default(), ..self.game.loader };
        Hash::of_bytes(format!("{:?}", (self.encoding.clone().matching(without_limits), winner)).as_bytes())
    }
}
