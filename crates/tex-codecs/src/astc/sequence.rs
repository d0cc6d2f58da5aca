//! The integer sequence encoding: five trits share 8 bits, and three quints share 7.
//!
//! Each symbol's plain bits are followed by a piece of its group's shared bits.

use super::range::{Digit, Range};

const TRIT_PIECES: [u32; 5] = [2, 2, 1, 2, 1];
const QUINT_PIECES: [u32; 3] = [3, 2, 2];

/// Room for the longest sequence, 64 weights, and the rest of its last group.
pub(super) type Values = [u8; 80];

const fn unpack_trits(packed: u8) -> [u8; 5] {
    let (rest, fourth, fifth) = if packed >> 2 & 7 == 7 {
        ((packed >> 5) << 2 | packed & 3, 2, 2)
    } else if packed >> 5 & 3 == 3 {
        (packed & 31, packed >> 7, 2)
    } else {
        (packed & 31, packed >> 5 & 3, packed >> 7)
    };
    let (low, middle, top) = (rest & 3, rest >> 2 & 3, rest >> 4);
    match (low, middle) {
        (3, 3) => [2, top, 2, fourth, fifth],
        (3, _) => [middle, top, 2, fourth, fifth],
        (_, 3) => [low, 2, 2, fourth, fifth],
        _ => [low, middle, top, fourth, fifth],
    }
}

const fn unpack_quints(packed: u8) -> [u8; 3] {
    let (escaped, top) = (packed >> 1 & 3 == 3, packed >> 5 & 3);
    if escaped && top == 0 {
        return [4, 4, if packed & 1 == 1 { 4 } else { packed >> 3 & 3 }];
    }
    let (rest, third) = if escaped { (packed & 0b1_1001 | (3 - top) << 1, 4) } else { (packed & 31, top) };
    if rest & 7 == 5 { [rest >> 3, 4, third] } else { [rest & 7, rest >> 3, third] }
}

/// The digits that each value of the shared bits stands for.
static DIGITS: ([[u8; 5]; 256], [[u8; 3]; 256]) = {
    let mut tables = ([[0; 5]; 256], [[0; 3]; 256]);
    let mut packed = 0;
    while packed < 256 {
        tables.0[packed] = unpack_trits(packed as u8);
        tables.1[packed] = unpack_quints(packed as u8);
        packed += 1;
    }
    tables
};

/// Reads `count` symbols and stores what `meanings` gives for each. The bits of `stream` above
/// the sequence must be zero, because the last group may be cut short.
#[cfg_attr(optimized, inline(always))]
pub(super) fn read(stream: u128, range: Range, count: usize, meanings: &[u8; 256], values: &mut Values) {
    let bits = range.bits();
    match range.digit() {
        Digit::None => read_groups(stream, bits, [0; 4], &[[0; 4]; 256], count, meanings, values),
        Digit::Trit => read_groups(stream, bits, TRIT_PIECES, &DIGITS.0, count, meanings, values),
        Digit::Quint => read_groups(stream, bits, QUINT_PIECES, &DIGITS.1, count, meanings, values),
    }
}

#[cfg_attr(optimized, inline(always))]
fn read_groups<const GROUP: usize>(
    mut stream: u128,
    bits: u32,
    pieces: [u32; GROUP],
    digits: &[[u8; GROUP]; 256],
    count: usize,
    meanings: &[u8; 256],
    values: &mut Values,
) {
    let group_bits = GROUP as u32 * bits + pieces.iter().sum::<u32>();
    for values in values.as_chunks_mut::<GROUP>().0.iter_mut().take(count.div_ceil(GROUP)) {
        let (mut group, mut shared, mut shared_bits) = (stream as u64, 0, 0);
        stream >>= group_bits % 64;
        let mut plain = [0; GROUP];
        for at in 0..GROUP {
            plain[at] = group & ((1 << bits) - 1);
            group >>= bits;
            shared |= (group & ((1 << pieces[at]) - 1)) << shared_bits;
            group >>= pieces[at];
            shared_bits += pieces[at];
        }
        let digits = &digits[shared as usize % 256];
        for at in 0..GROUP {
            values[at] = meanings[(u64::from(digits[at]) << bits | plain[at]) as usize % 256];
        }
    }
}

/// For the digits of a group, read as a number with the first digit lowest, the least shared bits
/// that stand for them. The least leave zeros in the pieces that a short last group drops.
const fn shared_bits<const GROUP: usize>(digits: &[[u8; GROUP]; 256], radix: usize) -> [u8; 256] {
    let mut table = [0; 256];
    let mut packed = 256;
    while packed > 0 {
        packed -= 1;
        let (mut number, mut at) = (0, GROUP);
        while at > 0 {
            at -= 1;
            number = number * radix + digits[packed][at] as usize;
        }
        table[number] = packed as u8;
    }
    table
}

/// The sequence of `symbols`, which must fit 128 bits.
pub(super) fn write(symbols: &[u8], range: Range) -> u128 {
    static SHARED: [[u8; 256]; 2] = [shared_bits(&DIGITS.0, 3), shared_bits(&DIGITS.1, 5)];
    match range.digit() {
        Digit::None => write_groups(symbols, range.bits(), 1, [0; 4], &[0; 256]),
        Digit::Trit => write_groups(symbols, range.bits(), 3, TRIT_PIECES, &SHARED[0]),
        Digit::Quint => write_groups(symbols, range.bits(), 5, QUINT_PIECES, &SHARED[1]),
    }
}

#[cfg_attr(optimized, inline(always))]
fn write_groups<const GROUP: usize>(
    symbols: &[u8],
    bits: u32,
    radix: usize,
    pieces: [u32; GROUP],
    shared_of_digits: &[u8; 256],
) -> u128 {
    let group_bits = GROUP as u32 * bits + pieces.iter().sum::<u32>();
    let mut stream = 0;
    for first in (0..symbols.len()).step_by(GROUP).rev() {
        let group: [u8; GROUP] = std::array::from_fn(|at| symbols.get(first + at).copied().unwrap_or(0));
        let digits = group.iter().rfold(0, |number, &symbol| number * radix + (usize::from(symbol) >> bits));
        let mut shared = u64::from(shared_of_digits[digits % 256]);
        let mut packed = 0;
        let mut length = 0;
        for (symbol, piece) in group.into_iter().zip(pieces) {
            packed |=
                (u64::from(symbol) & ((1 << bits) - 1) | (shared & ((1 << piece) - 1)) << bits) << length;
            shared >>= piece;
            length += bits + piece;
        }
        stream = stream << (group_bits % 64) | u128::from(packed);
    }
    stream
}
