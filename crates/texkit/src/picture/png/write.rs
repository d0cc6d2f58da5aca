//! Writing a PNG in bands that are decoded and compressed apart, so that threads share the work
//! and no whole picture is in memory.

use std::cell::RefCell;
use std::io::Write;

use flate2::{Compress, Compression, FlushCompress};
use png::{BitDepth, ColorType, chunk};
use tex_core::{Error, Result, Surface};

use super::huffman;
use crate::picture::write::Channels;

const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty deflate block that is marked as the last.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];
const ADLER_MODULUS: u64 = 65521;

/// PNG's row filters.
const NONE: u8 = 0;
const SUB: u8 = 1;
const PAETH: u8 = 4;

/// Some rows as deflate blocks, with the checksum and the length of what they unpack to.
struct Band {
    blocks: Vec<u8>,
    adler: u32,
    length: usize,
}

/// Buffers that serve one band after another.
#[derive(Default)]
struct Scratch {
    filtered: Vec<u8>,
    blocks: Vec<u8>,
}

pub fn write(surface: &Surface<'_>, channels: Channels, deep: bool, out: impl Write) -> Result<()> {
    let failed = |error: png::EncodingError| match error {
        png::EncodingError::IoError(cause) => Error::from(cause),
        cause => Error::request(format!("the picture cannot be written as PNG: {cause}")),
    };
    let color = match channels {
        Channels::Grey => ColorType::Grayscale,
        Channels::GreyAlpha => ColorType::GrayscaleAlpha,
        Channels::Rgb => ColorType::Rgb,
        Channels::Rgba => ColorType::Rgba,
    };
    let mut encoder = png::Encoder::new(out, surface.size().width(), surface.size().height());
    encoder.set_color(color);
    encoder.set_depth(if deep { BitDepth::Sixteen } else { BitDepth::Eight });
    let mut writer = encoder.write_header().map_err(failed)?;

    let pixel_bytes = color.samples() * if deep { 2 } else { 1 };
    let row_bytes = surface.size().width() as usize * pixel_bytes;
    let pack = |rows: &[u8], scratch: &mut Scratch| pack_band(rows, row_bytes, pixel_bytes, scratch);
    let (mut data, mut adler) = (ZLIB_HEADER.to_vec(), 1);
    let append = |band: Band| {
        adler = joined_adler(adler, &band);
        if data.len() > 1 << 12 {
            return writer
                .write_chunk(chunk::IDAT, &std::mem::replace(&mut data, band.blocks))
                .map_err(failed);
        }
        data.extend(band.blocks);
        Ok(())
    };
    if deep {
        let big_endian =
            |samples: &[u16]| samples.iter().flat_map(|sample| sample.to_be_bytes()).collect::<Vec<_>>();
        surface.map_bands(
            |band, (picked, scratch)| pack(&big_endian(channels.pick(band, picked)), scratch),
            append,
        )?;
    } else {
        surface.map_bands(|band, (picked, scratch)| pack(channels.pick(band, picked), scratch), append)?;
    }
    data.extend(LAST_BLOCK.into_iter().chain(adler.to_be_bytes()));
    writer.write_chunk(chunk::IDAT, &data).and_then(|()| writer.finish()).map_err(failed)
}

/// Huffman codes alone are several times as fast as zlib on photographs, for a file about a quarter
/// larger. On text, tiles and gradients zlib is quick too and far smaller, so a sample decides.
fn pack_band(rows: &[u8], row_bytes: usize, pixel_bytes: usize, scratch: &mut Scratch) -> Result<Band> {
    const SMALL: usize = 1 << 13;
    let band = |blocks, unpacked: &[u8]| Band {
        blocks,
        adler: simd_adler32::adler32(&unpacked),
        length: unpacked.len(),
    };
    let plain =
        || rows.chunks_exact(row_bytes).flat_map(|row| [&[NONE][..], row]).collect::<Vec<_>>().concat();
    let filtered = filter(rows, row_bytes, pixel_bytes, &mut scratch.filtered);
    let mut best = band(huffman::pack(filtered, &mut scratch.blocks).to_vec(), filtered);
    let (is_small, is_flat) = (rows.len() <= 2 * SMALL, 5 * best.blocks.len() < rows.len());
    let shrinks_well = |bytes: &[u8], best: &Band| {
        let sample = &bytes[bytes.len() / 2..][..if is_flat { SMALL } else { SMALL / 2 }];
        let estimate = zlib(sample)?.len() as u64 * bytes.len() as u64 / sample.len() as u64;
        Ok::<_, Error>(estimate * 100 < best.blocks.len() as u64 * if is_flat { 90 } else { 55 })
    };
    let smaller = |best: Band, bytes: &[u8]| {
        zlib(bytes).map(|blocks| if blocks.len() < best.blocks.len() { band(blocks, bytes) } else { best })
    };
    if is_small || (is_flat || repeats_much(rows)) && shrinks_well(rows, &best)? {
        best = smaller(best, &plain())?;
    }
    if is_small || is_flat && shrinks_well(filtered, &best)? {
        best = smaller(best, filtered)?;
    }
    Ok(best)
}

/// Whether a quarter of some stretches of 12 bytes came before. It spares most photographs the trial.
fn repeats_much(rows: &[u8]) -> bool {
    let (stretches, mut seen) = (rows[rows.len() / 2..].as_chunks::<12>().0, [[0; 12]; 256]);
    let repeats = stretches.iter().take(512).filter(|&stretch| {
        let hash =
            stretch.iter().step_by(2).fold(0_u8, |hash, byte| hash.wrapping_mul(37).wrapping_add(*byte));
        std::mem::replace(&mut seen[usize::from(hash)], *stretch) == *stretch
    });
    repeats.count() > 128
}

/// Paeth's filter, but for the first row, whose row above belongs to another band.
fn filter<'a>(rows: &[u8], row_bytes: usize, pixel_bytes: usize, out: &'a mut Vec<u8>) -> &'a [u8] {
    let zeros = vec![0; row_bytes];
    out.clear();
    out.reserve(rows.len() + rows.len() / row_bytes);
    let aboves = [&zeros[..]].into_iter().chain(rows.chunks_exact(row_bytes));
    for (row, above) in rows.chunks_exact(row_bytes).zip(aboves) {
        // Under a row of zeros, Paeth's predictor is the left neighbour.
        out.push(if out.is_empty() { SUB } else { PAETH });
        out.extend(row[..pixel_bytes].iter().zip(above).map(|(byte, above)| byte.wrapping_sub(*above)));
        let neighbours = row.iter().zip(&above[pixel_bytes..]).zip(above);
        out.extend(
            row[pixel_bytes..]
                .iter()
                .zip(neighbours)
                .map(|(byte, ((&left, &up), &corner))| byte.wrapping_sub(paeth(left, up, corner))),
        );
    }
    out
}

#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (from_left, from_up) = (up.abs_diff(corner), left.abs_diff(corner));
    // With both on one side of the corner their distances add up, and the corner cannot win.
    let from_corner = if (up < corner) == (left < corner) { u8::MAX } else { from_left.abs_diff(from_up) };
    let other = if from_up <= from_corner { up } else { corner };
    if from_left <= from_up.min(from_corner) { left } else { other }
}

/// Raw deflate blocks that end on a whole byte. Each thread keeps its compressor, whose large aligned buffers would fragment the heap.
fn zlib(bytes: &[u8]) -> Result<Vec<u8>> {
    thread_local!(static COMPRESSOR: RefCell<Compress> = RefCell::new(Compress::new(Compression::new(2), false)));
    let mut blocks = Vec::with_capacity(bytes.len() + bytes.len() / 4 + 64);
    let packed = COMPRESSOR.with_borrow_mut(|compressor| {
        compressor.reset();
        compressor.compress_vec(bytes, &mut blocks, FlushCompress::Sync)
    });
    packed
        .map(|_| blocks)
        .map_err(|error| Error::request(format!("the picture cannot be compressed: {error}")))
}

/// The Adler-32 (RFC 1950) of the bytes whose checksum is `before`, followed by the band's.
fn joined_adler(before: u32, band: &Band) -> u32 {
    let [(sum, sums), (band_sum, band_sums)] =
        [before, band.adler].map(|adler| (u64::from(adler & 0xFFFF), u64::from(adler >> 16)));
    let carried = sum + ADLER_MODULUS - 1;
    let joined = [carried + band_sum, sums + band_sums + band.length as u64 % ADLER_MODULUS * carried];
    let [low, high] = joined.map(|part| (part % ADLER_MODULUS) as u32);
    high << 16 | low
}
