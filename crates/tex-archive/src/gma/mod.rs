//! Garry's Mod addons: a description, a list of paths and sizes, and then the files in that order.

mod header;
mod read;
mod write;

pub(crate) use read::{Gma, is_in_lzma};
pub(crate) use write::write;
