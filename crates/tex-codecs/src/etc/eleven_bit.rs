//! EAC's eleven-bit channels, as floats.

use fearless_simd::{Simd, f32x8, prelude::*};

use super::layout::eac_modifier;
use crate::block::lanes::round;

/// The values that an EAC channel can take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// 0 to 2047.
    Unsigned,
    /// -1023 to 1023.
    Signed,
}

impl Depth {
    /// The lowest and the highest value.
    #[cfg_attr(optimized, inline(always))]
    pub const fn range(self) -> (i32, i32) {
        match self {
            Self::Unsigned => (0, 2047),
            Self::Signed => (-1023, 1023),
        }
    }

    /// The nearest value to each sample.
    #[cfg_attr(optimized, inline(always))]
    pub fn quantize<S: Simd>(self, samples: f32x8<S>) -> f32x8<S> {
        let (lowest, highest) = self.range();

        round((samples * highest as f32).max(lowest as f32).min(highest as f32))
    }
}

/// Decodes one channel of a block, column by column.
#[cfg_attr(optimized, inline(always))]
pub(super) fn decode(block: [u8; 8], depth: Depth) -> [f32; 16] {
    let base = match depth {
        Depth::Unsigned => 8 * i32::from(block[0]) + 4,
        Depth::Signed => 8 * i32::from(block[0].cast_signed()).max(-127),
    };
    let (multiplier, table) = ((8 * i32::from(block[1] >> 4)).max(1), usize::from(block[1] & 15));
    let (lowest, highest) = depth.range();
    let mut palette = [0.0; 8];
    for (selector, entry) in palette.iter_mut().enumerate() {
        let value = base + multiplier * eac_modifier(table, selector);
        *entry = value.clamp(lowest, highest) as f32 / highest as f32;
    }
    let selectors = u64::from_be_bytes(block);
    let mut values = [0.0; 16];
    for (pixel, value) in values.iter_mut().enumerate() {
        *value = palette[(selectors >> (45 - 3 * pixel)) as usize % 8];
    }
    values
}
