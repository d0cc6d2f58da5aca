//! Reads, writes and edits the 3DST textures of Minecraft: New Nintendo 3DS Edition.
//!
//! ```
//! use tex_3dst::{Builder, Image, Index, Options, Size, ThreeDst};
//!
//! let picture = Image::from_fn(Size::new(16, 20), |x, y| [x as u8, y as u8, 0, 255])?;
//! let bytes = Builder::new().build(&picture, &Options::new())?.into_bytes();
//!
//! let file = ThreeDst::parse(&bytes)?;
//! assert_eq!(file.stored_size(), Size::new(16, 32));
//! assert_eq!(file.surface(Index::default())?.decode_rgba8()?, picture);
//! # Ok::<(), tex_3dst::Error>(())
//! ```
#![doc = tex_core::front_page!()]

mod atlas;
mod edit;
mod format;
mod header;
mod layout;
mod read;
mod write;

pub use atlas::{AtlasTable, Cell};
pub use format::formats;
pub use read::ThreeDst;
pub use tex_core::*;
pub use write::Builder;
