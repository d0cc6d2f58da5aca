//! Reads and writes the archives that games ship. [`Kind`] lists them.
//!
//! ```no_run
//! use tex_archive::Archive;
//!
//! let archive = Archive::open("tf2_textures_dir.vpk")?;
//! for entry in archive.entries().filter(|entry| entry.path().ends_with(".vmt")) {
//!     println!("{}: {}", entry.path(), String::from_utf8_lossy(&entry.read()?));
//! }
//! # Ok::<(), tex_archive::Error>(())
//! ```
//!
//! Opening reads the directory alone. Entries are read by position, so many threads can share one
//! [`Archive`], and a damaged or encrypted entry fails without harming the others. An entry's path
//! comes from the archive and may be hostile, so write files under [`Entry::file_path`] instead.
//!
//! A [`Builder`] makes a new archive from [`Contents`]. [`Archive::rewrite`] takes the same type, and
//! writes an archive again with those entries replaced.
//!
//! ```
//! # #[cfg(feature = "vpk")] {
//! use tex_archive::{Archive, Builder, Contents, Options, Source, VpkVersion};
//!
//! let mut contents = Contents::new();
//! contents.insert("materials/brick.vmt", Source::from_bytes("LightmappedGeneric {}"));
//! let mut bytes = Vec::new();
//! Builder::vpk(VpkVersion::V2).write(&contents, &mut bytes)?;
//!
//! let archive = Archive::new(Source::from_bytes(bytes), &Options::new())?;
//! assert_eq!(archive.find("Materials/Brick.vmt").unwrap().read_range(0..5)?, b"Light");
//! # }
//! # Ok::<(), tex_archive::Error>(())
//! ```

// The shared modules serve all kinds, so a build with only some kinds leaves parts of them unused.
#![cfg_attr(
    not(all(
        feature = "bsp",
        feature = "cpk",
        feature = "gma",
        feature = "pck",
        feature = "psarc",
        feature = "vpk",
        feature = "wrapper"
    )),
    allow(unused)
)]

mod addon_info;
mod archive;
mod builder;
mod checksum;
mod contents;
mod detect;
mod directory;
mod encoding;
mod entry;
mod error;
mod file_path;
mod kind;
mod limits;
mod listing;
mod lowercase;
#[cfg(any(feature = "gma", feature = "psarc", feature = "zip"))]
mod lzma;
mod name;
mod options;
mod output_path;
mod parse;
mod reader;
mod source;
mod splice;
mod spool;
mod stream;
mod vpk_version;

#[cfg(feature = "bsp")]
mod bsp;
#[cfg(feature = "cpk")]
mod cpk;
#[cfg(feature = "gma")]
mod gma;
#[cfg(feature = "pck")]
mod pck;
#[cfg(feature = "psarc")]
mod psarc;
#[cfg(feature = "vpk")]
mod vpk;
#[cfg(feature = "wrapper")]
mod wrapper;
#[cfg(feature = "zip")]
mod zip;

pub use addon_info::AddonInfo;
pub use archive::Archive;
pub use builder::Builder;
pub use contents::Contents;
pub use detect::is_executable;
pub use encoding::NameEncoding;
pub use entry::Entry;
pub use error::{Error, ErrorKind, Remedy, Result, Warning, WarningKind};
pub use file_path::{from_file_path, to_file_path};
#[cfg(feature = "gma")]
pub use gma::{AddonJson, is_allowed_in_addon, is_ignored_in_addon};
pub use kind::Kind;
pub use limits::Limits;
pub use options::Options;
pub use output_path::{PathFault, check_output_path};
pub use reader::EntryReader;
pub use source::Source;
#[cfg(feature = "vpk")]
pub use vpk::vpk_directory_name;
pub use vpk_version::VpkVersion;
#[cfg(feature = "wrapper")]
pub use wrapper::peek_wrapped;
