//! Where each level lies: largest first with no gaps, each tiled and upside down on its own.

use std::ops::Range;

use tex_core::backend::{Input, range};
use tex_core::{ByteOrder, Error, Format, Layout, PixelFormat, Result, RowOrder, Size, Tiling};

use crate::header::Header;

/// The side of the GPU's tiles.
pub(crate) const TILE: u32 = 8;

pub(crate) fn level(stored: Size, format: Format, mip: u32) -> Layout {
    // ETC1A4 exists only on this GPU, so its codec already has the GPU's byte order.
    let reversed = format.pixel_format() == PixelFormat::ETC1;
    Layout::new(stored.at_mip(mip))
        .with_tiling(Tiling::Tiles3ds)
        .with_row_order(RowOrder::BottomUp)
        .with_byte_order(if reversed { ByteOrder::Reversed64 } else { ByteOrder::Standard })
}

/// The number of levels that are made of whole tiles.
pub(crate) fn whole_tile_levels(stored: Size) -> u32 {
    (stored.width().min(stored.height()) / TILE).checked_ilog2().map_or(0, |halvings| halvings + 1)
}

/// The bytes of each level that holds a picture.
pub(crate) fn locate(input: Input<'_>, header: Header, format: Format) -> Result<Vec<Range<usize>>> {
    let stored = header.stored;
    // py3dst writes levels below a tile. A square one is the start of a tile; in others, rows collide.
    let has_byte_texels = format.pixel_format().codec().is_none() && format.pixel_format().unit().bits() >= 8;
    let readable = match stored.width() == stored.height() && has_byte_texels {
        true => stored.width().ilog2() + 1,
        false => whole_tile_levels(stored),
    };
    if readable == 0 {
        let expected = format_args!("whole tiles of 8x8 for {format}, or a square of whole bytes");
        return Err(Error::bad_field("stored size", 0x0C, expected, stored));
    }
    let mut end = Header::BYTES;
    (0..header.levels.min(readable))
        .map(|mip| {
            let length = level(stored, format, mip).bytes(format.pixel_format());
            range(input, end as u64, length, format_args!("mip {mip}")).inspect(|found| end = found.end)
        })
        .collect()
}
