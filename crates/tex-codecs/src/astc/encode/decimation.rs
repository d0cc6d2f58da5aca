//! How much of a block's ideal weights each grid cannot hold.
//!
//! Stretching a grid over the block is bilinear, and so very nearly separable. The least-squares grid
//! is then an orthogonal projection along the rows followed by one along the columns. Its error is the
//! energy that those projections drop, which needs no grid to be solved for.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use crate::Size;
use crate::astc::infill;
use crate::block::lanes::{sum, vectorized};

/// The longest side of a footprint.
const LONGEST: usize = 12;

/// An orthonormal basis for one side of a block. Its first `n` vectors span what `n` grid points can hold.
type Basis = Vec<[f32; LONGEST]>;

pub(super) struct Decimation {
    footprint: Size,
    /// In order of their widths.
    grids: Vec<Size>,
    /// For each number of grid points.
    across: Vec<Basis>,
    down: Vec<Basis>,
}

impl Decimation {
    pub fn new(footprint: Size, grids: Vec<Size>) -> Self {
        let bases = |texels| (0..=texels).map(|points| basis(texels, points.max(2))).collect();
        Self { footprint, grids, across: bases(footprint.columns()), down: bases(footprint.rows()) }
    }

    /// Writes the squared error that each grid leaves of `signal`, whose squares sum to `energy`.
    #[inline(never)]
    pub fn losses<S: Simd>(&self, signal: &[f32x8<S>], energy: f32x8<S>, losses: &mut [f32x8<S>]) {
        vectorized!(energy.simd, {
            let (width, height) = (self.footprint.columns(), self.footprint.rows());
            let (mut columns, mut unused) = ([energy; LONGEST * LONGEST], [energy; LONGEST * LONGEST]);
            let (mut points, mut lost_across) = (0, energy);
            for (grid, loss) in self.grids.iter().zip(losses) {
                if grid.columns() != points {
                    points = grid.columns();
                    lost_across = (energy
                        - project(signal, width, &self.across[points][..points], &mut columns))
                    .max(0.0);
                }
                let dropped = &self.down[grid.rows()][grid.rows()..];
                *loss = lost_across + project(&columns[..points * height], height, dropped, &mut unused);
            }
        });
    }
}

/// Writes the dot products of all `lines` with each of `vectors` in turn, and returns their energy.
#[cfg_attr(optimized, inline(always))]
fn project<S: Simd>(
    lines: &[f32x8<S>],
    length: usize,
    vectors: &[[f32; LONGEST]],
    out: &mut [f32x8<S>],
) -> f32x8<S> {
    #[cfg_attr(optimized, inline(always))]
    fn of_length<S: Simd, const N: usize>(
        lines: &[f32x8<S>],
        vectors: &[[f32; LONGEST]],
        out: &mut [f32x8<S>],
    ) -> f32x8<S> {
        let (mut energy, lines) = (f32x8::splat(lines[0].simd, 0.0), lines.as_chunks::<N>().0);
        for (at, vector) in vectors.iter().enumerate() {
            for (line, out) in lines.iter().zip(&mut out[at * lines.len()..]) {
                *out = sum!(N, |at| line[at] * vector[at]);
                energy += *out * *out;
            }
        }
        energy
    }
    match length {
        4 => of_length::<S, 4>(lines, vectors, out),
        5 => of_length::<S, 5>(lines, vectors, out),
        6 => of_length::<S, 6>(lines, vectors, out),
        8 => of_length::<S, 8>(lines, vectors, out),
        10 => of_length::<S, 10>(lines, vectors, out),
        _ => of_length::<S, LONGEST>(lines, vectors, out),
    }
}

/// Gram-Schmidt on each grid point's share in the texels, and then on single texels to fill the basis.
fn basis(texels: usize, points: usize) -> Basis {
    let mut spanning = vec![[0.0_f64; LONGEST]; points + 1 + texels];
    for texel in 0..texels {
        let (point, sixteenths) = infill::locate(texel, texels, points);
        (spanning[point][texel], spanning[point + 1][texel]) = ((16 - sixteenths) as f64, sixteenths as f64);
        spanning[points + 1 + texel][texel] = 1.0;
    }
    let dot = |a: &[f64; LONGEST], b: &[f64; LONGEST]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut basis: Vec<[f64; LONGEST]> = Vec::new();
    for mut vector in spanning {
        for earlier in &basis {
            let overlap = dot(&vector, earlier);
            vector = std::array::from_fn(|at| vector[at] - overlap * earlier[at]);
        }
        let length = dot(&vector, &vector).sqrt();
        if length > 1e-4 && basis.len() < texels {
            basis.push(vector.map(|value| value / length));
        }
    }
    basis.iter().map(|vector| vector.map(|value| value as f32)).collect()
}
