//! Zip, as PKWARE's APPNOTE gives it. The central directory is trusted over the local headers.
//!
//! A map's pakfile is rewritten record by record, so the records are parsed here and not by a zip library.

pub(crate) mod header;
mod name;
mod read;
mod write;

pub(crate) use read::Zip;
pub(crate) use write::write;
