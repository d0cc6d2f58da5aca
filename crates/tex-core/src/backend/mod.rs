//! What a format crate implements, and the helpers that it gets.
//!
//! This module is outside the compatibility promise: format crates depend on one exact version.

mod api;
mod bytes;
#[cfg(any(feature = "zlib", feature = "zstd"))]
mod compression;
mod file;
mod look_alike;
mod moves;

pub use bytes::{LittleEndian, Parsed, Put, Set, padding, range, record, spliced};
#[cfg(any(feature = "zlib", feature = "zstd"))]
pub use compression::*;
pub use file::File;
pub use look_alike::{look_alike, not_this_format};
pub use moves::{Moves, overlapping};
pub use nom;
pub use tex_codecs::Source;

pub use crate::build::{Picture, Plan, Prepared, Target};
pub use crate::gpu::{DXGI, VULKAN};
pub use crate::resample::{linear_to_srgb, srgb_to_linear};
use crate::{
    Fields, Format, Index, Limits, Options, Result, Shape, Sprite, Surface, Texture, TextureInfo,
    Transparency, Usage, Warning,
};
pub use crate::{container_methods, container_type};
#[cfg(feature = "image-0_25")]
pub use {
    crate::interop::{color_type, read_image},
    image,
};

/// How a container is opened.
pub trait Parse: Container + Sized {
    /// The container's name in messages, such as `VTF`.
    const NAME: &'static str;

    /// Whether `bytes` start with one of its magic numbers.
    fn recognizes(bytes: &[u8]) -> bool;

    /// What `bytes` are, with an article, if they are something that is mistaken for this container.
    fn look_alike(_bytes: &[u8]) -> Option<&'static str> {
        None
    }

    /// Reads the headers of recognised `bytes` and checks every range against their length.
    ///
    /// It unpacks nothing, and calls [`Limits::check_shapes`] before it makes a table with a row
    /// for each surface. A file that is too short is reported as such before any limit is.
    fn read(bytes: &[u8], limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self>;

    /// Reads the same file after an edit. A container overrides this to keep the caller's hints.
    fn read_again(&self, bytes: &[u8], limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        Self::read(bytes, limits, warnings)
    }
}

/// The part of [`Parse`] that a `dyn Container` needs.
pub trait Reread {
    /// [`Parse::NAME`].
    fn name(&self) -> &'static str;

    /// Becomes the description of `bytes`, or stays as it is on an error.
    fn reread(&mut self, bytes: &[u8], limits: Limits, warnings: &mut Vec<Warning>) -> Result<()>;
}

impl<T: Parse> Reread for T {
    fn name(&self) -> &'static str {
        T::NAME
    }

    fn reread(&mut self, bytes: &[u8], limits: Limits, warnings: &mut Vec<Warning>) -> Result<()> {
        *self = self.read_again(bytes, limits, warnings)?;
        Ok(())
    }
}

/// The parsed headers of one file. It borrows nothing: each call is given the file's bytes.
pub trait Container: Reread + Send + Sync {
    /// The formats that an edit may choose from.
    fn formats(&self) -> &[Format];

    /// At least one texture.
    fn textures(&self) -> &[TextureInfo];

    /// One surface. The index is valid, and its format is supported.
    fn load<'a>(&self, reader: &mut Reader<'a>, index: Index) -> Result<Surface<'a>>;

    /// The file with new texels for some surfaces, and every other byte kept.
    ///
    /// There is at least one change. They are sorted by index, and each has the format and layout that [`Self::load`] gave.
    /// The changed surfaces of one indexed texture share one palette, which may be a new one.
    fn splice(
        &self,
        reader: &mut Reader<'_>,
        changes: &[Change],
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>>;

    /// The file with one or more textures built afresh through a [`Plan`], and all metadata kept.
    fn rebuild(
        &self,
        reader: &mut Reader<'_>,
        remakes: Vec<Remake<'_>>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>>;

    /// Stores the parts that `usage` states and the container has room for.
    fn set_usage(&self, _bytes: &mut Vec<u8>, _usage: Usage) -> Result<()> {
        Ok(())
    }

    /// Records which alpha values the first texture has. It is called when new pixels come with a new format.
    fn set_transparency(&self, _bytes: &mut Vec<u8>, _transparency: Transparency) -> Result<()> {
        Ok(())
    }

    /// The longest chain that the container has for `shape`.
    fn max_mips(&self, shape: Shape) -> u32 {
        shape.full_mips()
    }

    /// See [`Target::crops_odd_levels`].
    fn crops_odd_levels(&self) -> bool {
        false
    }

    /// What the game's own loader would refuse or misread.
    fn loader_warnings(&self) -> Vec<Warning>;

    /// The metadata, under `snake_case` names.
    fn describe(&self, bytes: &[u8]) -> Fields;

    /// The sprites of the first surface.
    fn sprites(&self, _bytes: &[u8]) -> Result<Vec<Sprite>> {
        Ok(Vec::new())
    }
}

/// New texels for one surface.
pub struct Change {
    /// Which surface.
    pub index: Index,
    /// Its new texels.
    pub surface: Surface<'static>,
}

/// One texture to build afresh inside its file.
pub struct Remake<'a> {
    /// Its number in the file.
    pub number: u32,
    /// What it holds now.
    pub texture: Texture<'a>,
    /// What to make of it. They always name a format.
    pub options: Options,
    /// Whether the caller chose that format by the container's own name for it.
    pub names_format: bool,
}

/// A file's bytes, with the stream that was unpacked last.
pub struct Reader<'a> {
    /// The whole file.
    pub bytes: &'a [u8],
    /// The limits on what is unpacked.
    pub limits: Limits,
    stream: Option<(usize, Vec<u8>)>,
}

impl<'a> Reader<'a> {
    /// A reader that has unpacked nothing.
    pub fn new(bytes: &'a [u8], limits: Limits) -> Self {
        Self { bytes, limits, stream: None }
    }

    /// The stream numbered `key`, for streams that hold several surfaces. Calls in a row unpack it once.
    pub fn stream(&mut self, key: usize, unpack: impl FnOnce() -> Result<Vec<u8>>) -> Result<&[u8]> {
        let stream = match self.stream.take().filter(|(cached, _)| *cached == key) {
            Some(stream) => stream,
            None => (key, unpack()?),
        };
        Ok(&self.stream.insert(stream).1)
    }
}
