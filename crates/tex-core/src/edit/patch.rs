//! Encoding again only the bits that hold changed channels.

use super::dirty::Channels;
use super::paint::Paint;
use crate::surface::{Decoder, Encoder, Grid};
use crate::{Options, PixelFormat, Precision, Result, Sample, Surface, parallel};

/// `old` with the dirty parts of `paint`.
pub(super) fn patch(old: Surface<'_>, paint: &Paint<'_>, options: &Options) -> Result<Surface<'static>> {
    match paint.pixels.format().precision() {
        Precision::Eight => patch_as::<u8>(old, paint, options),
        _ => patch_as::<f32>(old, paint, options),
    }
}

/// Whether `picture` has texels that can take the place of `old`'s as they are.
pub(super) fn can_copy(old: &Surface<'_>, picture: &Surface<'_>) -> bool {
    picture.format() == old.format()
        && picture.palette() == old.palette()
        && picture.layout().can_move_to(old.layout(), old.format())
}

/// `old` with the texels of `picture`, and its own padding.
pub(super) fn copy(old: &Surface<'_>, picture: Surface<'_>, options: &Options) -> Result<Surface<'static>> {
    let (moved, grid) = (picture.transcode(old.format(), old.layout(), old.palette(), options)?, old.grid()?);
    with_rows(old.borrowed(), &grid, grid.gather(moved.bytes())?.into_owned())
}

fn with_rows(old: Surface<'_>, grid: &Grid, mut plain: Vec<u8>) -> Result<Surface<'static>> {
    let mut new = old.into_owned();
    for (plain, row) in plain.chunks_exact_mut(grid.map.row_bytes()).zip(grid.rows.clone()) {
        grid.write_row(plain, row, new.bytes_mut())?;
    }
    Ok(new)
}

fn patch_as<T: Sample>(old: Surface<'_>, paint: &Paint<'_>, options: &Options) -> Result<Surface<'static>> {
    let palette = old.palette().cloned();
    let (encoder, source) =
        (Encoder { grid: old.grid()?, palette: palette.as_ref(), options }, Decoder::new(&paint.pixels)?);
    let grid = &encoder.grid;
    let (columns, row_bytes, band_rows) = (grid.columns as usize, grid.map.row_bytes(), encoder.band_rows());
    let (units, masks) = (dirty_units(grid, paint), channel_masks(grid.format));
    let mut plain = grid.gather(old.bytes())?.into_owned();
    parallel::for_each_chunk(&mut plain, band_rows * row_bytes, |band, out, pixels: &mut Vec<[T; 4]>| {
        let units = &units[band * band_rows * columns..][..out.len() / row_bytes * columns];
        let chosen: Vec<bool> = units.iter().map(|&channels| channels != 0).collect();
        if !chosen.contains(&true) {
            return Ok(());
        }
        let (first, mut fresh) = (grid.rows.start + (band * band_rows) as u32, out.to_vec());
        encoder.encode(
            &source,
            first..first + (out.len() / row_bytes) as u32,
            Some(&chosen),
            pixels,
            &mut fresh,
        )?;
        let rows = out.chunks_exact_mut(row_bytes).zip(fresh.chunks_exact(row_bytes));
        for ((out, fresh), units) in rows.zip(units.chunks_exact(columns)) {
            take_bits(out, fresh, units, &masks, grid.format.unit().bits() as usize);
        }
        Ok(())
    })?;
    with_rows(old, grid, plain)
}

/// The changed channels of each unit, in stored order.
fn dirty_units(grid: &Grid, paint: &Paint<'_>) -> Vec<Channels> {
    let (unit, columns, rows) = (grid.format.unit().size(), grid.columns as usize, grid.rows.len());
    let mut units = vec![0; columns * rows];
    for (pixels, y) in paint.dirty.pixels.chunks_exact(grid.size.width() as usize).zip(0..) {
        let row = (grid.stored_rows(y..y + 1).start / unit.height() - grid.rows.start) as usize;
        for (out, pixels) in units[row * columns..].iter_mut().zip(pixels.chunks(unit.width() as usize)) {
            *out = pixels.iter().fold(*out, |all, pixel| all | pixel);
        }
    }
    if !grid.format.blocks_overlap() {
        return units;
    }
    // A pixel blends the colours of neighbouring words, and the grid wraps around.
    let around = |at: usize, count: usize| [(at + count - 1) % count, at, (at + 1) % count];
    let widened = (0..units.len()).map(|at| {
        let neighbours = around(at / columns, rows)
            .into_iter()
            .flat_map(|y| around(at % columns, columns).map(|x| y * columns + x));
        neighbours.fold(0, |all, at| all | units[at])
    });
    widened.collect()
}

/// For each shown channel, the bits of a unit that must be rewritten to change it.
fn channel_masks(format: PixelFormat) -> [u128; 4] {
    let low_bits = |count: usize| u128::MAX >> (128 - count);
    match format {
        PixelFormat::Packed(packed) => packed.channel_masks(),
        PixelFormat::Block(codec, swizzle) => swizzle.selects().map(|select| {
            let part = codec
                .parts()
                .iter()
                .find(|part| select.position().is_some_and(|at| part.channels().contains(&at)));
            part.map_or(0, |part| low_bits(8 * part.bytes().len()) << (8 * part.bytes().start))
        }),
        _ => [low_bits(format.unit().bits().max(1) as usize); 4],
    }
}

/// Copies from `fresh` the bits that hold the changed channels of each unit of a row.
fn take_bits(out: &mut [u8], fresh: &[u8], units: &[Channels], masks: &[u128; 4], unit_bits: usize) {
    for (column, &channels) in units.iter().enumerate().filter(|(_, channels)| **channels != 0) {
        let mask = (0..4)
            .filter(|channel| channels >> channel & 1 != 0)
            .fold(0, |mask, channel| mask | masks[channel]);
        let (start, shift) = (column * unit_bits / 8, column * unit_bits % 8);
        let bytes = out[start..].iter_mut().zip(&fresh[start..]).take(unit_bits.div_ceil(8));
        for ((out, fresh), mask) in bytes.zip((mask << shift).to_le_bytes()) {
            *out = *out & !mask | fresh & mask;
        }
    }
}
