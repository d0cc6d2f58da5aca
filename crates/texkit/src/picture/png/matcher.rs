//! A greedy LZ77 parse for flat art, and its deflate block.
//!
//! At each position it looks one pixel back, one row up, at the last place that began with the same
//! 4 bytes, and along a hash chain of those with the same 12. It takes the match that saves the most bits, if any does.

use super::huffman::{
    BitWriter, END_OF_BLOCK, LONGEST_CODE, LONGEST_MATCH, SYMBOLS, codes_for, distance_symbol, length_symbol,
};

const WINDOW: usize = 1 << 15;
const HASH_BITS: u32 = 13;
/// The bytes that the longer hash covers.
const LONG: usize = 12;
/// How many places along the chain are tried.
const DEPTH: usize = 3;
/// A match of this length ends the search.
const LONG_ENOUGH: usize = 128;
/// Costs are counted in eighths of a bit.
pub(super) const BIT: usize = 8;
/// About the bits of a match, less the logarithm of its distance: one pixel back, and anywhere else.
const RUN_BITS: usize = 5;
const FAR_BITS: usize = 9;

/// Literals, and then a copy of earlier bytes.
struct Sequence {
    literals: u32,
    length: u16,
    distance: u16,
}

/// The best match so far at one position.
struct Search<'a> {
    bytes: &'a [u8],
    at: usize,
    literal_cost: usize,
    saved: usize,
    length: usize,
    distance: usize,
}

impl Search<'_> {
    /// Returns the length of the match at `distance`, or zero if it is of no use.
    #[inline(always)]
    fn consider(&mut self, distance: usize, bits: usize) -> usize {
        if self.length >= LONG_ENOUGH || distance.wrapping_sub(1) >= self.at.min(WINDOW) {
            return 0;
        }
        let (earlier, later) = (&self.bytes[self.at - distance..], &self.bytes[self.at..]);
        if earlier[..3] != later[..3] {
            return 0;
        }
        let (length, cost) = (common_length(earlier, later), BIT * (bits + distance.ilog2() as usize));
        if length * self.literal_cost > self.saved + cost {
            (self.saved, self.length, self.distance) = (length * self.literal_cost - cost, length, distance);
        }
        length
    }
}

pub(super) struct Matcher {
    /// For both hashes, the low bits of the last position that had each value.
    last_seen: Box<[[u16; 1 << HASH_BITS]; 2]>,
    /// For each position in the window, how much earlier the longer hash last had its value.
    chain: Box<[u16; WINDOW]>,
    sequences: Vec<Sequence>,
    symbols: [u32; SYMBOLS],
    distances: [u32; 30],
    buffer: Vec<u8>,
}

impl Default for Matcher {
    fn default() -> Self {
        Self {
            last_seen: Box::new([[0; _]; 2]),
            chain: Box::new([0; _]),
            sequences: Vec::new(),
            symbols: [0; _],
            distances: [0; _],
            buffer: Vec::new(),
        }
    }
}

impl Matcher {
    /// Parses `bytes`, and returns about the bits that they would take. The `usual` distances are always tried.
    pub fn parse(&mut self, bytes: &[u8], usual: [usize; 2]) -> usize {
        self.last_seen.as_flattened_mut().fill(0);
        self.chain[..bytes.len().min(WINDOW)].fill(0);
        self.sequences.clear();
        (self.symbols, self.distances) = ([0; _], [0; _]);
        let (literal_cost, mut extra_bits) = (literal_cost(bytes), 0);
        let (mut at, mut literals_from) = (0, 0);
        while let Some(ahead) = bytes[at..].first_chunk::<LONG>() {
            let [short, long] = self.remember(ahead, at);
            let mut best = Search { bytes, at, literal_cost, saved: 0, length: 0, distance: 0 };
            best.consider(usual[0], RUN_BITS);
            let (mut candidate, mut tries) = (long, 1);
            while best.consider(candidate, FAR_BITS) >= LONG && tries < DEPTH {
                (candidate, tries) =
                    (candidate + usize::from(self.chain[(at - candidate) % WINDOW]), tries + 1);
            }
            if best.length < LONG {
                best.consider(short, FAR_BITS);
            }
            best.consider(usual[1], FAR_BITS);
            let Search { mut length, distance, .. } = best;
            if length == 0 {
                self.symbols[usize::from(ahead[0])] += 1;
                at += 1;
                continue;
            }
            // The match may have begun among the literals before it.
            while at > literals_from.max(distance)
                && length < LONGEST_MATCH
                && bytes[at - 1] == bytes[at - 1 - distance]
            {
                (at, length) = (at - 1, length + 1);
                self.symbols[usize::from(bytes[at])] -= 1;
            }
            let ((symbol, extra), (far, far_extra)) = (length_symbol(length), distance_symbol(distance));
            self.symbols[symbol] += 1;
            self.distances[far] += 1;
            extra_bits += (extra.length + far_extra.length) as usize;
            self.sequences.push(Sequence {
                literals: (at - literals_from) as u32,
                length: length as u16,
                distance: distance as u16,
            });
            at += length;
            // A long run goes on without a search.
            while length == LONGEST_MATCH
                && distance == usual[0]
                && bytes[at..]
                    .first_chunk::<LONGEST_MATCH>()
                    .is_some_and(|next| bytes[at - distance..].starts_with(next))
            {
                self.symbols[symbol] += 1;
                self.distances[far] += 1;
                extra_bits += far_extra.length as usize;
                self.sequences.push(Sequence {
                    literals: 0,
                    length: length as u16,
                    distance: distance as u16,
                });
                at += length;
            }
            literals_from = at;
            for back in [usual[0].min(length), 1] {
                if let Some(ahead) = bytes[at - back..].first_chunk() {
                    self.remember(ahead, at - back);
                }
            }
        }
        bytes[at..].iter().for_each(|&byte| self.symbols[usize::from(byte)] += 1);
        self.symbols[END_OF_BLOCK] = 1;
        (entropy(&self.symbols) + entropy(&self.distances)) / BIT + extra_bits
    }

    /// Notes the bytes `ahead` of position `at`, and returns how far back both their hashes were last seen.
    #[inline(always)]
    fn remember(&mut self, ahead: &[u8; LONG], at: usize) -> [usize; 2] {
        let [first, second, third] =
            [0, 1, 2].map(|word| u64::from(u32::from_le_bytes(ahead.as_chunks().0[word])));
        let keys = [first, (second << 32 | first) ^ third.wrapping_mul(0x0001_0000_01B3_2F6D)];
        let distances = [0, 1].map(|table| {
            let hash = keys[table].wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - HASH_BITS);
            usize::from(
                (at as u16)
                    .wrapping_sub(std::mem::replace(&mut self.last_seen[table][hash as usize], at as u16)),
            )
        });
        self.chain[at % WINDOW] = distances[1] as u16;
        distances
    }

    /// The `bytes` that were last parsed, as blocks that end on a whole byte and are not the last.
    pub fn pack(&mut self, mut bytes: &[u8]) -> Vec<u8> {
        let (codes, distances) =
            (codes_for(self.symbols, LONGEST_CODE), codes_for(self.distances, LONGEST_CODE));
        let mut out = BitWriter::begin(&mut self.buffer, 2 * bytes.len(), &codes, &distances);
        for &Sequence { literals, length, distance } in &self.sequences {
            out.put_literals(&bytes[..literals as usize], &codes);
            let ((symbol, extra), (far, far_extra)) =
                (length_symbol(length.into()), distance_symbol(distance.into()));
            out.put_codes([codes[symbol], extra, distances[far], far_extra]);
            bytes = &bytes[literals as usize + usize::from(length)..];
        }
        out.put_literals(bytes, &codes);
        out.finish(&codes).to_vec()
    }
}

#[inline(always)]
fn common_length(earlier: &[u8], later: &[u8]) -> usize {
    let later = &later[..later.len().min(LONGEST_MATCH)];
    let mut length = 0;
    for (a, b) in earlier.as_chunks().0.iter().zip(later.as_chunks().0) {
        let difference = u128::from_le_bytes(*a) ^ u128::from_le_bytes(*b);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 16;
    }
    length + earlier[length..].iter().zip(&later[length..]).take_while(|(a, b)| a == b).count()
}

/// About what a literal costs, from a sample of the stretches that are not runs.
fn literal_cost(bytes: &[u8]) -> usize {
    let mut counts = [0; 256];
    for piece in bytes.as_chunks::<16>().0.iter().step_by(11).filter(|piece| piece[..4] != piece[12..]) {
        piece.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    }
    // Matches take the commonest bytes, which leaves the literals dearer than the average.
    entropy(&counts) / (counts.iter().sum::<u32>() as usize).max(1) + BIT
}

/// The cost of symbols with these `counts` under an ideal code. Whole numbers keep it the same on every platform.
pub(super) fn entropy(counts: &[u32]) -> usize {
    let total = counts.iter().map(|&count| u64::from(count)).sum::<u64>();
    // A straight line between powers of two stands in for the logarithm, in 256ths.
    let log = |value: u64| u64::from(value.ilog2()) * 256 + ((value << 8) >> value.ilog2()) - 256;
    let costs = counts
        .iter()
        .filter(|&&count| count > 0)
        .map(|&count| u64::from(count) * (log(total) - log(count.into())));
    (costs.sum::<u64>() * BIT as u64 / 256) as usize
}
