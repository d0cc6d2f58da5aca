//! Reads, writes and edits the textures that Godot's importer makes: `.stex`, `.ctex` and their
//! layered kinds.
//!
//! ```
//! use tex_stex::{Builder, Generation, Image, Index, Options, Payload, Size, Stex};
//!
//! let picture = Image::from_fn(Size::new(16, 8), |x, y| [x as u8, y as u8, 0, 255])?;
//! let builder = Builder::new().with_generation(Generation::Godot4).with_payload(Payload::Webp);
//! let bytes = builder.build(&picture, &Options::new())?.into_bytes();
//!
//! let file = Stex::parse(&bytes)?;
//! assert_eq!(file.kind().extension(file.generation()), Some("ctex"));
//! assert_eq!(file.surface(Index::default())?.decode_rgba8()?, picture);
//! # Ok::<(), tex_stex::Error>(())
//! ```
#![doc = tex_core::front_page!(
    "| `basis` | Decoding Basis Universal, with a transcoder that has several megabytes of tables |",
)]

mod body;
mod edit;
mod flags;
mod format;
mod header;
mod import_name;
mod kind;
mod layout;
mod loader;
mod picture;
mod png_rows;
mod read;
mod rules;
mod write;

pub use flags::{FeatureFlags, TextureFlags};
pub use format::formats;
pub use import_name::ImportName;
pub use kind::{Generation, Kind, Payload};
pub use read::Stex;
pub use tex_core::*;
pub use write::Builder;
