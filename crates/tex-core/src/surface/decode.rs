//! Turning any rows of a surface into pixels.

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};

use tex_codecs::{BlockCoder, PackedCoder, Swizzle};

use super::{Grid, Surface};
use crate::image::{check_pixel_count, check_rgba8_length};
use crate::{Error, Image, PixelFormat, Rect, Remedy, Result, RowOrder, Sample, Size, parallel};

type Visit<'a, T> = dyn FnMut(&mut [[T; 4]]) -> Result<ControlFlow<()>> + 'a;

impl Surface<'_> {
    /// Decodes to 8 bits a channel. Floats and signed values are clamped to 0..1.
    pub fn decode_rgba8(&self) -> Result<Image<u8>> {
        self.decode()
    }

    /// Decodes to `u8`, `u16` or `f32` channels. Floats keep their range in `f32`.
    ///
    /// # Errors
    /// The picture is over the limits, an indexed surface has no palette, or the feature for its codec is off.
    pub fn decode<T: Sample>(&self) -> Result<Image<T>> {
        let mut image = Image::zeroed(self.size, self.limits)?;
        self.decode_into(image.pixels_mut())?;
        Ok(image)
    }

    /// Decodes into `out`, which must have exactly the surface's number of pixels.
    pub fn decode_into<T: Sample>(&self, out: &mut [[T; 4]]) -> Result<()> {
        check_pixel_count(self.size, out.len())?;
        let decoder = Decoder::new(self)?;
        let rows = decoder.band_rows();
        let width = self.size.width() as usize;
        parallel::for_each_chunk(out, rows * width, |band, out, _: &mut ()| {
            decoder.rows((band * rows) as u32, out)
        })
    }

    /// Decodes into bytes R, G, B, A, top row first.
    ///
    /// # Errors
    /// `out` does not have exactly four bytes for each pixel, or as for [`Self::decode`].
    pub fn decode_rgba8_into(&self, out: &mut [u8]) -> Result<()> {
        check_rgba8_length(self.size, out.len())?;
        self.decode_into(out.as_chunks_mut().0)
    }

    /// Decodes only the rows that `area` touches, and returns its pixels.
    pub fn decode_area<T: Sample>(&self, area: Rect) -> Result<Image<T>> {
        area.check_inside(self.size)?;
        let mut rows = Image::zeroed(Size::new(self.size.width(), area.size().height()), self.limits)?;
        Decoder::new(self)?.rows(area.top(), rows.pixels_mut())?;
        rows.crop(Rect::new(area.left(), 0, area.size()))
    }

    /// Decodes from the top down, and hands `visit` a few whole rows at a time.
    ///
    /// This needs no buffer for the whole picture.
    pub fn decode_in_bands<T: Sample>(&self, mut visit: impl FnMut(&[[T; 4]]) -> Result<()>) -> Result<()> {
        self.scan(&mut |band| visit(band).map(ControlFlow::Continue))
    }

    /// Decodes this surface and `other` from the top down, and hands `visit` the same few rows of both.
    ///
    /// It stops as soon as `visit` returns `false`, and tells whether it reached the end.
    ///
    /// # Errors
    /// The sizes differ, or as for [`Self::decode`].
    pub fn decode_in_bands_with<T: Sample>(
        &self,
        other: &Surface<'_>,
        mut visit: impl FnMut(&[[T; 4]], &[[T; 4]]) -> bool,
    ) -> Result<bool> {
        if self.size != other.size {
            let message = format!("the sizes differ: {} and {}", self.size, other.size);
            return Err(Error::request(message).with_remedy(Remedy::Resize));
        }
        let own = Decoder::new(self)?;
        let other = Decoder::new(other)?;
        let mut own_band = Vec::new();
        let mut other_band = Vec::new();
        let band_rows = own.band_rows().max(other.band_rows());
        for first in (0..self.size.height()).step_by(band_rows) {
            let rows = first..first.saturating_add(band_rows as u32).min(self.size.height());
            if !visit(own.band(rows.clone(), &mut own_band)?, other.band(rows, &mut other_band)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Hands each band to `work` on any thread, and the results to `take` from the top down.
    ///
    /// The bands of a stripe of about `stripe_pixels` come in order and with the same scratch value, and
    /// `work` is told which is the last. The stripes do not depend on the number of threads.
    #[doc(hidden)]
    pub fn map_bands<T: Sample, Scratch: Default, U: Send>(
        &self,
        stripe_pixels: usize,
        work: impl Fn(&[[T; 4]], bool, &mut Scratch) -> Result<U> + Sync,
        mut take: impl FnMut(U) -> Result<()>,
    ) -> Result<()> {
        let decoder = Decoder::new(self)?;
        let height = self.size.height();
        let rows = decoder.band_rows();
        let width = self.size.width() as usize;
        let firsts: Vec<u32> = (0..height).step_by(rows).collect();
        let stripes: Vec<_> = firsts.chunks(stripe_pixels.div_ceil(rows * width.max(1)).max(1)).collect();
        let map = |stripe: &&[u32], (pixels, scratch): &mut (Vec<[T; 4]>, Scratch)| {
            let map_band = |&first: &u32| {
                let band = decoder.band(first..first.saturating_add(rows as u32).min(height), pixels)?;
                work(band, stripe.last() == Some(&first), scratch)
            };
            stripe.iter().map(map_band).collect::<Result<Vec<_>>>()
        };
        parallel::map_and_take(&stripes, map, |results| results.into_iter().try_for_each(&mut take))
    }

    /// Like [`Self::decode_in_bands`], but `visit` can stop early, and may use the band as scratch space.
    pub(crate) fn scan<T: Sample>(&self, visit: &mut Visit<'_, T>) -> Result<()> {
        let decoder = Decoder::new(self)?;
        let height = self.size.height();
        let mut band = Vec::new();
        for first in (0..height).step_by(decoder.band_rows()) {
            let end = first.saturating_add(decoder.band_rows() as u32).min(height);
            if visit(decoder.band(first..end, &mut band)?)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// Decodes any rows of one surface, from any thread.
pub(crate) struct Decoder<'a> {
    surface: &'a Surface<'a>,
    grid: Grid,
    /// All blocks as plain rows, where that is free or where a block needs its neighbours.
    blocks: Option<Cow<'a, [u8]>>,
}

impl<'a> Decoder<'a> {
    pub fn new(surface: &'a Surface<'a>) -> Result<Self> {
        let grid = surface.grid()?;
        let whole = grid.is_plain() || surface.format.blocks_overlap();
        let blocks = whole.then(|| grid.gather(&surface.bytes)).transpose()?;
        Ok(Self { surface, grid, blocks })
    }

    /// A good number of rows to decode at a time.
    pub fn band_rows(&self) -> usize {
        parallel::band_rows(self.grid.size.width() as usize, self.grid.unit_height().max(4) as usize)
    }

    /// Decodes picture `rows` into `buffer`, which grows as needed.
    pub fn band<'b, T: Sample>(
        &self,
        rows: Range<u32>,
        buffer: &'b mut Vec<[T; 4]>,
    ) -> Result<&'b mut [[T; 4]]> {
        let count = Size::new(self.grid.size.width(), rows.len() as u32).area();
        if (buffer.len() as u64) < count {
            *buffer = self.surface.limits.zeroed(count)?;
        }
        let band = &mut buffer[..count as usize];
        self.rows(rows.start, band)?;
        Ok(band)
    }

    /// Fills `out` with whole picture rows, from row `first` down.
    pub fn rows<T: Sample>(&self, first: u32, out: &mut [[T; 4]]) -> Result<()> {
        let (Self { surface, grid, .. }, width) = (self, self.grid.size.width() as usize);
        let stored = grid.stored_rows(first..first + (out.len() / width) as u32);
        let top_down = grid.layout.row_order() == RowOrder::TopDown;
        match surface.format {
            PixelFormat::Block(codec, swizzle) => {
                self.block_rows(BlockCoder::new(codec), stored, out)?;
                if !top_down {
                    flip_rows(out, width);
                }
                if swizzle != Swizzle::IDENTITY {
                    swizzle.apply(out);
                }
            }
            PixelFormat::Packed(packed) => {
                let coder = PackedCoder::new(packed);
                let rows = out.chunks_exact_mut(width);
                if top_down {
                    coder.decode_tiled(&grid.map, &surface.bytes, stored.start, rows)?;
                } else {
                    coder.decode_tiled(&grid.map, &surface.bytes, stored.start, rows.rev())?;
                }
            }
            PixelFormat::Indexed(index_width) => {
                let palette = surface.needed_palette()?;
                let mut scratch = Vec::new();
                for (out, y) in out.chunks_exact_mut(width).zip(first..) {
                    let indices =
                        grid.read_row(&surface.bytes, grid.stored_rows(y..y + 1).start, &mut scratch)?;
                    palette.decode(index_width, indices, out)?;
                }
            }
            PixelFormat::Unsupported(_) => surface.format.check_supported()?,
        }
        Ok(())
    }

    /// Fills `out` with the `stored` pixel rows, in stored order.
    fn block_rows<T: Sample>(&self, coder: BlockCoder, stored: Range<u32>, out: &mut [[T; 4]]) -> Result<()> {
        let width = self.grid.size.width() as usize;
        let block_height = self.grid.unit_height();
        let first_block = stored.start / block_height;
        let skipped = (stored.start % block_height) as usize;
        if skipped == 0 {
            return self.whole_block_rows(coder, first_block, out);
        }
        let mut cut_block = vec![[T::ONE; 4]; width * block_height as usize];
        self.whole_block_rows(coder, first_block, &mut cut_block)?;
        let (head, rest) = out.split_at_mut(out.len().min(cut_block.len() - skipped * width));
        head.copy_from_slice(&cut_block[skipped * width..][..head.len()]);
        self.whole_block_rows(coder, first_block + 1, rest)
    }

    fn whole_block_rows<T: Sample>(
        &self,
        coder: BlockCoder,
        first_block: u32,
        out: &mut [[T; 4]],
    ) -> Result<()> {
        let grid = &self.grid;
        let width = self.grid.size.width();
        let size_of = |pixels: &[[T; 4]]| Size::new(width, (pixels.len() / width as usize) as u32);
        if let Some(blocks) = &self.blocks {
            let cells = grid.layout.cells(grid.format);
            return Ok(coder.decode_rows(blocks, cells, first_block, size_of(out), out)?);
        }
        let mut scratch = Vec::new();
        for (out, row) in out.chunks_mut(width as usize * grid.unit_height() as usize).zip(first_block..) {
            coder.decode(grid.read_row(&self.surface.bytes, row, &mut scratch)?, size_of(out), out)?;
        }
        Ok(())
    }
}

/// Turns rows of `length` elements upside down.
pub(super) fn flip_rows<T>(items: &mut [T], length: usize) {
    let mut rows = items.chunks_exact_mut(length);
    while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
        top.swap_with_slice(bottom);
    }
}
