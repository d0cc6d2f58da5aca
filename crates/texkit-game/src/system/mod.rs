//! What texkit needs of the system: files, paths, hashes, threads and cancelling.
//!
//! All access to files goes through [`files::FileSystem`]. Only `disk` names `std::fs`.

mod cancel;
mod disk;
mod files;
mod hash;
pub(crate) mod json_file;
mod memory;
pub(crate) mod paths;
mod temporary;
pub(crate) mod threads;

pub use cancel::Cancel;
pub(crate) use disk::disk;
pub(crate) use files::{FileId, Files, Node, ReadSeek, Scratch, Stamp};
pub(crate) use hash::{Hash, HashingWriter};
pub use memory::Memory;
pub(crate) use paths::Key;
pub(crate) use temporary::Temporary;
pub(crate) use threads::locked;
