//! What `image` does not offer for PNG: palettes on the way in, speed and size on the way out.

mod band;
mod filter;
mod huffman;
mod literals;
mod matcher;
mod output;
mod small;
mod trial;
mod write;

use std::io::Cursor;

use png::ColorType;
use tex_core::{Error, IndexWidth, Limits, Palette, PixelFormat, Result, Size, Surface};
pub use write::PngCompression;
pub(super) use write::write;

/// Begins a zlib stream (RFC 1950): deflate with a window of 32 KiB, made quickly, with no preset dictionary.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];

/// The indices and the palette, if the picture has them.
pub(super) fn read_indexed(bytes: &[u8], limits: Limits) -> Result<Option<Surface<'static>>> {
    let damaged = |error: png::DecodingError| Error::invalid(format!("the PNG picture is damaged: {error}"));
    let buffer_limit = png::Limits { bytes: usize::try_from(limits.buffer_bytes()).unwrap_or(usize::MAX) };
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(bytes), buffer_limit);
    if decoder.read_header_info().map_err(damaged)?.color_type != ColorType::Indexed {
        return Ok(None);
    }
    let mut reader = decoder.read_info().map_err(damaged)?;
    let info = reader.info();
    let alphas = info.trns.iter().flat_map(|alphas| alphas.iter().copied()).chain(std::iter::repeat(u8::MAX));
    let colors = info.palette.as_deref().unwrap_or_default().as_chunks().0.iter().zip(alphas);
    let colors: Vec<_> = colors.map(|(&[r, g, b], a)| [r, g, b, a]).collect();
    let palette =
        Palette::new(&colors).map_err(|_| Error::invalid("the PNG picture has indices but no palette"))?;

    let (size, bits) = (Size::new(info.width, info.height), info.bit_depth as usize);
    let mut indices = limits.zeroed(reader.output_buffer_size().map_or(u64::MAX, |bytes| bytes as u64))?;
    reader.next_frame(&mut indices).map_err(damaged)?;
    let indices = widened_indices(indices, size, bits);
    Ok(Some(
        Surface::new(size, PixelFormat::Indexed(IndexWidth::Eight), indices)?
            .with_palette(palette)
            .into_picture(),
    ))
}

/// A byte for each index, from rows that pack indices of `bits` bits from the highest bit down.
pub(super) fn widened_indices(rows: Vec<u8>, size: Size, bits: usize) -> Vec<u8> {
    let width = size.width() as usize;
    if bits == 8 || width == 0 {
        return rows;
    }
    let index = |row: &[u8], x: usize| row[x * bits / 8] << (x * bits % 8) >> (8 - bits);
    rows.chunks_exact((width * bits).div_ceil(8))
        .flat_map(|row| (0..width).map(move |x| index(row, x)))
        .collect()
}
