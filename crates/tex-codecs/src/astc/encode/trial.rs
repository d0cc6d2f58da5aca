//! Encodes eight candidates that have the same grid, by alternating least squares.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::Effort;
use super::catalog::{Catalog, MOST_PARTITIONS};
use super::endpoints::{Channels, Endpoints, Quantizer};
use super::estimate::{Candidate, Layout};
use super::pack::Values;
use super::texels::{Batch, Texels};
use super::weights::{Levels, MOST_WEIGHTS, Plane};
use crate::block::driver::LANES;
use crate::block::lanes::{PerLane, Scored, each, sum, vectorized};
use crate::block::line::{Assignment, Line, Point, dot, only};
use crate::block::moments::has_texel;
use crate::block::screening;

/// A value of each lane's candidate or layout.
macro_rules! gather {
    ($simd:expr, $lanes:ident, |$item:ident| $value:expr) => {
        f32x8::simd_from(
            $simd,
            each!(|lane| {
                let $item = $lanes[lane];
                $value
            }),
        )
    };
}

/// A partition in every lane. It is empty in the lanes whose candidate has fewer.
#[derive(Clone, Copy)]
struct Partition<S: Simd> {
    is_present: mask32x8<S>,
    count: f32x8<S>,
    /// Measured from [`Texels::origin`], like `ends`.
    mean: Point<S, 4>,
    ends: Line<S, 4>,
    /// 0 for luminance, 1 for a base and a scale, and 2 for two colours.
    storage: f32x8<S>,
}

/// The buffers of a trial, and its result.
pub(super) struct Trials<'a, S: Simd> {
    simd: S,
    catalog: &'static Catalog,
    effort: &'a Effort,
    texels: Texels<S>,
    members: [Vec<mask32x8<S>>; MOST_PARTITIONS],
    planes: [Plane<S>; 2],
    best_weights: [[f32x8<S>; MOST_WEIGHTS]; 2],
    best_values: [[[f32x8<S>; 2]; 4]; MOST_PARTITIONS],
    best_has_offsets: mask32x8<S>,
}

impl<'a, S: Simd> Trials<'a, S> {
    pub fn new(simd: S, catalog: &'static Catalog, effort: &'a Effort) -> Self {
        let (zero, none, count) = (f32x8::splat(simd, 0.0), mask32x8::splat(simd, false), catalog.texels());
        Self {
            simd,
            catalog,
            effort,
            texels: Texels::new(simd, count),
            members: [(); _].map(|()| vec![none; count]),
            planes: [(); 2].map(|()| Plane::new(simd, count)),
            best_weights: [[zero; _]; 2],
            best_values: [[[zero; 2]; 4]; _],
            best_has_offsets: none,
        }
    }

    /// Returns the squared error of each candidate, before the decoder rounds to bytes.
    #[inline(never)]
    pub fn run(&mut self, batch: &Batch, group: &[Candidate], layouts: &[Layout]) -> [f32; LANES] {
        let simd = self.simd;
        vectorized!(simd, {
            let candidates: [_; LANES] = each!(|lane| &group[lane.min(group.len() - 1)]);
            let layouts: [_; LANES] = each!(|lane| &layouts[candidates[lane].layout]);
            let (grid, planes) =
                (&self.catalog.grids[usize::from(group[0].recipe.grid)], group[0].shape.planes());
            let count = group.iter().map(|candidate| candidate.shape.partitions()).fold(1, usize::max);
            self.texels.load(batch, each!(|lane| layouts[lane].block));
            let mut partitions = self.partitions(candidates, layouts, count);
            let partitions = &mut partitions[..count];
            let channel =
                gather!(simd, layouts, |layout| if planes == 2 { f32::from(layout.variant) } else { -1.0 });
            let apart: [_; 4] = each!(|at| channel.simd_eq(at as f32));
            let levels = Levels::new(simd, each!(|lane| candidates[lane].recipe.mode.range));
            let quantizer = Quantizer::new(
                simd,
                each!(|lane| candidates[lane].recipe.color_range),
                self.texels.has_alpha,
            );
            let flat_error = gather!(simd, layouts, |layout| layout.flat_error);

            let margins: [_; LANES] =
                each!(|lane| layouts[lane].margins[candidates[lane].recipe.mode.range.position()]);
            let margins = each!(|end| gather!(simd, margins, |margins| f32::from(
                margins[end] * u8::from(grid.is_full())
            )));
            let starts = if group[0].is_easy { &self.effort.starts[..1] } else { self.effort.starts };
            let rounds = if group[0].is_easy { 1 } else { self.effort.rounds };

            for plane in 0..planes {
                self.aim(plane, partitions, &apart);
                self.planes[plane].solve(grid, &levels, starts, margins);
            }
            let (mut sums, mut least) =
                (self.sums(partitions, planes, &apart), f32x8::splat(simd, f32::INFINITY));
            for _ in 0..rounds {
                let (endpoints, has_offsets) = quantize(&quantizer, partitions, &sums);
                // Where the line of the only partition was turned around, so are the weights so far.
                let ideal: [_; 4] = each!(|channel| sums[0][channel].ideal());
                let agreement: Point<S, 4> = each!(|channel| {
                    (endpoints[0].ends[1][channel] - endpoints[0].ends[0][channel])
                        * (ideal[channel][1][0] - ideal[channel][0][0])
                });
                let is_turned = sum!(4, |channel| agreement[channel]).simd_lt(0.0);
                for (partition, endpoints) in partitions.iter_mut().zip(&endpoints) {
                    partition.ends = each!(|end| each!(
                        |channel| endpoints.ends[end][channel] - self.texels.origin[channel]
                    ));
                }
                for plane in 0..planes {
                    for weight in &mut self.planes[plane].points[..grid.size.area() as usize] {
                        *weight = is_turned.select(64.0 - *weight, *weight);
                    }
                    self.aim(plane, partitions, &apart);
                    self.planes[plane].refine(grid, &levels);
                }

                sums = self.sums(partitions, planes, &apart);
                let mut error = flat_error;
                for (at, partition) in partitions.iter().enumerate() {
                    let [first, second] = endpoints[at].ends;
                    error += only(
                        partition.is_present,
                        sum!(4, |channel| sums[at][channel].error(0, first[channel], second[channel])),
                    );
                }
                let is_better = error.simd_lt(least);
                least = least.min(error);
                self.best_has_offsets = (is_better & has_offsets) | (!is_better & self.best_has_offsets);
                for (best, endpoints) in self.best_values[..count].iter_mut().zip(&endpoints) {
                    *best = PerLane::choose(is_better, endpoints.values, *best);
                }
                for (best, plane) in self.best_weights[..planes].iter_mut().zip(&self.planes) {
                    for (best, &weight) in best.iter_mut().zip(&plane.points[..grid.size.area() as usize]) {
                        *best = is_better.select(weight, *best);
                    }
                }
            }
            least.to_array()
        })
    }

    /// What the last trial found for the `candidate` in one lane.
    pub fn values(&self, lane: usize, candidate: &Candidate) -> Values {
        let mut values =
            Values { weights: [0; _], colors: [0; _], has_offsets: self.best_has_offsets.test(lane) };
        let plane_bits = usize::from(candidate.recipe.mode.dual_plane);
        for (at, weight) in values.weights[..candidate.recipe.mode.weight_count()].iter_mut().enumerate() {
            *weight = self.best_weights[at & plane_bits][at >> plane_bits][lane] as u8;
        }
        let mut colors = values.colors.iter_mut();
        for (at, pairs) in self.best_values[..candidate.shape.partitions()].iter().enumerate() {
            for (value, color) in pairs[..candidate.pairs(at).into()].as_flattened().iter().zip(&mut colors) {
                *color = value[lane] as u8;
            }
        }
        values
    }

    /// Moves the first `count` partitions of each layout into lanes, and marks their texels.
    #[cfg_attr(optimized, inline(always))]
    fn partitions(
        &mut self,
        candidates: [&Candidate; LANES],
        layouts: [&Layout; LANES],
        count: usize,
    ) -> [Partition<S>; MOST_PARTITIONS] {
        let (simd, zero) = (self.simd, f32x8::splat(self.simd, 0.0));
        let division =
            screening::gather(simd, each!(|lane| layouts[lane].division), count, self.catalog.texels());
        let empty = Partition {
            is_present: zero.simd_gt(0.0),
            count: zero,
            mean: [zero; 4],
            ends: [[zero; 4]; 2],
            storage: zero,
        };
        let mut partitions = [empty; MOST_PARTITIONS];
        for (at, partition) in partitions[..count].iter_mut().enumerate() {
            let texels = gather!(simd, layouts, |layout| layout.partitions[at].count);
            let pairs = gather!(simd, candidates, |candidate| f32::from(candidate.pairs(at)));
            *partition = Partition {
                is_present: texels.simd_gt(0.0),
                count: texels.max(1.0),
                mean: each!(|channel| gather!(simd, layouts, |layout| layout.partitions[at].mean[channel])),
                ends: each!(|end| each!(
                    |channel| gather!(simd, layouts, |layout| layout.partitions[at].ends[end][channel])
                )),
                storage: self.texels.has_alpha.select(pairs - 2.0, pairs - 1.0),
            };
            let bits: [u32x8<S>; 5] = if at == 0 {
                each!(|word| !(division[0][word] | division[1][word]))
            } else {
                division[at - 1]
            };
            for (texel, is_member) in self.members[at].iter_mut().enumerate() {
                *is_member = has_texel(&bits, texel);
            }
        }
        partitions
    }

    /// Projects each texel onto its partition's line, in the channels of one plane.
    #[cfg_attr(optimized, inline(always))]
    fn aim(&mut self, plane: usize, partitions: &[Partition<S>], apart: &[mask32x8<S>; 4]) {
        let Plane { targets, importance, .. } = &mut self.planes[plane];
        for (Partition { ends: [first, second], .. }, members) in partitions.iter().zip(&self.members) {
            let direction: Point<S, 4> = each!(|channel| {
                only(
                    if plane == 1 { apart[channel] } else { !apart[channel] },
                    second[channel] - first[channel],
                )
            });
            let squared_length = dot(&direction, &direction).max(0.01);
            let scale = 64.0 / squared_length;
            let gradient: Point<S, 4> = each!(|channel| direction[channel] * scale);
            let start = dot(first, &gradient);
            let texels = self.texels.colors.iter().zip(members);
            for ((target, importance), (color, is_member)) in
                targets.iter_mut().zip(importance.iter_mut()).zip(texels)
            {
                *target = is_member.select(dot(color, &gradient) - start, *target);
                *importance = is_member.select(squared_length, *importance);
            }
        }
    }

    /// The sums from which the best endpoints for the present weights follow, and their error.
    #[inline(never)]
    fn sums(
        &self,
        partitions: &[Partition<S>],
        planes: usize,
        apart: &[mask32x8<S>; 4],
    ) -> [Channels<S>; MOST_PARTITIONS] {
        vectorized!(self.simd, {
            let zero = f32x8::splat(self.simd, 0.0);
            let mut all =
                [[Assignment::new(zero + 1.0, [zero], zero + 1.0, [zero; 2], [zero]); 4]; MOST_PARTITIONS];
            for ((partition, members), channels) in partitions.iter().zip(&self.members).zip(&mut all) {
                let mut totals = [[zero; 3]; 4];
                for (number, plane) in self.planes[..planes].iter().enumerate() {
                    let (mut total, mut squares, mut products) = (zero, zero, [zero; 4]);
                    for ((&weight, &is_member), color) in
                        plane.infill.iter().zip(members).zip(&self.texels.colors)
                    {
                        let weight = only(is_member, weight);
                        (total, squares) = (total + weight, squares + weight * weight);
                        products = each!(|channel| products[channel] + weight * color[channel]);
                    }
                    totals = each!(|channel| {
                        let own = [total, squares, products[channel] - total * partition.mean[channel]];
                        if number == 0 { own } else { PerLane::choose(apart[channel], own, totals[channel]) }
                    });
                }
                *channels = each!(|channel| {
                    let ([total, squares, products], mean) =
                        (totals[channel], partition.mean[channel] + self.texels.origin[channel]);
                    Assignment::new(partition.count, [mean], zero + 64.0, [total, squares], [products])
                });
            }
            all
        })
    }
}

/// The endpoints of each partition, and the lanes whose pairs of colours are a base and an offset.
/// Partitions agree on that, because different modes would take more bits.
#[cfg_attr(optimized, inline(always))]
fn quantize<S: Simd>(
    quantizer: &Quantizer<S>,
    partitions: &[Partition<S>],
    sums: &[Channels<S>; MOST_PARTITIONS],
) -> ([Endpoints<S>; MOST_PARTITIONS], mask32x8<S>) {
    let zero = f32x8::splat(partitions[0].count.simd, 0.0);
    let mut plain = [Endpoints { values: [[zero; 2]; 4], ends: [[zero; 4]; 2] }; MOST_PARTITIONS];
    let (mut offset, mut offset_loss) = (plain, zero);
    for (at, partition) in partitions.iter().enumerate() {
        let [is_grey, is_scaled, is_direct] =
            each!(|storage| partition.is_present & partition.storage.simd_eq(storage as f32));
        if is_grey.any_true() {
            plain[at] = quantizer.grey(&sums[at]).value;
        }
        if is_scaled.any_true() {
            plain[at] = PerLane::choose(is_scaled, quantizer.scaled(&sums[at]).value, plain[at]);
        }
        offset[at] = plain[at];
        if is_direct.any_true() {
            let [two_colors, with_offset]: [Scored<S, _>; 2] =
                each!(|mode| quantizer.direct(&sums[at], mode == 1, is_direct));
            plain[at] = PerLane::choose(is_direct, two_colors.value, plain[at]);
            offset[at] = PerLane::choose(is_direct, with_offset.value, offset[at]);
            offset_loss += only(is_direct, with_offset.error - two_colors.error);
        }
    }
    let has_offsets = offset_loss.simd_lt(0.0);
    (if has_offsets.any_true() { PerLane::choose(has_offsets, offset, plain) } else { plain }, has_offsets)
}
