//! Painting a game one texture at a time. All state lies in the folder of pictures, so a front end, a paint
//! program and [`Replace`](crate::Replace) work on the same files.

mod bench;
mod folder;
mod forms;
mod incoming;
mod installed;
mod last_mod;
mod materials;
mod offers;
mod open_game;
mod pack_copies;
mod rivals;
mod survey;
mod tiles;

pub use bench::Workshop;
pub use incoming::Answers;
#[cfg(feature = "computer")]
pub(crate) use installed::{MOD, OwnMods};
pub use last_mod::ModState;
pub use materials::{MaskFrom, MaterialLook, UserIndex};
pub use offers::ModForm;
pub use open_game::OpenGame;
pub use survey::PictureFile;
pub use tiles::surface_suffix;
