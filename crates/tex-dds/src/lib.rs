//! Reads, writes and edits DirectDraw Surface (DDS) textures.
//!
//! ```
//! use tex_dds::{Builder, Dds, Image, Index, Options, PixelFormat, Size};
//!
//! let picture = Image::from_fn(Size::new(16, 16), |_, _| [255_u8, 0, 0, 255])?;
//! let bytes = Builder::new().build(&picture, &Options::new().with_format(PixelFormat::BC1))?.into_bytes();
//!
//! let dds = Dds::parse(&bytes)?;
//! assert_eq!(dds.format().name(), "BC1_UNORM");
//! assert_eq!(dds.surface(Index::default())?.decode_rgba8()?, picture);
//! # Ok::<(), tex_dds::Error>(())
//! ```
#![doc = tex_core::front_page!()]

mod edit;
mod format;
mod header;
mod layout;
mod read;
mod write;

pub use format::formats;
pub use header::HeaderKind;
pub use read::Dds;
pub use tex_core::*;
pub use write::Builder;
