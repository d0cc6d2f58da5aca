//! GPU texture codecs on plain slices, in safe Rust.
//!
//! ```
//! # #[cfg(feature = "bc")] {
//! use tex_codecs::{BlockCodec, BlockCoder, Size};
//!
//! let size = Size::new(8, 4);
//! let red = [[255_u8, 0, 0, 255]; 32];
//! let coder = BlockCoder::new(BlockCodec::Bc1);
//!
//! let mut blocks = [0; 16];
//! coder.encode(&red, size, &mut blocks)?;
//! let mut pixels = [[0_u8; 4]; 32];
//! coder.decode(&blocks, size, &mut pixels)?;
//! assert_eq!(pixels, red);
//! # }
//! # Ok::<(), tex_codecs::Error>(())
//! ```
//!
//! Pixels are RGBA with straight alpha, top row first. Each kernel is written once over portable
//! vectors; the instruction set is chosen at run time and never changes the result.

#[cfg(feature = "astc")]
mod astc;
#[cfg(feature = "bc")]
mod bc;
mod block;
#[cfg(feature = "bptc")]
mod bptc;
mod error;
#[cfg(feature = "etc")]
mod etc;
mod instruction_set;
mod packed;
mod palette;
#[cfg(feature = "pvrtc")]
mod pvrtc;
#[cfg(feature = "encode")]
// A build with few codec families leaves some of this unused.
#[cfg_attr(not(all(feature = "bc", feature = "bptc")), allow(dead_code, unused_imports))]
mod rdo;
mod sample;
mod size;
mod tiling;

pub use block::{BlockCodec, BlockCoder, BlockPart, Footprint, Quality};
pub use error::Error;
pub use instruction_set::InstructionSet;
pub use packed::{Channel, Field, Numeric, PackedCoder, PackedFormat, Select, Source, Swizzle};
pub use palette::{Histogram, IndexWidth, Palette};
pub use sample::Sample;
pub use size::Size;
pub use tiling::{TileMap, Tiling, Unit};
