//! Ranks partitions for blocks whose pixels all lie on one line, as in text and on smoothed edges.
//!
//! There the error comes from the indices alone, and covariances say little about it: a subset with
//! only two colours is exact however far apart they are. So it is measured, along that line.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i16x16, i32x8, u32x8};

use super::fit::{Pixels, Plane, dot_of_planes, nearest_indices};
use crate::block::lanes::{each, for_both_halves, round, to_float, vectorized};
use crate::block::line::{Point, bounds};
use crate::block::moments::{Axis, Moments};
use crate::block::screening::Patterns;

pub(super) const PLACES: usize = 4;
/// The low bits of an error hold the number of its partition.
const NUMBER: i32 = 63;

/// The partitions of two subsets that lose least with two-bit indices, the very best first.
#[inline(never)]
pub(super) fn best_partitions<S: Simd>(
    pixels: &Pixels<S>,
    whole: &Moments<S>,
    patterns: &Patterns,
) -> [u32x8<S>; PLACES] {
    let simd = whole.count.simd;
    vectorized!(simd, {
        let axis = Axis::of(&whole.scatter()).direction;
        let axis: Point<S, 4> = each!(|channel| round(axis[channel] * 8000.0));
        let (positions, everywhere) = (pixels.positions(&axis), [i16x16::splat(simd, -1); 8]);
        let positions =
            nearest_indices(&positions, bounds(&positions), f32x8::splat(simd, 255.0), &everywhere);
        let mut best = [i32x8::splat(simd, i32::MAX); PLACES];
        for (number, division) in (0..).zip(&patterns.divisions) {
            let bits: i16x16<S> = u32x8::splat(simd, division[0][0]).bitcast();
            let second: Plane<S> = each!(|pair| (bits << (15 - pair as u32)) >> 15);
            // For each subset: its least position, its length, and the indices to a unit of length.
            let lines: [[i16x16<S>; 3]; 2] = each!(|subset| {
                let [mut from_top, mut greatest] = [i16x16::splat(simd, 0); 2];
                for (&position, &is_second) in positions.iter().zip(&second) {
                    let is_member = if subset == 1 { is_second } else { !is_second };
                    (from_top, greatest) =
                        (from_top.max((position ^ 255) & is_member), greatest.max(position & is_member));
                }
                let [from_top, greatest] = each!(|at| {
                    let halves: i32x8<S> = [from_top, greatest][at].bitcast();
                    to_float((halves & 0xFFFF).max(halves >> 16))
                });
                let length = greatest + from_top - 255.0;
                each!(|at| for_both_halves([255.0 - from_top, length, 3.0 * 4096.0 / length.max(1.0)][at]))
            });
            let misses: Plane<S> = each!(|pair| {
                let [least, length, slope] =
                    each!(|at| lines[0][at] ^ ((lines[0][at] ^ lines[1][at]) & second[pair]));
                let offset = positions[pair] - least;
                offset * 3 - ((offset * slope + 2048) >> 12) * length
            });
            let mut key = (dot_of_planes(&misses, &misses).bitcast::<i32x8<S>>() & !NUMBER) | number;
            for kept in &mut best {
                (*kept, key) = (key.min(*kept), key.max(*kept));
            }
        }
        each!(|place| (best[place] & NUMBER).cast_unsigned())
    })
}
