//! One part of every block, read and written as numbers.

use std::ops::Range;

/// The 8 or 16 bytes of a part, as a little-endian number.
pub(crate) type Part = u128;

/// The first so many `bytes` of a part, and the rest.
pub(super) fn split(part: Part, bytes: usize) -> [Part; 2] {
    [part & ((1 << (8 * bytes)) - 1), part >> (8 * bytes)]
}

pub(super) struct Parts<'a> {
    pub blocks: &'a mut [u8],
    pub block_bytes: usize,
    /// Where the part lies in its block.
    pub bytes: Range<usize>,
}

impl Parts<'_> {
    pub fn count(&self) -> usize {
        self.blocks.len() / self.block_bytes
    }

    pub fn get(&self, block: usize) -> Part {
        let words = self.blocks[block * self.block_bytes..][self.bytes.clone()].as_chunks().0;
        words.iter().rfold(0, |part, &word| part << 64 | Part::from(u64::from_le_bytes(word)))
    }

    pub fn set(&mut self, block: usize, part: Part) {
        let words = self.blocks[block * self.block_bytes..][self.bytes.clone()].as_chunks_mut().0;
        words[0] = (part as u64).to_le_bytes();
        if let Some(high) = words.get_mut(1) {
            *high = ((part >> 64) as u64).to_le_bytes();
        }
    }
}
