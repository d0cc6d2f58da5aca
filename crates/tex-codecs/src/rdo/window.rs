//! A window of recent parts, and the search for the few that suit a block best.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::last_seen::LastSeen;
use super::parts::Part;
use super::source::{Axis, PartPixels};
use crate::block::driver::LANES;
use crate::block::lanes::to_float;

/// The slots in a window. Four times as many save only one or two percent more. It must be a power of two.
const CAPACITY: usize = 128;
/// The low bits of an estimate hold the number of its slot.
const SLOT: i32 = CAPACITY as i32 - 1;

/// A part that needs candidates.
pub(super) struct Query<'a> {
    pub source: &'a PartPixels,
    pub axis: Axis,
    pub block: usize,
    pub lambda: f32,
    /// A candidate is of no use unless its error, plus lambda times the bits of its distance, is less than this.
    pub limit: f32,
}

/// The latest parts that differ in some field. `Features` describes that field in eight of them, one to a lane.
pub(super) struct Window<Features> {
    groups: Vec<Group<Features>>,
    /// How many parts have ever been added.
    added: usize,
    /// For each field, how many parts had been added before its own.
    numbers: LastSeen,
}

#[derive(Default)]
struct Group<Features> {
    features: Features,
    /// The latest part with each field, and its block.
    parts: [Part; LANES],
    blocks: [i32; LANES],
}

impl<Features: Default> Window<Features> {
    pub fn new() -> Self {
        Self { groups: Vec::new(), added: 0, numbers: LastSeen::new(8 * CAPACITY) }
    }

    /// Notes that `block` holds `part`. If its `field` is new, that takes the slot of the oldest, and the
    /// caller must describe it in the lane of the features that is returned.
    pub fn record(&mut self, field: Part, part: Part, block: usize) -> Option<(&mut Features, usize)> {
        let known = self.numbers.get(field).filter(|number| self.added - number <= CAPACITY);
        let slot = known.unwrap_or(self.added) % CAPACITY;
        if known.is_none() {
            self.numbers.replace(field, self.added);
            self.added += 1;
        }
        if slot / LANES == self.groups.len() {
            self.groups.push(Group::default());
        }
        let group = &mut self.groups[slot / LANES];
        group.parts[slot % LANES] = part;
        group.blocks[slot % LANES] = block as i32;
        known.is_none().then_some((&mut group.features, slot % LANES))
    }

    /// The parts that promise the least cost below the query's limit, the best first.
    /// `estimate` gives the squared error that a group would leave, which must not be negative.
    #[cfg_attr(optimized, inline(always))]
    pub fn shortlist<S: Simd, const COUNT: usize>(
        &self,
        simd: S,
        query: &Query<'_>,
        estimate: impl Fn(&Features) -> f32x8<S>,
    ) -> [Option<Part>; COUNT] {
        let block = i32x8::splat(simd, query.block as i32);
        let added = i32x8::splat(simd, self.added.min(CAPACITY) as i32);
        let nothing = i32x8::splat(simd, i32::MAX);
        let mut slots = i32x8::from_fn(simd, |lane| lane as i32);
        let mut least = nothing;
        for group in &self.groups {
            // The bits of a float, less those of 1, are close to 2^23 times its logarithm.
            let distance = to_float(block - i32x8::simd_from(simd, group.blocks));
            let logarithm = to_float(distance.bitcast::<i32x8<S>>() - 1_f32.to_bits().cast_signed());
            let cost = estimate(&group.features) + logarithm * (query.lambda / (1 << 23) as f32);
            // Positive floats are in the order of their bits.
            let keys = (cost.bitcast::<i32x8<S>>() & (i32::MAX & !SLOT)) | slots;
            least = least.min(slots.simd_lt(added).select(keys, nothing));
            slots += LANES as i32;
        }
        // Neighbours lie in different lanes, so little is lost by keeping only the best of each lane.
        let mut found = [None; COUNT];
        for part in &mut found {
            let key = least.to_array().into_iter().fold(i32::MAX, i32::min);
            if key >= query.limit.to_bits().cast_signed() {
                break;
            }
            let slot = (key & SLOT) as usize;
            *part = Some(self.groups[slot / LANES].parts[slot % LANES]);
            least = least.simd_eq(key).select(nothing, least);
        }
        found
    }
}
