//! Encodes ETC colour and EAC channels, a block to a lane.
//!
//! Every mode is a small palette and a selector for each pixel. Its search is Lloyd's algorithm: pixels
//! take their nearest entries, and least squares moves the base colours to suit them. The fastest
//! quality makes one pass instead, in [`quick`].
//!
//! Each mode has its own search, and all of them offer their result to one [`Best`]. The large
//! searches are real functions that enter the instruction set anew, so that codecs share them.

mod base;
pub(super) mod eac;
mod half;
mod halves;
mod paints;
mod pairs;
mod pixels;
mod planar;
mod quick;
mod quick_t;

use fearless_simd::{Simd, f32x8, i32x8, mask32x8, prelude::*};

use self::pixels::Pixels;
pub(super) use self::pixels::{Packed, load};
use super::Modes;
use super::layout::{DIFFERENTIAL, Words};
use crate::Quality;
use crate::block::lanes::{channel_of, each, to_int, vectorized};

/// The encoding with the least error so far.
struct Best<S: Simd> {
    error: f32x8<S>,
    words: Words<S>,
}

impl<S: Simd> Best<S> {
    #[cfg_attr(optimized, inline(always))]
    fn none(simd: S) -> Self {
        Self { error: f32x8::splat(simd, f32::INFINITY), words: Words::zero(simd) }
    }

    /// Takes `words` in the `allowed` lanes where they are strictly better.
    #[cfg_attr(optimized, inline(always))]
    fn offer(&mut self, allowed: mask32x8<S>, error: f32x8<S>, words: Words<S>) {
        let better = allowed & error.simd_lt(self.error);
        self.error = better.select(error, self.error);
        self.words.high = better.select(words.high, self.words.high);
        self.words.low = better.select(words.low, self.words.low);
    }
}

/// Encodes the colour of a group of blocks.
#[cfg_attr(optimized, inline(always))]
pub(super) fn color<S: Simd>(simd: S, quality: Quality, packed: &Packed<S>, modes: Modes) -> Words<S> {
    if quality == Quality::Fastest && modes != Modes::PunchThrough {
        return quick::color(simd, packed, modes);
    }
    search(simd, quality, packed, modes)
}

#[inline(never)]
fn search<S: Simd>(simd: S, quality: Quality, packed: &Packed<S>, modes: Modes) -> Words<S> {
    vectorized!(simd, {
        let pixels = Pixels::new(packed, modes);
        let mut best = Best::none(simd);
        halves::search(&pixels, quality, modes, &mut best);
        if modes != Modes::Etc1 && best.error.simd_gt(0.0).any_true() {
            planar::search(&pixels, quality, &mut best);
            paints::search(&pixels, quality, &mut best);
        }
        let mut words = best.words;
        if modes == Modes::PunchThrough {
            DIFFERENTIAL.set(&mut words, -pixels.opaque.to_vector());
            // Selector 2 is the transparent one.
            words.low = (words.low & !pixels.hidden) | (pixels.hidden << 16);
        }
        words
    })
}

/// ETC1A4's alpha, which has pixel (x, y) in nibble `4x + y`.
#[cfg_attr(optimized, inline(always))]
pub(super) fn nibble_alpha<S: Simd>(simd: S, packed: &Packed<S>) -> Words<S> {
    let mut words = [i32x8::splat(simd, 0); 2];
    for pixel in 0..16 {
        let nibble = to_int(channel_of(packed[pixel], 3) * (1.0 / 17.0) + 0.5);
        words[pixel / 8] |= nibble << (4 * (pixel as u32 % 8));
    }
    Words { low: words[0], high: words[1] }
}

/// The EAC block for the alpha of ETC2 RGBA.
#[cfg_attr(optimized, inline(always))]
pub(super) fn eac_alpha<S: Simd>(simd: S, quality: Quality, packed: &Packed<S>) -> Words<S> {
    let mut changes = packed[0] ^ packed[1];
    for &pixel in &packed[2..] {
        changes |= packed[0] ^ pixel;
    }
    let (is_constant, plain) = ((changes >> 24).simd_eq(0), eac::constant((packed[0] >> 24).cast_signed()));
    if is_constant.all_true() {
        return plain;
    }
    let found = eac::search(simd, quality, &each!(|pixel| channel_of(packed[pixel], 3)), eac::Scale::BYTE);
    Words { high: is_constant.select(plain.high, found.high), low: is_constant.select(plain.low, found.low) }
}
