//! Pixels that are stored one by one, as fields of a little-endian integer.

mod coder;
mod field;
mod format;
mod general;
mod quads;
mod swizzle;
mod vector;

pub use coder::PackedCoder;
pub use field::{Field, Numeric};
pub use format::{Channel, PackedFormat, Source};
pub use swizzle::{Select, Swizzle};
