//! Huffman codes, and the bits of a dynamic deflate block (RFC 1951).

pub(super) const END_OF_BLOCK: usize = 256;
/// Literals, the end of a block, and lengths.
pub(super) const SYMBOLS: usize = 286;
pub(super) const LONGEST_MATCH: usize = 258;
/// How far back a match can reach.
pub(super) const WINDOW: usize = 1 << 15;
/// Four codes then fit in a word beside the bits of an unfinished byte.
pub(super) const LONGEST_CODE: u32 = 14;

#[derive(Clone, Copy, Default)]
pub(super) struct Code {
    pub bits: u32,
    pub length: u32,
}

/// The symbol of a match's length, and the extra bits that follow its code.
#[inline(always)]
pub(super) fn length_symbol(length: usize) -> (usize, Code) {
    if length == LONGEST_MATCH {
        return (SYMBOLS - 1, Code::default());
    }
    let (symbol, extra) = logarithmic(length as u32 - 3, 4);
    (END_OF_BLOCK + 1 + symbol, extra)
}

/// The same for its distance.
#[inline(always)]
pub(super) fn distance_symbol(distance: usize) -> (usize, Code) {
    logarithmic(distance as u32 - 1, 2)
}

/// Each doubling of `value` has `steps` symbols.
#[inline(always)]
fn logarithmic(value: u32, steps: u32) -> (usize, Code) {
    let extra = (value / steps).max(1).ilog2();
    ((steps * extra + (value >> extra)) as usize, Code { bits: value & ((1 << extra) - 1), length: extra })
}

pub(super) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    end: usize,
    pending: u64,
    pending_bits: u32,
}

impl<'a> BitWriter<'a> {
    /// Begins a block that is not the last, with these codes. `buffer` grows to hold `most_bytes` of symbols.
    pub fn begin(buffer: &'a mut Vec<u8>, most_bytes: usize, symbols: &[Code], distances: &[Code]) -> Self {
        /// The order in which the header gives the lengths of the codes for lengths.
        const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
        buffer.resize(buffer.len().max(most_bytes + 512), 0);
        let used = |codes: &[Code]| codes.iter().rposition(|code| code.length > 0).map_or(1, |last| last + 1);
        let (symbols, distances) = (&symbols[..used(symbols)], &distances[..used(distances)]);
        let runs = length_runs(&symbols.iter().chain(distances).map(|code| code.length).collect::<Vec<_>>());
        let mut counts = [0; 19];
        runs.iter().for_each(|&(symbol, _)| counts[symbol] += 1);
        let codes = codes_for(counts, 7);
        let in_order = ORDER.map(|symbol| codes[symbol]);
        let in_order = &in_order[..used(&in_order).max(4)];

        let mut out = Self { bytes: buffer, end: 0, pending: 0, pending_bits: 0 };
        out.put(
            0b100
                | ((symbols.len() - 257) << 3 | (distances.len() - 1) << 8 | (in_order.len() - 4) << 13)
                    as u64,
            17,
        );
        in_order.iter().for_each(|code| out.put(code.length.into(), 3));
        runs.iter().for_each(|&(symbol, extra)| out.put_codes([codes[symbol], extra]));
        out
    }

    /// Ends the block on a whole byte, so that more can follow.
    #[inline(always)]
    pub fn finish(mut self, symbols: &[Code; SYMBOLS]) -> &'a [u8] {
        self.put_codes([symbols[END_OF_BLOCK]]);
        // An empty stored block fills up the last byte.
        self.put(0, 3);
        self.put(0, (8 - self.pending_bits) % 8);
        self.put(0xFFFF_0000, 32);
        &self.bytes[..self.end]
    }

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
    pub fn put_codes<const N: usize>(&mut self, codes: [Code; N]) {
        let (bits, length) = codes.iter().fold((0, 0), |(bits, length), code| {
            (bits | u64::from(code.bits) << length, length + code.length)
        });
        self.put(bits, length);
    }

    #[inline(always)]
    pub fn put_literals(&mut self, bytes: &[u8], codes: &[Code; SYMBOLS]) {
        let (fours, rest) = bytes.as_chunks::<4>();
        let code = |byte: u8| codes[usize::from(byte)];
        for &[a, b, c, d] in fours {
            self.put_codes([code(a), code(b), code(c), code(d)]);
        }
        for &byte in rest {
            self.put_codes([code(byte)]);
        }
    }
}

/// The header's symbols for the `lengths` of the codes, each with its extra bits. Three of them stand for runs.
fn length_runs(lengths: &[u32]) -> Vec<(usize, Code)> {
    let mut runs = Vec::new();
    for run in lengths.chunk_by(|a, b| a == b) {
        let mut left = run.len() as u32;
        while left > 0 {
            let (symbol, least, extra) = match (run[0], left) {
                (0, 11..) => (18, 11, 7),
                (0, 3..) => (17, 3, 3),
                (_, 3..) if left < run.len() as u32 => (16, 3, 2),
                (length, _) => (length as usize, 1, 0),
            };
            let more = (left - least).min((1 << extra) - 1);
            runs.push((symbol, Code { bits: more, length: extra }));
            left -= least + more;
        }
    }
    runs
}

/// Canonical codes of at most `longest` bits, reversed as deflate stores them. A weight of zero gets none.
pub(super) fn codes_for<const N: usize>(mut weights: [u32; N], longest: u32) -> [Code; N] {
    // Some readers refuse a tree with fewer than two leaves.
    for spare in 0..2 {
        if weights.iter().filter(|&&weight| weight > 0).count() < 2 {
            weights[spare] = weights[spare].max(1);
        }
    }
    let mut leaves: Vec<u64> = (0..N)
        .filter(|&symbol| weights[symbol] > 0)
        .map(|symbol| u64::from(weights[symbol]) << 16 | symbol as u64)
        .collect();
    leaves.sort_unstable();
    // Raising the rarest symbols' weights shortens the longest codes.
    let mut floor = (leaves.iter().map(|leaf| leaf >> 16).sum::<u64>() >> longest).max(1);
    let lengths = loop {
        let lengths = code_lengths(&leaves.iter().map(|leaf| (leaf >> 16).max(floor)).collect::<Vec<_>>());
        if lengths.iter().all(|&length| length <= longest) {
            break lengths;
        }
        floor *= 2;
    };
    let (mut codes, mut next) = ([Code::default(); N], [0_u32; 16]);
    for (leaf, length) in leaves.iter().zip(lengths) {
        codes[(leaf & 0xFFFF) as usize].length = length;
        next[length as usize + 1] += 1;
    }
    (1..next.len()).for_each(|length| next[length] = 2 * (next[length] + next[length - 1]));
    for code in codes.iter_mut().filter(|code| code.length > 0) {
        code.bits = next[code.length as usize].reverse_bits() >> (32 - code.length);
        next[code.length as usize] += 1;
    }
    codes
}

/// Takes two or more weights in ascending order. Joined nodes come out in that order too, so two queues
/// stand in for a heap.
fn code_lengths(weights: &[u64]) -> Vec<u32> {
    let count = weights.len();
    let (mut sums, mut parents) = (vec![u64::MAX; count - 1], vec![0; 2 * count - 1]);
    let (mut next_leaf, mut next_sum) = (0, 0);
    for joined in 0..count - 1 {
        let mut sum = 0;
        for _ in 0..2 {
            let (weight, node) = match weights.get(next_leaf).filter(|&&weight| weight <= sums[next_sum]) {
                Some(&weight) => (weight, next_leaf),
                None => (sums[next_sum], count + next_sum),
            };
            *if node < count { &mut next_leaf } else { &mut next_sum } += 1;
            (sum, parents[node]) = (sum + weight, count + joined);
        }
        sums[joined] = sum;
    }
    let mut depths = vec![0; 2 * count - 1];
    (0..2 * count - 2).rev().for_each(|child| depths[child] = depths[parents[child]] + 1);
    depths.truncate(count);
    depths
}
