//! Reads, writes and edits the PS Vita's GXT textures.
//!
//! ```
//! use tex_gxt::{Builder, Gxt, Image, Index, Options, Size, TextureType};
//!
//! let picture = Image::from_fn(Size::new(16, 8), |x, y| [x as u8, y as u8, 0, 255])?;
//! let options = Options::new().with_format_name("P8");
//! let bytes = Builder::new().with_texture_type(TextureType::Swizzled).build(&picture, &options)?.into_bytes();
//!
//! let file = Gxt::parse(&bytes)?;
//! assert_eq!(file.format().to_string(), "P8:ARGB");
//! assert_eq!(file.surface(Index::default())?.decode_rgba8()?, picture);
//! # Ok::<(), tex_gxt::Error>(())
//! ```
//!
//! A file may hold several textures. [`Index::with_texture`] chooses one.
#![doc = tex_core::front_page!()]

mod edit;
mod entry;
mod format;
mod header;
mod layout;
mod loader;
mod palette;
mod read;
mod rewrite;
mod sprites;
mod texture_type;
mod write;

pub use format::formats;
pub use read::Gxt;
pub use sprites::SpriteEntry;
pub use tex_core::*;
pub use texture_type::TextureType;
pub use write::Builder;
