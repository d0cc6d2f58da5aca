//! Writing a paletted surface as a PNG with its own palette and indices.

use std::io::Write;

use tex_core::backend::pack_zlib;
use tex_core::{Error, Result, Surface};

/// Writes an indexed PNG that has the very palette and indices of `surface`, unused and equal entries included.
///
/// # Errors
/// The surface has no palette, or writing fails.
pub fn write_indexed_png(surface: &Surface<'_>, mut out: impl Write) -> Result<()> {
    let mut colors =
        surface.palette().ok_or_else(|| Error::request("the texture has no palette"))?.colors().to_vec();
    let indices = surface.indices()?;
    let mut bytes = Vec::new();
    // An index past a texture's palette is transparent black, but PNG allows none.
    colors.resize(colors.len().max(indices.iter().max().map_or(0, |&last| usize::from(last) + 1)), [0; 4]);
    let mut encoder = png::Encoder::new(&mut bytes, surface.size().width(), surface.size().height());
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(colors.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect::<Vec<_>>());
    if colors.iter().any(|color| color[3] != u8::MAX) {
        encoder.set_trns(colors.iter().map(|color| color[3]).collect::<Vec<_>>());
    }
    // Indices are no amounts that a filter could predict, so each row starts with the 0 that names no filter.
    let rows: Vec<&[u8]> =
        indices.chunks_exact(surface.size().width() as usize).flat_map(|row| [&[0], row]).collect();
    let data = pack_zlib(&rows.concat(), 6)?;
    let encoded = encoder.write_header().and_then(|mut writer| {
        data.chunks(1 << 30).try_for_each(|data| writer.write_chunk(png::chunk::IDAT, data))?;
        writer.finish()
    });
    encoded.map_err(|cause| {
        Error::request(format!("{} pixels cannot be written as PNG: {cause}", surface.size()))
    })?;
    Ok(out.write_all(&bytes)?)
}
