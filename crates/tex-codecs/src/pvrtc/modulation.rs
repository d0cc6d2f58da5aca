//! How far each pixel lies from colour A towards colour B, in eighths.

use super::word::Word;

/// The weights of a word's pixels, row by row. At 4 bpp only the first four columns count.
pub(super) type Weights = [[u8; 8]; 4];

/// The weight of each two-bit code.
pub(super) const STANDARD: [u8; 4] = [0, 3, 5, 8];
/// The same at 4 bpp with the mode flag set.
pub(super) const PUNCH_THROUGH: [u8; 4] = [0, 4, 4 | PUNCHED, 8];
/// Marks the weight of a transparent pixel.
pub(super) const PUNCHED: u8 = 16;

/// For each byte of four codes, their four weights.
const fn by_byte(weights: [u8; 4]) -> [[u8; 4]; 256] {
    let mut table = [[0; 4]; 256];
    let mut at = 0;
    while at < 1024 {
        table[at / 4][at % 4] = weights[((at / 4) >> (2 * (at % 4))) & 3];
        at += 1;
    }
    table
}

static STANDARD_BY_BYTE: [[u8; 4]; 256] = by_byte(STANDARD);
static PUNCH_THROUGH_BY_BYTE: [[u8; 4]; 256] = by_byte(PUNCH_THROUGH);

#[cfg_attr(optimized, inline(always))]
pub(super) fn four_bpp(word: Word) -> Weights {
    let table = if word.mode() { &PUNCH_THROUGH_BY_BYTE } else { &STANDARD_BY_BYTE };
    let mut weights = [[0; 8]; 4];
    for (row, codes) in weights.iter_mut().zip(word.modulation.to_le_bytes()) {
        row[..4].copy_from_slice(&table[usize::from(codes)]);
    }
    weights
}

/// The neighbours whose weights a 2 bpp pixel with no code of its own averages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Infill {
    AllFour,
    LeftAndRight,
    AboveAndBelow,
}

impl Infill {
    /// Set unless all four neighbours count. It takes the place of the first code's low bit.
    pub const ONE_AXIS: u32 = 1;
    /// Says which axis, in place of the low bit of the centre pixel's code.
    pub const VERTICAL: u32 = 1 << 20;

    #[cfg_attr(optimized, inline(always))]
    fn of(word: Word) -> Self {
        match (word.modulation & Self::ONE_AXIS, word.modulation & Self::VERTICAL) {
            (0, _) => Self::AllFour,
            (_, 0) => Self::LeftAndRight,
            _ => Self::AboveAndBelow,
        }
    }
}

/// The weights that row `y` of a 2 bpp word stores, a byte to a pixel; zero where it stores none.
#[cfg_attr(optimized, inline(always))]
fn stored_row(word: Word, y: usize) -> u64 {
    if !word.mode() {
        let bits = u64::from(word.modulation.to_le_bytes()[y]);
        let own_bit = (bits * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
        return (own_bit + 0x7F7F_7F7F_7F7F_7F7F) >> 4 & 0x0808_0808_0808_0808;
    }
    // A code that lends its low bit to a flag repeats its high bit.
    let lent = Infill::ONE_AXIS | ((word.modulation & Infill::ONE_AXIS) * Infill::VERTICAL);
    let codes = (word.modulation & !lent) | (word.modulation >> 1 & lent);
    let [a, b, c, d] = STANDARD_BY_BYTE[usize::from(codes.to_le_bytes()[y])];
    u64::from_le_bytes([a, 0, b, 0, c, 0, d, 0]) << (8 * (y % 2))
}

/// The weights of the middle one of 3x3 words.
#[cfg_attr(optimized, inline(always))]
pub(super) fn two_bpp(words: &[[Word; 3]; 3]) -> Weights {
    let own = words[1][1];
    let mut rows = [stored_row(words[0][1], 3), 0, 0, 0, 0, stored_row(words[2][1], 0)];
    for y in 0..4 {
        rows[y + 1] = stored_row(own, y);
    }
    let mut weights = [[0; 8]; 4];
    for y in 0..4 {
        let mut row = rows[y + 1];
        if own.mode() {
            let (sideways, gaps) = match y % 2 {
                0 => (stored_row(words[1][2], y) << 56, 0x0F00_0F00_0F00_0F00),
                _ => (stored_row(words[1][0], y) >> 56, 0x000F_000F_000F_000F),
            };
            let (horizontal, vertical) = ((row << 8) + (row >> 8) + sideways, rows[y] + rows[y + 2]);
            let sum_of_four = match Infill::of(own) {
                Infill::AllFour => horizontal + vertical,
                Infill::LeftAndRight => 2 * horizontal,
                Infill::AboveAndBelow => 2 * vertical,
            };
            row |= (sum_of_four + 0x0202_0202_0202_0202) >> 2 & gaps;
        }
        weights[y] = row.to_le_bytes();
    }
    weights
}
