//! Rounds endpoints to what each mode can store, and picks the mode that loses least.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::mode::{MODES, Mode};
use crate::block::lanes::{PerLane, Scored, each, round, sum};
use crate::block::line::{Assignment, Line};

/// The endpoints of `N` subsets in some mode.
#[derive(Clone, Copy)]
pub(super) struct Quantized<S: Simd, const N: usize> {
    /// A position in [`MODES`].
    pub mode: u32x8<S>,
    /// At the mode's precision, before any differences are taken.
    pub stored: [Line<S, 3>; N],
    /// Scaled back to 16 bits.
    pub lines: [Line<S, 3>; N],
}

impl<S: Simd, const N: usize> PerLane<S> for Quantized<S, N> {
    #[cfg_attr(optimized, inline(always))]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        Self {
            mode: mask.select(chosen.mode, other.mode),
            stored: PerLane::choose(mask, chosen.stored, other.stored),
            lines: PerLane::choose(mask, chosen.lines, other.lines),
        }
    }
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn quantize<S: Simd, const N: usize>(
    subsets: &[Assignment<S, 3>; N],
    signed: bool,
) -> Quantized<S, N> {
    let ideal: [_; N] = each!(|subset| subsets[subset].ideal());
    let simd = ideal[0][0][0].simd;
    let mut best =
        Scored::worst(simd, Quantized { mode: u32x8::splat(simd, 0), stored: ideal, lines: ideal });
    for (number, mode) in MODES.iter().enumerate().filter(|(_, mode)| mode.subsets == N) {
        let scale = Scale::new(mode, signed);
        let mut stored: [Line<S, 3>; N] =
            each!(|subset| each!(|end| each!(|channel| scale.narrow(ideal[subset][end][channel]))));
        if mode.has_differences() {
            let origin = stored[0][0];
            for endpoint in &mut stored.as_flattened_mut()[1..] {
                for channel in 0..3 {
                    let reach = (1 << (mode.later_bits[channel] - 1)) as f32;
                    endpoint[channel] =
                        endpoint[channel].max(origin[channel] - reach).min(origin[channel] + (reach - 1.0));
                }
            }
        }
        let lines: [Line<S, 3>; N] =
            each!(|subset| each!(|end| each!(|channel| scale.widen(stored[subset][end][channel]))));
        let error = sum!(N, |subset| sum!(3, |channel| {
            subsets[subset].error(channel, lines[subset][0][channel], lines[subset][1][channel])
        }));
        best.keep_better(Scored {
            value: Quantized { mode: u32x8::splat(simd, number as u32), stored, lines },
            error,
        });
    }
    best.value
}

/// Converts between 16 bits and a mode's precision. Both are a sign and a magnitude.
struct Scale {
    step: f32,
    /// A stored magnitude stands for the middle of its step, but for the least and the greatest.
    middle: f32,
    greatest_stored: f32,
    greatest: f32,
    least: f32,
}

impl Scale {
    #[cfg_attr(optimized, inline(always))]
    fn new(mode: &Mode, signed: bool) -> Self {
        let (step, greatest) = (1 << (16 - mode.precision), if signed { 0x7FFF } else { 0xFFFF });
        Self {
            step: step as f32,
            middle: (step / 2) as f32,
            greatest_stored: (greatest / step) as f32,
            greatest: greatest as f32,
            least: if signed { -greatest as f32 } else { 0.0 },
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn narrow<S: Simd>(&self, value: f32x8<S>) -> f32x8<S> {
        let value = value.max(self.least);
        let magnitude = (value.abs() - self.middle) * (1.0 / self.step);
        round(magnitude.max(0.0).min(self.greatest_stored)).copysign(value)
    }

    #[cfg_attr(optimized, inline(always))]
    fn widen<S: Simd>(&self, stored: f32x8<S>) -> f32x8<S> {
        let magnitude = stored.abs();
        let greatest = f32x8::splat(stored.simd, self.greatest);
        let scaled =
            magnitude.simd_eq(self.greatest_stored).select(greatest, magnitude * self.step + self.middle);
        magnitude.simd_eq(0.0).select(magnitude, scaled.copysign(stored))
    }
}
