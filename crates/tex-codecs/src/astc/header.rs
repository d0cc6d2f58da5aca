//! What a block's configuration bits say, and whether that is legal.
//!
//! ```text
//! bit 127                                                          17 or 29    13   11      0
//! | weights, reversed | more endpoint modes | plane channel | .. | colours | modes | n | mode |
//! ```

use super::range::Range;
use crate::Size;

/// The weight grid that the lowest eleven bits describe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct BlockMode {
    pub columns: u8,
    pub rows: u8,
    pub dual_plane: bool,
    pub range: Range,
    /// The length of the weights' sequence.
    pub weight_bits: u8,
}

pub(super) static BLOCK_MODES: [Option<BlockMode>; 2048] = {
    let mut modes = [None; 2048];
    let mut bits = 0;
    while bits < modes.len() {
        modes[bits] = BlockMode::parse(bits as u32);
        bits += 1;
    }
    modes
};

impl BlockMode {
    const fn parse(bits: u32) -> Option<Self> {
        let (a, b) = (bits >> 5 & 3, bits >> 7 & 3);
        let (mut precise, mut dual_plane) = (bits >> 9 & 1, bits >> 10 == 1);
        let (columns, rows) = match (bits & 3, bits >> 2 & 3, b) {
            (0, 0, _) => return None,
            (0, _, 0) => (12, a + 2),
            (0, _, 1) => (a + 2, 12),
            (0, _, 2) => {
                (precise, dual_plane) = (0, false);
                (a + 6, (bits >> 9) + 6)
            }
            (0, _, _) if a == 0 => (6, 10),
            (0, _, _) if a == 1 => (10, 6),
            (0, _, _) => return None,
            (_, 0, _) => (b + 4, a + 2),
            (_, 1, _) => (b + 8, a + 2),
            (_, 2, _) => (a + 2, b + 8),
            (_, _, 0 | 1) => (a + 2, b + 6),
            _ => (b, a + 2),
        };
        let upper_range = if bits & 3 == 0 { bits >> 2 & 3 } else { bits & 3 };
        let range = Range::at((2 * upper_range + (bits >> 4 & 1) - 2 + 6 * precise) as usize);
        let count = (columns * rows) << dual_plane as u32;
        let weight_bits = range.sequence_bits(count);
        if count > 64 || weight_bits < 24 || weight_bits > 96 {
            return None;
        }
        Some(Self {
            columns: columns as u8,
            rows: rows as u8,
            dual_plane,
            range,
            weight_bits: weight_bits as u8,
        })
    }

    /// The size of the grid of weights.
    #[cfg_attr(optimized, inline(always))]
    pub fn grid(self) -> Size {
        Size::new(self.columns.into(), self.rows.into())
    }

    /// The number of weights in both planes together.
    #[cfg_attr(optimized, inline(always))]
    pub fn weight_count(self) -> usize {
        (usize::from(self.columns) * usize::from(self.rows)) << usize::from(self.dual_plane)
    }
}

/// How one partition's values make its two endpoints: one of the specification's 16 modes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct EndpointMode(pub u8);

impl EndpointMode {
    pub const GREY: Self = Self(0);
    pub const GREY_OFFSET: Self = Self(1);
    pub const HDR_GREY_LARGE_RANGE: Self = Self(2);
    pub const HDR_GREY_SMALL_RANGE: Self = Self(3);
    pub const GREY_ALPHA: Self = Self(4);
    pub const GREY_ALPHA_OFFSET: Self = Self(5);
    pub const RGB_SCALE: Self = Self(6);
    pub const HDR_RGB_SCALE: Self = Self(7);
    pub const RGB: Self = Self(8);
    pub const RGB_OFFSET: Self = Self(9);
    pub const RGB_SCALE_ALPHA: Self = Self(10);
    pub const RGBA: Self = Self(12);
    pub const RGBA_OFFSET: Self = Self(13);
    pub const HDR_RGB_LDR_ALPHA: Self = Self(14);
    pub const HDR_RGBA: Self = Self(15);

    /// Half the number of values that it takes.
    #[cfg_attr(optimized, inline(always))]
    pub const fn pairs(self) -> usize {
        self.0 as usize / 4 + 1
    }
}

/// The lowest twelve bits of a block of one LDR colour.
pub(super) const VOID_EXTENT: u32 = 0xDFC;
const VOID_EXTENT_HDR_FLAG: u32 = 1 << 9;

pub(super) enum Block {
    Illegal,
    /// A void extent: one colour throughout.
    Constant([u8; 4]),
    HdrConstant,
    Weighted(Header),
}

pub(super) struct Header {
    pub mode: BlockMode,
    pub partitions: usize,
    pub seed: u32,
    pub endpoint_modes: [EndpointMode; 4],
    /// The channel that the second plane of weights governs, if there is one.
    pub plane_channel: u8,
    pub color_range: Range,
    pub color_count: usize,
    /// The colours' sequence, and nothing above it.
    pub color_stream: u128,
}

/// Where the colours start, given the number of partitions.
#[cfg_attr(optimized, inline(always))]
pub(super) const fn color_start(partitions: usize) -> u32 {
    if partitions == 1 { 17 } else { 29 }
}

impl Block {
    #[cfg_attr(optimized, inline(always))]
    pub fn parse(bits: u128, footprint: Size) -> Self {
        if bits as u32 & 0x1FF == VOID_EXTENT & 0x1FF {
            return Self::void_extent(bits);
        }
        match Header::parse(bits, footprint) {
            Some(header) => Self::Weighted(header),
            None => Self::Illegal,
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn void_extent(bits: u128) -> Self {
        let [left, right, top, bottom] = [12, 25, 38, 51].map(|shift| bits as u64 >> shift & 0x1FFF);
        let unbounded = left & right & top & bottom == 0x1FFF;
        if bits as u32 & VOID_EXTENT != VOID_EXTENT || !(unbounded || left < right && top < bottom) {
            return Self::Illegal;
        }
        if bits as u32 & VOID_EXTENT_HDR_FLAG != 0 {
            return Self::HdrConstant;
        }
        let [.., red, _, green, _, blue, _, alpha] = bits.to_le_bytes();
        Self::Constant([red, green, blue, alpha])
    }
}

impl Header {
    #[cfg_attr(optimized, inline(always))]
    fn parse(bits: u128, footprint: Size) -> Option<Self> {
        let low = bits as u32;
        let (mode, partitions) = (BLOCK_MODES[low as usize % 2048]?, (low >> 11) as usize % 4 + 1);
        let fits = u32::from(mode.columns) <= footprint.width() && u32::from(mode.rows) <= footprint.height();
        if !fits || mode.dual_plane && partitions == 4 {
            return None;
        }
        let mut color_end = 128 - u32::from(mode.weight_bits);
        let shared_mode = EndpointMode((low >> if partitions == 1 { 13 } else { 25 }) as u8 & 15);
        let (mut endpoint_modes, mut pairs) = ([shared_mode; 4], partitions * shared_mode.pairs());
        let class_above = low >> 23 & 3;
        if partitions > 1 && class_above != 0 {
            // Each partition has a bit that raises its class, and then two that pick within it.
            color_end -= 3 * partitions as u32 - 4;
            let fields = u32::from(shared_mode.0) | ((bits >> color_end) as u32) << 4;
            pairs = 0;
            for at in 0..partitions {
                let class = class_above - 1 + (fields >> at & 1);
                endpoint_modes[at] = EndpointMode((class << 2 | fields >> (partitions + 2 * at) & 3) as u8);
                pairs += endpoint_modes[at].pairs();
            }
        }
        color_end -= 2 * u32::from(mode.dual_plane);
        let (color_range, length) =
            Range::for_colors(pairs, color_end.checked_sub(color_start(partitions))?)?;
        Some(Self {
            mode,
            partitions,
            seed: low >> 13 & 1023,
            endpoint_modes,
            plane_channel: (bits >> color_end) as u8 & 3,
            color_range,
            color_count: 2 * pairs,
            color_stream: bits >> color_start(partitions) & ((1 << length) - 1),
        })
    }
}
