//! Where ETC and EAC blocks keep their fields, and the constant tables.
//!
//! The source is the ETC1 and ETC2 chapters of the Khronos Data Format Specification. A block is
//! two big-endian words. In a colour block the high word holds the colours. The low word holds
//! the selectors of pixel (x, y) at bit `4x + y` and, for the upper bit, 16 places higher.

use fearless_simd::{Simd, i32x8, mask32x8, prelude::*, u8x16, u8x32};

/// The high and low words of eight blocks, a block to a lane.
#[derive(Clone, Copy)]
pub(super) struct Words<S: Simd> {
    pub high: i32x8<S>,
    pub low: i32x8<S>,
}

impl<S: Simd> Words<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn zero(simd: S) -> Self {
        Self { high: i32x8::splat(simd, 0), low: i32x8::splat(simd, 0) }
    }

    /// Marks the T (0), H (1) or planar (2) mode. It fills the spare bits, which must be clear, so
    /// that `channel` is the first whose differential sum leaves the five-bit range.
    #[cfg_attr(optimized, inline(always))]
    pub fn overflowing_in(mut self, channel: u32) -> Self {
        for earlier in 0..channel {
            // Only the base's top bit is spare. It copies the sign of the difference.
            self.high |= (self.high & (0x0400_0000 >> (8 * earlier))) << 5;
        }
        // The base's top three bits and the difference's sign are spare.
        let (byte, zero) = (self.high >> (24 - 8 * channel), i32x8::splat(self.high.simd, 0));
        let too_high = (((byte >> 3) & 3) + (byte & 3)).simd_ge(4);
        self.high |= too_high.select(zero + 0xE0, zero + 0x04) << (24 - 8 * channel);
        DIFFERENTIAL.set(&mut self, zero + 1);
        self
    }

    /// Reverses the bytes of each word, which converts between big and little endian.
    #[cfg_attr(optimized, inline(always))]
    pub fn swap_bytes(self) -> Self {
        Self { high: self.high.swap_bytes(), low: self.low.swap_bytes() }
    }
}

/// A number stored in runs of bits, each given as its highest and lowest bit in the 64-bit block.
/// The most significant run comes first, and none crosses from one word into the other.
#[derive(Clone, Copy)]
pub(super) struct Field(&'static [(u32, u32)]);

impl Field {
    #[cfg_attr(optimized, inline(always))]
    pub fn get<S: Simd>(self, words: Words<S>) -> i32x8<S> {
        let mut value = i32x8::splat(words.high.simd, 0);
        for &(highest, lowest) in self.0 {
            let (word, width) = (if lowest < 32 { words.low } else { words.high }, highest - lowest + 1);
            value = (value << width) | ((word >> (lowest % 32)) & ((1 << width) - 1));
        }
        value
    }

    /// Stores as many of the low bits of `value` as the field has.
    #[cfg_attr(optimized, inline(always))]
    pub fn set<S: Simd>(self, words: &mut Words<S>, mut value: i32x8<S>) {
        for &(highest, lowest) in self.0.iter().rev() {
            let (word, width) =
                (if lowest < 32 { &mut words.low } else { &mut words.high }, highest - lowest + 1);
            let mask = ((1 << width) - 1) << (lowest % 32);
            *word = (*word & !mask) | ((value << (lowest % 32)) & mask);
            value >>= width;
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn is_set<S: Simd>(self, words: Words<S>) -> mask32x8<S> {
        self.get(words).simd_gt(0)
    }
}

/// The fields of a colour's red, green and blue.
pub(super) type ColorFields = [Field; 3];

/// Set when the halves lie one above the other.
pub(super) const FLIP: Field = Field(&[(32, 32)]);
/// Set for every mode but the individual one. With one-bit alpha it marks an opaque block instead.
pub(super) const DIFFERENTIAL: Field = Field(&[(33, 33)]);
/// Each half's row of [`MODIFIERS`].
pub(super) const TABLES: [Field; 2] = [Field(&[(39, 37)]), Field(&[(36, 34)])];

pub(super) const T_COLORS: [ColorFields; 2] = [
    [Field(&[(60, 59), (57, 56)]), Field(&[(55, 52)]), Field(&[(51, 48)])],
    [Field(&[(47, 44)]), Field(&[(43, 40)]), Field(&[(39, 36)])],
];
pub(super) const T_DISTANCE: Field = Field(&[(35, 34), (32, 32)]);

pub(super) const H_COLORS: [ColorFields; 2] = [
    [Field(&[(62, 59)]), Field(&[(58, 56), (52, 52)]), Field(&[(51, 51), (49, 47)])],
    [Field(&[(46, 43)]), Field(&[(42, 39)]), Field(&[(38, 35)])],
];
/// The upper two bits. The lowest is set when the first colour is not less than the second.
pub(super) const H_DISTANCE: Field = Field(&[(34, 34), (32, 32)]);

/// The colours at (0, 0), (4, 0) and (0, 4).
pub(super) const PLANAR_COLORS: [ColorFields; 3] = [
    [Field(&[(62, 57)]), Field(&[(56, 56), (54, 49)]), Field(&[(48, 48), (44, 43), (41, 39)])],
    [Field(&[(38, 34), (32, 32)]), Field(&[(31, 25)]), Field(&[(24, 19)])],
    [Field(&[(18, 13)]), Field(&[(12, 6)]), Field(&[(5, 0)])],
];
pub(super) const PLANAR_BITS: [u32; 3] = [6, 7, 6];

/// The small and the large step in brightness of each table. Selectors 0 to 3 add the small one,
/// add the large one, subtract the small one and subtract the large one.
pub(super) const MODIFIERS: [[u8; 2]; 8] =
    [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];
/// The steps in brightness of the T and H modes.
pub(super) const DISTANCES: [u8; 8] = [3, 6, 11, 16, 23, 32, 41, 64];

pub(super) const EAC_BASE: Field = Field(&[(63, 56)]);
pub(super) const EAC_MULTIPLIER: Field = Field(&[(55, 52)]);
pub(super) const EAC_TABLE: Field = Field(&[(51, 48)]);
/// What EAC selectors 0 to 3 subtract in each table. Selectors 4 to 7 add one less than that.
pub(super) const EAC_STEPS: [[u8; 4]; 16] = [
    [3, 6, 9, 15],
    [3, 7, 10, 13],
    [2, 5, 8, 13],
    [2, 4, 6, 13],
    [3, 6, 8, 12],
    [3, 7, 9, 11],
    [4, 7, 8, 11],
    [3, 5, 8, 11],
    [2, 6, 8, 10],
    [2, 5, 8, 10],
    [2, 4, 8, 10],
    [2, 5, 7, 10],
    [3, 4, 7, 10],
    [1, 2, 3, 10],
    [4, 6, 8, 9],
    [3, 5, 7, 9],
];

/// What an EAC `selector` adds to the base, before the multiplier.
#[cfg_attr(optimized, inline(always))]
pub(super) fn eac_modifier(table: usize, selector: usize) -> i32 {
    let step = i32::from(EAC_STEPS[table][selector % 4]);
    if selector < 4 { -step } else { step - 1 }
}

/// Widens a number of 4 to 7 `bits` to eight by repeating its top bits.
#[cfg_attr(optimized, inline(always))]
pub(super) fn widen<S: Simd>(value: i32x8<S>, bits: u32) -> i32x8<S> {
    (value << (8 - bits)) | (value >> (2 * bits - 8))
}

/// Replaces each byte of `indices` by that entry of `table`, which has at most 16.
#[cfg_attr(optimized, inline(always))]
pub(super) fn look_up<S: Simd>(table: &[u8], indices: i32x8<S>) -> i32x8<S> {
    let mut padded = [0; 16];
    padded[..table.len()].copy_from_slice(table);
    let table = u8x32::block_splat(u8x16::simd_from(indices.simd, padded));
    table.swizzle_dyn_within_blocks(indices.to_bytes()).bitcast()
}
