//! Guesses which partitions suit a block, from sums alone.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, u32x8};

use super::partition::Partition;
use crate::block::lanes::{each, vectorized};
use crate::block::line::{PixelSet, Point, line_error};

/// The share of the pixels' spread that is put down to the gaps between indices. Found by trial.
const COARSENESS: f32 = 0.007;

/// The estimated error of up to 64 variants. The lowest bits of each hold the variant's number.
pub(super) struct Ranking<S: Simd>([i32x8<S>; 64]);

impl<S: Simd> Ranking<S> {
    const NUMBER: i32 = 63;

    #[cfg_attr(optimized, inline(always))]
    fn new(simd: S) -> Self {
        Self([i32x8::splat(simd, i32::MAX); 64])
    }

    #[cfg_attr(optimized, inline(always))]
    fn set(&mut self, number: usize, error: f32x8<S>) {
        // Positive floats are in the order of their bits.
        self.0[number] = (error.bitcast::<i32x8<S>>().max(0) & !Self::NUMBER) | number as i32;
    }

    /// Ranks `partitions` for the pixels of `block`.
    #[inline(never)]
    pub fn of_partitions<const C: usize>(block: &PixelSet<S, C>, partitions: &[Partition]) -> Self {
        let simd = block.count.simd;
        vectorized!(simd, {
            let pixels: [_; 16] = each!(|pixel| Moments::of(&block.offsets[pixel]));
            let whole = Moments::total(&pixels, u16::MAX);
            let mut ranking = Self::new(simd);
            for (number, partition) in partitions.iter().enumerate() {
                let (mut first, mut error) = (whole, f32x8::splat(simd, 0.0));
                for &members in partition.members[1..].iter().filter(|&&members| members != 0) {
                    let subset = Moments::total(&pixels, members);
                    first.add(&subset, -1.0);
                    error += line_error(&subset.scatter(members), COARSENESS);
                }
                ranking.set(number, error + line_error(&first.scatter(partition.members[0]), COARSENESS));
            }
            ranking
        })
    }

    /// The variant in `place`, counting from 0, among the first `count`.
    #[cfg_attr(optimized, inline(always))]
    pub fn get(&self, place: usize, count: usize) -> u32x8<S> {
        let simd = self.0[0].simd;
        let mut found = u32x8::splat(simd, 0);
        for earlier in 0..=place {
            // Those that are already taken wrap around to the top.
            let start = found + u32::from(earlier > 0);
            let mut least = u32x8::splat(simd, u32::MAX);
            for key in &self.0[..count] {
                least = least.min(key.cast_unsigned() - start);
            }
            found = least + start;
        }
        found & Self::NUMBER.cast_unsigned()
    }
}

/// Sums over some pixels. Of the products, only the upper triangle is kept up.
#[derive(Clone, Copy)]
struct Moments<S: Simd, const C: usize> {
    sums: Point<S, C>,
    products: [Point<S, C>; C],
}

impl<S: Simd, const C: usize> Moments<S, C> {
    #[cfg_attr(optimized, inline(always))]
    fn of(pixel: &Point<S, C>) -> Self {
        Self { sums: *pixel, products: each!(|row| each!(|column| pixel[row] * pixel[column])) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn total(pixels: &[Self; 16], mut members: u16) -> Self {
        let mut total = pixels[members.trailing_zeros() as usize % 16];
        loop {
            members &= members - 1;
            if members == 0 {
                return total;
            }
            total.add(&pixels[members.trailing_zeros() as usize], 1.0);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn add(&mut self, other: &Self, sign: f32) {
        for row in 0..C {
            self.sums[row] += other.sums[row] * sign;
            for column in row..C {
                self.products[row][column] += other.products[row][column] * sign;
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn scatter(&self, members: u16) -> [Point<S, C>; C] {
        let share = 1.0 / members.count_ones() as f32;
        each!(|row| each!(|column| self.products[row][column] - self.sums[row] * share * self.sums[column]))
    }
}
