//! Reads, writes and edits TFSS (Texture File Storage System) textures.
//!
//! ```
//! use tex_tfss::{Builder, Image, Index, Mips, Options, Size, Tfss};
//!
//! let picture = Image::from_fn(Size::new(16, 8), |x, y| [x as u8, y as u8, 0, 255])?;
//! let options = Options::new().with_mips(Mips::All);
//! let bytes = Builder::new().with_level(9).build(&picture, &options)?.into_bytes();
//!
//! let file = Tfss::parse(&bytes)?;
//! assert_eq!((file.format().name(), file.shape().mips()), ("RGB8", 5));
//! assert_eq!(file.surface(Index::default())?.decode_rgba8()?, picture);
//! # Ok::<(), tex_tfss::Error>(())
//! ```
//!
//! The format's one other implementation, "the reference", is unfinished. This crate reads what
//! that writes, and fills in the rest as texkit's manual states.
#![doc = tex_core::front_page!(
    "| `strong-zstd` | Compression above zstd's level 4, for a much longer build. Files of every level open without it |",
)]

mod edit;
mod filter;
mod format;
mod header;
mod layout;
mod read;
mod stream;
mod write;

pub use format::formats;
pub use header::Flags;
pub use read::Tfss;
pub use tex_core::*;
pub use write::Builder;
