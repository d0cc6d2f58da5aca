//! Writing a PNG. The fast way works in stripes that are decoded and compressed apart, so that threads
//! share the work and no whole picture is in memory.

use std::io::Write;

use png::{BitDepth, ColorType, chunk};
use tex_core::{Result, Surface};

use super::band::{Band, Compressor};
use super::filter::Pitch;
use super::output::{big_endian, failed};
use super::trial::Effort;
use super::{ZLIB_HEADER, small};
use crate::picture::channels::Channels;

/// An empty deflate block that is marked as the last.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// How hard a PNG is compressed. Its pixels are the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PngCompression {
    /// About the size that zlib's default gives, at many times its speed and with no whole picture in memory.
    #[default]
    Fast,
    /// The smallest that Zopfli finds, at up to ten seconds a megapixel. It may take a palette, or store colour as grey.
    Small,
}

pub fn write(
    surface: &Surface<'_>,
    channels: Channels,
    deep: bool,
    compression: PngCompression,
    out: impl Write,
) -> Result<()> {
    let color = match channels {
        Channels::Grey => ColorType::Grayscale,
        Channels::GreyAlpha => ColorType::GrayscaleAlpha,
        Channels::Rgb => ColorType::Rgb,
        Channels::Rgba => ColorType::Rgba,
    };
    if compression == PngCompression::Small {
        return small::write(surface, channels, color, deep, out);
    }
    let mut encoder = png::Encoder::new(out, surface.size().width(), surface.size().height());
    encoder.set_color(color);
    encoder.set_depth(if deep { BitDepth::Sixteen } else { BitDepth::Eight });
    let mut writer = encoder.write_header().map_err(failed)?;

    let pixel_bytes = color.samples() * if deep { 2 } else { 1 };
    let pitch = Pitch { row: surface.size().width() as usize * pixel_bytes, pixel: pixel_bytes };
    let effort = if surface.format().codec().is_some() { Effort::Reluctant } else { Effort::Eager };
    let pack = |rows: &[u8], ends_stripe, compressor: &mut Compressor| {
        Ok(compressor.band(rows, pitch, effort, ends_stripe))
    };
    let (mut data, mut adler) = (ZLIB_HEADER.to_vec(), 1);
    let append = |band: Band| {
        adler = band.adler_after(adler);
        // Each chunk costs twelve bytes, so small bands share one.
        if data.len() > 1 << 14 {
            return writer
                .write_chunk(chunk::IDAT, &std::mem::replace(&mut data, band.blocks))
                .map_err(failed);
        }
        data.extend(band.blocks);
        Ok(())
    };
    if deep {
        surface.map_bands(
            effort.stripe_pixels(),
            |band, is_last, (picked, compressor)| {
                pack(&big_endian(channels.pick(band, picked)), is_last, compressor)
            },
            append,
        )?;
    } else {
        surface.map_bands(
            effort.stripe_pixels(),
            |band, is_last, (picked, compressor)| pack(channels.pick(band, picked), is_last, compressor),
            append,
        )?;
    }
    data.extend(LAST_BLOCK.into_iter().chain(adler.to_be_bytes()));
    writer.write_chunk(chunk::IDAT, &data).and_then(|()| writer.finish()).map_err(failed)
}
