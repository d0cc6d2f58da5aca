//! Valve's VPK: a tree of extensions, folders and names, with data in the same file or in numbered parts.

mod header;
mod parts;
mod read;
mod write;

pub(crate) use header::starts_with_tree;
pub use parts::vpk_directory_name;
pub(crate) use read::Vpk;
pub(crate) use write::write;
