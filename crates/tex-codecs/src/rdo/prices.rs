//! How many bits an LZ compressor with an entropy coder would spend on a part.
//!
//! A match costs a fixed overhead and the bits of its distance. A literal costs what its byte's share of the
//! literals so far implies. That is close enough for Deflate, zstd and LZMA alike.

use super::format::PartFormat;
use super::last_seen::LastSeen;
use super::parts::{Part, split};

/// The bits that a match takes besides those of its distance.
const MATCH_OVERHEAD: f32 = 11.0;
/// How many parts are remembered as possible matches. More would not fit the cache.
const REMEMBERED: usize = 1 << 14;
/// The prices of literals are worked out again after this many parts.
const REPRICING_INTERVAL: usize = 64;

const WHOLE: usize = 0;
const ENDPOINTS: usize = 1;
const INDICES: usize = 2;

pub(super) struct Prices {
    format: &'static dyn PartFormat,
    part_bytes: usize,
    /// What a match with the block just before costs.
    pub nearest_match: f32,
    /// The block in which given bytes were last seen, in the tables [`WHOLE`], [`ENDPOINTS`] and [`INDICES`].
    seen: [LastSeen; 3],
    literal_counts: [u32; 256],
    literal_bits: [f32; 256],
    recorded: usize,
}

impl Prices {
    pub fn new(format: &'static dyn PartFormat, part_bytes: usize, block_bytes: usize, parts: usize) -> Self {
        Self {
            format,
            part_bytes,
            nearest_match: MATCH_OVERHEAD + log2(block_bytes as f32),
            seen: [(); 3].map(|()| LastSeen::new((2 * parts).min(REMEMBERED))),
            literal_counts: [4; 256],
            literal_bits: [8.0; 256],
            recorded: 0,
        }
    }

    /// The price of `part` in this `block`.
    pub fn bits(&self, part: Part, block: usize) -> f32 {
        if let Some(bits) = self.match_bits(WHOLE, part, block) {
            return bits;
        }
        let field_bits = |(table, field, length)| {
            let literals = self.literals(field, length);
            self.match_bits(table, field, block).map_or(literals, |bits| bits.min(literals))
        };
        self.fields(part).into_iter().map(field_bits).sum()
    }

    /// Notes that `block` holds `part`.
    pub fn record(&mut self, part: Part, block: usize) {
        let is_match = self.seen[WHOLE].replace(part, block).is_some();
        for (table, field, length) in self.fields(part) {
            if self.seen[table].replace(field, block).is_none() && !is_match {
                for &byte in &field.to_le_bytes()[..length] {
                    self.literal_counts[usize::from(byte)] += 1;
                }
            }
        }
        self.recorded += 1;
        if self.recorded.is_multiple_of(REPRICING_INTERVAL) {
            let total: u32 = self.literal_counts.iter().sum();
            self.literal_bits = self.literal_counts.map(|count| log2(total as f32 / count as f32));
            // Compressors start new tables now and then, so old literals fade.
            if total > 1 << 16 {
                self.literal_counts = self.literal_counts.map(|count| count.div_ceil(2));
            }
        }
    }

    /// The endpoints and the indices, each with the number of its table and its length in bytes.
    fn fields(&self, part: Part) -> [(usize, Part, usize); 2] {
        let length = self.format.endpoint_bytes(part);
        let [endpoints, indices] = split(part, length);
        [(ENDPOINTS, endpoints, length), (INDICES, indices, self.part_bytes - length)]
    }

    fn match_bits(&self, table: usize, bytes: Part, block: usize) -> Option<f32> {
        let earlier = self.seen[table].get(bytes)?;
        Some(self.nearest_match + log2((block - earlier) as f32))
    }

    fn literals(&self, bytes: Part, length: usize) -> f32 {
        bytes.to_le_bytes()[..length].iter().map(|&byte| self.literal_bits[usize::from(byte)]).sum()
    }
}

/// Within 0.09 of the logarithm, and the same on every platform: a float's bits are linear between powers of two.
fn log2(value: f32) -> f32 {
    value.to_bits() as f32 / (1 << 23) as f32 - 127.0
}
