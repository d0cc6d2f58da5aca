//! What `image` does not offer for PNG: palettes on the way in, and streaming on the way out.

use std::io::{Cursor, Write};

use png::{BitDepth, ColorType, DeflateCompression, Filter};
use tex_core::{Error, IndexWidth, Limits, Palette, PixelFormat, Result, Size, Surface};

use super::write::Channels;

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
    let line_bytes = reader.next_frame(&mut indices).map_err(damaged)?.line_size;
    if bits < 8 {
        let lines = indices.chunks_exact(line_bytes);
        let index = |line: &[u8], x: usize| line[x * bits / 8] << (x * bits % 8) >> (8 - bits);
        indices = lines.flat_map(|line| (0..size.width() as usize).map(move |x| index(line, x))).collect();
    }
    Ok(Some(
        Surface::new(size, PixelFormat::Indexed(IndexWidth::Eight), indices)?
            .with_palette(palette)
            .into_picture(),
    ))
}

/// Decodes and compresses a band at a time, so that no whole picture is in memory.
pub(super) fn write(surface: &Surface<'_>, channels: Channels, deep: bool, out: impl Write) -> Result<()> {
    let failed = |error: png::EncodingError| match error {
        png::EncodingError::IoError(cause) => Error::from(cause),
        cause => Error::request(format!("the picture cannot be written as PNG: {cause}")),
    };
    let mut encoder = png::Encoder::new(out, surface.size().width(), surface.size().height());
    encoder.set_depth(if deep { BitDepth::Sixteen } else { BitDepth::Eight });
    encoder.set_color(match channels {
        Channels::Grey => ColorType::Grayscale,
        Channels::GreyAlpha => ColorType::GrayscaleAlpha,
        Channels::Rgb => ColorType::Rgb,
        Channels::Rgba => ColorType::Rgba,
    });
    encoder.set_deflate_compression(DeflateCompression::FdeflateUltraFast);
    encoder.set_filter(Filter::Paeth);
    let mut writer = encoder.write_header().map_err(failed)?;
    let mut stream = writer.stream_writer_with_size(1 << 16).map_err(failed)?;
    if deep {
        let (mut samples, mut bytes) = (Vec::new(), Vec::new());
        surface.decode_in_bands(|band: &[[u16; 4]]| {
            bytes.clear();
            bytes.extend(channels.pick(band, &mut samples).iter().flat_map(|sample| sample.to_be_bytes()));
            Ok(stream.write_all(&bytes)?)
        })?;
    } else {
        let mut samples = Vec::new();
        surface
            .decode_in_bands(|band: &[[u8; 4]]| Ok(stream.write_all(channels.pick(band, &mut samples))?))?;
    }
    stream.finish().map_err(failed)?;
    writer.finish().map_err(failed)
}
