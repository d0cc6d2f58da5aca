//! What all block codecs share: their description, the checked entry points and the drivers.

mod codec;
mod coder;
// A build with few codec families leaves some of these unused.
#[allow(dead_code)]
pub(crate) mod driver;
#[allow(dead_code)]
pub(crate) mod job;
#[allow(dead_code, unused_imports, unused_macros)]
pub(crate) mod lanes;
#[allow(dead_code)]
pub(crate) mod line;

pub use codec::{BlockCodec, BlockPart, Footprint};
pub use coder::{BlockCoder, Quality};
