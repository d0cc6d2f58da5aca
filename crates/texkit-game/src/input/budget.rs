//! Bounding the memory that the threads of a batch hold at once.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::system::locked;

/// A number of bytes that threads reserve from. One request may exceed it, when it is alone.
pub struct Pool {
    capacity: u64,
    reserved: Mutex<u64>,
    returned: Condvar,
}

/// Bytes that go back to their pool when this is dropped.
pub struct Reservation<'a> {
    pool: &'a Pool,
    bytes: u64,
}

impl Pool {
    fn new(capacity: u64) -> Self {
        Self { capacity, reserved: Mutex::new(0), returned: Condvar::new() }
    }

    /// Waits until `bytes` are free. A thread holds one reservation in a pool at most.
    pub fn reserve(&self, bytes: u64) -> Reservation<'_> {
        let bytes = bytes.min(self.capacity);
        let reserved = locked(&self.reserved);
        let mut reserved = self
            .returned
            .wait_while(reserved, |reserved| bytes > self.capacity - *reserved)
            .unwrap_or_else(PoisonError::into_inner);
        *reserved += bytes;
        Reservation { pool: self, bytes }
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        *locked(&self.pool.reserved) -= self.bytes;
        self.pool.returned.notify_all();
    }
}

/// What an input needs is learnt in steps, so there is a pool for each. Every thread reserves from them in this
/// order, which rules out a deadlock.
pub struct Budget {
    /// The bytes of files.
    pub files: Pool,
    /// The pixels of a task's own inputs.
    pub pixels: Pool,
    /// A further input, such as a painted picture, while it is decoded and scaled.
    pub pictures: Pool,
}

impl Budget {
    pub fn new(limits: texkit::Limits) -> Self {
        let pool = || Pool::new(limits.buffer_bytes());
        Self { files: pool(), pixels: pool(), pictures: pool() }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn reservations_never_add_up_to_more_than_the_pool_and_a_huge_one_runs_alone() {
        let pool = Pool::new(100);
        let held = AtomicU64::new(0);
        let most = AtomicU64::new(0);
        std::thread::scope(|scope| {
            for bytes in [40, 40, 40, 70, 5000] {
                let pool = &pool;
                let held = &held;
                let most = &most;
                scope.spawn(move || {
                    for _ in 0..200 {
                        let _held = pool.reserve(bytes);
                        most.fetch_max(held.fetch_add(bytes.min(100), SeqCst) + bytes.min(100), SeqCst);
                        std::thread::yield_now();
                        held.fetch_sub(bytes.min(100), SeqCst);
                    }
                });
            }
        });
        assert_eq!(most.into_inner(), 100);
    }
}
