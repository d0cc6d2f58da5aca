//! Reads, writes and edits KTX2 textures.
//!
//! ```
//! use tex_ktx2::{Builder, Image, Index, Ktx2, Options, Size, Supercompression};
//!
//! let picture = Image::from_fn(Size::new(16, 8), |x, y| [x as u8, y as u8, 0, 255])?;
//! let builder = Builder::new().with_supercompression(Supercompression::Zstd);
//! let bytes = builder.build(&picture, &Options::new())?.into_bytes();
//!
//! let file = Ktx2::parse(&bytes)?;
//! assert_eq!(file.format().name(), "R8G8B8A8_SRGB");
//! assert_eq!(file.surface(Index::default())?.decode_rgba8()?, picture);
//! # Ok::<(), tex_ktx2::Error>(())
//! ```
//!
//! Basis Universal files are described but not decoded.
#![doc = tex_core::front_page!(
    "| `basis` | Decoding Basis Universal, with a transcoder that has several megabytes of tables |",
    "| `strong-zstd` | Compression above zstd's level 4, for a much longer build. Files of every level open without it |",
)]

mod descriptor;
mod edit;
mod format;
mod header;
mod key_values;
mod layout;
mod read;
mod supercompression;
mod write;

pub use format::formats;
pub use read::Ktx2;
pub use supercompression::Supercompression;
pub use tex_core::*;
pub use write::Builder;
