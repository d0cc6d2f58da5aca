//! Bringing a surface into another pixel format or layout.

use std::borrow::Cow;
use std::ops::Range;

use tex_codecs::{BlockCoder, IndexWidth, PackedCoder, PackedFormat, Swizzle};

use super::decode::flip_rows;
use super::{Decoder, Grid, Surface};
use crate::{
    Content, Layout, Options, Palette, PixelFormat, Precision, Result, RowOrder, Sample, Size, parallel,
};

/// Blocks are made to repeat only those of their own band, so optimised bands are large.
const RDO_BAND_PIXELS: usize = 1 << 20;

impl<'a> Surface<'a> {
    /// The same picture in `format` and `layout`. Texels are copied where they can be.
    ///
    /// An indexed format uses `palette`.
    #[doc(hidden)]
    pub fn transcode(
        self,
        format: PixelFormat,
        layout: Layout,
        palette: Option<&Palette>,
        options: &Options,
    ) -> Result<Self> {
        // A palette that is cut short keeps the indices, as long as no pixel uses the rest.
        let same_colors = match (&self.palette, palette) {
            (Some(own), Some(new)) if own != new && own.colors().starts_with(new.colors()) => {
                self.indices()?.iter().all(|&index| usize::from(index) < new.colors().len())
            }
            (own, new) => own.as_ref() == new,
        };
        let same_texels = self.format == format && same_colors;
        if same_texels && self.layout == layout {
            return Ok(Self { palette: palette.cloned(), is_picture: false, ..self });
        }
        super::check_layout(self.size, format, layout)?;
        let encoder = Encoder { grid: Grid::new(format, self.size, layout)?, palette, options };
        let plain = match (self.format, format) {
            _ if same_texels && self.layout.can_move_to(layout, format) => self.rows_for(layout)?,
            (PixelFormat::Indexed(from), PixelFormat::Indexed(to)) if same_colors => {
                repack(&self.rows_for(layout)?, self.size, from, to)
            }
            _ if self.format.precision() == Precision::Eight => encoder.encode_all::<u8>(&self)?,
            _ => encoder.encode_all::<f32>(&self)?,
        };
        let bytes = Cow::Owned(encoder.grid.scatter(plain, options.limits)?);
        Ok(Self { format, layout, bytes, palette: palette.cloned(), is_picture: false, ..self })
    }

    /// The same picture in plain rows of `format`.
    ///
    /// Unlike [`Self::transcode`] it reaches no block encoder, so code that only reads files may call it.
    #[doc(hidden)]
    pub fn repacked(self, format: PackedFormat) -> Result<Self> {
        let (pixel_format, layout) = (PixelFormat::Packed(format), Layout::new(self.size));
        if (self.format, self.layout) == (pixel_format, layout) {
            return Ok(self);
        }
        let mut bytes = self.limits.zeroed(pixel_format.bytes_for(self.size))?;
        match self.format.precision() {
            Precision::Eight => self.pack_rows::<u8>(format, &mut bytes)?,
            _ => self.pack_rows::<f32>(format, &mut bytes)?,
        }
        Ok(Surface::new(self.size, pixel_format, bytes)?.with_limits(self.limits))
    }

    fn pack_rows<T: Sample>(&self, format: PackedFormat, out: &mut [u8]) -> Result<()> {
        let coder = PackedCoder::new(format);
        let mut rows = out.chunks_exact_mut(out.len() / self.size.height() as usize);
        self.decode_in_bands(|band: &[[T; 4]]| {
            let mut lines = band.chunks_exact(self.size.width() as usize).zip(&mut rows);
            Ok(lines.try_for_each(|(pixels, out)| coder.encode(pixels, 0, out))?)
        })
    }

    /// The plain rows, in the row order of `layout`.
    fn rows_for(&self, layout: Layout) -> Result<Vec<u8>> {
        let grid = self.grid()?;
        let mut plain = grid.gather(&self.bytes)?.into_owned();
        if self.layout.row_order() != layout.row_order() {
            flip_rows(&mut plain, grid.map.row_bytes());
        }
        Ok(plain)
    }
}

fn repack(indices: &[u8], size: Size, from: IndexWidth, to: IndexWidth) -> Vec<u8> {
    let row_bytes = |width| PixelFormat::Indexed(width).unit().bytes(size.width().into()) as usize;
    let mut out = vec![0; row_bytes(to) * size.height() as usize];
    for (row, out) in indices.chunks_exact(row_bytes(from)).zip(out.chunks_exact_mut(row_bytes(to))) {
        to.pack(from.unpack(row).take(size.width() as usize), out);
    }
    out
}

/// Makes plain rows of a grid from the pixels of a source of the same size.
pub(crate) struct Encoder<'a> {
    pub grid: Grid,
    pub palette: Option<&'a Palette>,
    pub options: &'a Options,
}

impl Encoder<'_> {
    fn encode_all<T: Sample>(&self, source: &Surface<'_>) -> Result<Vec<u8>> {
        let (grid, decoder) = (&self.grid, Decoder::new(source)?);
        let mut plain = self.options.limits.zeroed(grid.plain_bytes())?;
        let (band_rows, row_bytes) = (self.band_rows(), grid.map.row_bytes());
        parallel::for_each_chunk(
            &mut plain,
            band_rows * row_bytes,
            |band, out, pixels: &mut Vec<[T; 4]>| {
                let first = grid.rows.start + (band * band_rows) as u32;
                self.encode(&decoder, first..first + (out.len() / row_bytes) as u32, None, pixels, out)
            },
        )?;
        Ok(plain)
    }

    /// The rows of units to encode at a time. Overlapping blocks are fitted all together.
    pub fn band_rows(&self) -> usize {
        if self.grid.format.blocks_overlap() {
            return self.grid.rows.len();
        }
        let row_pixels = self.grid.size.width() as usize * self.grid.unit_height() as usize;
        if self.rdo() > 0.0 {
            return RDO_BAND_PIXELS.div_ceil(row_pixels);
        }
        parallel::band_rows(row_pixels, 1)
    }

    /// The decibels that rate-distortion optimisation may give up.
    fn rdo(&self) -> f32 {
        let applies = self.grid.format.codec().is_some_and(|codec| codec.has_rdo());
        let decibels = self.options.rdo.filter(|_| applies).unwrap_or(0.0);
        let usage = self.options.assumptions.for_filters(self.options.usage);
        if usage.content() == Some(Content::NormalMap) { decibels / 2.0 } else { decibels }
    }

    /// Encodes these `rows` of units into `out`. Blocks that are not `chosen` are left as they are.
    pub fn encode<T: Sample>(
        &self,
        source: &Decoder<'_>,
        rows: Range<u32>,
        chosen: Option<&[bool]>,
        buffer: &mut Vec<[T; 4]>,
        out: &mut [u8],
    ) -> Result<()> {
        let (size, pixels) = self.stored_pixels(source, rows.clone(), buffer)?;
        let row_bytes = self.grid.map.row_bytes();
        let lines = pixels.chunks_exact(size.width() as usize).zip(out.chunks_exact_mut(row_bytes));
        match self.grid.format {
            PixelFormat::Block(codec, swizzle) => {
                if swizzle != Swizzle::IDENTITY {
                    swizzle.invert(pixels);
                }
                let coder = BlockCoder::new(codec).with_quality(self.options.quality).with_rdo(self.rdo());
                // The loss is counted over the rows that the coder gets, so it must not get the padding.
                let size = if self.rdo() > 0.0 { self.without_padding(size, rows) } else { size };
                let pixels = &pixels[..size.area() as usize];
                match chosen {
                    Some(chosen) => coder.encode_chosen(pixels, size, chosen, out)?,
                    None => coder.encode(pixels, size, out)?,
                }
            }
            PixelFormat::Packed(packed) => {
                let coder = PackedCoder::new(packed).with_dither(self.options.dither);
                for ((pixels, out), row) in lines.zip(rows) {
                    coder.encode(pixels, self.grid.picture_row(row), out)?;
                }
            }
            PixelFormat::Indexed(width) => {
                let palette = self.palette.ok_or_else(super::missing_palette)?;
                // Each call first arranges the palette for its search, so rows with no padding share one.
                if size.width() as usize * width.bits() as usize == 8 * row_bytes {
                    return Ok(palette.encode(width, pixels, out)?);
                }
                for (pixels, out) in lines {
                    palette.encode(width, pixels, out)?;
                }
            }
            PixelFormat::Unsupported(_) => self.grid.format.check_supported()?,
        }
        Ok(())
    }

    /// `size` is that of these `rows` of blocks. This takes off the rows of pixels that only fill up the last blocks.
    fn without_padding(&self, size: Size, rows: Range<u32>) -> Size {
        let unit_height = self.grid.unit_height();
        let below = (rows.end * unit_height).saturating_sub(self.grid.size.height());
        let is_top_first = self.grid.layout.row_order() == RowOrder::TopDown;
        if is_top_first && below < unit_height {
            Size::new(size.width(), size.height() - below)
        } else {
            size
        }
    }

    /// The pixels under these `rows` of units, in stored order. Padding repeats the nearest edge.
    fn stored_pixels<'b, T: Sample>(
        &self,
        source: &Decoder<'_>,
        rows: Range<u32>,
        buffer: &'b mut Vec<[T; 4]>,
    ) -> Result<(Size, &'b mut [[T; 4]])> {
        let (grid, unit) = (&self.grid, self.grid.format.unit().size());
        let stored = rows.start * unit.height()..rows.end.saturating_mul(unit.height());
        let (first, last) = (grid.picture_row(stored.start), grid.picture_row(stored.end - 1));
        let shown = first.min(last)..first.max(last) + 1;
        let visible_width = grid.size.width() as usize;
        let width =
            if grid.format.blocks_overlap() { grid.columns * unit.width() } else { grid.size.width() };
        let size = Size::new(width, stored.len() as u32);
        if first <= last && shown.len() == stored.len() && width == grid.size.width() {
            return Ok((size, source.band(shown, buffer)?));
        }
        let mut decoded = Vec::new();
        let decoded = source.band::<T>(shown.clone(), &mut decoded)?;
        *buffer = self.options.limits.zeroed(size.area())?;
        for (out, row) in buffer.chunks_exact_mut(width as usize).zip(stored) {
            let pixels =
                &decoded[(grid.picture_row(row) - shown.start) as usize * visible_width..][..visible_width];
            out[..visible_width].copy_from_slice(pixels);
            out[visible_width..].fill(pixels[visible_width - 1]);
        }
        Ok((size, buffer))
    }
}
