//! A lossy hash table, like a compressor's own.

use super::parts::Part;

/// A number for each of the strings of bytes that were seen lately.
///
/// A new string may push out any other, and in rare cases passes for another.
pub(super) struct LastSeen {
    /// A hash of the string, which is never zero, and its number.
    slots: Vec<(u32, u32)>,
}

impl LastSeen {
    /// A table with at least so many `slots`.
    pub fn new(slots: usize) -> Self {
        Self { slots: vec![(0, 0); slots.next_power_of_two()] }
    }

    pub fn get(&self, bytes: Part) -> Option<usize> {
        let (slot, hash) = self.place(bytes);
        (self.slots[slot].0 == hash).then_some(self.slots[slot].1 as usize)
    }

    /// Returns the string's earlier number.
    pub fn replace(&mut self, bytes: Part, number: usize) -> Option<usize> {
        let earlier = self.get(bytes);
        let (slot, hash) = self.place(bytes);
        self.slots[slot] = (hash, number as u32);
        earlier
    }

    fn place(&self, bytes: Part) -> (usize, u32) {
        let hash = mix(bytes as u64 ^ mix((bytes >> 64) as u64));
        ((hash >> 32) as usize & (self.slots.len() - 1), hash as u32 | 1)
    }
}

/// Makes each bit of the result depend on every bit of `word`.
pub(super) fn mix(word: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let product = u128::from(word) * u128::from(GOLDEN_RATIO);
    product as u64 ^ (product >> 64) as u64
}
