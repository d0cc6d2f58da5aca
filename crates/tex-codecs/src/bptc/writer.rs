//! Puts a block together, from its lowest bit up.

use super::partition::Partition;

#[derive(Default)]
pub(super) struct Writer {
    bits: u128,
    position: u32,
}

impl Writer {
    /// Appends the lowest `width` bits of `value`.
    #[cfg_attr(optimized, inline(always))]
    pub fn push(&mut self, value: u32, width: u32) {
        self.bits |= u128::from(value & ((1 << width) - 1)) << self.position;
        self.position += width;
    }

    /// Appends indices that lie four bits apart. The top bit of each anchor's must be zero.
    #[cfg_attr(optimized, inline(always))]
    pub fn push_indices(&mut self, nibbles: u64, bits: u32, partition: &Partition) {
        // Neighbours close up in pairs, then in fours, and so on.
        let mut packed = nibbles;
        for (count, low_halves) in [
            (1, 0x0F0F_0F0F_0F0F_0F0F),
            (2, 0x00FF_00FF_00FF_00FF),
            (4, 0x0000_FFFF_0000_FFFF),
            (8, 0xFFFF_FFFF),
        ] {
            packed = packed & low_halves | (packed & !low_halves) >> (count * (4 - bits));
        }
        let ([_, second, third], mut length) = (partition.anchors, 16 * bits);
        // Subsets that the partition lacks have anchor 0, like the first.
        for anchor in
            [second.max(third), second.min(third)].into_iter().filter(|&anchor| anchor > 0).chain([0])
        {
            let below = (1 << (u32::from(anchor) * bits + bits - 1)) - 1;
            (packed, length) = (packed & below | (packed >> 1) & !below, length - 1);
        }
        self.bits |= u128::from(packed) << self.position;
        self.position += length;
    }

    pub fn finish(self) -> [u8; 16] {
        assert_eq!(self.position, 128);
        self.bits.to_le_bytes()
    }
}
