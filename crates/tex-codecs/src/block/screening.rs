//! Finds the partition patterns that suit a block, for BC7 and ASTC.
//!
//! Every pattern is *screened* by how well it separates the texels in the plane of their first two
//! principal components: the between-class scatter, as in k-means. That takes only sums of coordinates,
//! which come from tables. Only the shortlist then has the error of its best lines worked out.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i16x16, i32x8, mask32x8, u32x8};

use super::lanes::{each, side_by_side, to_float, vectorized};
use super::line::{Point, dot, line_error};
use super::moments::{Axis, Members, Moments, Pair, place_of, trace};

/// The members of the second and the third partition. The first has the rest.
pub(crate) type Division<T> = [Members<T>; 2];

/// Sums are looked up for this many texels at a time.
pub(crate) const RUN: usize = 4;
/// For a run of texels, the sums of both coordinates over each subset of it.
pub(crate) type RunSums<S> = [i16x16<S>; 1 << RUN];
const MOST_SHORTLISTED: usize = 32;
/// The low bits of a score hold the number of its pattern.
const NUMBER: i32 = 1023;

/// Up to 1,024 ways to divide a block into two partitions, or into three. No partition is empty.
pub(crate) struct Patterns {
    partitions: usize,
    pub divisions: Vec<Division<u32>>,
    /// For each pattern and each partition but the first, its members in each run of texels, as bits.
    runs: Vec<u8>,
    /// One over the number of texels in each partition.
    shares: Vec<[f32; 3]>,
}

/// The squared error of the best lines through the partitions of a pattern, in two parts.
#[derive(Clone, Copy)]
pub(crate) struct Spread<S: Simd> {
    /// The texels' distances from the lines.
    pub across: f32x8<S>,
    /// Their distances along the lines from the means, of which quantised weights lose a share.
    pub along: f32x8<S>,
}

impl<S: Simd> Spread<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn of<const C: usize>(scatter: &[Point<S, C>; C]) -> Self {
        let across = line_error(scatter, 0.0).max(0.0);
        Self { across, along: (trace(scatter) - across).max(0.0) }
    }
}

impl Patterns {
    /// Takes the partition of each texel in each pattern.
    pub fn new(partitions: usize, patterns: &[&[u8]]) -> Self {
        let (mut divisions, mut runs, mut shares) = (Vec::new(), Vec::new(), Vec::new());
        for labels in patterns {
            let (mut division, mut counts) = (Division::<u32>::default(), [0_u8; 3]);
            for (texel, &label) in labels.iter().enumerate() {
                let (word, bit) = place_of(texel);
                counts[usize::from(label)] += 1;
                if label > 0 {
                    division[usize::from(label) - 1][word] |= 1 << bit;
                }
            }
            for label in 1..partitions as u8 {
                let bits = |run: &[u8]| run.iter().rfold(0, |bits, own| bits << 1 | u8::from(*own == label));
                runs.extend(labels.chunks(RUN).map(bits));
            }
            divisions.push(division);
            shares.push(counts.map(|count| 1.0 / f32::from(count.max(1))));
        }
        Self { partitions, divisions, runs, shares }
    }

    /// The division of the pattern that each lane `numbers`.
    #[cfg_attr(optimized, inline(always))]
    pub fn division<S: Simd>(&self, numbers: i32x8<S>, texels: usize) -> Division<u32x8<S>> {
        gather(numbers.simd, each!(|lane| &self.divisions[numbers[lane] as usize]), self.partitions, texels)
    }

    /// Deals these `numbers` of patterns out to `heaps`, and writes the one with the best score in each.
    #[inline(never)]
    pub fn screen<S: Simd>(&self, sums: &[RunSums<S>], numbers: Range<usize>, heaps: &mut [i32x8<S>]) {
        assert!(heaps.len() <= MOST_SHORTLISTED.min(numbers.len()), "a heap would stay empty");
        vectorized!(sums[0][0].simd, {
            heaps.fill(i32x8::splat(sums[0][0].simd, 0));
            // The common length gets a loop of its own, which the compiler unrolls.
            match (self.partitions, sums.len()) {
                (2, 4) => self.screen_with::<S, 1>(&sums[..4], numbers, heaps),
                (2, _) => self.screen_with::<S, 1>(sums, numbers, heaps),
                _ => self.screen_with::<S, 2>(sums, numbers, heaps),
            }
            for best in heaps {
                *best &= NUMBER;
            }
        });
    }

    /// `LATER` is the number of partitions after the first.
    #[cfg_attr(optimized, inline(always))]
    fn screen_with<S: Simd, const LATER: usize>(
        &self,
        sums: &[RunSums<S>],
        numbers: Range<usize>,
        heaps: &mut [i32x8<S>],
    ) {
        let (zero, runs, mut heap) = (i16x16::splat(sums[0][0].simd, 0), sums.len(), 0);
        let all = self.runs[numbers.start * LATER * runs..]
            .chunks_exact(LATER * runs)
            .zip(&self.shares[numbers.start..]);
        for (number, (members, shares)) in numbers.zip(all) {
            let mut totals = [zero; LATER];
            for (run, sums) in sums.iter().enumerate() {
                totals = each!(|at| totals[at] + sums[usize::from(members[at * runs + run]) % (1 << RUN)]);
            }
            let squares: [_; LATER] = each!(|at| to_float(totals[at].pairwise_dot_product(totals[at])));
            // Coordinates are measured from the mean, so the first partition balances the others.
            let score = if LATER == 1 {
                squares[0] * (shares[0] + shares[1])
            } else {
                let first = totals[0] + totals[LATER - 1];
                to_float(first.pairwise_dot_product(first)) * shares[0]
                    + squares[0] * shares[1]
                    + squares[LATER - 1] * shares[2]
            };
            heaps[heap] = heaps[heap].max((score.bitcast::<i32x8<S>>() & !NUMBER) | number as i32);
            heap = if heap + 1 == heaps.len() { 0 } else { heap + 1 };
        }
    }

    /// The spread in the pattern that each lane `numbers`. `whole` is the moments of all the `pairs`.
    #[inline(never)]
    pub fn spread<S: Simd>(&self, numbers: i32x8<S>, pairs: &[Pair<S>], whole: &Moments<S>) -> Spread<S> {
        vectorized!(numbers.simd, {
            let (zero, division) = (f32x8::splat(numbers.simd, 0.0), self.division(numbers, 2 * pairs.len()));
            let (mut rest, mut total) = (*whole, Spread { across: zero, along: zero });
            for partition in (0..self.partitions).rev() {
                let moments = if partition > 0 { Moments::of(pairs, &division[partition - 1]) } else { rest };
                let Spread { across, along } = Spread::of(&moments.scatter());
                (rest, total) = (
                    rest.without(&moments),
                    Spread { across: total.across + across, along: total.along + along },
                );
            }
            total
        })
    }
}

/// Moves the division of each lane into vectors.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn gather<S: Simd>(
    simd: S,
    lanes: [&Division<u32>; 8],
    partitions: usize,
    texels: usize,
) -> Division<u32x8<S>> {
    let mut division = [[u32x8::splat(simd, 0); 5]; 2];
    for (at, members) in division.iter_mut().enumerate().take(partitions - 1) {
        for (word, bits) in members.iter_mut().enumerate().take(texels.div_ceil(32)) {
            *bits = u32x8::simd_from(simd, each!(|lane| lanes[lane][at][word]));
        }
    }
    division
}

/// Fills the tables for [`Patterns::screen`]. The first entry of each must be zero.
///
/// It leaves out the first `skipped` axes, and returns the lanes whose texels also spread much beyond the two that it took.
#[inline(never)]
pub(crate) fn tabulate<S: Simd>(
    colors: &[Point<S, 4>],
    whole: &Moments<S>,
    skipped: usize,
    sums: &mut [RunSums<S>],
) -> mask32x8<S> {
    /// No sum of coordinates can pass this, so twice its square fits 31 bits.
    const GREATEST_SUM: f32 = 30000.0;
    /// Below this share of the first axis's spread, that of the second is taken for noise.
    const LEAST_SECOND_SPREAD: f32 = 0.002;
    vectorized!(whole.count.simd, {
        let (mean, mut scatter) = (whole.mean(), whole.scatter());
        let (mut axes, mut least) = ([mean; 2], whole.count * 0.25);
        // A line absorbs most of the spread along the first axis, so both are scaled to count alike.
        let total = trace(&scatter);
        for number in 0..skipped + 2 {
            let Axis { direction, spread } = Axis::of(&scatter);
            let scale = GREATEST_SUM / (spread.max(least) * whole.count).sqrt();
            axes[number % 2] = each!(|channel| direction[channel] * scale);
            scatter = each!(|row| each!(
                |column| scatter[row][column] - direction[row] * direction[column] * spread
            ));
            least += spread * LEAST_SECOND_SPREAD;
        }
        let centers: [_; 2] = each!(|at| dot(&mean, &axes[at]));
        for (run, sums) in colors.chunks(RUN).zip(sums) {
            for (at, color) in run.iter().enumerate() {
                let point =
                    side_by_side(dot(color, &axes[0]) - centers[0], dot(color, &axes[1]) - centers[1]);
                let (without, with) = sums.split_at_mut(1 << at);
                for (with, without) in with.iter_mut().zip(without) {
                    *with = *without + point;
                }
            }
        }
        trace(&scatter).simd_gt(total * 0.15)
    })
}
