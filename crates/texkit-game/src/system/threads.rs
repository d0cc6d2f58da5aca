//! Sharing work among the threads of the current `rayon` pool. Without the feature `threads`, the caller does it all.

use std::sync::{Mutex, MutexGuard, PoisonError};

#[cfg(feature = "threads")]
use rayon::prelude::*;

/// Locks `mutex`. A panic is only its own task's failure, so the other tasks go on with the data.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn count() -> usize {
    #[cfg(feature = "threads")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "threads"))]
    1
}

/// Runs `work` once on every thread.
pub fn on_each(work: impl Fn() + Sync) {
    #[cfg(feature = "threads")]
    rayon::broadcast(|_| work());
    #[cfg(not(feature = "threads"))]
    work();
}

/// What `work` gives for each of `items`, in their order.
pub fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    #[cfg(feature = "threads")]
    return items.into_par_iter().map(work).collect();
    #[cfg(not(feature = "threads"))]
    items.into_iter().map(work).collect()
}

/// Runs `own` on this thread, while another may run `side`.
pub fn alongside<A, B: Send>(own: impl FnOnce() -> A, side: impl FnOnce() -> B + Send) -> (A, B) {
    #[cfg(feature = "threads")]
    {
        let mut side_result = None;
        let own_result = rayon::in_place_scope(|scope| {
            scope.spawn(|_| side_result = Some(side()));
            own()
        });
        (own_result, side_result.expect("a scope ends only after all that it has spawned"))
    }
    #[cfg(not(feature = "threads"))]
    (own(), side())
}
