//! One two-dimensional picture as a container stores it.

mod alpha;
mod color_blocks;
mod decode;
mod encode;
mod grid;
mod padding;
mod values;

use std::borrow::Cow;
use std::fmt;

pub use alpha::Transparency;
pub(crate) use decode::Decoder;
pub(crate) use encode::Encoder;
pub(crate) use grid::Grid;

use crate::image::check_not_empty;
use crate::{Error, Image, Layout, Limits, Palette, PixelFormat, Result, RowOrder, Sample, Size};

/// Evaluates an expression with the type `$sample` as the narrowest one that holds values of `$precision`.
macro_rules! at_precision {
    ($precision:expr, $sample:ident => $work:expr) => {
        match $precision {
            $crate::Precision::Eight => {
                type $sample = u8;
                $work
            }
            $crate::Precision::Sixteen => {
                type $sample = u16;
                $work
            }
            $crate::Precision::Float => {
                type $sample = f32;
                $work
            }
        }
    };
}
pub(crate) use at_precision;

/// One two-dimensional picture, with all that is needed to decode it.
///
/// It borrows its bytes where it can. A surface made from an [`Image`] is a *picture*: a builder
/// gives it the container's usual format, where it keeps the format of any other surface.
///
/// ```
/// use tex_core::{PixelFormat, Size, Surface};
///
/// // One BC1 block whose pixels all take its first colour, which is red.
/// let block = [0x00, 0xF8, 0x00, 0x00, 0, 0, 0, 0];
/// let surface = Surface::new(Size::new(4, 4), PixelFormat::BC1, &block[..])?;
///
/// let mut rgba = vec![0; 4 * 4 * 4];
/// # #[cfg(feature = "bc")] {
/// surface.decode_rgba8_into(&mut rgba)?;
/// assert_eq!(rgba[..4], [255, 0, 0, 255]);
/// # }
///
/// let picture = Surface::from_rgba8(surface.size(), rgba)?;
/// # Ok::<(), tex_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Surface<'a> {
    size: Size,
    format: PixelFormat,
    layout: Layout,
    bytes: Cow<'a, [u8]>,
    palette: Option<Palette>,
    limits: Limits,
    is_picture: bool,
}

impl<'a> Surface<'a> {
    /// Texels in plain rows from the top down. `bytes` must be exactly as long as they need.
    ///
    /// A builder keeps such texels as they are: in this format, and with no mips unless it is asked.
    /// For a picture that it should compress, use [`Self::from_rgba8`].
    ///
    /// # Errors
    /// The size is empty, the format is not supported, or `bytes` has another length.
    pub fn new(size: Size, format: PixelFormat, bytes: impl Into<Cow<'a, [u8]>>) -> Result<Self> {
        Self::with_layout(size, format, Layout::new(size), bytes)
    }

    /// A picture from bytes R, G, B, A, top row first, which it borrows or owns.
    ///
    /// A builder gives it the container's usual format and mips, as it does an [`Image`].
    ///
    /// # Errors
    /// The size is empty, or there are not four bytes for each pixel.
    pub fn from_rgba8(size: Size, bytes: impl Into<Cow<'a, [u8]>>) -> Result<Self> {
        Self::new(size, PixelFormat::RGBA8, bytes).map(Self::into_picture)
    }

    /// Texels in any `layout`, of which `size` pixels show.
    pub fn with_layout(
        size: Size,
        format: PixelFormat,
        layout: Layout,
        bytes: impl Into<Cow<'a, [u8]>>,
    ) -> Result<Self> {
        let bytes = bytes.into();
        check_layout(size, format, layout)?;
        let (needed, found) = (layout.bytes(format), bytes.len());
        if needed != found as u64 {
            return Err(Error::request(format!(
                "{size} pixels of {format} take {needed} bytes, not {found}"
            )));
        }
        Ok(Self { size, format, layout, bytes, palette: None, limits: Limits::default(), is_picture: false })
    }

    /// Gives an indexed surface its colours. Other formats ignore them.
    #[must_use]
    pub fn with_palette(self, palette: Palette) -> Self {
        Self { palette: matches!(self.format, PixelFormat::Indexed(_)).then_some(palette), ..self }
    }

    /// Sets the limits that decoding observes.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Marks this as a picture, whose format a builder need not keep.
    #[must_use]
    pub fn into_picture(self) -> Self {
        Self { is_picture: true, ..self }
    }

    /// The visible size.
    pub fn size(&self) -> Size {
        self.size
    }

    /// What the bits mean.
    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// How the texels lie in [`Self::bytes`].
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The texels as they are stored, tiling and padding included.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The colours of an indexed surface.
    pub fn palette(&self) -> Option<&Palette> {
        self.palette.as_ref()
    }

    /// The texels in rows, as a GPU upload needs them. Nothing is decoded.
    pub fn untiled(&self) -> Result<Texels<'_>> {
        let grid = self.grid()?;
        let unit = self.format.unit().size();
        let height = match self.layout.row_order() {
            _ if self.format.blocks_overlap() => self.layout.stored_size().height(),
            RowOrder::TopDown => self.size.height(),
            RowOrder::BottomUp => self.layout.stored_size().height() - grid.rows.start * unit.height(),
        };
        let width = if self.format.blocks_overlap() { self.layout.stored_size() } else { self.size }.width();
        Ok(Texels {
            bytes: grid.gather(&self.bytes)?,
            size: Size::new(width, height),
            pitch: grid.map.row_bytes(),
            row_order: self.layout.row_order(),
        })
    }

    /// A surface that borrows this one's bytes.
    pub fn borrowed(&self) -> Surface<'_> {
        Surface { bytes: Cow::Borrowed(&self.bytes), palette: self.palette.clone(), ..*self }
    }

    /// A surface that owns its bytes.
    pub fn into_owned(self) -> Surface<'static> {
        Surface { bytes: Cow::Owned(self.bytes.into_owned()), ..self }
    }

    /// The same bytes read in another format with the same unit.
    #[doc(hidden)]
    #[must_use]
    pub fn relabelled(self, format: PixelFormat) -> Self {
        debug_assert_eq!(format.unit(), self.format.unit());
        Self { format, ..self }
    }

    /// The palette index of each pixel, from the top down. Other formats have none.
    pub fn indices(&self) -> Result<Vec<u8>> {
        let PixelFormat::Indexed(width) = self.format else { return Ok(Vec::new()) };
        let (grid, mut indices, mut scratch) = (self.grid()?, Vec::new(), Vec::new());
        for y in 0..self.size.height() {
            let row = grid.read_row(&self.bytes, grid.stored_rows(y..y + 1).start, &mut scratch)?;
            indices.extend(width.unpack(row).take(self.size.width() as usize));
        }
        Ok(indices)
    }

    /// Whether it was made from an [`Image`] or read from a picture file, and is not a texture's own texels.
    pub fn is_picture(&self) -> bool {
        self.is_picture
    }

    /// The inverse of [`Self::into_picture`].
    pub(crate) fn into_texels(self) -> Self {
        Self { is_picture: false, ..self }
    }

    pub(crate) fn limits(&self) -> Limits {
        self.limits
    }

    /// The bytes that this surface keeps alive by itself.
    pub(crate) fn owned_bytes(&self) -> u64 {
        if matches!(self.bytes, Cow::Owned(_)) { self.bytes.len() as u64 } else { 0 }
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        self.bytes.to_mut()
    }

    pub(crate) fn grid(&self) -> Result<Grid> {
        Grid::new(self.format, self.size, self.layout)
    }

    pub(crate) fn needed_palette(&self) -> Result<&Palette> {
        self.palette.as_ref().ok_or_else(missing_palette)
    }

    fn of_pixels<T: Sample>(size: Size, mut bytes: Cow<'a, [u8]>) -> Self {
        if cfg!(target_endian = "big") && size_of::<T>() > 1 {
            bytes.to_mut().chunks_exact_mut(size_of::<T>()).for_each(<[u8]>::reverse);
        }
        let format = match size_of::<T>() {
            1 => PixelFormat::RGBA8,
            2 => PixelFormat::RGBA16,
            _ => PixelFormat::RGBA32F,
        };
        Self {
            size,
            format,
            layout: Layout::new(size),
            bytes,
            palette: None,
            limits: Limits::default(),
            is_picture: true,
        }
    }
}

fn missing_palette() -> Error {
    Error::request("an indexed surface needs a palette")
}

fn check_layout(size: Size, format: PixelFormat, layout: Layout) -> Result<()> {
    format.check_supported()?;
    check_not_empty(size)?;
    let stored = layout.stored_size();
    if size.width() > stored.width() || size.height() > stored.height() {
        return Err(Error::request(format!("{size} pixels do not fit in a stored size of {stored}")));
    }
    Ok(layout.tiling().check(format.unit(), layout.cells(format))?)
}

impl<T: Sample> From<Image<T>> for Surface<'_> {
    fn from(image: Image<T>) -> Self {
        let size = image.size();
        let bytes = bytemuck::allocation::try_cast_vec(image.into_samples())
            .unwrap_or_else(|(_, samples)| bytemuck::cast_slice(&samples).to_vec());
        Self::of_pixels::<T>(size, Cow::Owned(bytes))
    }
}

impl<'a, T: Sample> From<&'a Image<T>> for Surface<'a> {
    fn from(image: &'a Image<T>) -> Self {
        Self::of_pixels::<T>(image.size(), Cow::Borrowed(bytemuck::cast_slice(image.pixels())))
    }
}

impl<'a> From<&'a Surface<'_>> for Surface<'a> {
    fn from(surface: &'a Surface<'_>) -> Self {
        surface.borrowed()
    }
}

impl fmt::Debug for Surface<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { size, format, layout, .. } = self;
        f.debug_struct("Surface")
            .field("size", size)
            .field("format", format)
            .field("layout", layout)
            .finish_non_exhaustive()
    }
}

/// The texels of a [`Surface`] in rows, with blocks in their codec's standard byte order.
#[derive(Clone)]
pub struct Texels<'a> {
    bytes: Cow<'a, [u8]>,
    size: Size,
    pitch: usize,
    row_order: RowOrder,
}

impl Texels<'_> {
    /// The rows of pixels or blocks, with no gaps.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The size to upload. It exceeds the visible size only where blocks cannot be cut from their
    /// padding: in PVRTC, and in blocks that are stored from the bottom up.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The bytes of one row of pixels or blocks.
    pub fn pitch(&self) -> usize {
        self.pitch
    }

    /// Which row comes first.
    pub fn row_order(&self) -> RowOrder {
        self.row_order
    }
}

impl fmt::Debug for Texels<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texels")
            .field("size", &self.size)
            .field("pitch", &self.pitch)
            .field("row_order", &self.row_order)
            .finish_non_exhaustive()
    }
}
