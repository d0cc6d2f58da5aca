//! Judges from a sample whether a band repays a search for repeats, and under which filter.

use std::ops::Range;

use super::filter::{Filter, Rows};
use super::literals;
use super::matcher::Matcher;

/// How readily a band gets a search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// For decoded blocks. Their few colours repeat by chance, so a search is slow and gains little.
    Reluctant,
    /// For pixels that may be flat art.
    Eager,
}

impl Effort {
    /// The pixels of a stripe. Longer ones lose fewer repeats, and shorter ones keep more threads busy.
    pub fn stripe_pixels(self) -> usize {
        match self {
            Self::Reluctant => 1 << 17,
            Self::Eager => 1 << 19,
        }
    }

    /// The bytes on which filters are compared.
    fn sample_bytes(self) -> usize {
        match self {
            Self::Reluctant => 1 << 12,
            Self::Eager => 1 << 14,
        }
    }

    /// The percentage of the plain bits that a search must get below. A band that is not flat is slow to
    /// search, so it must promise more.
    fn percent_needed(self, is_flat: bool) -> usize {
        match (self, is_flat) {
            (Self::Reluctant, false) => 55,
            (Self::Reluctant, true) => 75,
            (Self::Eager, false) => 70,
            (Self::Eager, true) => 90,
        }
    }
}

/// A band of at most this many bytes always gets a search.
const SMALL: usize = 1 << 14;

/// The buffers of one trial after another.
#[derive(Default)]
pub(super) struct Trial {
    matcher: Matcher,
}

impl Trial {
    /// The best filter for a search of `rows`, if one pays. Without one, their `paeth` residuals take `plain_bytes`.
    pub fn filter_for_search(
        &mut self,
        rows: Rows<'_>,
        paeth: &[u8],
        plain_bytes: usize,
        effort: Effort,
    ) -> Option<Filter> {
        let (is_small, is_flat) = (paeth.len() <= SMALL, 4 * plain_bytes < rows.bytes.len());
        // Where nearly all is runs, a search is quick.
        let is_sparse = 40 * plain_bytes < rows.bytes.len();
        let filtered_row = rows.pitch.row + 1;
        let is_whole = is_small || is_sparse;
        let wanted_rows =
            if is_whole { rows.count() } else { (effort.sample_bytes() / rows.pitch.row).max(2) };
        let busiest = busiest_rows(paeth, filtered_row, wanted_rows);
        let (sample, residuals) =
            (rows.part(busiest.clone()), &paeth[busiest.start * filtered_row..busiest.end * filtered_row]);
        // A steep gradient is not flat, but its residuals repeat.
        let is_predictable = is_flat || is_small || effort == Effort::Eager && repeats_much(residuals);
        if !is_predictable && !repeats_much(sample.bytes) {
            return None;
        }

        // The first rows only fill the window, as the bands before would have.
        let lead = if is_whole { 0 } else { sample.count() / 2 };
        let plain_bits = literals::estimated_bits(&residuals[lead * filtered_row..]);
        let most_bits = if is_whole { usize::MAX } else { plain_bits * effort.percent_needed(is_flat) / 100 };
        let mut trial = |filter| (self.bits(sample, lead, filter), filter);
        let mut best = trial(Filter::None);
        if is_predictable {
            best = best.min(trial(Filter::Paeth));
            // A simpler prediction may leave a more regular pattern.
            let is_promising = best.0 - best.0 / 8 <= most_bits;
            if is_promising && !is_sparse && (best.1 == Filter::Paeth || effort == Effort::Eager) {
                best = best.min(trial(Filter::Up)).min(trial(Filter::Sub));
            }
        }
        (best.0 <= most_bits).then_some(best.1)
    }

    /// About the bits that a search leaves of the `sample` after its `lead` rows.
    fn bits(&mut self, sample: Rows<'_>, lead: usize, filter: Filter) -> usize {
        let matcher = &mut self.matcher;
        matcher.reset();
        matcher.push(sample.pitch, |out| filter.append_rows(sample.part(0..lead), out));
        matcher.finish(sample.pitch);
        let mark = matcher.mark();
        matcher.push(sample.pitch, |out| filter.append_rows(sample.part(lead..sample.count()), out));
        matcher.finish(sample.pitch);
        matcher.bits_since(mark)
    }
}

/// The stretch of `count` rows in whose second half the fewest of the `filtered` bytes are zero.
fn busiest_rows(filtered: &[u8], row_bytes: usize, count: usize) -> Range<usize> {
    let rows = filtered.len() / row_bytes;
    if rows <= count {
        return 0..rows;
    }
    let busy = |stretch: &[u8]| {
        stretch.as_chunks::<8>().0.iter().step_by(5).filter(|&&piece| piece != [0; 8]).count()
    };
    let (lead, step) = (count / 2, count - count / 2);
    let stretches = filtered[lead * row_bytes..].chunks_exact(step * row_bytes).enumerate();
    let first = stretches.max_by_key(|(_, stretch)| busy(stretch)).map_or(0, |(at, _)| at * step);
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
