//! BC7. From the lowest bit up, a block holds:
//!
//! ```text
//! mode | variant | red, green, blue, alpha of every endpoint | parity bits | indices
//! ```

mod candidate;
mod collinear;
mod decode;
mod encode;
mod fit;
#[cfg(feature = "encode")]
mod parts;

pub(crate) struct Bc7;

/// A bit that all channels of an endpoint share, below their own bits.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Parity {
    Absent,
    PerSubset,
    PerEndpoint,
}

/// The widths of a mode's fields, in bits.
struct Mode {
    number: u32,
    subsets: usize,
    /// The variant is a partition or, with one subset, a [`Rotation`].
    variant: u32,
    color: u32,
    alpha: u32,
    parity: Parity,
    index: u32,
    /// A second set of indices lets one channel vary on its own.
    second_index: u32,
}

#[rustfmt::skip]
const MODES: [Mode; 8] = {
    use Parity::*;
    [
        Mode { number: 0, subsets: 3, variant: 4, color: 4, alpha: 0, parity: PerEndpoint, index: 3, second_index: 0 },
        Mode { number: 1, subsets: 2, variant: 6, color: 6, alpha: 0, parity: PerSubset,   index: 3, second_index: 0 },
        Mode { number: 2, subsets: 3, variant: 6, color: 5, alpha: 0, parity: Absent,      index: 2, second_index: 0 },
        Mode { number: 3, subsets: 2, variant: 6, color: 7, alpha: 0, parity: PerEndpoint, index: 2, second_index: 0 },
        Mode { number: 4, subsets: 1, variant: 3, color: 5, alpha: 6, parity: Absent,      index: 2, second_index: 3 },
        Mode { number: 5, subsets: 1, variant: 2, color: 7, alpha: 8, parity: Absent,      index: 2, second_index: 2 },
        Mode { number: 6, subsets: 1, variant: 0, color: 7, alpha: 7, parity: PerEndpoint, index: 4, second_index: 0 },
        Mode { number: 7, subsets: 2, variant: 6, color: 5, alpha: 5, parity: PerEndpoint, index: 2, second_index: 0 },
    ]
};

impl Mode {
    fn channel_bits(&self, channel: usize) -> u32 {
        if channel < 3 { self.color } else { self.alpha }
    }

    /// Where a channel of an endpoint lies. Subset `s` has endpoints `2s` and `2s + 1`.
    fn endpoint_position(&self, endpoint: usize, channel: usize) -> u32 {
        let earlier_channels = (2 * self.subsets * channel) as u32 * self.color;
        self.number + 1 + self.variant + earlier_channels + endpoint as u32 * self.channel_bits(channel)
    }

    /// Where the parity bit of an endpoint lies.
    fn parity_position(&self, endpoint: usize) -> u32 {
        let earlier = match self.parity {
            Parity::Absent => 0,
            Parity::PerSubset => endpoint / 2,
            Parity::PerEndpoint => endpoint,
        };
        self.endpoint_position(2 * self.subsets, 3) + earlier as u32
    }

    /// Where the first set of indices starts.
    fn index_position(&self) -> u32 {
        self.parity_position(2 * self.subsets)
    }

    /// Where the second set of indices starts.
    fn second_index_position(&self) -> u32 {
        self.index_position() + 16 * self.index - 1
    }
}

/// The variant of a mode that has two sets of indices.
#[derive(Clone, Copy)]
struct Rotation(usize);

impl Rotation {
    /// The channel that is stored in each place: one trades places with alpha.
    fn channels(self) -> [usize; 4] {
        let mut channels = [0, 1, 2, 3];
        channels.swap((self.0 + 3) % 4, 3);
        channels
    }

    /// Whether the first set of indices is that of the lone channel.
    fn swaps_indices(self) -> bool {
        self.0 >= 4
    }
}
