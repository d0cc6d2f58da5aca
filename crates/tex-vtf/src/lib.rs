//! Reads, writes and edits Valve's VTF textures.
//!
//! ```no_run
//! use tex_vtf::{Index, Vtf};
//!
//! let bytes = std::fs::read("brick.vtf")?;
//! let vtf = Vtf::parse(&bytes)?;
//! let pixels = vtf.surface(Index::default().with_mip(2))?.decode_rgba8()?;
//! # Ok::<(), tex_vtf::Error>(())
//! ```
//!
//! A [`Builder`] makes a new file. An edit keeps every byte that it was not asked to change.
//!
//! ```
//! use tex_vtf::{Builder, Flag, Image, Options, Size};
//!
//! let picture = Image::from_fn(Size::new(64, 64), |x, y| [4 * x as u8, 4 * y as u8, 0, 255])?;
//! let mut vtf = Builder::new().build(picture, &Options::new())?;
//! assert_eq!((vtf.format().name(), vtf.shape().mips()), ("DXT1", 7));
//!
//! vtf.set_flag(Flag::ClampS, true)?;
//! let bytes = vtf.into_bytes();
//! # Ok::<(), tex_vtf::Error>(())
//! ```
//!
//! Frames are layers. The sphere map of an older cube is face 6.
#![doc = tex_core::front_page!(
    "| `bptc`, `compression`, `encode` | On by default: BC6H and BC7, compressed files of 7.6 and the consoles, and encoding blocks |",
    "| `strong-zstd` | Compression above zstd's level 4, for a much longer build. Files of every level open without it |",
)]

mod compression;
mod console;
mod cube;
mod describe;
mod draft;
mod edit;
mod file;
mod flags;
mod format;
mod header;
mod layout;
mod loader;
#[cfg(not(feature = "compression"))]
mod no_streams;
mod read;
mod resource;
#[cfg(feature = "compression")]
mod streams;
mod summary;
mod version;
mod write;

pub use compression::Compression;
pub use cube::{CUBE_AXES, SKYBOX_SIDES};
pub use flags::{Flag, Flags};
pub use format::{COMPRESSED_HDR, formats};
pub use header::Platform;
pub use read::Vtf;
pub use resource::{Hotspot, Hotspots, Lod, Resource, Sequence, Sheet, SheetFrame, SheetRect, Tag};
pub use tex_core::*;
pub use version::Version;
pub use write::Builder;
