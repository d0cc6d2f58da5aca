//! Compresses a picture's bands one after another, each in the way that suits it.
//!
//! Huffman codes alone are several times as fast as a search for repeats, and lose little on photographs.
//! On text, tiles and gradients the search is quick too, and gains much. A trial decides between the two,
//! and its verdict stands for the next few bands while they look alike.

use super::filter::{Filter, Pitch, Rows};
use super::literals;
use super::matcher::Matcher;
use super::trial::{Effort, Trial};

const ADLER_MODULUS: u64 = 65521;
/// The most bands that follow a verdict without a new trial.
const BANDS_PER_TRIAL: usize = 8;
/// A block of matches ends at the first band's end after this many tokens, which repay its header.
const BLOCK_TOKENS: usize = 1 << 12;

/// The checksum and the length of some filtered rows, and the deflate blocks that were ready after them.
pub(super) struct Band {
    pub blocks: Vec<u8>,
    adler: u32,
    length: usize,
}

impl Band {
    fn new(filtered: &[u8]) -> Self {
        Self { blocks: Vec::new(), adler: simd_adler32::adler32(&filtered), length: filtered.len() }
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

/// What a trial decided.
#[derive(Clone, Copy)]
struct Verdict {
    /// The filter before a search for repeats, or `None` for no search.
    search: Option<Filter>,
    /// What its band came to: tokens with a search, and bytes without.
    amount: usize,
    bands_left: usize,
}

/// Compresses stripes: runs of bands whose blocks refer to nothing outside the stripe.
#[derive(Default)]
pub(super) struct Compressor {
    /// The last row of the band before, or nothing at the start of a stripe.
    above: Vec<u8>,
    verdict: Option<Verdict>,
    matcher: Matcher,
    trial: Trial,
    paeth: Vec<u8>,
    plain: Vec<u8>,
    matched: Vec<u8>,
}

impl Compressor {
    /// Takes the next band. The one that `ends_stripe` brings all blocks that were still held back.
    pub fn band(&mut self, bytes: &[u8], pitch: Pitch, effort: Effort, ends_stripe: bool) -> Band {
        let mut above = std::mem::take(&mut self.above);
        let rows = Rows { bytes, above: (!above.is_empty()).then_some(&above), pitch };
        let verdict = self.verdict.take().filter(|verdict| verdict.bands_left > 0);
        self.verdict = verdict.map(|verdict| Verdict { bands_left: verdict.bands_left - 1, ..verdict });
        let mut band = self.search_as_before(rows).unwrap_or_else(|| self.decide(rows, effort));
        above.clear();
        if ends_stripe {
            band.blocks.extend_from_slice(self.end_search(pitch));
            self.verdict = None;
        } else {
            if self.matcher.tokens() >= BLOCK_TOKENS {
                band.blocks.extend_from_slice(self.matcher.pack(&mut self.matched));
            }
            above.extend_from_slice(&bytes[bytes.len() - pitch.row..]);
        }
        self.above = above;
        band
    }

    /// Searches with the filter of the band before, unless that does much worse here.
    fn search_as_before(&mut self, rows: Rows<'_>) -> Option<Band> {
        let Some(Verdict { search: Some(filter), amount, .. }) = self.verdict else { return None };
        let (mark, before) = (self.matcher.mark(), self.matcher.tokens());
        let band = Band::new(self.matcher.push(rows.pitch, |out| filter.append_rows(rows, out)));
        let tokens = self.matcher.tokens() - before;
        if tokens > 2 * amount {
            self.matcher.undo(mark);
            self.verdict = None;
            return None;
        }
        // The picture has changed, so the next band gets a trial.
        self.verdict.take_if(|_| 2 * tokens < amount);
        Some(band)
    }

    fn decide(&mut self, rows: Rows<'_>, effort: Effort) -> Band {
        self.paeth.clear();
        Filter::Paeth.append_rows(rows, &mut self.paeth);
        let plain_bytes = literals::pack(&self.paeth, &mut self.plain).len();
        let is_as_before =
            self.verdict.is_some_and(|Verdict { amount, .. }| 4 * plain_bytes.abs_diff(amount) < amount);
        if !is_as_before {
            self.verdict = Some(Verdict { search: None, amount: plain_bytes, bands_left: BANDS_PER_TRIAL });
            if let Some(filter) = self.trial.filter_for_search(rows, &self.paeth, plain_bytes, effort) {
                let (mark, before) = (self.matcher.mark(), self.matcher.tokens());
                let band = Band::new(self.matcher.push(rows.pitch, |out| match filter {
                    Filter::Paeth => out.extend_from_slice(&self.paeth),
                    _ => filter.append_rows(rows, out),
                }));
                if self.matcher.bits_since(mark) < 8 * plain_bytes {
                    let (amount, bands_left) = (self.matcher.tokens() - before, BANDS_PER_TRIAL);
                    self.verdict = Some(Verdict { search: Some(filter), amount, bands_left });
                    return band;
                }
                self.matcher.undo(mark);
            }
        }
        let mut blocks = self.end_search(rows.pitch).to_vec();
        blocks.extend_from_slice(&self.plain[..plain_bytes]);
        Band { blocks, ..Band::new(&self.paeth) }
    }

    /// The blocks that the matcher still holds. No later match reaches back into them.
    fn end_search(&mut self, pitch: Pitch) -> &[u8] {
        self.matcher.finish(pitch);
        let blocks = if self.matcher.tokens() > 0 { self.matcher.pack(&mut self.matched) } else { &[] };
        self.matcher.reset();
        blocks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Which stripes share a compressor depends on the threads.
    #[test]
    fn a_stripe_gets_the_same_bytes_whatever_came_before() {
        let pitch = Pitch { row: 900, pixel: 3 };
        let stripe = |seed: u64| -> Vec<u8> {
            let mut rng = fastrand::Rng::with_seed(seed);
            let words: Vec<Vec<u8>> = (0..40).map(|_| (0..30).map(|_| rng.u8(..3)).collect()).collect();
            let band = |kind| -> Vec<u8> {
                match kind {
                    0 => (0..1200).flat_map(|_| words[rng.usize(..words.len())].clone()).collect(),
                    1 => (0..36_000).map(|_| rng.u8(..)).collect(),
                    _ => vec![7; 36_000],
                }
            };
            [0, 0, 0, 0, 1, 2, 0].into_iter().flat_map(band).collect()
        };
        let compress = |stripe: &[u8], compressor: &mut Compressor| -> Vec<u8> {
            let bands = stripe.chunks(36_000).zip(1..);
            bands
                .flat_map(|(rows, number)| compressor.band(rows, pitch, Effort::Eager, number == 7).blocks)
                .collect()
        };
        let mut used = Compressor::default();
        for stripe in [1, 2, 2].map(stripe) {
            assert!(compress(&stripe, &mut used) == compress(&stripe, &mut Compressor::default()));
        }
    }
}
