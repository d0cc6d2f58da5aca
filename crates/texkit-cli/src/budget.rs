//! Bounding the memory that the threads of a batch hold at once.

use std::sync::{Condvar, Mutex, PoisonError};

/// A number of bytes that threads borrow from. One request may exceed it, when it is alone.
pub struct Pool {
    capacity: u64,
    lent: Mutex<u64>,
    returned: Condvar,
}

/// Bytes that go back to their pool when this is dropped.
pub struct Loan<'a> {
    pool: &'a Pool,
    bytes: u64,
}

impl Pool {
    fn new(capacity: u64) -> Self {
        Self { capacity, lent: Mutex::new(0), returned: Condvar::new() }
    }

    /// Waits until `bytes` are free. A thread holds one loan of a pool at most.
    pub fn borrow(&self, bytes: u64) -> Loan<'_> {
        let bytes = bytes.min(self.capacity);
        let lent = self.lent.lock().unwrap_or_else(PoisonError::into_inner);
        let mut lent = self
            .returned
            .wait_while(lent, |lent| bytes > self.capacity - *lent)
            .unwrap_or_else(PoisonError::into_inner);
        *lent += bytes;
        Loan { pool: self, bytes }
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        *self.pool.lent.lock().unwrap_or_else(PoisonError::into_inner) -= self.bytes;
        self.pool.returned.notify_all();
    }
}

/// A file's pixels are known only once it is read, so there are two pools. Every thread borrows
/// from them in this order, which rules out a deadlock.
pub struct Budget {
    pub files: Pool,
    pub pixels: Pool,
}

impl Budget {
    pub fn new(limits: texkit::Limits) -> Self {
        Self { files: Pool::new(limits.buffer_bytes()), pixels: Pool::new(limits.buffer_bytes()) }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn loans_never_add_up_to_more_than_the_pool_and_a_huge_one_runs_alone() {
        let (pool, held, most) = (Pool::new(100), AtomicU64::new(0), AtomicU64::new(0));
        std::thread::scope(|scope| {
            for bytes in [40, 40, 40, 70, 5000] {
                let (pool, held, most) = (&pool, &held, &most);
                scope.spawn(move || {
                    for _ in 0..200 {
                        let _loan = pool.borrow(bytes);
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
