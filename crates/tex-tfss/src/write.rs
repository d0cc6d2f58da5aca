//! Making new files.

use tex_core::backend::{File, Parse, Picture, Prepared, Target, zstd_level_warning};
use tex_core::{
    Error, Format, Options, PixelFormat, Precision, Remedy, Result, Shape, Surface, Texture, Transparency,
};

use crate::format::RGB16F;
use crate::header::{Entry, Header};
use crate::layout::table_order;
use crate::read::{Contents, Tfss};
use crate::stream;

/// Makes TFSS files. A picture becomes one level, in a format that holds it.
///
/// ```
/// use tex_tfss::{Builder, Image, Options, Size};
///
/// let picture = Image::from_rgba8(Size::new(16, 16), vec![255; 16 * 16 * 4])?;
/// let file = Builder::new().with_user_flags(0x100).build(picture, &Options::new())?;
/// assert_eq!((file.level(), file.user_flags()), (3, 0x100));
/// let bytes = file.into_bytes();
/// # Ok::<(), tex_tfss::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    level: u8,
    user_flags: u32,
}

impl Default for Builder {
    fn default() -> Self {
        Self { level: 3, user_flags: 0 }
    }
}

impl Builder {
    /// A builder with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the zstd level, from 1 to 22, or 0 for no compression. The default is zstd's own, 3.
    /// Levels above 4 need the feature `strong-zstd`.
    #[must_use]
    pub fn with_level(self, level: u8) -> Self {
        Self { level, ..self }
    }

    /// Sets bits 3 to 31 of the flags. The three lowest bits of `user_flags` must be clear.
    #[must_use]
    pub fn with_user_flags(self, user_flags: u32) -> Self {
        Self { user_flags, ..self }
    }

    /// Makes a file from a picture, or from a texture of any container.
    ///
    /// # Errors
    /// The container cannot hold the texture, or what `options` name. `Error::remedy` tells what to change.
    pub fn build<'a>(
        &self,
        texture: impl TryInto<Texture<'a>, Error: Into<Error>>,
        options: &Options,
    ) -> Result<Tfss<'static>> {
        let texture = texture.try_into().map_err(Into::into)?;
        check_level(self.level)?;
        let user_flags = crate::Flags::empty().with_user_bits(self.user_flags)?;
        let mut notes = Vec::from_iter(zstd_level_warning(self.level.into()));
        let Prepared { shape, format, surfaces, work, .. } =
            Prepared::new(&Rules, texture, options, &mut notes)?;
        let mut header = Header::new(shape, format, self.level);
        header.flags |= user_flags;
        File::built(assemble(header, shape, &surfaces)?, options, &[work], notes).map(Tfss)
    }
}

pub(crate) fn check_level(level: u8) -> Result<()> {
    match level {
        0..=22 => Ok(()),
        _ => Err(Error::request(format!("a TFSS level is 0 for no compression, or 1 to 22, not {level}"))
            .with_remedy(Remedy::ChooseStorage)),
    }
}

/// A full file, from `surfaces` in the order of [`Shape::indices`].
pub(crate) fn assemble(header: Header, shape: Shape, surfaces: &[Surface<'_>]) -> Result<Vec<u8>> {
    let pack = |index| stream::pack(&surfaces[shape.position(index)], header.compression);
    let images = table_order(shape).map(pack).collect::<Result<Vec<_>>>()?;
    let length: usize = images.iter().map(|image| Entry::BYTES + image.len()).sum();
    let (mut bytes, mut offset) = (Vec::with_capacity(Header::BYTES + length), 0);
    header.write(&mut bytes);
    for image in &images {
        Entry::new(offset, image.len())?.write(&mut bytes);
        offset += image.len();
    }
    images.iter().for_each(|image| bytes.extend_from_slice(image));
    Ok(bytes)
}

pub(crate) struct Rules;

impl Target for Rules {
    fn name(&self) -> &'static str {
        Contents::NAME
    }

    fn formats(&self) -> &[Format] {
        crate::formats()
    }

    fn usual_formats(&self, picture: Picture) -> Vec<PixelFormat> {
        vec![match (picture.precision, picture.transparency) {
            (Precision::Eight, Transparency::Opaque) => PixelFormat::RGB8,
            (Precision::Eight, _) => PixelFormat::RGBA8,
            (Precision::Sixteen, _) => PixelFormat::RGBA16,
            (Precision::Float, Transparency::Opaque) => RGB16F,
            (Precision::Float, _) => PixelFormat::RGBA16F,
        }]
    }

    /// One field counts either slices or layers, and a volume has no faces.
    fn fit(&self, shape: Shape) -> Shape {
        match shape.depth() {
            1 => shape.with_faces(shape.faces().min(6)),
            _ => shape.with_layers(1).with_faces(1),
        }
    }

    fn check(&self, shape: Shape, _: Format) -> Result<()> {
        let size = shape.size();
        if shape.faces() > 1 && size.width() != size.height() {
            let message = format!("the faces of a cube must be square, not {size}");
            return Err(Error::request(message).with_remedy(Remedy::Resize));
        }
        Ok(())
    }
}
