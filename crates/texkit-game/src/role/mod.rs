//! Who uses each texture, and so what it is for. There is a module for each engine.
//!
//! This gathers the evidence from a game's files. [`Evidence::role`](texkit::paint::Evidence::role) weighs it.

mod content;
mod godot;
pub(crate) mod search_paths;
mod source;
mod users;

pub(crate) use content::GameContent;
pub(crate) use users::{GameUsers, Surroundings};
