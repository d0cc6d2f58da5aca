//! What a format crate implements, and the helpers that it gets.
//!
//! This module is outside the compatibility promise: format crates depend on one exact version.

mod api;
#[cfg(feature = "basis")]
pub mod basis;
mod bytes;
#[cfg(any(feature = "zlib", feature = "zstd"))]
mod compression;
mod file;
mod front_page;
mod input;
mod look_alike;
mod moves;
mod panics;
mod unpacker;
#[cfg(feature = "zstd")]
mod zstd;

pub use bytes::{LittleEndian, Parsed, Put, Set, padding, range, record, spliced};
#[cfg(any(feature = "zlib", feature = "zstd"))]
pub use compression::*;
pub use file::File;
pub use file::read_headers;
pub(crate) use file::{info_of, load_from};
pub use input::Input;
pub use look_alike::{look_alike, not_this_format};
pub use moves::{Moves, file_order, overlapping};
pub use nom;
pub use panics::without_panics;
pub use tex_codecs::Source;
pub use unpacker::Unpacker;
#[cfg(feature = "zstd")]
pub use zstd::*;

pub use crate::build::{Picture, Plan, Prepared, Target, Work};
pub use crate::cube::sphere_map;
pub use crate::gpu::{DXGI, VULKAN};
pub use crate::parallel::threads;
pub use crate::resample::{linear_to_srgb, srgb_to_linear};
use crate::{
    Error, Fields, Format, Index, Limits, Options, Result, Shape, Sprite, Surface, Texture, TextureInfo,
    Transparency, Usage, Warning,
};
pub use crate::{container_methods, container_type, reading_methods};
#[cfg(feature = "image-0_25")]
pub use {
    crate::interop::{color_type, read_image},
    image,
};

/// What tells one kind of file from the others.
pub struct Signature {
    /// The bytes that it may start with.
    pub magics: &'static [&'static [u8]],
    /// Its extensions, the usual one first.
    pub extensions: &'static [&'static str],
    /// Its table of formats.
    pub formats: fn() -> &'static [Format],
}

impl Signature {
    /// Whether `bytes` start with one of its magic numbers.
    pub fn matches(&self, bytes: &[u8]) -> bool {
        self.magics.iter().any(|magic| bytes.starts_with(magic))
    }
}

/// How a container is opened.
pub trait Parse: Load + Sized {
    /// The container's name in messages, such as `VTF`.
    const NAME: &'static str;

    /// The kinds of file that it reads.
    const SIGNATURES: &'static [Signature];

    /// Whether `bytes` start with one of its magic numbers.
    fn recognizes(bytes: &[u8]) -> bool {
        Self::SIGNATURES.iter().any(|signature| signature.matches(bytes))
    }

    /// What `bytes` are, with an article, if they are something that is mistaken for this container.
    fn look_alike(_bytes: &[u8]) -> Option<&'static str> {
        None
    }

    /// Reads the headers of a recognised file and checks every range against its length.
    ///
    /// It unpacks nothing, and calls [`Limits::check_shapes`] before it makes a table with a row
    /// for each surface. A file that is too short is reported as such before any limit is.
    fn read(input: Input<'_>, limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self>;

    /// Reads the same file after an edit. A container overrides this to keep the caller's hints.
    fn read_again(&self, bytes: &[u8], limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        Self::read(bytes.into(), limits, warnings)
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

/// Something about a file that only the caller knows.
#[derive(Clone, Copy)]
pub enum Hint<'a> {
    /// Its extension, without a dot.
    Extension(&'a str),
    /// Its texels have this format, which its header cannot tell from the one that it names.
    Format(Format),
}

impl Hint<'_> {
    /// What a container does with a hint that is not meant for it.
    pub fn pass_over(self) -> Result<()> {
        match self {
            Self::Extension(_) => Ok(()),
            Self::Format(format) => Err(Error::request(format!("this file cannot be read as {format}"))),
        }
    }
}

/// The parsed headers of one file, for reading. It borrows nothing: each call is given the file's bytes.
///
/// A trait object keeps all its methods in the binary, so nothing here may reach an encoder or a compressor.
pub trait Load: Send + Sync {
    /// At least one texture.
    fn textures(&self) -> &[TextureInfo];

    /// One surface. The index is valid, and its format is supported.
    fn load<'a>(&self, input: Input<'a>, index: Index, unpacker: &Unpacker) -> Result<Surface<'a>>;

    /// What the game's own loader would refuse or misread.
    fn loader_warnings(&self) -> Vec<Warning>;

    /// The metadata, under `snake_case` names. Only reading `input` may fail.
    fn describe(&self, input: Input<'_>) -> Result<Fields>;

    /// The sprites of the first surface.
    fn sprites(&self, _input: Input<'_>) -> Result<Vec<Sprite>> {
        Ok(Vec::new())
    }

    /// Names each piece of metadata of texture `number` that a [`Texture`] does not carry to another file.
    fn own_metadata(&self, _number: u32) -> Vec<String> {
        Vec::new()
    }

    /// The usage that this kind of file stands for when none of its flags is chosen. A part is
    /// `None` if the file has no way to state it.
    fn default_usage(&self) -> Usage {
        Usage::default()
    }

    /// See [`Target::has_integer_hdr`].
    fn has_integer_hdr(&self) -> bool {
        false
    }

    /// The size of the picture, if the first texture is that picture with its last row and column repeated.
    fn size_before_padding(&self) -> Option<crate::Size> {
        None
    }

    /// Reads the file in the light of `hint` from now on.
    fn take_hint(&mut self, hint: Hint<'_>, _input: Input<'_>, _limits: Limits) -> Result<()> {
        hint.pass_over()
    }
}

/// The parsed headers of one file, for editing.
pub trait Container: Load + Reread {
    /// The formats that an edit may choose from.
    fn formats(&self) -> &[Format];

    /// The file with new texels for some surfaces, and every other byte kept.
    ///
    /// There is at least one change. They are sorted by index, and each has the format and layout that [`Load::load`] gave.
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

    /// What an edit writes in place of the present format, if that is one which is only read.
    fn stand_in(&self) -> Option<Format> {
        None
    }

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

/// The bytes of a file that is being edited, and the means to unpack them.
pub struct Reader<'a> {
    /// The whole file.
    pub bytes: &'a [u8],
    /// The limits on what is unpacked.
    pub limits: Limits,
    /// The file's unpacked streams.
    pub unpacker: &'a Unpacker,
}

/// What seals [`ContainerFile`](crate::ContainerFile). The macros implement it.
pub trait Sealed {
    /// The parsed file, for reading.
    fn file(&self) -> &File<'_, dyn Load>;

    /// Recognises a file and reads its headers.
    fn read_headers(input: Input<'_>, limits: Limits, warnings: &mut Vec<Warning>) -> Result<Box<dyn Load>>;
}
