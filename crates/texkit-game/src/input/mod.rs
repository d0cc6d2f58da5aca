//! Finding and reading inputs: files, the entries of archives, and Godot's imports.

mod archives;
mod asset;
mod budget;
mod filter;
mod game_path;
mod godot;
pub(crate) mod import_file;
mod listing;
mod load;
mod neighbours;
mod opener;
mod root;
mod search;
mod snapshot;
mod walk;

#[cfg(feature = "computer")]
pub(crate) use archives::{directory_of_part, kind_of};
pub(crate) use asset::{Asset, Mount, is_modded_whole};
pub(crate) use budget::{Budget, Reservation};
pub use filter::InputFilter;
pub(crate) use game_path::{GamePath, TOP_FOLDERS, game_folder_around, is_source_file};
pub(crate) use godot::{Import, best_variant};
pub(crate) use listing::Listing;
pub(crate) use load::{Loader, working_bytes};
pub(crate) use neighbours::neighbours;
pub(crate) use opener::Opener;
pub(crate) use root::{NamedMounts, Root};
pub(crate) use search::{Search, Wanted};
pub(crate) use snapshot::Snapshot;
#[cfg(feature = "watch")]
pub(crate) use walk::{Found, walk};
