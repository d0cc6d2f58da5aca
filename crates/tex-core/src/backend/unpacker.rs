//! Keeping unpacked streams, so that taking their surfaces one at a time stays linear.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{ErrorKind, Limits, Result};

/// Streams are kept up to this many bytes in all, however small they are.
const LEAST_BUDGET: u64 = 32 << 20;
/// What a kept stream counts for besides its bytes, so that tiny and damaged ones are bounded too.
const ENTRY_BYTES: u64 = 256;

/// The limits of one file, and the streams of it that were unpacked last.
///
/// A caller may go level by level or chain by chain, so one stream of every level must fit. Those
/// take less than three times the largest, and that is all that is kept, within the limits.
pub struct Unpacker {
    /// The limits on what is unpacked.
    pub limits: Limits,
    kept: Mutex<Kept>,
}

#[derive(Default)]
struct Kept {
    /// A damaged stream is kept as its error, since finding the damage costs as much as unpacking.
    streams: HashMap<usize, Result<Vec<u8>>>,
    /// The key and the bytes of each stream, oldest first.
    order: VecDeque<(usize, u64)>,
    bytes: u64,
    largest: u64,
}

impl Unpacker {
    /// One that has unpacked nothing.
    pub fn new(limits: Limits) -> Self {
        Self { limits, kept: Mutex::default() }
    }

    /// A copy of `part` of the stream numbered `key`. It calls `unpack` unless the stream is kept.
    pub fn part(
        &self,
        key: usize,
        part: Range<usize>,
        unpack: &dyn Fn() -> Result<Vec<u8>>,
    ) -> Result<Vec<u8>> {
        // The lock is held while unpacking, so that threads that want one stream unpack it once.
        let mut kept = self.lock();
        if !kept.streams.contains_key(&key) {
            match unpack() {
                Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                stream => kept.insert(key, stream, self.limits),
            }
        }
        kept.streams[&key].as_ref().map(|stream| stream[part].to_vec()).map_err(Clone::clone)
    }

    pub(crate) fn clear(&self) {
        *self.lock() = Kept::default();
    }

    fn lock(&self) -> MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Kept {
    fn insert(&mut self, key: usize, stream: Result<Vec<u8>>, limits: Limits) {
        let bytes = ENTRY_BYTES + stream.as_ref().map_or(0, Vec::len) as u64;
        (self.bytes, self.largest) = (self.bytes + bytes, self.largest.max(bytes));
        let budget = (3 * self.largest).max(LEAST_BUDGET).min(limits.texture_bytes());
        while self.bytes > budget
            && let Some((oldest, bytes)) = self.order.pop_front()
        {
            self.streams.remove(&oldest);
            self.bytes -= bytes;
        }
        self.order.push_back((key, bytes));
        self.streams.insert(key, stream);
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::Error;

    /// How often streams of these `lengths` are unpacked when they are asked for in turn, ten times over.
    fn unpackings(unpacker: &Unpacker, lengths: &[usize]) -> usize {
        let count = Cell::new(0);
        for (key, &length) in (0..10).flat_map(|_| lengths.iter().enumerate()) {
            let unpack = || {
                count.set(count.get() + 1);
                Ok(vec![0; length])
            };
            assert_eq!(unpacker.part(key, 0..1, &unpack).unwrap(), [0]);
        }
        count.get()
    }

    #[test]
    fn a_chain_that_only_halves_is_unpacked_once() {
        let chain: Vec<_> = (0..=26).rev().map(|power| 1 << power).collect();
        assert_eq!(unpackings(&Unpacker::new(Limits::default()), &chain), chain.len());
    }

    #[test]
    fn memory_stays_within_three_streams_and_the_limits() {
        for (limits, most) in [(Limits::default(), 3), (Limits::default().with_buffer_bytes(16 << 20), 1)] {
            let unpacker = Unpacker::new(limits);
            unpackings(&unpacker, &[16 << 20; 8]);
            assert_eq!(unpacker.lock().streams.len(), most);
        }
    }

    #[test]
    fn damage_is_remembered_but_a_failure_to_read_is_not() {
        let unpacker = Unpacker::new(Limits::default());
        for (key, kind, recovers) in [(0, ErrorKind::Invalid, false), (1, ErrorKind::Io, true)] {
            assert!(unpacker.part(key, 0..1, &|| Err(Error::new(kind, "no"))).is_err());
            assert_eq!(unpacker.part(key, 0..1, &|| Ok(vec![7])).is_ok(), recovers);
        }
    }
}
