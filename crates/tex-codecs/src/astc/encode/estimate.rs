//! Predicts the error of every recipe for a block, without encoding it.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i16x16, i32x8, mask32x8, u32x8};

use super::Effort;
use super::catalog::{Catalog, MOST_PAIRS, MOST_PARTITIONS, Recipe, Shape};
use super::collinear;
use super::texels::{Batch, Texels};
use crate::astc::range::Range;
use crate::block::driver::LANES;
use crate::block::lanes::{PerLane, Scored, each, round, sum, to_int, vectorized};
use crate::block::line::{Line, Point, TINY, dot, line_error, only};
use crate::block::moments::{Axis, Moments, Pair, has_texel, trace};
use crate::block::screening::{self, Division, RunSums};

/// An estimate for what cannot be stored. It stays finite through all the arithmetic.
const IMPOSSIBLE: f32 = 1e20;
/// The most recipes that are kept for each layout.
const KEPT: usize = 16;
/// The low bits of an estimate hold the number of its recipe.
const NUMBER: i32 = 4095;
/// The noise of up to this many levels of weights is measured. That of more is modelled.
const MEASURED_LEVELS: usize = 6;
/// A block is easy if the squared error of a texel is below this times the number of texels. That is 57 dB at 4x4
/// and 51 dB at 8x8.
const EASY_ERROR: f32 = 0.03;
/// Texels count as collinear if their squared distances from their line sum to less than this share of its
/// squared length.
const COLLINEAR_SHARE: f32 = 0.001;
/// That sum is taken to be greater by this much, so that short lines, which have little to gain, never count.
const LEAST_OFF_LINE: f32 = 2.0;
/// Ranges of fewer than five levels gain nothing from margins.
const FIRST_FITTED_RANGE: usize = 3;
/// A footprint whose full grid leaves room for fewer ranges has only coarse weights, so its levels are not fitted.
const FEWEST_RANGES_TO_FIT: usize = 7;

// Rounding noise is worked out as if values fell at random. A trial chooses its roundings, and these are
// the shares of that noise which it was found to leave.
const WEIGHT_NOISE_LEFT: f32 = 0.7;
const MEASURED_NOISE_LEFT: f32 = 0.88;
const ENDPOINT_NOISE_LEFT: f32 = 0.5;

/// The texels of a partition, and their ideal endpoints. Colours are measured from [`Texels::origin`].
#[derive(Clone, Copy, Default)]
pub(super) struct Partition {
    pub count: f32,
    pub mean: [f32; 4],
    pub ends: [[f32; 4]; 2],
}

/// One variant of a shape for one block, with its ideal lines.
pub(super) struct Layout {
    pub block: usize,
    pub shape: Shape,
    /// The channel of the second plane, or the seed of the partitions.
    pub variant: u16,
    pub division: &'static Division<u32>,
    pub partitions: [Partition; MOST_PARTITIONS],
    /// The squared error if each partition had only its mean colour.
    pub flat_error: f32,
    pub has_alpha: bool,
    /// For each range on a full grid, the weight to leave beyond the outermost texel at either end.
    pub margins: [[u8; 2]; Range::WEIGHT_COUNT],
}

/// A layout with a recipe.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// A position in [`Estimator::layouts`].
    pub layout: usize,
    pub shape: Shape,
    pub recipe: &'static Recipe,
    /// Two bits for each partition: one less than its pairs of colour values.
    classes: u8,
    /// Its place among the candidates of its block.
    pub rank: u8,
    /// Whether its block is so smooth that one quick trial is enough.
    pub is_easy: bool,
    estimate: f32,
}

impl Candidate {
    /// The pairs of colour values of a partition.
    pub fn pairs(&self, partition: usize) -> u8 {
        (self.classes >> (2 * partition) & 3) + 1
    }

    /// Candidates that are close in this order need the same work.
    pub fn group_order(&self) -> u32 {
        u32::from(self.group()) << 16 | (self.shape as u32) << 8 | u32::from(self.classes)
    }

    /// Candidates can share the lanes of a trial if this is equal.
    pub fn group(&self) -> u16 {
        u16::from(self.is_easy) << 9
            | u16::from(self.recipe.mode.dual_plane) << 8
            | u16::from(self.recipe.grid)
    }
}

/// What is known of a block so far.
#[derive(Clone, Copy)]
struct Outlook {
    /// The least estimate of each shape.
    least: [f32; 4],
    /// The error that a single line leaves, however finely it is stored.
    off_line: f32,
    reach: Reach,
}

/// Which of a block's candidates get a trial.
#[derive(Clone, Copy)]
struct Reach {
    trials: usize,
    /// See [`Effort::margin`].
    margin: f32,
}

impl Reach {
    fn usual(effort: &Effort) -> Self {
        Self { trials: effort.trials, margin: effort.margin }
    }

    /// For sharp edges on a decimated grid, where estimates are least reliable.
    fn wide(effort: &Effort) -> Self {
        Self { trials: 3 * effort.trials, margin: effort.margin * 2.0 }
    }

    /// How many of them may have the same layout.
    fn recipes(self) -> usize {
        self.trials.min(KEPT)
    }
}

impl Outlook {
    fn best(&self) -> f32 {
        self.least.into_iter().fold(IMPOSSIBLE, f32::min)
    }
}

/// A partition in every lane.
#[derive(Clone, Copy)]
struct Fitted<S: Simd> {
    count: f32x8<S>,
    mean: Point<S, 4>,
    axis: Axis<S>,
    ends: Line<S, 4>,
}

/// The best choice of endpoint modes that takes some number of colour values.
#[derive(Clone, Copy)]
struct Colors<S: Simd> {
    /// What the modes' restrictions add to the error.
    error: f32x8<S>,
    /// The error for each unit of [`Recipe::color_noise`].
    sensitivity: f32x8<S>,
    classes: f32x8<S>,
}

pub(super) struct Estimator<'a, S: Simd> {
    simd: S,
    catalog: &'static Catalog,
    effort: &'a Effort,
    pub layouts: Vec<Layout>,
    /// For each block, room for as many candidates as may get a trial. The least estimate comes first.
    candidates: Vec<Option<Candidate>>,
    outlooks: Vec<Outlook>,
    texels: Texels<S>,
    pairs: Vec<Pair<S>>,
    run_sums: Vec<RunSums<S>>,
    /// For each texel: its position along its line, and the start and the length of that line.
    positions: Vec<f32x8<S>>,
    spans: Vec<[f32x8<S>; 2]>,
    losses: Vec<f32x8<S>>,
    /// For each grid: the error of decimation in all planes.
    grid_errors: Vec<f32x8<S>>,
    /// For each range of weights, their noise on grids that are decimated along no side, one side and both.
    weight_noise: [[f32x8<S>; 3]; Range::WEIGHT_COUNT],
}

impl<'a, S: Simd> Estimator<'a, S> {
    pub fn new(simd: S, catalog: &'static Catalog, effort: &'a Effort) -> Self {
        let (zero, count) = (f32x8::splat(simd, 0.0), catalog.texels());
        Self {
            simd,
            catalog,
            effort,
            layouts: Vec::new(),
            candidates: Vec::new(),
            outlooks: Vec::new(),
            texels: Texels::new(simd, count),
            pairs: Vec::new(),
            run_sums: vec![[i16x16::splat(simd, 0); _]; count.div_ceil(screening::RUN)],
            positions: vec![zero; count],
            spans: vec![[zero; 2]; count],
            losses: vec![zero; catalog.grids.len()],
            grid_errors: vec![zero; catalog.grids.len()],
            weight_noise: [[zero; 3]; _],
        }
    }

    /// Begins a batch of so many `blocks`.
    pub fn start(&mut self, blocks: usize) {
        self.layouts.clear();
        self.candidates.clear();
        self.candidates.resize(blocks * self.most_trials(), None);
        self.outlooks =
            vec![Outlook { least: [IMPOSSIBLE; 4], off_line: 0.0, reach: Reach::usual(self.effort) }; blocks];
    }

    /// Whether a block is worth estimating in `shape`, judging by the simpler shapes.
    pub fn may_gain(&self, block: usize, shape: Shape) -> bool {
        let (outlook, best) = (&self.outlooks[block], self.outlooks[block].best());
        let is_poor = || best > self.effort.thresholds[shape as usize - 1] * self.catalog.texels() as f32;
        match shape {
            Shape::Single => true,
            _ if self.is_easy(best) => false,
            // A second plane takes bits from the weights, so it only helps texels that stray from one line.
            Shape::DualPlane => is_poor() && outlook.off_line > 0.3 * best,
            Shape::TwoPartitions => is_poor(),
            Shape::ThreePartitions => is_poor() && outlook.least[Shape::TwoPartitions as usize] < 1.1 * best,
        }
    }

    /// Whether a block with this `estimate` is so near to exact that a longer search would not show.
    fn is_easy(&self, estimate: f32) -> bool {
        let texels = self.catalog.texels() as f32;
        estimate / texels < EASY_ERROR * texels
    }

    /// The candidates that deserve a trial.
    pub fn most_promising(&self) -> Vec<Candidate> {
        let mut chosen = Vec::new();
        for (candidates, outlook) in self.candidates.chunks(self.most_trials()).zip(&self.outlooks) {
            let is_easy = self.is_easy(outlook.best());
            let limit = outlook.best() * outlook.reach.margin;
            let close = candidates
                .iter()
                .flatten()
                .take(if is_easy { 1 } else { outlook.reach.trials })
                .take_while(|candidate| candidate.estimate <= limit);
            chosen.extend(close.zip(0..).map(|(candidate, rank)| Candidate { rank, is_easy, ..*candidate }));
        }
        chosen
    }

    fn most_trials(&self) -> usize {
        Reach::wide(self.effort).trials
    }

    /// Adds a candidate for a `block`, after those whose estimates are no greater.
    fn keep(&mut self, block: usize, candidate: Candidate) {
        let first = block * self.most_trials();
        let kept = &mut self.candidates[first..][..self.outlooks[block].reach.trials];
        let is_worse =
            |other: &Option<Candidate>| other.is_none_or(|other| other.estimate > candidate.estimate);
        if let Some(place) = kept.iter().position(is_worse) {
            let mut moved = Some(candidate);
            for slot in &mut kept[place..] {
                std::mem::swap(slot, &mut moved);
            }
        }
    }

    /// Estimates up to eight `blocks` in the best variants of `shape`.
    #[inline(never)]
    pub fn add(&mut self, batch: &Batch, blocks: &[usize], shape: Shape) {
        let simd = self.simd;
        vectorized!(simd, {
            self.texels.load(batch, each!(|lane| blocks[lane % blocks.len()]));
            self.texels.write_pairs(&mut self.pairs);
            let whole = Moments::of(&self.pairs, &[u32x8::splat(simd, !0); 5]);
            let whole = whole.with_count(self.catalog.texels());
            let variants = match shape {
                Shape::Single => [i32x8::splat(simd, 0); 2],
                Shape::DualPlane => self.best_channels(&whole),
                _ => self.best_patterns(shape.partitions(), &whole),
            };
            for &variant in &variants[..self.effort.variants[shape as usize]] {
                self.add_layout(blocks, shape, variant, &whole);
            }
        });
    }

    /// The numbers of the two patterns whose lines promise the least error.
    #[cfg_attr(optimized, inline(always))]
    fn best_patterns(&mut self, partitions: usize, whole: &Moments<S>) -> [i32x8<S>; 2] {
        /// The low bits of an error hold the number of its pattern.
        const PATTERN: i32 = 1023;
        let patterns = &self.catalog.patterns(partitions).patterns;
        let mut shortlist = [i32x8::splat(self.simd, 0); 32];
        let shortlist = &mut shortlist[..self.effort.shortlist[partitions - 2]];
        let screened = self.effort.patterns[partitions - 2].min(patterns.divisions.len());
        // The more texels share a block's bits, the more of their spread along a line is lost too.
        let coarseness = 0.001 * self.catalog.texels() as f32;
        let (mut best, mut wanted) =
            ([i32x8::splat(self.simd, i32::MAX); 2], mask32x8::splat(self.simd, true));
        // Texels that are far from any plane are screened again, along their second and third axes.
        for skipped in 0..2 {
            let is_far_from_plane =
                screening::tabulate(&self.texels.colors, whole, skipped, &mut self.run_sums);
            patterns.screen(&self.run_sums, 0..screened, shortlist);
            for &number in &*shortlist {
                let spread = patterns.spread(number, &self.pairs, whole);
                let key =
                    ((spread.across + spread.along * coarseness).bitcast::<i32x8<S>>() & !PATTERN) | number;
                let key = (wanted & !key.simd_eq(best[0])).select(key, best[1]);
                best = [best[0].min(key), best[1].min(best[0].max(key))];
            }
            wanted = is_far_from_plane;
            if !wanted.any_true() {
                break;
            }
        }
        [best[0] & PATTERN, best[1] & PATTERN]
    }

    /// The two channels that leave the others closest to a line.
    #[cfg_attr(optimized, inline(always))]
    fn best_channels(&self, whole: &Moments<S>) -> [i32x8<S>; 2] {
        let (scatter, mut best) = (whole.scatter(), [i32x8::splat(self.simd, i32::MAX); 2]);
        for apart in 0..4 {
            let others: [usize; 3] = each!(|at| at + usize::from(at >= apart));
            let joint: [_; 3] = each!(|row| each!(|column| scatter[others[row]][others[column]]));
            // A plane for one of the colour channels would tint a grey.
            let is_barred = if apart < 3 { self.texels.is_grey } else { !self.texels.has_alpha };
            let error =
                line_error(&joint, 0.0).max(0.0) + only(is_barred, f32x8::splat(self.simd, IMPOSSIBLE));
            let key = (error.bitcast::<i32x8<S>>() & !3) | apart as i32;
            best = [best[0].min(key), best[1].min(best[0].max(key))];
        }
        [best[0] & 3, best[1] & 3]
    }

    #[inline(never)]
    fn add_layout(&mut self, blocks: &[usize], shape: Shape, variant: i32x8<S>, whole: &Moments<S>) {
        let (simd, catalog, count) = (self.simd, self.catalog, shape.partitions());
        vectorized!(simd, {
            let zero = f32x8::splat(simd, 0.0);
            let patterns = if count > 1 { Some(catalog.patterns(count)) } else { None };
            let (mut moments, mut division) = ([*whole; MOST_PARTITIONS], [[u32x8::splat(simd, 0); 5]; 2]);
            if let Some(patterns) = patterns {
                division = patterns.patterns.division(variant, catalog.texels());
                for at in 1..count {
                    moments[at] = Moments::of(&self.pairs, &division[at - 1]);
                    moments[0] = moments[0].without(&moments[at]);
                }
            }
            let is_dual = mask32x8::splat(simd, shape == Shape::DualPlane);
            let apart: [_; 4] = each!(|channel| is_dual & variant.simd_eq(channel as i32));
            self.grid_errors.fill(zero);
            self.weight_noise.fill([zero; 3]);

            let axis = Axis { direction: [zero; 4], spread: zero };
            let mut fitted =
                [Fitted { count: zero, mean: [zero; 4], axis, ends: [[zero; 4]; 2] }; MOST_PARTITIONS];
            let (mut flat_error, mut off_line) = (zero, zero);
            let mut span = [zero; 2];
            for plane in (0..shape.planes()).rev() {
                let (mut energy, mut squared_lengths) = (zero, zero);
                for (at, fitted) in fitted[..count].iter_mut().enumerate() {
                    let scatter = moments[at].scatter();
                    let covered: [_; 4] =
                        each!(|channel| if plane == 1 { apart[channel] } else { !apart[channel] });
                    let scatter = each!(|row| each!(|column| only(
                        covered[row] & covered[column],
                        scatter[row][column]
                    )));
                    (fitted.count, fitted.mean, fitted.axis) =
                        (moments[at].count, moments[at].mean(), Axis::of(&scatter));
                    let [near, far] =
                        self.project(fitted, at.checked_sub(1).map(|later| &division[later]), &division);
                    fitted.ends = each!(|end| each!(|channel| {
                        let value = fitted.mean[channel] + fitted.axis.direction[channel] * [near, far][end];
                        covered[channel].select(value, fitted.ends[end][channel])
                    }));
                    span = [near, far];
                    flat_error += trace(&scatter);
                    off_line += (trace(&scatter) - fitted.axis.spread).max(0.0);
                    energy += fitted.axis.spread;
                    // The two outermost texels fall on the endpoints, and have no noise.
                    squared_lengths += (far - near) * (far - near) * (fitted.count - 2.0).max(0.0);
                }
                self.add_weight_errors(energy, squared_lengths);
            }

            let mut margins = [[zero; 2]; Range::WEIGHT_COUNT];
            if shape == Shape::Single && self.effort.favors_collinear {
                let length = span[1] - span[0];
                let is_collinear = (off_line + LEAST_OFF_LINE).simd_lt(length * length * COLLINEAR_SHARE);
                if catalog.full_grid_ranges < FEWEST_RANGES_TO_FIT {
                    for (_, &block) in blocks.iter().enumerate().filter(|(lane, _)| is_collinear.test(*lane))
                    {
                        self.outlooks[block].reach = Reach::wide(self.effort);
                    }
                } else if is_collinear.any_true() {
                    margins = self.fit_levels(&fitted[0], span, is_collinear);
                }
            }
            // Both margins of a range are whole numbers below 256, and share a lane as two bytes.
            let margins: [i32x8<S>; Range::WEIGHT_COUNT] =
                each!(|at| to_int(margins[at][0] + margins[at][1] * 256.0));
            let colors = self.colors(&fitted[..count], apart[0] | apart[1] | apart[2]);
            let outlooks: [_; LANES] = each!(|lane| &self.outlooks[blocks[lane % blocks.len()]]);
            let keys = self.rank_recipes(shape, off_line, &colors, outlooks);
            for (lane, &block) in blocks.iter().enumerate() {
                let outlook = &mut self.outlooks[block];
                let estimate_of = |key: &i32x8<S>| f32::from_bits((key[lane] & !NUMBER) as u32);
                let least = estimate_of(&keys[0]);
                outlook.least[shape as usize] = outlook.least[shape as usize].min(least);
                if shape == Shape::Single {
                    outlook.off_line = off_line[lane];
                }
                let reach = outlook.reach;
                let limit = outlook.best() * reach.margin;
                for key in keys[..reach.recipes()].iter().take_while(|key| estimate_of(key) <= limit) {
                    let estimate = estimate_of(key);
                    let recipe = &catalog.recipes(shape)[(key[lane] & NUMBER) as usize];
                    let classes = colors[usize::from(recipe.pairs)].classes[lane] as u8;
                    let layout = self.layouts.len();
                    self.keep(
                        block,
                        Candidate { layout, shape, recipe, classes, rank: 0, is_easy: false, estimate },
                    );
                }
                if least <= limit {
                    let number = variant[lane] as usize;
                    self.layouts.push(Layout {
                        block,
                        shape,
                        variant: patterns.map_or(number as u16, |patterns| patterns.seeds[number]),
                        division: patterns
                            .map_or(&[[0; 5]; 2], |patterns| &patterns.patterns.divisions[number]),
                        partitions: each!(|at| Partition {
                            count: fitted[at].count[lane],
                            mean: each!(|channel| fitted[at].mean[channel][lane]),
                            ends: each!(|end| each!(|channel| fitted[at].ends[end][channel][lane])),
                        }),
                        flat_error: flat_error[lane],
                        has_alpha: self.texels.has_alpha.test(lane),
                        margins: each!(|at| (margins[at][lane] as u16).to_le_bytes()),
                    });
                }
            }
        });
    }

    /// Places the texels of a partition on its line, and returns the least and the greatest position.
    /// The first partition has no `members` of its own: it takes what the `division` leaves.
    #[cfg_attr(optimized, inline(always))]
    fn project(
        &mut self,
        fitted: &Fitted<S>,
        members: Option<&[u32x8<S>; 5]>,
        division: &Division<u32x8<S>>,
    ) -> [f32x8<S>; 2] {
        let members: [_; 5] =
            members.copied().unwrap_or(each!(|word| !(division[0][word] | division[1][word])));
        let (zero, center) = (f32x8::splat(self.simd, 0.0), dot(&fitted.mean, &fitted.axis.direction));
        let (mut near, mut far) = (zero, zero);
        for (texel, (color, position)) in self.texels.colors.iter().zip(&mut self.positions).enumerate() {
            let (is_member, own) = (has_texel(&members, texel), dot(color, &fitted.axis.direction) - center);
            *position = is_member.select(own, *position);
            (near, far) = (near.min(only(is_member, own)), far.max(only(is_member, own)));
        }
        for (texel, span) in self.spans.iter_mut().enumerate() {
            *span = PerLane::choose(has_texel(&members, texel), [near, (far - near).max(TINY)], *span);
        }
        [near, far]
    }

    /// Adds one plane's share to the errors of decimation and of quantising the weights.
    #[cfg_attr(optimized, inline(always))]
    fn add_weight_errors(&mut self, energy: f32x8<S>, squared_lengths: f32x8<S>) {
        /// How far inside the outermost texels the endpoints are taken to lie, in steps.
        const INSET: f32 = 0.25;
        /// The share by which the loss of decimation grows for each unit of sharpness.
        const OVERSHOOT_LOSS: f32 = 0.4;
        /// For each number of decimated sides, how far the noise moves from the measured to the modelled one.
        const BLENDING: [f32; 3] = [0.0, 0.3, 0.8];
        self.catalog.decimation.losses(&self.positions, energy, &mut self.losses);
        // At a sharp edge the ideal grid overshoots, which stored weights cannot. Evenly spread texels have a
        // variance of a twelfth of their line's squared length, and texels at both ends three times as much.
        let sharpness = (energy * 12.0 / squared_lengths.max(TINY) - 1.0).max(0.0).min(2.0);
        for (error, &loss) in self.grid_errors.iter_mut().zip(&self.losses) {
            *error += loss * (sharpness * OVERSHOOT_LOSS + 1.0);
        }

        // Texels of text and of flat art gather at a few positions, which few levels can hit exactly.
        let mut sums = [[f32x8::splat(self.simd, 0.0); 3]; MEASURED_LEVELS - 1];
        for (&position, &[near, length]) in self.positions.iter().zip(&self.spans) {
            let fraction = (position - near) / length;
            sums = each!(|at| {
                let (last, [total, squares, products]) = ((at + 1) as f32, sums[at]);
                let stored = round(fraction * (last + 2.0 * INSET) - INSET) * (length * (1.0 / last)) + near;
                [total + stored, squares + stored * stored, products + stored * position]
            });
        }
        for (at, noise) in self.weight_noise.iter_mut().enumerate() {
            let last = (Range::at(at).levels() - 1) as f32 + 2.0 * INSET;
            let uniform = squared_lengths * (WEIGHT_NOISE_LEFT / (12.0 * last * last));
            let measured = match sums.get(at) {
                Some(&[total, squares, products]) => {
                    let variation = squares - total * total * (1.0 / self.positions.len() as f32);
                    (energy - products * products / variation.max(TINY)).max(0.0) * MEASURED_NOISE_LEFT
                }
                None => uniform,
            };
            // A decimated grid blends the texels, which then gather less.
            *noise = each!(|sides| noise[sides] + measured + (uniform - measured) * BLENDING[sides]);
        }
    }

    /// Measures the noise of each range of weights on a full grid in the collinear lanes, and returns its margins.
    #[cfg_attr(optimized, inline(always))]
    fn fit_levels(
        &mut self,
        line: &Fitted<S>,
        span: [f32x8<S>; 2],
        is_collinear: mask32x8<S>,
    ) -> [[f32x8<S>; 2]; Range::WEIGHT_COUNT] {
        let mut margins = [[f32x8::splat(self.simd, 0.0); 2]; _];
        let ends = each!(|end| each!(|channel| line.ends[end][channel] + self.texels.origin[channel]));
        let room = collinear::room(&ends, &line.axis.direction);
        for at in FIRST_FITTED_RANGE..self.catalog.full_grid_ranges {
            let best = collinear::best_margins(Range::at(at), &self.positions, span, room);
            let noise = &mut self.weight_noise[at][0];
            *noise = is_collinear.select(best.error * WEIGHT_NOISE_LEFT, *noise);
            margins[at] = PerLane::choose(is_collinear, best.value, margins[at]);
        }
        margins
    }

    /// For each number of pairs of colour values, the endpoint modes that lose least. `splits_color`
    /// marks the lanes whose second plane has a colour channel.
    #[cfg_attr(optimized, inline(always))]
    fn colors(&self, partitions: &[Fitted<S>], splits_color: mask32x8<S>) -> [Colors<S>; MOST_PAIRS + 1] {
        let (zero, Texels { origin, has_alpha, is_grey, .. }) = (f32x8::splat(self.simd, 0.0), &self.texels);
        let (one, impossible) = (zero + 1.0, zero + IMPOSSIBLE);
        let mut longest = zero;
        for Fitted { ends: [first, second], .. } in partitions {
            for channel in 0..4 {
                longest = longest.max((second[channel] - first[channel]).abs());
            }
        }
        // A base and an offset have one bit more than two endpoints, if the offset is short enough.
        let offset_gain = longest.simd_lt(32.0).select(zero + 0.25, one);

        // For each partition and each class of endpoint mode, the added error and the sensitivity.
        let mut by_class = [[[zero; 2]; 4]; MOST_PARTITIONS];
        for (by_class, fitted) in by_class.iter_mut().zip(partitions) {
            let mean: Point<S, 3> = each!(|channel| fitted.mean[channel] + origin[channel]);
            let axis: Point<S, 3> = each!(|channel| fitted.axis.direction[channel]);
            let (of_mean, of_axis) =
                (fitted.count * dot(&mean, &mean), fitted.axis.spread * dot(&axis, &mean));
            let towards_black: Point<S, 3> =
                each!(|channel| (mean[channel] * of_mean + axis[channel] * of_axis) * 1e-6);
            let [off_grey, off_scale] = each!(|at| {
                let ray = [[one; 3], towards_black][at];
                let error = squared_cross(&mean, &ray) * fitted.count
                    + squared_cross(&axis, &ray) * fitted.axis.spread;
                splits_color.select(impossible, error / dot(&ray, &ray).max(TINY))
            });
            // Blue contraction halves the error of red and green, if they lie close enough to blue.
            let mut reach = zero;
            for end in &fitted.ends {
                for channel in 0..2 {
                    reach = reach
                        .max(((end[channel] + origin[channel]) * 2.0 - (end[2] + origin[2]) - 127.5).abs());
                }
            }
            let (alpha, weight) = (only(*has_alpha, one), fitted.count * ENDPOINT_NOISE_LEFT);
            let direct = (reach.simd_lt(128.0).select(zero + 1.5, zero + 3.0) + alpha) * offset_gain;
            let grey = [only(!*is_grey, off_grey), (alpha + 3.0) * weight];
            let scale = [
                is_grey.select(impossible, off_scale),
                (alpha + 2.0 + dot(&mean, &mean) * (0.5 / 65536.0)) * weight,
            ];
            let (direct, none) = ([only(*is_grey, impossible), direct * weight], [impossible, zero]);
            *by_class = PerLane::choose(*has_alpha, [none, grey, scale, direct], [grey, scale, direct, none]);
        }

        let mut best = [Scored::worst(self.simd, [zero; 2]); MOST_PAIRS + 1];
        // The classes of a block's partitions may differ by one.
        for (lowest, raised) in
            (0..4).flat_map(|lowest| (0..(1 << partitions.len()) - 1).map(move |raised| (lowest, raised)))
        {
            let classes: [usize; MOST_PARTITIONS] = each!(|at| lowest + (raised >> at & 1));
            let pairs = sum!(partitions.len(), |at| classes[at] + 1);
            if pairs <= MOST_PAIRS && (lowest < 3 || raised == 0) {
                let [error, sensitivity] =
                    each!(|part| sum!(partitions.len(), |at| by_class[at][classes[at]][part]));
                let packed = sum!(partitions.len(), |at| classes[at] << (2 * at));
                best[pairs].keep_better(Scored { value: [sensitivity, zero + packed as f32], error });
            }
        }
        each!(|pairs| Colors {
            error: best[pairs].error,
            sensitivity: best[pairs].value[0],
            classes: best[pairs].value[1]
        })
    }

    /// The least estimates, each with the number of its recipe. Any that is out of reach may be left out.
    #[cfg_attr(optimized, inline(always))]
    fn rank_recipes(
        &self,
        shape: Shape,
        off_line: f32x8<S>,
        colors: &[Colors<S>; MOST_PAIRS + 1],
        outlooks: [&Outlook; LANES],
    ) -> [i32x8<S>; KEPT] {
        let known = f32x8::simd_from(self.simd, each!(|lane| outlooks[lane].best()));
        let margin = f32x8::simd_from(self.simd, each!(|lane| outlooks[lane].reach.margin));
        let count = outlooks.iter().fold(1, |count, outlook| count.max(outlook.reach.recipes()));
        let (mut keys, mut first_number) =
            ([f32x8::splat(self.simd, f32::MAX).bitcast::<i32x8<S>>(); KEPT], 0);
        for recipes in self.catalog.recipes_by_pairs(shape) {
            let Colors { error, sensitivity, .. } = colors[usize::from(recipes[0].pairs)];
            let (floor, numbers) = (off_line + error, first_number..);
            first_number += recipes.len() as i32;
            let limit = known.min((keys[0] & !NUMBER).bitcast::<f32x8<S>>()).min(IMPOSSIBLE / 4.0) * margin;
            if !(floor.bitcast::<i32x8<S>>() & !NUMBER).bitcast::<f32x8<S>>().simd_le(limit).any_true() {
                continue;
            }
            for (number, recipe) in numbers.zip(recipes) {
                let decimation = self.grid_errors[usize::from(recipe.grid)];
                let noise =
                    self.weight_noise[recipe.mode.range.position()][usize::from(recipe.decimated_sides)];
                let estimate =
                    (floor + decimation) + (noise * recipe.weight_gain + sensitivity * recipe.color_noise);
                // Positive floats are in the order of their bits.
                let mut key = (estimate.bitcast::<i32x8<S>>() & !NUMBER) | number;
                for kept in &mut keys[..count] {
                    (*kept, key) = (key.min(*kept), key.max(*kept));
                }
            }
        }
        keys
    }
}

/// The squared length of the cross product.
#[cfg_attr(optimized, inline(always))]
fn squared_cross<S: Simd>(a: &Point<S, 3>, b: &Point<S, 3>) -> f32x8<S> {
    let cross: Point<S, 3> = each!(|at| a[at] * b[(at + 1) % 3] - a[(at + 1) % 3] * b[at]);
    dot(&cross, &cross)
}
