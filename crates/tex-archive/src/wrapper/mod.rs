//! One file in gzip (RFC 1952) or in a bare zlib stream (RFC 1950).

mod read;
mod rewrite;

pub use read::peek_wrapped;
pub(crate) use read::{Wrapper, is_zlib};
