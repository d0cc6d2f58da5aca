//! The four PVRTC formats, and the fields of their 64-bit words.
//!
//! ```text
//! colour word   31      30 .. 16   15                   14 .. 1    0
//! PVRTC I       B opaque   B       A opaque             A          mode
//! PVRTC II      opaque     B       hard transition      A          mode
//! ```

use crate::BlockCodec;

/// One of the four formats.
#[derive(Clone, Copy)]
pub(super) struct Format {
    /// PVRTC II rather than PVRTC I.
    pub second_version: bool,
    /// Two bits a pixel rather than four.
    pub two_bpp: bool,
}

impl Format {
    pub fn of(codec: BlockCodec) -> Self {
        use BlockCodec::*;
        Self {
            second_version: matches!(codec, PvrtcIi2Bpp | PvrtcIi4Bpp),
            two_bpp: matches!(codec, Pvrtc2Bpp | PvrtcIi2Bpp),
        }
    }

    /// How many tiles of 4x4 pixels lie side by side in a word.
    #[cfg_attr(optimized, inline(always))]
    pub fn tiles(self) -> usize {
        if self.two_bpp { 2 } else { 1 }
    }

    /// The channels of four pixels that are zero when they are punched through.
    #[cfg_attr(optimized, inline(always))]
    pub fn cleared_lanes(self) -> [i16; 16] {
        if self.second_version { [-1; 16] } else { ALPHA_LANES }
    }
}

/// A mask of the alpha in four pixels.
pub(super) const ALPHA_LANES: [i16; 16] = [0, 0, 0, -1, 0, 0, 0, -1, 0, 0, 0, -1, 0, 0, 0, -1];

/// Which of a word's two colours is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    A,
    B,
}

/// Five-bit red, green and blue, and four-bit alpha times two. All four can then share a scale.
pub(super) type Color = [i16; 4];

/// The alpha of an opaque [`Color`].
pub(super) const OPAQUE: i16 = 30;

impl End {
    /// The lowest bit and the width of red, green and blue in the colour word.
    #[cfg_attr(optimized, inline(always))]
    pub fn fields(self, opaque: bool) -> [(u32, u32); 3] {
        match (self, opaque) {
            (Self::A, true) => [(10, 5), (5, 5), (1, 4)],
            (Self::A, false) => [(8, 4), (4, 4), (1, 3)],
            (Self::B, true) => [(26, 5), (21, 5), (16, 5)],
            (Self::B, false) => [(24, 4), (20, 4), (16, 4)],
        }
    }

    /// The lowest of a translucent colour's three bits of alpha.
    #[cfg_attr(optimized, inline(always))]
    pub fn alpha_shift(self) -> u32 {
        if self == Self::A { 12 } else { 28 }
    }

    /// The bit that is set when this colour is opaque.
    #[cfg_attr(optimized, inline(always))]
    pub fn opaque_flag(self, format: Format) -> u32 {
        if self == Self::A && !format.second_version { 1 << 15 } else { 1 << 31 }
    }
}

/// The stored form of one block.
#[derive(Clone, Copy, Default)]
pub(super) struct Word {
    pub modulation: u32,
    pub colors: u32,
}

impl Word {
    #[cfg_attr(optimized, inline(always))]
    pub fn from_bytes(bytes: [u8; 8]) -> Self {
        let bits = u64::from_le_bytes(bytes);
        Self { modulation: bits as u32, colors: (bits >> 32) as u32 }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn to_bytes(self) -> [u8; 8] {
        (u64::from(self.colors) << 32 | u64::from(self.modulation)).to_le_bytes()
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn with_modulation(self, mode: bool, modulation: u32) -> Self {
        Self { modulation, colors: self.colors & !1 | u32::from(mode) }
    }

    /// At 4 bpp this flag selects punch-through weights; at 2 bpp, a chequerboard of two-bit codes.
    #[cfg_attr(optimized, inline(always))]
    pub fn mode(self) -> bool {
        self.colors & 1 != 0
    }

    /// Whether colours do not blend between this word's centre and the next ones right and down.
    #[cfg_attr(optimized, inline(always))]
    pub fn is_hard(self, format: Format) -> bool {
        format.second_version && self.colors & (1 << 15) != 0
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn color(self, end: End, format: Format) -> Color {
        if self.colors & end.opaque_flag(format) != 0 {
            return self.with_alpha(end.fields(true), OPAQUE);
        }
        let lowest_bit = u32::from(format.second_version && end == End::B);
        let alpha = (self.colors >> end.alpha_shift() & 7) << 1 | lowest_bit;
        self.with_alpha(end.fields(false), 2 * alpha as i16)
    }

    #[cfg_attr(optimized, inline(always))]
    fn with_alpha(self, fields: [(u32, u32); 3], alpha: i16) -> Color {
        let mut color = [alpha; 4];
        for (channel, (shift, bits)) in color.iter_mut().zip(fields) {
            *channel = widen(self.colors >> shift & ((1 << bits) - 1), bits) as i16;
        }
        color
    }
}

/// Widens a number of 3 to 5 `bits` to five by repeating its top bits.
#[cfg_attr(optimized, inline(always))]
pub(super) fn widen(value: u32, bits: u32) -> u32 {
    value << (5 - bits) | value >> (2 * bits - 5)
}
