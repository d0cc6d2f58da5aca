//! The games on a user's computer: finding one, opening it, and remembering where its pictures are.

mod folders;
mod opening;
mod recent;
mod steam;
mod this;

pub use folders::{FolderEntry, FolderListing};
pub use this::{Computer, FoundGame};
