//! Reads, writes, edits and converts game textures, whatever their container.
//!
//! ```no_run
//! # #[cfg(feature = "dds")] {
//! use texkit::{Container, Index, Options, TextureFile};
//!
//! let file = TextureFile::parse(std::fs::read("brick.vtf")?)?;
//! let pixels = file.surface(Index::default())?.decode_rgba8()?;
//!
//! // Blocks and mips are copied, not encoded again.
//! let dds = file.convert(Container::Dds, &Options::new())?;
//! std::fs::write("brick.dds", dds.as_bytes())?;
//! # }
//! # Ok::<(), texkit::Error>(())
//! ```
//!
//! [`TextureFile`] covers what the containers share. Match on it to reach the rest; each container's
//! crate is a module here, behind a feature of its name.
#![doc = tex_core::front_page!(
    "| `basis` | Decoding Basis Universal, with a transcoder that has several megabytes of tables |",
    "| `strong-zstd` | Compression above zstd's level 4, for a much longer build. Files of every level open without it |",
    "| `pictures` | Picture files such as PNG, JPEG and EXR, and contact sheets |",
    "| `paint` | Showing a texture as a picture and taking paint back, with `pictures` and every container |",
    "| `vtf`, `stex`, `3dst`, `gxt`, `tfss`, `dds`, `ktx2` | One container each. These are the default |",
)]
// With no container enabled, the enums over them are empty.
#![cfg_attr(
    not(any(
        feature = "3dst",
        feature = "dds",
        feature = "gxt",
        feature = "ktx2",
        feature = "stex",
        feature = "tfss",
        feature = "vtf"
    )),
    allow(unused)
)]

mod builder;
mod compare;
mod container;
mod file;
mod fit;
#[cfg(feature = "image-0_25")]
mod hooks;
#[cfg(feature = "paint")]
pub mod paint;
#[cfg(feature = "pictures")]
pub mod picture;
mod shrink;

pub use builder::Builder;
pub use compare::Difference;
pub use container::Container;
pub use file::TextureFile;
pub use fit::largest_within;
#[cfg(feature = "image-0_25")]
pub use hooks::register_image_hooks;
pub use shrink::Shrinker;
#[cfg(feature = "3dst")]
pub use tex_3dst as three_dst;
pub use tex_core::*;
#[cfg(feature = "dds")]
pub use tex_dds as dds;
#[cfg(feature = "gxt")]
pub use tex_gxt as gxt;
#[cfg(feature = "ktx2")]
pub use tex_ktx2 as ktx2;
#[cfg(feature = "stex")]
pub use tex_stex as stex;
#[cfg(feature = "tfss")]
pub use tex_tfss as tfss;
#[cfg(feature = "vtf")]
pub use tex_vtf as vtf;

/// The one list of containers. It hands `$callback` a row for each format crate: its feature, its
/// name, its file type, and a [`Container`] for each of that type's signatures, by position.
macro_rules! with_format_crates {
    ($callback:ident) => {
        $callback! {
            "stex", tex_stex, Stex {
                Stex = 0, "Godot 3's imported textures.";
                Ctex = 1, "Godot 4's imported textures.";
            }
            "3dst", tex_3dst, ThreeDst { ThreeDst = 0, "Minecraft: New Nintendo 3DS Edition."; }
            "gxt", tex_gxt, Gxt { Gxt = 0, "The PS Vita."; }
            "vtf", tex_vtf, Vtf { Vtf = 0, "Valve's Source engine."; }
            "tfss", tex_tfss, Tfss { Tfss = 0, "The Texture File Storage System."; }
            "dds", tex_dds, Dds { Dds = 0, "DirectDraw Surface, which paint programs and engines read."; }
            "ktx2", tex_ktx2, Ktx2 { Ktx2 = 0, "Khronos's KTX 2."; }
        }
    };
}
use with_format_crates;
