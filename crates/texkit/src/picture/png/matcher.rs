//! A greedy LZ77 parse for flat art, and its deflate blocks.
//!
//! At each position it looks one pixel back, one row up, as far back as the last far match, at the last place
//! that began with the same 4 bytes, and along a hash chain of those with the same [`LONG`]. It takes the
//! match that saves the most bits, if any does.

use super::filter::Pitch;
use super::huffman::{
    BitWriter, END_OF_BLOCK, LONGEST_CODE, LONGEST_MATCH, SYMBOLS, WINDOW, codes_for, distance_symbol,
    length_symbol,
};
use crate::picture::dispatch::dispatch;

const HASH_BITS: u32 = 13;
/// The bytes that the longer hash covers.
const LONG: usize = 24;
/// How many places along the chain are tried.
const DEPTH: usize = 4;
/// The distance of a match of this length is tried again, since tiles and gradients repeat at one distance.
const WORTH_REPEATING: usize = 32;
/// Patterns that repeat within this many pixels are found at their shortest distance.
const LONGEST_PERIOD: usize = 8;
/// Costs are counted in eighths of a bit.
pub(super) const BIT: usize = 8;
/// About the bits of a match, less the logarithm of its distance: one pixel back, and anywhere else.
const RUN_BITS: usize = 5;
const FAR_BITS: usize = 9;

/// A copy of earlier bytes, or with a distance of zero, a literal whose value is the length.
#[derive(Clone, Copy)]
struct Token {
    length: u16,
    distance: u16,
}

impl Token {
    /// How many bytes it stands for.
    fn bytes(&self) -> usize {
        if self.distance == 0 { 1 } else { self.length.into() }
    }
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
    #[inline(always)]
    fn reaches(&self, distance: usize) -> bool {
        distance.wrapping_sub(1) < self.at.min(WINDOW)
    }

    /// Enters the position in the `dictionary`, and considers the places that it names.
    #[inline(always)]
    fn look_up(&mut self, dictionary: &mut Dictionary) {
        let Some(ahead) = self.bytes[self.at..].first_chunk() else { return };
        let (short, mut long) =
            (dictionary.insert_short(ahead, self.at), dictionary.insert_long(ahead, self.at));
        let covered = if dictionary.is_grey { LONG / 2 } else { LONG };
        for _ in 0..DEPTH {
            self.consider(long, FAR_BITS);
            if !(covered..LONGEST_MATCH).contains(&self.length) || !self.reaches(long) {
                break;
            }
            long += usize::from(dictionary.chain[(self.at - long) % WINDOW]);
        }
        if self.length < covered {
            self.consider(short, FAR_BITS);
        }
    }

    #[inline(always)]
    fn consider(&mut self, distance: usize, bits: usize) {
        if !self.reaches(distance) {
            return;
        }
        let (earlier, later) = (&self.bytes[self.at - distance..], &self.bytes[self.at..]);
        // Few matches that end sooner than the best one save more.
        let end = self.length.max(3);
        if end > later.len() || earlier[end - 3..end] != later[end - 3..end] {
            return;
        }
        let (length, cost) = (common_length(earlier, later), BIT * (bits + distance.ilog2() as usize));
        if length >= 3 && length * self.literal_cost > self.saved + cost {
            (self.saved, self.length, self.distance) = (length * self.literal_cost - cost, length, distance);
        }
    }
}

/// Where each hash was last seen. Positions are kept modulo 2^16, so an entry is only a hint.
struct Dictionary {
    short: [u16; 1 << HASH_BITS],
    long: [u16; 1 << HASH_BITS],
    /// For each position in the window, how much earlier the longer hash last had its value.
    chain: [u16; WINDOW],
    /// Pixels of one byte repeat in shorter stretches, so the longer hash then covers only half as many.
    is_grey: bool,
}

impl Dictionary {
    #[inline(always)]
    fn swap(table: &mut [u16; 1 << HASH_BITS], key: u64, position: usize) -> u16 {
        let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - HASH_BITS);
        (position as u16).wrapping_sub(std::mem::replace(&mut table[hash as usize], position as u16))
    }

    /// Notes the bytes `ahead` of `position`, and returns how far back their first four were last seen.
    #[inline(always)]
    fn insert_short(&mut self, ahead: &[u8; LONG], position: usize) -> usize {
        Self::swap(&mut self.short, u32::from_le_bytes(ahead.as_chunks().0[0]).into(), position).into()
    }

    /// The same for the longer hash.
    #[inline(always)]
    fn insert_long(&mut self, ahead: &[u8; LONG], position: usize) -> usize {
        let [first, second, third] = [0, 1, 2].map(|word| u64::from_le_bytes(ahead.as_chunks().0[word]));
        let rest = if self.is_grey { second << 32 } else { second.rotate_left(11) ^ third.rotate_left(22) };
        let key = first ^ rest.wrapping_mul(0x0001_0000_01B3_2F6D).rotate_left(32);
        let distance = Self::swap(&mut self.long, key, position);
        self.chain[position % WINDOW] = distance;
        distance.into()
    }
}

/// A state to which a [`Matcher`] can go back.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    bytes: usize,
    parsed: usize,
    tokens: usize,
}

/// Takes bytes piece by piece, and finds repeats across the pieces.
pub(super) struct Matcher {
    dictionary: Box<Dictionary>,
    /// The latest bytes. Only whole multiples of 2^16 are dropped, which keeps the dictionary's positions right.
    bytes: Vec<u8>,
    parsed: usize,
    /// The dictionary has no entry from this position on.
    furthest: usize,
    /// The distance of the last long match that was not a run.
    last_far: usize,
    tokens: Vec<Token>,
}

impl Default for Matcher {
    fn default() -> Self {
        let dictionary = Box::new(Dictionary { short: [0; _], long: [0; _], chain: [0; _], is_grey: false });
        Self { dictionary, bytes: Vec::new(), parsed: 0, furthest: 0, last_far: 0, tokens: Vec::new() }
    }
}

impl Matcher {
    /// Forgets everything, so that what follows does not depend on the bytes that came before.
    pub fn reset(&mut self) {
        if self.furthest > 0 {
            self.dictionary.short.fill(0);
            self.dictionary.long.fill(0);
            self.dictionary.chain[..self.furthest.min(WINDOW)].fill(0);
        }
        self.bytes.clear();
        self.tokens.clear();
        (self.parsed, self.furthest, self.last_far) = (0, 0, 0);
    }

    /// The present state. It first drops bytes that no match can reach any more.
    pub fn mark(&mut self) -> Mark {
        let old = self.parsed.saturating_sub(WINDOW) >> u16::BITS << u16::BITS;
        self.bytes.drain(..old);
        self.parsed -= old;
        Mark { bytes: self.bytes.len(), parsed: self.parsed, tokens: self.tokens.len() }
    }

    /// Takes back the bytes since the latest `mark`.
    pub fn undo(&mut self, mark: Mark) {
        self.bytes.truncate(mark.bytes);
        self.tokens.truncate(mark.tokens);
        self.parsed = mark.parsed;
    }

    /// Parses the bytes that `append` adds, and returns them. Those at their end wait for what follows.
    pub fn push(&mut self, pitch: Pitch, append: impl FnOnce(&mut Vec<u8>)) -> &[u8] {
        let start = self.bytes.len();
        append(&mut self.bytes);
        self.parse_up_to(self.bytes.len().saturating_sub(LONGEST_MATCH + LONG), pitch);
        &self.bytes[start..]
    }

    /// Parses the bytes that wait.
    pub fn finish(&mut self, pitch: Pitch) {
        self.parse_up_to(self.bytes.len(), pitch);
    }

    fn parse_up_to(&mut self, end: usize, pitch: Pitch) {
        dispatch!(self.parse_greedily(end, pitch));
    }

    #[inline(always)]
    fn parse_greedily(&mut self, end: usize, pitch: Pitch) {
        let (bytes, dictionary, tokens) = (&self.bytes[..], &mut *self.dictionary, &mut self.tokens);
        let (mut at, mut last_far, first_token) = (self.parsed, self.last_far, tokens.len());
        let literal_cost = literal_cost(&bytes[at..]);
        dictionary.is_grey = pitch.pixel == 1;
        while at < end {
            let mut best = Search { bytes, at, literal_cost, saved: 0, length: 0, distance: 0 };
            best.consider(pitch.pixel, RUN_BITS);
            if best.length < LONGEST_MATCH {
                best.look_up(dictionary);
                best.consider(last_far, FAR_BITS);
                best.consider(pitch.row + 1, FAR_BITS);
            }
            let Search { mut length, distance, .. } = best;
            if length == 0 {
                tokens.push(Token { length: bytes[at].into(), distance: 0 });
                at += 1;
                continue;
            }
            let (searched, next) = (at, at + length);
            // The match may cover the tokens before it too. That gains about as much as lazy matching.
            while let Some(before) = tokens[first_token..].last().map(Token::bytes)
                && length + before <= LONGEST_MATCH
                && at >= before + distance
                && bytes[at - 1] == bytes[at - 1 - distance]
                && bytes[at - before..at] == bytes[at - before - distance..at - distance]
            {
                tokens.pop();
                (at, length) = (at - before, length + before);
            }
            tokens.push(Token { length: length as u16, distance: distance as u16 });
            at = next;
            let is_run = distance == pitch.pixel;
            if is_run && length == LONGEST_MATCH {
                // A long run goes on without a search.
                while at < end
                    && let Some(more) = bytes[at..].first_chunk::<LONGEST_MATCH>()
                    && bytes[at - distance..].starts_with(more)
                {
                    tokens.push(Token { length: length as u16, distance: distance as u16 });
                    at += length;
                }
                continue;
            }
            if !is_run && length >= WORTH_REPEATING {
                last_far = distance;
            }
            // Entering every position would take most of the time. The last pixels of a long match are enough
            // to find the short period of a gradient's pattern.
            let pixels = if !is_run && length >= LONGEST_MATCH / 2 { LONGEST_PERIOD } else { 1 };
            for back in (1..=pixels).rev().map(|count| count * pitch.pixel) {
                if at > searched + back
                    && let Some(ahead) = bytes[at - back..].first_chunk()
                {
                    dictionary.insert_short(ahead, at - back);
                    dictionary.insert_long(ahead, at - back);
                }
            }
        }
        (self.parsed, self.furthest, self.last_far) = (at, self.furthest.max(at), last_far);
    }

    /// The number of literals and matches that are not yet packed.
    pub fn tokens(&self) -> usize {
        self.tokens.len()
    }

    /// About the bits that the tokens since `mark` would take.
    pub fn bits_since(&self, mark: Mark) -> usize {
        let (symbols, distances, extra_bits) = counts(&self.tokens[mark.tokens..]);
        (entropy(&symbols) + entropy(&distances)) / BIT + extra_bits
    }

    /// The tokens so far, as blocks that end on a whole byte and are not the last.
    pub fn pack<'a>(&mut self, buffer: &'a mut Vec<u8>) -> &'a [u8] {
        let (symbols, distances, _) = counts(&self.tokens);
        let (codes, distances) = (codes_for(symbols, LONGEST_CODE), codes_for(distances, LONGEST_CODE));
        let mut out = BitWriter::begin(buffer, 6 * self.tokens.len(), &codes, &distances);
        for Token { length, distance } in self.tokens.drain(..) {
            if distance == 0 {
                out.put_codes([codes[usize::from(length)]]);
                continue;
            }
            let ((symbol, extra), (far, far_extra)) =
                (length_symbol(length.into()), distance_symbol(distance.into()));
            out.put_codes([codes[symbol], extra, distances[far], far_extra]);
        }
        out.finish(&codes)
    }
}

/// How often each symbol and each distance occurs, and the sum of the extra bits.
fn counts(tokens: &[Token]) -> ([u32; SYMBOLS], [u32; 30], usize) {
    let (mut symbols, mut distances, mut extra_bits) = ([0; _], [0; _], 0);
    symbols[END_OF_BLOCK] = 1;
    for &Token { length, distance } in tokens {
        if distance == 0 {
            symbols[usize::from(length)] += 1;
            continue;
        }
        let ((symbol, extra), (far, far_extra)) =
            (length_symbol(length.into()), distance_symbol(distance.into()));
        symbols[symbol] += 1;
        distances[far] += 1;
        extra_bits += (extra.length + far_extra.length) as usize;
    }
    (symbols, distances, extra_bits)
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
