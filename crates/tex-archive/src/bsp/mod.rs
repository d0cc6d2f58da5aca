//! A Source map: a table of lumps, one of which is a zip called the pakfile.

mod read;
mod rewrite;

pub(crate) use read::Bsp;
