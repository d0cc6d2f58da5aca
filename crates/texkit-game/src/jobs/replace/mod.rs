//! Putting painted pictures back, and keeping all else.
//!
//! `matching` pairs pictures with surfaces by name. `judge` tells from the record which of them have something to
//! say, `paint` reads those under their `view`, and `apply` edits the file. `folder` and `single` are the two ways
//! of running them, and `watch` repeats either.

mod apply;
mod folder;
mod history;
mod judge;
pub mod matching;
mod paint;
mod retire;
mod single;
mod view;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;

use crate::adjust::Adjuster;
use crate::hash::Hash;
use crate::load::Loader;
use crate::record::Winner;
use crate::text::shown;
use crate::{Encoding, Error, Grouping, Plan, Result, Selection, Sink, Store, setters};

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
    grouping: Option<Grouping>,
    placement: Option<Placement>,
    bleed: u32,
    keeps_drawn_size: bool,
    /// Filled in by [`Self::prepared`].
    adjuster: Arc<Adjuster>,
}

/// Where in its surface a picture goes.
#[derive(Clone, Copy, Debug)]
struct Placement {
    left: u32,
    top: u32,
}

impl Replace {
    /// A job that takes one picture for one texture, or the folder that [`Extract`](crate::Extract) wrote.
    /// With a folder, only the files that change are written.
    pub fn new(game: Store, pictures: impl Into<PathBuf>, sink: Sink) -> Self {
        let (encoding, selection, is_painted_only, grouping, placement, keeps_drawn_size, adjuster) =
            Default::default();
        Self {
            game,
            pictures: pictures.into(),
            sink,
            encoding,
            selection,
            is_painted_only,
            grouping,
            placement,
            bleed: 0,
            keeps_drawn_size,
            adjuster,
        }
    }

    setters! {
        /// Says how the textures are edited. With a folder, it applies only to those that were painted.
        with_encoding, encoding: impl Into<Encoding>;
        /// Chooses the surface for a single picture.
        with_selection, selection: Selection;
        /// Leaves the pictures that were not painted, even if their texture is not the one that they came from.
        with_painted_only, is_painted_only: bool;
        /// Takes a single picture for a whole cube, in any layout, or for all layers. In a folder, the names tell.
        with_grouping, grouping: impl Into<Option<Grouping>>;
        /// Has Godot draw a texture at its old size after it gets a new one, even if it had no custom size.
        with_drawn_size_kept, keeps_drawn_size: bool;
        /// Repeats the edge of a [placed](Self::with_placement) picture this many pixels outwards.
        with_bleed, bleed: u32;
    }

    /// Paints only the rectangle of a single picture that has this corner. A new size in the encoding is then that of
    /// the rectangle.
    #[must_use]
    pub fn with_placement(self, left: u32, top: u32) -> Self {
        Self { placement: Some(Placement { left, top }), ..self }
    }

    /// Finds the textures, the pictures and their conflicts.
    ///
    /// # Errors
    /// The game or the pictures are missing, or a folder is paired with a single picture or with a selection.
    pub fn plan(self) -> Result<Plan> {
        self.prepared()?.plan_prepared()
    }

    /// Checks the request, and reads what every run needs.
    fn prepared(mut self) -> Result<Self> {
        self.encoding = self.encoding.matching(self.game.loader);
        self.encoding.check_for_replacing()?;
        self.adjuster = self.encoding.adjuster(self.game.loader)?.into();
        let is_folder = || Store::at(&self.pictures).single().is_none();
        let refusal = match self.placement {
            Some(_) if self.grouping.is_some() || is_folder() => {
                "a rectangle is for a single picture of one surface"
            }
            None if self.bleed > 0 => "only a rectangle has an edge to repeat",
            _ if self.selection != Selection::default() && is_folder() => {
                "in a folder, the name of each picture chooses its surface"
            }
            _ => return Ok(self),
        };
        Err(Error::request(refusal))
    }

    fn plan_prepared(self) -> Result<Plan> {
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
            (texture, None) => {
                texture
                    .map(|texture| texture.length().map_err(|error| error.about(&texture.path)))
                    .transpose()?;
                let scan = folder::scan_game(&self);
                Ok(folder::plan(self, scan, &watch::Scope::Everything)?.0)
            }
        }
    }

    /// Stands for all that decides what a picture does to its texture. The limits decide only whether it fails.
    fn options_hash(&self, winner: Option<Winner>) -> Hash {
        let without_limits = Loader { limits: Default::default(), ..self.game.loader };
        let alpha = self.adjuster.alpha.as_ref().map(|alpha| Hash::of_bytes(alpha.bytes()));
        let all = (
            self.encoding.clone().matching(without_limits),
            winner,
            self.placement,
            self.bleed,
            self.keeps_drawn_size,
            alpha,
        );
        Hash::of_bytes(format!("{all:?}").as_bytes())
    }
}
