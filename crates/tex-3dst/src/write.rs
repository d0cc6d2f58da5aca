//! Making new files.

use tex_core::backend::{File, Parse, Picture, Prepared, Target, Work};
use tex_core::{Error, Format, Layout, Options, PixelFormat, Remedy, Result, Shape, Size, Texture, Warning};

use crate::format::{RGBA8, is_seen_in_real_files};
use crate::header::{Header, VERSION};
use crate::layout::{self, TILE};
use crate::read::{Contents, ThreeDst};

/// Makes 3DST files. A picture becomes one level of RGBA8, padded to powers of two.
///
/// ```
/// use tex_3dst::{Builder, Image, Mips, Options, Size};
///
/// let picture = Image::from_rgba8(Size::new(16, 16), vec![255; 16 * 16 * 4])?;
/// let file = Builder::new().build(picture, &Options::new().with_mips(Mips::All))?;
/// assert_eq!(file.shape().mips(), 2);
/// let bytes = file.into_bytes();
/// # Ok::<(), tex_3dst::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Builder {}

impl Builder {
    /// A builder. 3DST has no options of its own.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a file from a picture, or from a texture of any container.
    ///
    /// # Errors
    /// The container cannot hold the texture, or what `options` name. `Error::remedy` tells what to change.
    pub fn build<'a>(
        &self,
        texture: impl TryInto<Texture<'a>, Error: Into<Error>>,
        options: &Options,
    ) -> Result<ThreeDst<'static>> {
        let texture = texture.try_into().map_err(Into::into)?;
        let mut notes = Vec::new();
        let (bytes, work) = Rules::default().write(texture, options, &mut notes)?;
        File::built(bytes, options, &[work], notes).map(ThreeDst)
    }
}

/// The longest side whose padded size fits the header.
const LONGEST_SIDE: u32 = 1 << 31;

#[derive(Default)]
pub(crate) struct Rules {
    /// The header of the file being edited. Its padding stays while the picture keeps its size.
    pub edited: Option<Header>,
}

impl Rules {
    pub fn write(
        &self,
        texture: Texture<'_>,
        options: &Options,
        notes: &mut Vec<Warning>,
    ) -> Result<(Vec<u8>, Work)> {
        let prepared = Prepared::new(self, texture, options, notes)?;
        let (visible, levels) = (prepared.shape.size(), prepared.shape.mips());
        let (format, stored) = (prepared.format.code(), self.stored_size(visible));
        let mut bytes = Vec::with_capacity(Header::BYTES + prepared.bytes());
        Header { version: VERSION, format, stored, visible, levels }.write(&mut bytes);
        prepared.surfaces.iter().for_each(|level| bytes.extend_from_slice(level.bytes()));
        Ok((bytes, prepared.work))
    }

    fn stored_size(&self, visible: Size) -> Size {
        let least =
            self.edited.filter(|header| header.visible == visible).map_or(visible, |header| header.stored);
        let padded = |side: u32| side.clamp(TILE, LONGEST_SIDE).next_power_of_two();
        Size::new(padded(least.width()), padded(least.height()))
    }
}

impl Target for Rules {
    fn name(&self) -> &'static str {
        Contents::NAME
    }

    fn formats(&self) -> &[Format] {
        crate::formats()
    }

    fn usual_formats(&self, _: Picture) -> Vec<PixelFormat> {
        vec![RGBA8.pixel_format()]
    }

    fn is_substitute(&self, format: Format) -> bool {
        is_seen_in_real_files(format)
    }

    fn fit(&self, shape: Shape) -> Shape {
        Shape::new(shape.size()).with_mips(shape.mips())
    }

    fn max_mips(&self, shape: Shape) -> u32 {
        layout::whole_tile_levels(self.stored_size(shape.size())).min(shape.full_mips())
    }

    /// A level's padded size is exactly half, so its picture must be too. Atlas cells then never mix.
    fn crops_odd_levels(&self) -> bool {
        true
    }

    fn check(&self, shape: Shape, _: Format) -> Result<()> {
        let size = shape.size();
        if size.width().max(size.height()) > LONGEST_SIDE {
            let message = format!("a 3DST file holds at most {LONGEST_SIDE} pixels a side, not {size}");
            return Err(Error::request(message).with_remedy(Remedy::Resize));
        }
        Ok(())
    }

    fn layout(&self, shape: Shape, format: Format, mip: u32) -> Layout {
        layout::level(self.stored_size(shape.size()), format, mip)
    }
}
