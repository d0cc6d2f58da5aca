//! The types that texkit's containers share: surfaces, pixel formats, mips, editing and errors.
//!
//! Each format crate re-exports all of this, so a program seldom depends on it directly.
//!
//! ```
//! use tex_core::{PixelFormat, Size, Surface};
//!
//! let bytes = [0x30, 0x20, 0x10, 0xFF];
//! let surface = Surface::new(Size::new(1, 1), PixelFormat::BGRA8, &bytes[..])?;
//! assert_eq!(surface.decode_rgba8()?.pixels(), [[0x10, 0x20, 0x30, 0xFF]]);
//! # Ok::<(), tex_core::Error>(())
//! ```
//!
//! A file holds [`Texture`]s. A texture has a [`Shape`], and an [`Index`] names one of its
//! [`Surface`]s. A surface decodes to an [`Image`].
#![doc = crate::front_page!(
    "| `strong-zstd` | Compression above zstd's level 4, for a much longer build. Files of every level open without it |",
    "| `zlib`, `zstd` | Stream compression, for the containers that need it |",
    "| `bc`, `bptc`, `etc`, `pvrtc`, `astc` | One family of codecs each. These are the default |",
)]

mod assumptions;
#[doc(hidden)]
pub mod backend;
mod build;
mod channel_map;
mod container_file;
mod cube;
mod edit;
mod error;
mod format;
mod gpu;
mod image;
#[cfg(feature = "image-0_25")]
mod interop;
mod layout;
mod limits;
mod metadata;
mod omissions;
mod options;
mod parallel;
mod pixel_format;
mod resample;
mod shape;
mod surface;
mod texture;
mod texture_reader;
mod usage;
mod view;
mod warning;

pub use assumptions::{Assumptions, ValueScale};
pub use channel_map::ChannelMap;
pub use container_file::ContainerFile;
pub use cube::{CubeAxes, CubeLayout};
pub use error::{Error, ErrorKind, Remedy, Result};
pub use format::Format;
pub use gpu::{DxgiFormat, GpuFamily, GpuTexture, VulkanFormat, WebGpuFormat};
pub use layout::{ByteOrder, Layout, RowOrder};
pub use limits::Limits;
pub use metadata::{Fields, Sprite, Value};
pub use options::{Alpha, Mips, Options, Resize};
pub use pixel_format::{PixelFormat, Precision};
pub use resample::{Fit, MipFilter};
pub use shape::{Index, Shape};
pub use surface::{Surface, Texels, Transparency};
pub use tex_codecs::{
    BlockCodec, Channel, Footprint, IndexWidth, Numeric, PackedFormat, Palette, Quality, Sample, Select,
    Size, Swizzle, Tiling, Unit,
};
pub use texture::{Texture, TextureInfo};
pub use texture_reader::TextureReader;
pub use usage::{AlphaMode, ColorSpace, Content, Filter, Usage, Wrap};
pub use view::View;
pub use warning::{Fix, Warning, WarningKind};

pub use self::image::{Image, Rect};
