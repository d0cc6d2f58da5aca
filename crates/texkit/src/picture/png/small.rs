//! Writing a PNG as small as it can be, however slowly.
//!
//! Every lossless way to store the pixels is tried with every choice of filters, and judged by a quick
//! deflate. Zopfli then compresses the best.

use std::collections::HashMap;
use std::io::Write;
use std::num::NonZeroU64;

use png::{BitDepth, ColorType, chunk};
use tex_core::backend::pack_zlib;
use tex_core::{Result, Surface};

use super::filter::{Filter, Pitch};
use super::matcher::entropy;
use super::output::{big_endian, failed};
use crate::picture::channels::Channels;

/// One way to store the pixels.
struct Rows {
    color: ColorType,
    depth: BitDepth,
    palette: Vec<[u8; 4]>,
    bytes: Vec<u8>,
}

pub(super) fn write(
    surface: &Surface<'_>,
    channels: Channels,
    color: ColorType,
    deep: bool,
    out: impl Write,
) -> Result<()> {
    let (width, height) = (surface.size().width(), surface.size().height());
    let ways = if deep {
        let bytes = big_endian(channels.pick(surface.decode()?.pixels(), &mut Vec::new()));
        vec![Rows { color, depth: BitDepth::Sixteen, palette: Vec::new(), bytes }]
    } else {
        ways_to_store(surface.decode()?.pixels(), width as usize)
    };
    let mut best = (usize::MAX, &ways[0], Vec::new());
    for rows in &ways {
        let pitch = Pitch {
            row: rows.bytes.len() / height as usize,
            pixel: (rows.color.samples() * rows.depth as usize).div_ceil(8),
        };
        for (filters, cost) in STRATEGIES {
            let filtered = filter_rows(&rows.bytes, pitch, filters, cost);
            let size = pack_zlib(&filtered, 7)?.len() + 3 * rows.palette.len() + alphas(&rows.palette).len();
            if size < best.0 {
                best = (size, rows, filtered);
            }
        }
    }
    let (_, rows, filtered) = best;
    // Further passes gain little, and on a large picture each takes seconds.
    let passes = NonZeroU64::new(((1 << 20) / filtered.len() as u64).clamp(1, 8)).unwrap_or(NonZeroU64::MIN);
    let mut data = Vec::new();
    zopfli::compress(
        zopfli::Options { iteration_count: passes, ..Default::default() },
        zopfli::Format::Zlib,
        &filtered[..],
        &mut data,
    )?;

    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(rows.color);
    encoder.set_depth(rows.depth);
    if !rows.palette.is_empty() {
        encoder.set_palette(
            rows.palette.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>(),
        );
    }
    if let alphas @ [_, ..] = &alphas(&rows.palette)[..] {
        encoder.set_trns(alphas.to_vec());
    }
    let mut writer = encoder.write_header().map_err(failed)?;
    data.chunks(1 << 30)
        .try_for_each(|data| writer.write_chunk(chunk::IDAT, data))
        .and_then(|()| writer.finish())
        .map_err(failed)
}

/// The alphas of a palette, without the opaque ones at its end.
fn alphas(palette: &[[u8; 4]]) -> Vec<u8> {
    let count = palette.iter().rposition(|color| color[3] < u8::MAX).map_or(0, |last| last + 1);
    palette[..count].iter().map(|color| color[3]).collect()
}

/// As few channels as hold the pixels, and a palette if they have at most 256 colours.
fn ways_to_store(pixels: &[[u8; 4]], width: usize) -> Vec<Rows> {
    let is_grey = pixels.iter().all(|[red, green, blue, _]| red == green && green == blue);
    let (channels, color) = match (is_grey, pixels.iter().any(|pixel| pixel[3] < u8::MAX)) {
        (true, false) => (Channels::Grey, ColorType::Grayscale),
        (true, true) => (Channels::GreyAlpha, ColorType::GrayscaleAlpha),
        (false, false) => (Channels::Rgb, ColorType::Rgb),
        (false, true) => (Channels::Rgba, ColorType::Rgba),
    };
    let bytes = channels.pick(pixels, &mut Vec::new()).to_vec();
    let narrow_depths = [BitDepth::One, BitDepth::Two, BitDepth::Four];
    let mut ways = Vec::new();
    if color == ColorType::Grayscale {
        let step = |depth: BitDepth| u8::MAX / ((1 << depth as u8) - 1);
        if let Some(depth) =
            narrow_depths.into_iter().find(|&depth| bytes.iter().all(|grey| grey % step(depth) == 0))
        {
            let levels: Vec<_> = bytes.iter().map(|grey| grey / step(depth)).collect();
            ways.push(Rows { color, depth, palette: Vec::new(), bytes: packed(&levels, width, depth) });
        }
    }
    if let Some((palette, indices)) = indexed(pixels) {
        let narrow = narrow_depths.into_iter().find(|&depth| palette.len() <= 1 << depth as u8);
        for depth in narrow.into_iter().chain([BitDepth::Eight]) {
            ways.push(Rows {
                color: ColorType::Indexed,
                depth,
                palette: palette.clone(),
                bytes: packed(&indices, width, depth),
            });
        }
    }
    ways.push(Rows { color, depth: BitDepth::Eight, palette: Vec::new(), bytes });
    ways
}

/// The colours and each pixel's index, if there are at most 256. They are in order of alpha and then of
/// brightness, which keeps the list of alphas short and lets filters predict the indices.
fn indexed(pixels: &[[u8; 4]]) -> Option<(Vec<[u8; 4]>, Vec<u8>)> {
    let (runs, mut index_of) = (pixels.chunk_by(|a, b| a == b), HashMap::new());
    for run in runs.clone() {
        index_of.insert(run[0], 0);
        if index_of.len() > 256 {
            return None;
        }
    }
    let mut palette: Vec<_> = index_of.keys().copied().collect();
    palette.sort_unstable_by_key(|&color @ [red, green, blue, alpha]| {
        (alpha, 3 * u32::from(red) + 6 * u32::from(green) + u32::from(blue), color)
    });
    index_of.extend(palette.iter().copied().zip(0..=u8::MAX));
    Some((palette, runs.flat_map(|run| std::iter::repeat_n(index_of[&run[0]], run.len())).collect()))
}

/// Packs each row of `values` from the highest bit down.
fn packed(values: &[u8], width: usize, depth: BitDepth) -> Vec<u8> {
    let bits = depth as usize;
    let byte =
        |values: &[u8]| values.iter().zip(1..).map(|(value, place)| value << (8 - place * bits)).sum::<u8>();
    values.chunks_exact(width).flat_map(|row| row.chunks(8 / bits).map(byte)).collect()
}

/// A guess at what a filtered row will cost.
type Cost = fn(&[u8]) -> usize;

/// The filters that each row may choose from, and how it chooses.
const STRATEGIES: [(&[Filter], Cost); 7] = [
    (&[Filter::None], |_| 0),
    (&[Filter::Sub], |_| 0),
    (&[Filter::Up], |_| 0),
    (&[Filter::Paeth], |_| 0),
    (&Filter::ALL, |row| row.iter().map(|byte| usize::from(byte.cast_signed().unsigned_abs())).sum()),
    (&Filter::ALL, byte_entropy),
    (&Filter::ALL, distinct_pairs),
];

fn byte_entropy(row: &[u8]) -> usize {
    let mut counts = [0; 256];
    row.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    entropy(&counts)
}

fn distinct_pairs(row: &[u8]) -> usize {
    let mut seen = [0_u64; 1024];
    for pair in row.windows(2) {
        seen[usize::from(pair[0]) * 4 + usize::from(pair[1] / 64)] |= 1 << (pair[1] % 64);
    }
    seen.iter().map(|bits| bits.count_ones() as usize).sum()
}

fn filter_rows(bytes: &[u8], pitch: Pitch, filters: &[Filter], cost: Cost) -> Vec<u8> {
    let (zeros, mut trial, mut out) = (vec![0; pitch.row], Vec::new(), Vec::new());
    let aboves = [&zeros[..]].into_iter().chain(bytes.chunks_exact(pitch.row));
    for (row, above) in bytes.chunks_exact(pitch.row).zip(aboves) {
        let best = filters.iter().min_by_key(|filter| {
            trial.clear();
            filter.append_row(row, above, pitch.pixel, &mut trial);
            cost(&trial)
        });
        best.unwrap_or(&Filter::None).append_row(row, above, pitch.pixel, &mut out);
    }
    out
}
