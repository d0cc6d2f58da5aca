//! The textures of whole games: extracting them, putting painted pictures back, converting, checking and comparing.
//!
//! ```no_run
//! use texkit_game::{Extract, Replace, Sink, Store};
//!
//! Extract::new(Store::at("game"), Sink::at("pictures")).plan()?.outcomes();
//! // After painting, this writes only the files that changed.
//! for outcome in Replace::new(Store::at("game"), "pictures", Sink::at("mod")).plan()?.outcomes() {
//!     println!("{}: {:?}", outcome.path().display(), outcome.result().map(|report| report.status()));
//! }
//! # Ok::<(), texkit_game::Error>(())
//! ```
//!
//! Every job takes the same three steps:
//!
//! 1. A [`Store`] says what to read, and a [`Sink`] where to write.
//! 2. The job's `plan` finds the inputs and their conflicts, and writes nothing.
//! 3. [`Plan::run`] works on the threads of the current `rayon` pool, and gives an [`Outcome`] for each input.
//!    One input that fails does not stop the others, and a [`Cancel`] stops them all.
//!
//! [`Extract`] leaves a record beside the pictures. From it [`Replace`] knows which were painted, so that an
//! untouched picture never undoes the paint of another.
//!
//! An interactive front end lists a game once with a [`Catalog`], and paints it a texture at a time with a [`Workshop`].

mod adjust;
mod budget;
mod cancel;
mod catalog;
mod clash;
mod encoding;
mod error;
mod file_kind;
mod godot;
mod hash;
mod jobs;
mod load;
mod material;
mod names;
mod outcome;
mod part;
mod plan;
mod record;
mod remedy;
mod selection;
mod setting;
mod sink;
mod stamp;
mod store;
mod text;
mod viewing;
mod warning;
mod workshop;

pub use cancel::Cancel;
pub use catalog::{Catalog, Item};
pub use encoding::Encoding;
pub use error::{Error, Result};
pub use file_kind::FileKind;
pub use godot::GodotNaming;
pub use jobs::{
    Arrangement, Compare, Convert, Create, Extract, Info, Pack, Preview, Replace, Shrink, Unpack, Validate,
};
pub use outcome::{Comparison, Description, Finding, Outcome, PreviewSheet, Report, Status};
pub use part::Grouping;
pub use plan::{Event, Plan, Summary};
pub use remedy::{Choice, Remedy};
pub use selection::{Axis, Selection};
pub use setting::Setting;
pub use sink::{Existing, Sink};
pub use store::{InputFilter, Store};
pub use tex_archive;
pub use texkit;
pub use warning::{Note, Warning, WarningKind};
pub use workshop::{Answers, PictureFile, Workshop};

/// Declares builder methods, each of which sets one field.
macro_rules! setters {
    ($($(#[$docs:meta])* $setter:ident, $field:ident: $type:ty;)*) => {$(
        $(#[$docs])*
        #[must_use]
        pub fn $setter(mut self, $field: $type) -> Self {
            self.$field = $field.into();
            self
        }
    )*};
}
use setters;
