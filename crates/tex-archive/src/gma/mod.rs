//! Garry's Mod addons: a description, a list of paths and sizes, and then the files in that order.

mod read;
mod write;

pub(crate) use read::{Gma, is_in_lzma};
pub(crate) use write::write;

const MAGIC: &[u8; 4] = b"GMAD";
const NEWEST_VERSION: u8 = 3;
