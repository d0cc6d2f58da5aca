//! What all block codecs share: their description, the checked entry points and the drivers.

mod codec;
mod coder;
// A build with few codec families leaves some of these unused.
#[allow(dead_code, unused_imports)]
pub(crate) mod driver;
#[allow(dead_code)]
pub(crate) mod job;
#[allow(dead_code, unused_imports, unused_macros)]
pub(crate) mod lanes;
#[allow(dead_code)]
pub(crate) mod line;
#[cfg(any(feature = "astc", feature = "bptc"))]
#[allow(dead_code)]
pub(crate) mod moments;
#[cfg(any(feature = "astc", feature = "bptc"))]
pub(crate) mod screening;

pub use codec::{BlockCodec, BlockPart, Footprint};
pub use coder::{BlockCoder, Quality};
