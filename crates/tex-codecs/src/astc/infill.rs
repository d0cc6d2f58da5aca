//! Stretches a grid of weights over a block's texels, sixteen texels at a time.

use std::sync::OnceLock;

use fearless_simd::{Simd, prelude::*, u8x16, u16x16};

use super::header::BlockMode;
use super::sequence::Values;
use crate::Size;

/// The four grid points around each of sixteen texels, and their shares in sixteenths.
#[derive(Clone, Default)]
pub(super) struct Taps {
    points: [[u8; 16]; 4],
    shares: [[u16; 16]; 4],
}

/// The taps of every run of sixteen texels, in row order. `mode` must fit `footprint`.
#[cfg_attr(optimized, inline(always))]
pub(super) fn taps(footprint: Size, mode: BlockMode) -> &'static [Taps] {
    /// Indexed by the width and then the height of something that is at most 12x12.
    type BySize<T> = [[OnceLock<Box<T>>; 13]; 13];
    static TABLES: BySize<BySize<[Taps]>> = [const { [const { OnceLock::new() }; 13] }; 13];
    let grid = mode.grid();
    let by_grid = TABLES[footprint.columns()][footprint.rows()].get_or_init(Box::default);
    by_grid[grid.columns()][grid.rows()].get_or_init(|| bilinear_taps(footprint, grid))
}

/// Along one side: the grid point at or before a texel, and the texel's distance from it in sixteenths.
pub(super) fn locate(texel: usize, texels: usize, points: usize) -> (usize, usize) {
    let sixteenths = ((1024 + texels / 2) / (texels - 1) * texel * (points - 1) + 32) >> 6;
    (sixteenths / 16, sixteenths % 16)
}

fn bilinear_taps(footprint: Size, grid: Size) -> Box<[Taps]> {
    let texels = footprint.columns() * footprint.rows();
    let mut runs = vec![Taps::default(); texels.div_ceil(16)];
    for texel in 0..texels {
        let (column, across) = locate(texel % footprint.columns(), footprint.columns(), grid.columns());
        let (row, down) = locate(texel / footprint.columns(), footprint.rows(), grid.rows());
        let both = (across * down + 8) >> 4;
        for (tap, share) in
            [16 + both - across - down, across - both, down - both, both].into_iter().enumerate()
        {
            let point = (row + tap / 2) * grid.columns() + column + tap % 2;
            runs[texel / 16].points[tap][texel % 16] = if share == 0 { 0 } else { point as u8 };
            runs[texel / 16].shares[tap][texel % 16] = share as u16;
        }
    }
    runs.into()
}

impl Taps {
    /// The four points of one of the sixteen texels, each with its share.
    pub fn of_texel(&self, texel: usize) -> [(u8, u16); 4] {
        std::array::from_fn(|tap| (self.points[tap][texel], self.shares[tap][texel]))
    }

    /// The texels' weights in `plane`. Two planes alternate in `weights`.
    #[cfg_attr(optimized, inline(always))]
    pub fn apply<S: Simd>(&self, simd: S, weights: &Values, mode: BlockMode, plane: u8) -> u8x16<S> {
        let slices = &weights.as_chunks::<16>().0[..mode.weight_count().div_ceil(16)];
        let mut sum = u16x16::splat(simd, 8);
        for (points, shares) in self.points.iter().zip(self.shares) {
            let points = u8x16::simd_from(simd, *points);
            let mut positions = if mode.dual_plane { points + points + plane } else { points };
            let mut found = u8x16::splat(simd, 0);
            for slice in slices {
                found |= u8x16::simd_from(simd, *slice).swizzle_dyn_precise(positions);
                positions -= 16;
            }
            let (low, high) = found.widen();
            sum += low.combine(high) * u16x16::simd_from(simd, shares);
        }
        let (low, high) = (sum >> 4).split();
        low.narrow(high)
    }
}
