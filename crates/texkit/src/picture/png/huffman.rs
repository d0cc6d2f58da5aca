//! A deflate block (RFC 1951) of literals and long runs of zeros, for filtered rows.
//!
//! It looks for no other repeats, so its loop has almost no branch to mispredict. That makes it
//! about twice as fast as fdeflate, the quickest crate, whose streams also cannot be joined.

const END_OF_BLOCK: usize = 256;
const SYMBOLS: usize = 286;
const LONGEST_MATCH: usize = 258;
/// Four codes then fit in a word beside the bits of an unfinished byte.
const LONGEST_CODE: u32 = 14;
/// Zeros are looked for in pieces of this many bytes.
const PIECE: usize = 16;

#[derive(Clone, Copy, Default)]
struct Code {
    bits: u32,
    length: u32,
}

struct BitWriter<'a> {
    bytes: &'a mut [u8],
    end: usize,
    pending: u64,
    pending_bits: u32,
}

impl BitWriter<'_> {
    #[inline(always)]
    fn put(&mut self, bits: u64, length: u32) {
        self.pending |= bits << self.pending_bits;
        self.pending_bits += length;
        self.bytes[self.end..][..8].copy_from_slice(&self.pending.to_le_bytes());
        self.end += self.pending_bits as usize / 8;
        self.pending >>= self.pending_bits & !7;
        self.pending_bits &= 7;
    }

    #[inline(always)]
    fn put_codes<const N: usize>(&mut self, codes: [Code; N]) {
        let (bits, length) = codes.iter().fold((0, 0), |(bits, length), code| {
            (bits | u64::from(code.bits) << length, length + code.length)
        });
        self.put(bits, length);
    }

    /// A zero, and then copies of it from a distance of one.
    #[inline(always)]
    fn put_zeros(&mut self, count: usize, codes: &[Code; SYMBOLS]) {
        let distance = Code { bits: 0, length: 1 };
        self.put_codes([codes[0]]);
        (0..(count - 1) / LONGEST_MATCH).for_each(|_| self.put_codes([codes[SYMBOLS - 1], distance]));
        match ((count - 1) % LONGEST_MATCH) as u32 {
            rest @ 0..3 => (0..rest).for_each(|_| self.put_codes([codes[0]])),
            rest => {
                let (offset, extra) = (rest - 3, ((rest - 3) / 4).max(1).ilog2());
                let symbol = END_OF_BLOCK + 1 + (4 * extra + (offset >> extra)) as usize;
                self.put_codes([
                    codes[symbol],
                    Code { bits: offset & ((1 << extra) - 1), length: extra },
                    distance,
                ]);
            }
        }
    }
}

/// `bytes` as blocks that end on a whole byte and are not the last, so that more can follow.
pub(super) fn pack<'a>(bytes: &[u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
    buffer.resize(buffer.len().max(bytes.len() / 4 * 7 + 256), 0);
    let (pieces, rest) = bytes.as_chunks::<PIECE>();
    let codes = codes_for(weights(pieces));
    let mut out = BitWriter { bytes: buffer, end: 0, pending: 0, pending_bits: 0 };

    // A dynamic block with every literal and length, one distance, and four bits for each code's length.
    out.put(0b100 | (SYMBOLS as u64 - 257) << 3 | 15 << 13, 17);
    (0..19).for_each(|position| out.put(if position < 3 { 0 } else { 4 }, 3));
    codes
        .iter()
        .map(|code| code.length)
        .chain([1])
        .for_each(|length| out.put((length.reverse_bits() >> 28).into(), 4));

    let mut zeros = 0;
    for piece in pieces {
        if *piece == [0; PIECE] {
            zeros += PIECE;
            continue;
        }
        if zeros > 0 {
            out.put_zeros(std::mem::take(&mut zeros), &codes);
        }
        piece
            .as_chunks::<4>()
            .0
            .iter()
            .for_each(|four| out.put_codes(four.map(|byte| codes[usize::from(byte)])));
    }
    if zeros > 0 {
        out.put_zeros(zeros, &codes);
    }
    rest.iter().for_each(|&byte| out.put_codes([codes[usize::from(byte)]]));
    out.put_codes([codes[END_OF_BLOCK]]);

    // An empty stored block fills up the last byte.
    out.put(0, 3);
    out.put(0, (8 - out.pending_bits) % 8);
    out.put(0xFFFF_0000, 32);
    &out.bytes[..out.end]
}

/// How often each symbol occurs, from every seventh piece.
fn weights(pieces: &[[u8; PIECE]]) -> [u32; SYMBOLS] {
    let (mut weights, mut zero_pieces) = ([0; SYMBOLS], 0);
    for piece in pieces.iter().step_by(7).take(1 << 20) {
        match *piece == [0; PIECE] {
            true => zero_pieces += 1,
            false => piece.iter().for_each(|&byte| weights[usize::from(byte)] += 1),
        }
    }
    weights[END_OF_BLOCK + 1..].fill(zero_pieces / 256);
    weights[0] += zero_pieces / 16;
    weights[SYMBOLS - 1] = zero_pieces / 16;
    weights
}

/// Canonical Huffman codes, with their bits reversed as deflate stores them. Every symbol gets one.
fn codes_for(weights: [u32; SYMBOLS]) -> [Code; SYMBOLS] {
    // Raising the rarest symbols' weights shortens the longest codes.
    let mut floor = (weights.iter().sum::<u32>() >> 13).max(1);
    let lengths = loop {
        let lengths = code_lengths(weights.map(|weight| weight.max(floor)));
        if lengths.iter().all(|&length| length <= LONGEST_CODE) {
            break lengths;
        }
        floor *= 2;
    };
    let (mut codes, mut next) = ([Code::default(); SYMBOLS], 0_u32);
    for length in 1..=LONGEST_CODE {
        next *= 2;
        for (code, _) in codes.iter_mut().zip(lengths).filter(|(_, own)| *own == length) {
            *code = Code { bits: next.reverse_bits() >> (32 - length), length };
            next += 1;
        }
    }
    codes
}

/// Joined nodes come out in order of weight, so two sorted queues stand in for a heap.
fn code_lengths(weights: [u32; SYMBOLS]) -> [u32; SYMBOLS] {
    let mut leaves: [u64; SYMBOLS] =
        std::array::from_fn(|symbol| u64::from(weights[symbol]) << 16 | symbol as u64);
    leaves.sort_unstable();
    let (mut sums, mut parents) = ([u64::MAX; SYMBOLS - 1], [0; 2 * SYMBOLS - 1]);
    let (mut next_leaf, mut next_sum) = (0, 0);
    for joined in 0..SYMBOLS - 1 {
        let mut sum = 0;
        for _ in 0..2 {
            let (weight, node) = match leaves.get(next_leaf).filter(|&leaf| leaf >> 16 <= sums[next_sum]) {
                Some(leaf) => (leaf >> 16, (leaf & 0xFFFF) as usize),
                None => (sums[next_sum], SYMBOLS + next_sum),
            };
            *if node < SYMBOLS { &mut next_leaf } else { &mut next_sum } += 1;
            (sum, parents[node]) = (sum + weight, SYMBOLS + joined);
        }
        sums[joined] = sum;
    }
    let mut depths = [0; 2 * SYMBOLS - 1];
    (0..2 * SYMBOLS - 2).rev().for_each(|child| depths[child] = depths[parents[child]] + 1);
    std::array::from_fn(|symbol| depths[symbol])
}

#[cfg(test)]
mod tests {
    use std::io::Read;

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

        let stream: Vec<u8> = parts
            .iter()
            .flat_map(|part| pack(part, &mut Vec::new()).to_vec())
            .chain([1, 0, 0, 0xFF, 0xFF])
            .collect();
        let mut inflated = Vec::new();
        flate2::read::DeflateDecoder::new(&stream[..]).read_to_end(&mut inflated).unwrap();
        assert!(inflated == parts.concat());
    }
}
