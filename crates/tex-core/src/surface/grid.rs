//! The units of a surface that show, as plain rows: untiled, and in standard byte order.

use std::borrow::Cow;
use std::ops::Range;

use tex_codecs::{TileMap, Tiling};

use crate::{ByteOrder, Layout, Limits, PixelFormat, Result, RowOrder, Size};

/// Moves rows of pixels or blocks in and out of a layout. Its rows count in stored order.
pub(crate) struct Grid {
    pub format: PixelFormat,
    /// The visible size.
    pub size: Size,
    pub layout: Layout,
    pub map: TileMap,
    /// The units across one plain row.
    pub columns: u32,
    /// The stored rows of units that show. Where blocks overlap, that is all of them.
    pub rows: Range<u32>,
}

impl Grid {
    pub fn new(format: PixelFormat, size: Size, layout: Layout) -> Result<Self> {
        format.check_supported()?;
        let layout =
            if format.codec().is_some() { layout } else { layout.with_byte_order(ByteOrder::Standard) };
        let (unit, cells) = (format.unit(), layout.cells(format));
        let shown = size.in_cells_of(unit.size());
        let (columns, rows) = match layout.row_order() {
            _ if format.blocks_overlap() => (cells.width(), 0..cells.height()),
            RowOrder::TopDown => (shown.width(), 0..shown.height()),
            RowOrder::BottomUp => {
                let padding = layout.stored_size().height() - size.height();
                (shown.width(), padding / unit.size().height()..cells.height())
            }
        };
        let map = TileMap::new(layout.tiling(), unit, cells, columns)?;
        Ok(Self { format, size, layout, map, columns, rows })
    }

    /// The pixel rows in one row of units.
    pub fn unit_height(&self) -> u32 {
        self.format.unit().size().height()
    }

    /// The stored pixel rows that hold these picture rows.
    pub fn stored_rows(&self, picture_rows: Range<u32>) -> Range<u32> {
        let height = self.layout.stored_size().height();
        match self.layout.row_order() {
            RowOrder::TopDown => picture_rows,
            RowOrder::BottomUp => height - picture_rows.end..height - picture_rows.start,
        }
    }

    /// The picture row that stored pixel row `row` shows, or the nearest one if it is padding.
    pub fn picture_row(&self, row: u32) -> u32 {
        let unclamped = match self.layout.row_order() {
            RowOrder::TopDown => row,
            RowOrder::BottomUp => (self.layout.stored_size().height() - 1).saturating_sub(row),
        };
        unclamped.min(self.size.height() - 1)
    }

    /// Whether the stored bytes are exactly the plain rows.
    pub fn is_plain(&self) -> bool {
        let gapless =
            [Tiling::Rows, Tiling::Pitched(self.map.row_bytes() as u32)].contains(&self.layout.tiling());
        let unpadded = self.layout.cells(self.format) == Size::new(self.columns, self.rows.len() as u32);
        gapless && unpadded && self.layout.byte_order() == ByteOrder::Standard
    }

    pub fn plain_bytes(&self) -> u64 {
        self.map.row_bytes() as u64 * self.rows.len() as u64
    }

    pub fn read_row<'a>(&self, stored: &'a [u8], row: u32, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        if self.layout.byte_order() == ByteOrder::Standard {
            return Ok(self.map.read_row(stored, row, scratch)?);
        }
        *scratch = self.map.read_row(stored, row, scratch)?.to_vec();
        self.layout.byte_order().apply(scratch);
        Ok(scratch)
    }

    /// Stores `plain` as row `row`, and leaves `plain` in the stored byte order.
    pub fn write_row(&self, plain: &mut [u8], row: u32, stored: &mut [u8]) -> Result<()> {
        self.layout.byte_order().apply(plain);
        Ok(self.map.write_row(plain, row, stored)?)
    }

    /// All plain rows of `stored`.
    pub fn gather<'a>(&self, stored: &'a [u8]) -> Result<Cow<'a, [u8]>> {
        if self.is_plain() {
            return Ok(Cow::Borrowed(stored));
        }
        let (mut plain, mut scratch) = (Vec::with_capacity(self.plain_bytes() as usize), Vec::new());
        for row in self.rows.clone() {
            plain.extend_from_slice(self.read_row(stored, row, &mut scratch)?);
        }
        Ok(Cow::Owned(plain))
    }

    /// The stored bytes for all `plain` rows. Padding is zero.
    pub fn scatter(&self, mut plain: Vec<u8>, limits: Limits) -> Result<Vec<u8>> {
        if self.is_plain() {
            return Ok(plain);
        }
        let mut stored = limits.zeroed(self.layout.bytes(self.format))?;
        for (plain, row) in plain.chunks_exact_mut(self.map.row_bytes()).zip(self.rows.clone()) {
            self.write_row(plain, row, &mut stored)?;
        }
        Ok(stored)
    }
}
