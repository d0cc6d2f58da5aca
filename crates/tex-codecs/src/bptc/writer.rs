//! Puts a block together, from its lowest bit up.

use super::partition::Partition;

#[derive(Default)]
pub(super) struct Writer {
    bits: u128,
    position: u32,
}

impl Writer {
    /// Appends the lowest `width` bits of `value`.
    #[inline(always)]
    pub fn push(&mut self, value: u32, width: u32) {
        self.bits |= u128::from(value & ((1 << width) - 1)) << self.position;
        self.position += width;
    }

    /// Appends indices that lie four bits apart. The top bit of each anchor's must be zero.
    #[inline(always)]
    pub fn push_indices(&mut self, nibbles: u64, bits: u32, partition: &Partition) {
        let (mut packed, mut length) = (0, 0);
        for pixel in 0..16 {
            packed |= (nibbles >> (4 * pixel) & 15) << length;
            length += partition.index_width(pixel, bits);
        }
        self.bits |= u128::from(packed) << self.position;
        self.position += length;
    }

    pub fn finish(self) -> [u8; 16] {
        assert_eq!(self.position, 128);
        self.bits.to_le_bytes()
    }
}
