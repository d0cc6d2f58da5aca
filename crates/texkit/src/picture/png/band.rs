//! Compresses some rows quickly, without a look at any others.

use super::filter::{Filter, Pitch};
use super::literals;
use super::matcher::Matcher;

const ADLER_MODULUS: u64 = 65521;
/// The bytes on which filters are compared.
const SAMPLE: usize = 1 << 12;
/// A band of at most this many bytes always gets a search.
const SMALL: usize = 1 << 14;

/// Some rows as deflate blocks, with the checksum and the length of what they unpack to.
pub(super) struct Band {
    pub blocks: Vec<u8>,
    adler: u32,
    length: usize,
}

/// Buffers that serve one band after another.
#[derive(Default)]
pub(super) struct Scratch {
    paeth: Vec<u8>,
    filtered: Vec<u8>,
    blocks: Vec<u8>,
    matcher: Matcher,
}

impl Band {
    /// Huffman codes alone are several times as fast as a search for repeats, and lose little on
    /// photographs. On text, tiles and gradients the search is quick too, and gains much.
    pub fn new(rows: &[u8], pitch: Pitch, scratch: &mut Scratch) -> Self {
        let band = |blocks, unpacked: &[u8]| Self {
            blocks,
            adler: simd_adler32::adler32(&unpacked),
            length: unpacked.len(),
        };
        let Scratch { paeth, filtered, blocks, matcher } = scratch;
        let paeth = Filter::Paeth.apply(rows, pitch, paeth);
        let plain = literals::pack(paeth, blocks);
        // Where nearly all is runs, a search of the whole band is quick, and no sample would be typical.
        let (is_flat, is_sparse) = (4 * plain.len() < rows.len(), 40 * plain.len() < rows.len());
        let is_small = paeth.len() <= SMALL;
        let is_whole = is_sparse || is_small;
        let busiest = if is_whole { 0..rows.len() / pitch.row } else { busiest_rows(paeth, pitch) };
        let sample = &rows[busiest.start * pitch.row..busiest.end * pitch.row];
        if !is_flat && !is_small && !repeats_much(sample) {
            return band(plain.to_vec(), paeth);
        }
        // The first row is the same under most filters, so a sample of long rows leaves it out.
        let length = if is_whole { paeth.len() } else { (pitch.row + 1).clamp(SAMPLE, 4 * SAMPLE) };
        let distances = [pitch.pixel, pitch.row + 1];
        let mut trial = |filter: Filter| {
            (matcher.parse(last(filter.apply(sample, pitch, filtered), length), distances), filter)
        };
        let mut best = trial(Filter::None);
        if is_flat || is_small {
            best = best.min(trial(Filter::Paeth));
        }
        // Where prediction pays, a simpler one may leave a more regular pattern.
        if best.1 == Filter::Paeth && !is_sparse {
            best = best.min(trial(Filter::Up)).min(trial(Filter::Sub));
        }
        // A band that is not flat is slow to search, so it must promise much.
        let (bits, filter) = best;
        let plain_bits = literals::ideal_bits(last(&paeth[..busiest.end * (pitch.row + 1)], length));
        if !is_whole && 100 * bits > plain_bits * if is_flat { 90 } else { 55 } {
            return band(plain.to_vec(), paeth);
        }
        let bytes = if filter == Filter::Paeth { paeth } else { filter.apply(rows, pitch, filtered) };
        matcher.parse(bytes, distances);
        let matched = matcher.pack(bytes);
        if matched.len() < plain.len() { band(matched, bytes) } else { band(plain.to_vec(), paeth) }
    }

    /// The Adler-32 (RFC 1950) of the bytes whose checksum is `before`, followed by this band's.
    pub fn adler_after(&self, before: u32) -> u32 {
        let [(sum, sums), (band_sum, band_sums)] =
            [before, self.adler].map(|adler| (u64::from(adler & 0xFFFF), u64::from(adler >> 16)));
        let carried = sum + ADLER_MODULUS - 1;
        let joined = [carried + band_sum, sums + band_sums + self.length as u64 % ADLER_MODULUS * carried];
        let [low, high] = joined.map(|part| (part % ADLER_MODULUS) as u32);
        high << 16 | low
    }
}

fn last(bytes: &[u8], count: usize) -> &[u8] {
    &bytes[bytes.len().saturating_sub(count)..]
}

/// A stretch of at least two rows, about a [`SAMPLE`] long, in which the fewest of the `filtered` bytes are zero.
fn busiest_rows(filtered: &[u8], pitch: Pitch) -> std::ops::Range<usize> {
    let (rows, count) = (filtered.len() / (pitch.row + 1), (SAMPLE / pitch.row).max(2));
    if rows <= count {
        return 0..rows;
    }
    let busy = |stretch: &[u8]| {
        stretch.as_chunks::<8>().0.iter().step_by(5).filter(|&&piece| piece != [0; 8]).count()
    };
    // The row above the busy ones leads the sample.
    let stretches = filtered[pitch.row + 1..].chunks_exact((count - 1) * (pitch.row + 1)).enumerate();
    let first = stretches.max_by_key(|(_, stretch)| busy(stretch)).map_or(0, |(at, _)| at * (count - 1));
    first..first + count
}

/// Whether a quarter of some stretches of 12 bytes came before. It spares most photographs the trial.
fn repeats_much(rows: &[u8]) -> bool {
    let (stretches, mut seen) = (rows.as_chunks::<12>().0, [[0; 12]; 256]);
    let repeats = stretches.iter().take(512).filter(|&stretch| {
        let hash =
            stretch.iter().step_by(2).fold(0_u8, |hash, byte| hash.wrapping_mul(37).wrapping_add(*byte));
        std::mem::replace(&mut seen[usize::from(hash)], *stretch) == *stretch
    });
    4 * repeats.count() > stretches.len().min(512)
}
