//! Reading a file in parts.

use std::fmt;
use std::io::{Read, Seek, SeekFrom};
use std::ops::RangeBounds;

use crate::backend::{Hint, Input, Load, Sealed, Unpacker, info_of, load_from};
use crate::omissions::Heritage;
use crate::{
    Error, ErrorKind, Fields, Format, Index, Limits, Result, Shape, Sprite, Surface, Texture, TextureInfo,
    Warning,
};

/// A texture file of which only the headers have been read. Any file type's `open` gives one.
///
/// It gives the same answers as the parsed file, and reads only the bytes that each answer needs.
/// A surface of a compressed file needs the whole stream that holds it. The reader needs no buffer.
///
/// ```
/// use tex_core::{ContainerFile, Image, Index, Result};
///
/// /// Reads a few hundred bytes of a file of any size, if it has mips.
/// fn thumbnail<F: ContainerFile>(path: &str) -> Result<Image> {
///     let mut file = F::open(std::fs::File::open(path)?)?;
///     let mip = file.shape().mips().saturating_sub(5);
///     file.surface(Index::default().with_mip(mip))?.decode_rgba8()
/// }
/// ```
pub struct TextureReader<R> {
    reader: R,
    length: usize,
    head: Vec<u8>,
    container: Box<dyn Load>,
    warnings: Vec<Warning>,
    unpacker: Unpacker,
}

impl<R> TextureReader<R> {
    /// The first bytes of the file, from which `texkit::Container::detect` tells its container.
    pub fn magic(&self) -> &[u8] {
        &self.head
    }

    /// The shape, format and usage of each texture. There is at least one.
    pub fn textures(&self) -> &[TextureInfo] {
        self.container.textures()
    }

    /// The shape of the first texture.
    pub fn shape(&self) -> Shape {
        self.textures()[0].shape()
    }

    /// The pixel format of the first texture.
    pub fn format(&self) -> Format {
        self.textures()[0].format()
    }

    /// The quirks that the file has.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What the game's own loader would refuse or misread.
    pub fn loader_warnings(&self) -> Vec<Warning> {
        self.container.loader_warnings()
    }

    /// Gives the reader back, at no particular position.
    pub fn into_inner(self) -> R {
        self.reader
    }
}

/// Each of these gives [`ErrorKind::Io`] if the reader fails, and may then be called again.
impl<R: Read + Seek> TextureReader<R> {
    #[doc(hidden)]
    pub fn new<F: Sealed>(mut reader: R, limits: Limits) -> Result<Self> {
        let end = reader.seek(SeekFrom::End(0))?;
        let length = usize::try_from(end).map_err(|_| {
            Error::new(ErrorKind::Limit, format!("a file of {end} bytes is too long for this machine"))
        })?;
        let mut warnings = Vec::new();
        let (head, container) = Input::fetching(&mut reader, length, limits, |input| {
            Ok((input.head()?.into_owned(), F::read_headers(input, limits, &mut warnings)?))
        })?;
        Ok(Self { reader, length, head, container, warnings, unpacker: Unpacker::new(limits) })
    }

    /// One picture as it is stored.
    ///
    /// # Errors
    /// The file has no such surface, its format is not supported, or its payload is damaged or over the limits.
    pub fn surface(&mut self, index: Index) -> Result<Surface<'static>> {
        self.fetch(
            |container, input, unpacker| Ok(load_from(container, input, index, unpacker)?.into_owned()),
        )
    }

    /// All surfaces of texture `number`, with its usage.
    ///
    /// # Errors
    /// As for [`Self::surface`], or the surfaces together are over the limits.
    pub fn texture(&mut self, number: u32) -> Result<Texture<'static>> {
        self.levels(number, ..)
    }

    /// The levels `mips` of texture `number` as a whole texture, whose base is the first of them.
    ///
    /// No other level is read, so a large or a damaged one does no harm. The range may reach past the last level.
    ///
    /// # Errors
    /// The range has none of the levels, or as for [`Self::texture`].
    pub fn levels(&mut self, number: u32, mips: impl RangeBounds<u32>) -> Result<Texture<'static>> {
        let info = info_of(self.textures(), number)?;
        let own = info.shape();
        let chosen: Vec<_> = (0..own.mips()).filter(|mip| mips.contains(mip)).collect();
        let Some(&first) = chosen.first() else {
            return Err(Error::request(format!("the range has none of the mips 0 to {}", own.mips() - 1)));
        };
        let shape = own.starting_at_mip(first).with_mips(chosen.len() as u32);
        let mut surfaces = Vec::new();
        let mut bytes = 0;
        for index in shape.indices() {
            let surface = self.surface(index.with_texture(number).with_mip(first + index.mip()))?;
            bytes += surface.owned_bytes();
            self.unpacker.limits.check_texture_bytes(bytes)?;
            surfaces.push(surface);
        }
        let heritage = Heritage::of(&*self.container, number);
        Ok(Texture::new(shape, surfaces)?.with_usage(info.usage()).with_heritage(heritage))
    }

    /// The container's own metadata, for listing.
    pub fn metadata(&mut self) -> Result<Fields> {
        self.fetch(|container, input, _| container.describe(input))
    }

    /// The sprites that the file marks on its first surface, if it is a sheet.
    pub fn sprites(&mut self) -> Result<Vec<Sprite>> {
        self.fetch(|container, input, _| container.sprites(input))
    }

    /// Tells the file's extension, without a dot. It matters only where `Stex::with_extension_hint` does.
    pub fn with_extension_hint(mut self, extension: &str) -> Result<Self> {
        self.take_hint(Hint::Extension(extension)).map(|()| self)
    }

    /// Reads the texels as `format` from now on, where the container stores two formats under one number.
    ///
    /// # Errors
    /// The file's number does not stand for `format`.
    pub fn read_as(&mut self, format: Format) -> Result<()> {
        self.take_hint(Hint::Format(format))
    }

    fn take_hint(&mut self, hint: Hint<'_>) -> Result<()> {
        self.fetch(|container, input, unpacker| container.take_hint(hint, input, unpacker.limits))
    }

    fn fetch<T>(&mut self, work: impl FnOnce(&mut dyn Load, Input<'_>, &Unpacker) -> Result<T>) -> Result<T> {
        let Self { reader, length, container, unpacker, .. } = self;
        Input::fetching(reader, *length, unpacker.limits, |input| work(&mut **container, input, unpacker))
    }
}

impl<R> fmt::Debug for TextureReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TextureReader").field("textures", &self.textures()).finish_non_exhaustive()
    }
}
