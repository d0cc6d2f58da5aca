//! Sony's PSARC: files cut into blocks that are compressed one by one. Its numbers are big-endian.
//!
//! ```text
//! header | records | the stored size of each block | blocks
//! ```
//!
//! The first record is the manifest, a file that lists the names of the others.

mod block;
mod header;
mod read;
mod rewrite;

pub(crate) use read::Psarc;
