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

/// Maps `items` with a thread's own scratch value, and hands the results in order to `take` on this thread.
pub(crate) fn map_and_take<T: Sync, Scratch: Default, U: Send>(
    items: &[T],
    work: impl Fn(&T, &mut Scratch) -> Result<U> + Sync,
    mut take: impl FnMut(U) -> Result<()>,
) -> Result<()> {
    #[cfg(feature = "rayon")]
    if items.len() > 1 && threads() > 1 {
        // Going in rounds bounds the results that wait for a slow `take`.
        return items
            .chunks(16 * threads())
            .try_for_each(|items| take_while_mapping(items, &work, &mut take));
    }
    let mut scratch = Scratch::default();
    items.iter().try_for_each(|item| take(work(item, &mut scratch)?))
}

/// This thread takes the results that are ready, and otherwise maps an item as the other threads do.
#[cfg(feature = "rayon")]
fn take_while_mapping<T: Sync, Scratch: Default, U: Send>(
    items: &[T],
    work: &(impl Fn(&T, &mut Scratch) -> Result<U> + Sync),
    take: &mut impl FnMut(U) -> Result<()>,
) -> Result<()> {
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::sync::atomic::{AtomicUsize, Ordering};

    let claimed = AtomicUsize::new(0);
    let map_next = &|scratch: &mut Scratch| {
        let at = claimed.fetch_add(1, Ordering::Relaxed);
        // A panic travels as a result, since this thread would otherwise wait for that item for ever.
        items.get(at).map(|item| (at, catch_unwind(AssertUnwindSafe(|| work(item, scratch)))))
    };
    rayon::in_place_scope(|scope| {
        let (sender, mapped) = std::sync::mpsc::channel();
        for _ in 1..threads().min(items.len()) {
            let sender = sender.clone();
            scope.spawn(move |_| {
                let mut scratch = Scratch::default();
                while let Some(result) = map_next(&mut scratch)
                    && sender.send(result).is_ok()
                {}
            });
        }
        let (mut results, mut scratch): (Vec<_>, _) =
            (items.iter().map(|_| None).collect(), Scratch::default());
        for next in 0..items.len() {
            let result = loop {
                if let Some(result) = results[next].take() {
                    break result;
                }
                // It waits only for an item that a running thread has claimed, so a busy pool cannot block it.
                let found = mapped.try_recv().ok().or_else(|| map_next(&mut scratch));
                if let Some((at, result)) = found.or_else(|| mapped.recv().ok()) {
                    results[at] = Some(result);
                }
            };
            take(result.unwrap_or_else(|panic| resume_unwind(panic))?)?;
        }
        Ok(())
    })
}

#[cfg(all(test, feature = "rayon"))]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn results_are_taken_in_order_up_to_an_error_or_a_panic() {
        let items: Vec<usize> = (0..200).collect();
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let run = |fail: fn(usize) -> Result<usize>| {
                let mut taken = Vec::new();
                let work = |&item: &usize, _: &mut ()| if item == 150 { fail(item) } else { Ok(item) };
                let take = |item| {
                    taken.push(item);
                    Ok(())
                };
                (pool.install(|| map_and_take(&items, work, take)).is_ok(), taken)
            };
            assert_eq!(run(Ok), (true, items.clone()));
            assert_eq!(run(|_| Err(Error::invalid("damage"))), (false, items[..150].to_vec()));
            assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| run(|_| panic!()))).is_err());
        }
    }
}
