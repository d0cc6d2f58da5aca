//! A deflate block (RFC 1951) of literals and long runs of zeros, for filtered rows.
//!
//! It looks for no other repeats, so its loop has almost no branch to mispredict. That makes it
//! about twice as fast as fdeflate, the quickest crate, whose streams also cannot be joined.

use super::huffman::{
    BitWriter, Code, END_OF_BLOCK, LONGEST_CODE, LONGEST_MATCH, SYMBOLS, codes_for, length_symbol,
};
use super::matcher::{BIT, entropy};
use crate::picture::dispatch::dispatch;

/// Zeros are looked for in pieces of this many bytes.
const PIECE: usize = 16;
/// The only distance is one.
const DISTANCE: Code = Code { bits: 0, length: 1 };

/// `bytes` as blocks that end on a whole byte and are not the last, so that more can follow.
pub(super) fn pack<'a>(bytes: &[u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
    let (pieces, rest) = bytes.as_chunks::<PIECE>();
    // The sample may have missed any symbol.
    let codes = codes_for(weights(pieces).map(|weight| weight.max(1)), LONGEST_CODE);
    let out = BitWriter::begin(buffer, bytes.len() / 4 * 7, &codes, &[DISTANCE]);
    dispatch!(put_pieces(out, pieces, rest, &codes))
}

#[inline(always)]
fn put_pieces<'a>(
    mut out: BitWriter<'a>,
    pieces: &[[u8; PIECE]],
    rest: &[u8],
    codes: &[Code; SYMBOLS],
) -> &'a [u8] {
    let mut zeros = 0;
    for piece in pieces {
        if *piece == [0; PIECE] {
            zeros += PIECE;
            continue;
        }
        if zeros > 0 {
            put_zeros(&mut out, std::mem::take(&mut zeros), codes);
        }
        out.put_literals(piece, codes);
    }
    if zeros > 0 {
        put_zeros(&mut out, zeros, codes);
    }
    out.put_literals(rest, codes);
    out.finish(codes)
}

/// About the bits that [`pack`] would give `bytes`.
pub(super) fn estimated_bits(bytes: &[u8]) -> usize {
    /// About the bits of a run of zeros.
    const RUN_BITS: usize = 12;
    let (mut counts, mut runs, mut was_zero) = ([0; 256], 0, false);
    for piece in bytes.as_chunks::<PIECE>().0 {
        let is_zero = *piece == [0; PIECE];
        runs += usize::from(is_zero && !was_zero);
        was_zero = is_zero;
        if !is_zero {
            piece.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        }
    }
    // No code is shorter than one bit. Where zeros are the most, that bit tells them from the other bytes.
    let total = counts.iter().sum::<u32>() as usize;
    let literal_bits = if 2 * counts[0] as usize > total {
        total + entropy(&counts[1..]) / BIT
    } else {
        entropy(&counts) / BIT
    };
    literal_bits.max(total) + RUN_BITS * runs
}

/// A zero, and then copies of it.
#[inline(always)]
fn put_zeros(out: &mut BitWriter<'_>, count: usize, codes: &[Code; SYMBOLS]) {
    out.put_codes([codes[0]]);
    (0..(count - 1) / LONGEST_MATCH).for_each(|_| out.put_codes([codes[SYMBOLS - 1], DISTANCE]));
    match (count - 1) % LONGEST_MATCH {
        rest @ 0..3 => (0..rest).for_each(|_| out.put_codes([codes[0]])),
        rest => {
            let (symbol, extra) = length_symbol(rest);
            out.put_codes([codes[symbol], extra, DISTANCE]);
        }
    }
}

/// How often each symbol occurs, from every seventh piece.
fn weights(pieces: &[[u8; PIECE]]) -> [u32; SYMBOLS] {
    // Neighbouring bytes are often equal. With a table each, one count need not wait for the other.
    let (mut tables, mut zero_pieces) = ([[0; SYMBOLS]; 4], 0);
    for piece in pieces.iter().step_by(7).take(1 << 20) {
        match *piece == [0; PIECE] {
            true => zero_pieces += 1,
            false => (0..PIECE).for_each(|at| tables[at % 4][usize::from(piece[at])] += 1),
        }
    }
    let mut weights: [u32; SYMBOLS] =
        std::array::from_fn(|symbol| tables.iter().map(|table| table[symbol]).sum());
    weights[END_OF_BLOCK + 1..].fill(zero_pieces / 256);
    weights[0] += zero_pieces / 16;
    weights[SYMBOLS - 1] = zero_pieces / 16;
    weights
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::super::filter::Pitch;
    use super::super::matcher::Matcher;
    use super::*;

    #[test]
    fn zlib_inflates_joined_blocks_with_runs_of_every_length_and_any_spread_of_bytes() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut parts: Vec<Vec<u8>> = (0..300)
            .map(|pieces| [vec![7; 16], vec![0; 16 * pieces], vec![9; pieces % 20]].concat())
            .collect();
        parts.push((0..100_000).map(|_| rng.u8(..)).collect());
        parts.push((0..300_000).map(|_| rng.u64(1..).trailing_zeros() as u8).collect());
        // The sample sees only ones, so all that it misses gets the longest codes.
        parts.push((0..200_000).map(|at| if at / 16 % 7 == 0 { 1 } else { rng.u8(2..) }).collect());
        parts.push(Vec::new());

        parts.push(
            [(0..40_000).map(|_| rng.u8(..)).collect::<Vec<_>>().repeat(2), b"abcabd".repeat(999)].concat(),
        );
        parts.push((0..90_000).flat_map(|_| [rng.u8(..9); 3]).collect());

        let mut matcher = Matcher::default();
        let both_ways = |part: &Vec<u8>| {
            let pitch = Pitch { row: 300, pixel: 3 };
            // The pieces are long enough for the window to slide, and end in the middle of matches.
            for piece in part.chunks(25_000) {
                matcher.mark();
                matcher.push(pitch, |out| out.extend(piece));
            }
            matcher.finish(pitch);
            let blocks = [pack(part, &mut Vec::new()), matcher.pack(&mut Vec::new())].concat();
            matcher.reset();
            blocks
        };
        let stream: Vec<u8> = parts.iter().flat_map(both_ways).chain([1, 0, 0, 0xFF, 0xFF]).collect();
        let mut inflated = Vec::new();
        flate2::read::DeflateDecoder::new(&stream[..]).read_to_end(&mut inflated).unwrap();
        assert!(inflated == parts.iter().flat_map(|part| part.repeat(2)).collect::<Vec<_>>());
    }
}
