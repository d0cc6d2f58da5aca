//! From a texture and a part to the name of a picture, and back again.

mod cells;
mod clash;
mod godot;
mod index;
pub(crate) mod order;
mod resource_pack;
mod suffix;

pub(crate) use cells::Atlas;
pub(crate) use clash::clashes;
pub use godot::GodotNaming;
pub(crate) use index::{Match, Matches, NameIndex, Naming};
pub(crate) use resource_pack::ResourcePack;
pub(crate) use suffix::{base_stem, picture_name};
