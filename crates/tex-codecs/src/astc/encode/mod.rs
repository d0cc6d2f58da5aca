//! Encodes LDR ASTC at every footprint.
//!
//! A block stores up to three line segments in colour space, and a grid of weights that places each
//! texel on its line. The grid may be coarser than the block, and weights and endpoints share 128
//! bits. That gives far too many configurations to try, so the search has two stages.
//!
//! 1. **Estimate.** For each [`Shape`] (one line, dual plane, two or three partitions), principal
//!    component analysis gives the ideal lines. The error of every *recipe* for dividing the bits is
//!    then predicted as a sum: the distance from the lines, the detail that the grid cannot hold, and
//!    the quantisation noise of weights and of endpoints.
//! 2. **Trial.** The few candidates with the least estimates are really encoded, by alternating least
//!    squares between weights and endpoints. The one with the least error is packed.
//!
//! Two kinds of block are treated apart. A smooth one, whose estimate is nearly exact, gets a single trial. One
//! whose texels lie on a line, as in text, has the levels of its weights fitted by [`collinear`], or gets more
//! trials if its footprint is too large for that.
//!
//! Both stages hold a block in each vector lane. Blocks are regrouped before each step, so that lanes
//! need the same work and easy blocks drop out early. A block's result never depends on its group.

mod catalog;
mod collinear;
mod decimation;
mod endpoints;
mod estimate;
mod pack;
mod patterns;
mod texels;
mod trial;
mod weights;

use fearless_simd::Simd;

use self::catalog::{Catalog, Shape};
use self::estimate::{Candidate, Estimator};
use self::texels::Batch;
use self::trial::Trials;
use crate::Quality;
use crate::block::driver::{LANES, dispatch};
use crate::block::job::Encode;
use crate::block::line::Start;
use crate::error::Result;

/// Blocks that are regrouped among themselves. More fill the lanes better, and fewer fit the cache.
const BATCH_BLOCKS: usize = 2048;

/// How hard to search.
struct Effort {
    /// For a dual plane, two partitions and three: the estimated mean squared error of a texel above
    /// which the shape is considered.
    thresholds: [f32; 3],
    /// For two partitions and three: how many patterns are screened.
    patterns: [usize; 2],
    /// How many of those have their lines' error worked out.
    shortlist: [usize; 2],
    /// For each shape, how many of its best variants have their recipes estimated.
    variants: [usize; 4],
    /// Whether blocks whose texels lie on one line, as in text, get a longer search.
    favors_collinear: bool,
    /// The most trials for an ordinary block. Text on a large footprint gets more.
    trials: usize,
    /// A candidate is dropped if its estimate is this many times the block's least.
    margin: f32,
    /// First guesses at the range of the weights.
    starts: &'static [Start],
    /// How often a trial alternates between endpoints and weights.
    rounds: usize,
}

impl Effort {
    fn of(quality: Quality) -> Self {
        const NEVER: f32 = f32::INFINITY;
        const STARTS: &[Start] = &[Start(0.2, 0.2), Start(0.6, -0.1), Start(-0.1, 0.6)];
        let fastest = Self {
            thresholds: [60.0, NEVER, NEVER],
            patterns: [0; 2],
            shortlist: [0; 2],
            variants: [1; 4],
            favors_collinear: false,
            trials: 1,
            margin: 1.0,
            starts: &STARTS[..1],
            rounds: 1,
        };
        match quality {
            Quality::Fastest => fastest,
            Quality::Fast => Self {
                thresholds: [8.0, 40.0, NEVER],
                patterns: [128, 0],
                shortlist: [2, 0],
                trials: 2,
                margin: 1.05,
                ..fastest
            },
            Quality::Normal => Self {
                thresholds: [2.0, 3.0, 40.0],
                patterns: [256, 128],
                shortlist: [4, 2],
                favors_collinear: true,
                trials: 3,
                margin: 1.15,
                ..fastest
            },
            Quality::Best => Self {
                thresholds: [0.3, 1.0, 6.0],
                patterns: [512, 256],
                shortlist: [12, 6],
                variants: [1, 2, 2, 1],
                favors_collinear: true,
                trials: 10,
                margin: 1.5,
                starts: STARTS,
                rounds: 2,
            },
        }
    }
}

pub(super) fn encode(job: Encode<'_, u8>) -> Result<()> {
    let level = job.level;
    dispatch!(level, [as_avx2], simd => { encode_batches(simd, job) });
    Ok(())
}

#[inline(never)]
fn encode_batches<S: Simd>(simd: S, job: Encode<'_, u8>) {
    let (catalog, effort) = (Catalog::of(job.codec.block_size()), Effort::of(job.quality));
    let (mut estimator, mut trials) =
        (Estimator::new(simd, catalog, &effort), Trials::new(simd, catalog, &effort));
    for (number, blocks) in job.blocks.as_chunks_mut().0.chunks_mut(BATCH_BLOCKS).enumerate() {
        let batch = Batch::new(job.pixels, job.size, catalog.footprint, number * BATCH_BLOCKS, blocks.len());
        let mut varied = Vec::new();
        for (at, block) in blocks.iter_mut().enumerate() {
            match batch.only_color(at) {
                Some(color) => *block = pack::constant(color),
                None => varied.push(at),
            }
        }
        estimator.start(blocks.len());
        for shape in Shape::ALL {
            let wanted: Vec<usize> =
                varied.iter().copied().filter(|&at| estimator.may_gain(at, shape)).collect();
            wanted.chunks(LANES).for_each(|group| estimator.add(&batch, group, shape));
        }
        let mut candidates = estimator.most_promising();
        candidates.sort_by_cached_key(Candidate::group_order);
        let mut least = vec![(f32::INFINITY, 0); blocks.len()];
        for group in candidates.chunk_by(|a, b| a.group() == b.group()).flat_map(|alike| alike.chunks(LANES))
        {
            let errors = trials.run(&batch, group, &estimator.layouts);
            for (lane, candidate) in group.iter().enumerate() {
                let layout = &estimator.layouts[candidate.layout];
                // The rank breaks ties, so that the order of the trials does not matter.
                if (errors[lane], candidate.rank) < least[layout.block] {
                    least[layout.block] = (errors[lane], candidate.rank);
                    blocks[layout.block] = pack::weighted(candidate, layout, &trials.values(lane, candidate));
                }
            }
        }
    }
}
