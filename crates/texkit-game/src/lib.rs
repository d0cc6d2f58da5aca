//! The textures of whole games: extracting them, putting painted pictures back, converting, checking and comparing.
//!
//! ```no_run
//! use texkit_game::{Existing, Extract, Replace, Sink, Store};
//!
//! Extract::new(Store::at("game"), Sink::at("pictures").with_existing(Existing::Skip)).plan()?.outcomes();
//! // After painting, this writes only the files that changed.
//! let sink = Sink::at("mod").with_existing(Existing::Overwrite);
//! for outcome in Replace::new(Store::at("game"), "pictures", sink).plan()?.outcomes() {
//!     println!("{}: {:?}", outcome.path().display(), outcome.result().map(|report| report.status()));
//! }
//! # Ok::<(), texkit_game::Error>(())
//! ```
//!
//! Every job takes the same three steps:
//!
//! 1. A [`Store`] says what to read, and a [`Sink`] where to write. Either may be on the disk or in a [`Memory`].
//! 2. The job's `plan` finds the inputs and their conflicts, and writes nothing.
//! 3. [`Plan::run`] works on the threads of the current `rayon` pool, and gives an [`Outcome`] for each input.
//!    One input that fails does not stop the others, and a [`Cancel`] stops them all.
//!
//! [`Extract`] leaves a record beside the pictures. From it [`Replace`] knows which were painted, so that an
//! untouched picture never undoes the paint of another.
//!
//! An interactive front end lists a game once with a [`Catalog`], and paints it a texture at a time with a [`Workshop`].
//!
//! | Feature | Adds |
//! |---|---|
//! | `threads` | Work on all of `rayon`'s threads. It is on by default |
//! | `watch` | Running a job again for each save. It is on by default |
//! | `computer` | `Computer`, which finds Steam's games and remembers those that were opened |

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

// A module imports only from those above it.
mod report;

mod system;

mod input;

mod role;

mod catalog;

mod naming;

mod record;

mod output;

mod run;

mod jobs;

#[cfg(feature = "watch")]
mod watch;
mod workshop;

#[cfg(feature = "computer")]
mod computer;

pub use catalog::{Catalog, Item, Store};
#[cfg(feature = "computer")]
pub use computer::{Computer, FolderEntry, FolderListing, FoundGame};
pub use input::InputFilter;
pub use jobs::{
    Arrangement, Audit, Build, Compare, Convert, Create, Extract, Info, Pack, Preview, Replace, Shrink,
    Unpack, Validate, check_encoding,
};
pub use naming::GodotNaming;
pub use output::{Existing, Sink};
pub use report::{
    Choice, Comparison, Description, Error, FileUse, Finding, Outcome, PreviewSheet, Problem, ProblemKind,
    Remedy, Report, Result, Status, Warning, WarningKind,
};
pub use run::{Event, Plan, Summary};
pub use system::{Cancel, Memory};
pub use tex_archive;
pub use texkit;
pub use texkit::paint::{
    AlphaRole, Axis, Change, Encoding, FileKind, Grouping, Holds, Note, Placement, Role, Selection, Setting,
    Stated,
};
pub use workshop::{
    Answers, MaskFrom, MaterialLook, ModForm, ModState, OpenGame, PictureFile, UserIndex, Workshop,
    surface_suffix,
};
