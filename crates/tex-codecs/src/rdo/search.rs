//! Gathers the candidates for a part, and chooses among them.

use fearless_simd::Level;

use super::budget::Budget;
use super::endpoints::RecentEndpoints;
use super::format::PartFormat;
use super::indices::RecentIndices;
use super::judge::Judge;
use super::parts::{Part, Parts};
use super::prices::Prices;
use super::source::PartPixels;
use super::survey::Survey;
use super::window::Query;
use crate::block::driver::LANES;
use crate::error::Result;

pub(super) struct Search {
    format: &'static dyn PartFormat,
    judge: Judge,
    prices: Prices,
    endpoints: RecentEndpoints,
    indices: RecentIndices,
    candidates: Vec<Part>,
}

impl Search {
    /// A search that will visit `count` of the `parts`.
    pub fn new(
        level: Level,
        format: &'static dyn PartFormat,
        judge: Judge,
        parts: &Parts<'_>,
        count: usize,
    ) -> Self {
        Self {
            format,
            judge,
            prices: Prices::new(format, parts.bytes.len(), parts.block_bytes, count),
            endpoints: RecentEndpoints::new(level, format),
            indices: RecentIndices::new(level, format),
            candidates: Vec::new(),
        }
    }

    /// The cheapest candidate that the budget allows, or else the encoder's `own` part.
    pub fn choose(
        &mut self,
        own: Part,
        alternative: Option<Part>,
        source: &PartPixels,
        survey: &Survey,
        budget: &mut Budget,
    ) -> Result<Part> {
        let lambda = budget.lambda(survey);
        let mut best = own;
        let mut least_cost = survey.verdict.error + lambda * self.prices.bits(own, survey.block);
        let mut added_error = 0.0;

        let axis = source.axis(self.format.is_anchored());
        let limit = least_cost - lambda * self.prices.nearest_match;
        let query = Query { source, axis, block: survey.block, lambda, limit };
        self.candidates.clear();
        self.candidates.extend(alternative);
        self.endpoints.propose(&query, &mut self.candidates);
        self.indices.propose(&query, &mut self.candidates);

        for group in self.candidates.chunks(LANES) {
            for (&candidate, verdict) in group.iter().zip(self.judge.verdicts(source, group)?) {
                let added = verdict.error - survey.verdict.error;
                if verdict.error >= least_cost
                    || verdict.cutout_error > survey.verdict.cutout_error
                    || !budget.allows(survey, added)
                {
                    continue;
                }
                let cost = verdict.error + lambda * self.prices.bits(candidate, survey.block);
                if cost < least_cost {
                    best = candidate;
                    least_cost = cost;
                    added_error = added;
                }
            }
        }
        budget.spend(survey, lambda, added_error);
        Ok(best)
    }

    /// Notes that `block` holds `part`, which later blocks may then reuse.
    pub fn record(&mut self, part: Part, block: usize) {
        self.prices.record(part, block);
        self.endpoints.record(part, block);
        self.indices.record(part, block);
    }
}
