//! What `image` does not offer for PNG: palettes on the way in, and streaming on the way out.

use std::io::{Cursor, Write};

use png::{BitDepth, ColorType, DeflateCompression, Filter};
use tex_core::{Error, Image, IndexWidth, Limits, Palette, PixelFormat, Rect, Result, Size, Surface};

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

/// A back end for deflate, with the row filter that suits it.
#[derive(Clone, Copy)]
struct Packing(DeflateCompression, Filter);

/// On photographic textures it is several times as fast as zlib, for files about a quarter larger.
const QUICK: Packing = Packing(DeflateCompression::FdeflateUltraFast, Filter::Paeth);
/// It finds repeats, which the quick one cannot, and on text, tiles and flat art it is no slower.
const FOR_REPEATS: Packing = Packing(DeflateCompression::Level(2), Filter::NoFilter);
/// Gradients repeat only once they are filtered.
const FOR_GRADIENTS: Packing = Packing(DeflateCompression::Level(2), Filter::Paeth);

/// Decodes and compresses a band at a time, so that no whole picture is in memory.
pub(super) fn write(surface: &Surface<'_>, channels: Channels, deep: bool, out: impl Write) -> Result<()> {
    let mut out = Patient { out, error: None };
    encode(surface, channels, deep, choose_packing(surface, channels)?, &mut out)?;
    out.error.map_or(Ok(()), |error| Err(error.into()))
}

/// Tries the packings on a few strips, and leaves the quick one only for a file of about half the size.
fn choose_packing(surface: &Surface<'_>, channels: Channels) -> Result<Packing> {
    const STRIP_ROWS: u32 = 4;
    let size = surface.size();
    if size.area() <= 32 * 32 || size.height() < STRIP_ROWS {
        return Ok(FOR_REPEATS);
    }
    let (strip, strips) = (Size::new(size.width().min(512), STRIP_ROWS), (size.height() / 256).clamp(1, 4));
    let mut pixels = Vec::new();
    for number in 0..strips {
        let along =
            |room: u32| (u64::from(room) * u64::from(2 * number + 1) / u64::from(2 * strips)) as u32 / 4 * 4;
        let area = Rect::new(along(size.width() - strip.width()), along(size.height() - STRIP_ROWS), strip);
        pixels.extend_from_slice(surface.decode_area::<u8>(area)?.pixels());
    }
    let sample = Surface::from(Image::new(Size::new(strip.width(), STRIP_ROWS * strips), pixels)?);
    let length = |packing| {
        let mut file = Vec::new();
        encode(&sample, channels, false, packing, &mut file).map(|()| file.len() as u64)
    };
    let quick = length(QUICK)?;
    let is_smooth = quick < sample.size().area();
    for packing in [FOR_REPEATS].into_iter().chain(is_smooth.then_some(FOR_GRADIENTS)) {
        if length(packing)? * 100 < quick * 55 {
            return Ok(packing);
        }
    }
    Ok(QUICK)
}

fn encode(
    surface: &Surface<'_>,
    channels: Channels,
    deep: bool,
    packing: Packing,
    out: &mut dyn Write,
) -> Result<()> {
    let failed =
        |cause: png::EncodingError| Error::request(format!("the picture cannot be written as PNG: {cause}"));
    let mut encoder = png::Encoder::new(out, surface.size().width(), surface.size().height());
    encoder.set_depth(if deep { BitDepth::Sixteen } else { BitDepth::Eight });
    encoder.set_color(match channels {
        Channels::Grey => ColorType::Grayscale,
        Channels::GreyAlpha => ColorType::GrayscaleAlpha,
        Channels::Rgb => ColorType::Rgb,
        Channels::Rgba => ColorType::Rgba,
    });
    encoder.set_deflate_compression(packing.0);
    encoder.set_filter(packing.1);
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

/// Keeps the first error of a writer for later, because fdeflate panics on some.
struct Patient<W> {
    out: W,
    error: Option<std::io::Error>,
}

impl<W: Write> Write for Patient<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.error = self.error.take().or_else(|| self.out.write_all(bytes).err());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
