//! Godot's pack: a directory of paths, offsets and MD5s, alone or at the end of an executable.

mod executable;
mod header;
mod patch;
mod read;
mod rewrite;

pub(crate) use executable::is_embedded;
pub(crate) use read::Pck;
