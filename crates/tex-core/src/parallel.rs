//! Loops that use rayon's threads when that feature is on. Results never depend on it.

#[cfg(feature = "rayon")]
use rayon::prelude::*;

use crate::Result;

/// Pixels that one thread takes at a time: few enough for its cache, and enough to repay the hand-over.
const BAND_PIXELS: usize = 1 << 15;

/// How many rows of `row_pixels` pixels make a band: a multiple of `multiple`.
pub(crate) fn band_rows(row_pixels: usize, multiple: usize) -> usize {
    (BAND_PIXELS / row_pixels.max(1)).max(1).next_multiple_of(multiple)
}

/// Calls `work` with the number and the contents of each chunk, and a thread's own scratch value.
pub(crate) fn for_each_chunk<T: Send, Scratch: Default>(
    items: &mut [T],
    length: usize,
    work: impl Fn(usize, &mut [T], &mut Scratch) -> Result<()> + Sync,
) -> Result<()> {
    #[cfg(feature = "rayon")]
    if items.len() > length {
        let chunks = items.par_chunks_mut(length).enumerate();
        return chunks.try_for_each_init(Scratch::default, |scratch, (at, chunk)| work(at, chunk, scratch));
    }
    let mut scratch = Scratch::default();
    items.chunks_mut(length).enumerate().try_for_each(|(at, chunk)| work(at, chunk, &mut scratch))
}

/// How many threads share the work on one texture.
pub fn threads() -> usize {
    #[cfg(feature = "rayon")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "rayon"))]
    1
}

/// Maps `items` in order.
pub(crate) fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> Result<U> + Sync) -> Result<Vec<U>> {
    #[cfg(feature = "rayon")]
    if items.len() > 1 {
        return items.into_par_iter().map(&work).collect();
    }
    items.into_iter().map(work).collect()
}
