//! The description of a packed pixel.

use std::fmt;

use super::{Field, Numeric, Select, Swizzle};

/// What a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    /// Red.
    R,
    /// Green.
    G,
    /// Blue.
    B,
    /// Alpha.
    A,
    /// Luminance, which goes to red, green and blue.
    L,
    /// Nothing: the bits are ignored, and written as zero.
    X,
}

/// Where one channel of a decoded pixel comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// It is always 0.
    Zero,
    /// It is always 1.
    One,
    /// It is stored in this field.
    Field(Field),
}

/// A step between the fields and the pixel that involves several channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Transform {
    None,
    BlueScreen,
    AlphaScale,
}

/// A pixel of up to 128 bits. Two descriptions of the same bits are equal.
///
/// ```
/// use tex_codecs::{Channel::*, Numeric::Unorm, PackedFormat};
///
/// let in_memory = PackedFormat::array(Unorm, 8, &[B, G, R, A]);
/// let as_integer = PackedFormat::from_high(Unorm, &[(A, 8), (R, 8), (G, 8), (B, 8)]);
/// assert_eq!(in_memory, as_integer);
/// ```
///
/// The constructors are meant for constant tables. They panic on a pixel that is neither four
/// bits nor whole bytes, and on a field that is empty, wider than 32 bits or spread over five
/// bytes; in a constant, that is a compile error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PackedFormat {
    bits: u8,
    sources: [Source; 4],
    pub(super) transform: Transform,
}

impl PackedFormat {
    /// Bytes R, G, B, A.
    pub const RGBA8: Self = Self::array(Numeric::Unorm, 8, &[Channel::R, Channel::G, Channel::B, Channel::A]);

    const EMPTY: Self = Self {
        bits: 0,
        sources: [Source::Zero, Source::Zero, Source::Zero, Source::One],
        transform: Transform::None,
    };

    /// Fields of `bits` bits each, in memory order.
    pub const fn array(numeric: Numeric, bits: u8, channels: &[Channel]) -> Self {
        let (mut format, mut next) = (Self::EMPTY, 0);
        while next < channels.len() {
            format = format.push(channels[next], bits, numeric);
            next += 1;
        }
        format.checked()
    }

    /// Fields with their widths, from the lowest bit of a little-endian integer up.
    pub const fn from_low(numeric: Numeric, fields: &[(Channel, u8)]) -> Self {
        let (mut format, mut next) = (Self::EMPTY, 0);
        while next < fields.len() {
            format = format.push(fields[next].0, fields[next].1, numeric);
            next += 1;
        }
        format.checked()
    }

    /// Fields with their widths, from the highest bit of a little-endian integer down.
    pub const fn from_high(numeric: Numeric, fields: &[(Channel, u8)]) -> Self {
        let (mut format, mut left) = (Self::EMPTY, fields.len());
        while left > 0 {
            left -= 1;
            format = format.push(fields[left].0, fields[left].1, numeric);
        }
        format.checked()
    }

    /// Gives the field of `channel` another meaning than the others have.
    #[must_use]
    pub const fn with_numeric(mut self, channel: Channel, numeric: Numeric) -> Self {
        let (mut position, end) = positions(channel);
        while position < end {
            if let Source::Field(field) = &mut self.sources[position] {
                field.numeric = numeric;
            }
            position += 1;
        }
        self.checked()
    }

    /// Rearranges the decoded channels.
    #[must_use]
    pub const fn swizzled(mut self, swizzle: Swizzle) -> Self {
        let (stored, selects, mut position) = (self.sources, swizzle.selects(), 0);
        while position < 4 {
            self.sources[position] = match selects[position] {
                Select::Zero => Source::Zero,
                Select::One => Source::One,
                channel => stored[channel as usize],
            };
            position += 1;
        }
        if matches!((self.transform, selects[3]), (Transform::BlueScreen, Select::One)) {
            self.transform = Transform::None;
        }
        self
    }

    /// Makes pure blue stand for transparent black.
    #[must_use]
    pub const fn with_blue_screen(self) -> Self {
        Self { transform: Transform::BlueScreen, ..self }
    }

    /// Makes alpha a brightness: the pixel is opaque, with colour `rgb * a * 8`.
    #[must_use]
    pub const fn with_alpha_as_scale(self) -> Self {
        Self { transform: Transform::AlphaScale, ..self }
    }

    /// The bits that one pixel takes. Of two four-bit pixels, the first is in the low nibble.
    pub const fn bits(self) -> u32 {
        self.bits as u32
    }

    /// Where red, green, blue and alpha come from.
    pub const fn sources(self) -> [Source; 4] {
        self.sources
    }

    /// Whether pure blue stands for transparent black.
    pub const fn has_blue_screen(self) -> bool {
        matches!(self.transform, Transform::BlueScreen)
    }

    /// Whether alpha is a brightness.
    pub const fn has_alpha_as_scale(self) -> bool {
        matches!(self.transform, Transform::AlphaScale)
    }

    /// For red, green, blue and alpha, the bits that must be rewritten to change that channel.
    pub fn channel_masks(self) -> [u128; 4] {
        let whole_pixel = u128::MAX >> (128 - self.bits());
        match self.transform {
            Transform::BlueScreen => [whole_pixel; 4],
            Transform::AlphaScale => [whole_pixel, whole_pixel, whole_pixel, 0],
            Transform::None => self.sources.map(|source| match source {
                Source::Field(field) if field.numeric == Numeric::SharedExponent => whole_pixel,
                Source::Field(field) => u128::from(field.max()) << field.shift,
                Source::Zero | Source::One => 0,
            }),
        }
    }

    /// Each field once, with the first channel that shows it.
    pub(super) fn fields(self) -> impl Iterator<Item = (usize, Field)> {
        self.sources.into_iter().enumerate().filter_map(move |(channel, source)| match source {
            Source::Field(field) if !self.sources[..channel].contains(&source) => Some((channel, field)),
            _ => None,
        })
    }

    /// Whether red, green and blue all show one field.
    pub(super) fn is_grey(self) -> bool {
        let [r, g, b, _] = self.sources;
        matches!(r, Source::Field(_)) && r == g && g == b
    }

    const fn push(mut self, channel: Channel, bits: u8, numeric: Numeric) -> Self {
        assert!(bits > 0 && self.bits % 8 + bits <= 32, "a field must lie within four bytes");
        let (mut position, end) = positions(channel);
        while position < end {
            self.sources[position] = Source::Field(Field { shift: self.bits, bits, numeric });
            position += 1;
        }
        self.bits += bits;
        self
    }

    const fn checked(self) -> Self {
        let whole_bytes = self.bits > 0 && self.bits <= 128 && self.bits.is_multiple_of(8);
        assert!(self.bits == 4 || whole_bytes, "a pixel must be four bits or 1 to 16 bytes");
        let mut position = 0;
        while position < 4 {
            if let Source::Field(field) = self.sources[position] {
                let fits = match field.numeric {
                    Numeric::Float => matches!(field.bits, 10 | 11 | 16 | 31 | 32),
                    Numeric::SharedExponent => field.bits == 9 && self.bits == 32,
                    Numeric::Snorm => field.bits > 1,
                    _ => true,
                };
                assert!(fits, "the field's width does not suit its meaning");
            }
            position += 1;
        }
        self
    }
}

/// The start and end of the RGBA positions that a field for `channel` feeds.
const fn positions(channel: Channel) -> (usize, usize) {
    match channel {
        Channel::L => (0, 3),
        Channel::X => (0, 0),
        single => (single as usize, single as usize + 1),
    }
}

/// Lists the fields from the lowest bit up, as in `B5G6R5`.
impl fmt::Display for PackedFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let starting_at = |bit| self.fields().filter(move |(_, field)| field.shift() == bit);
        for (channel, field) in (0..self.bits()).flat_map(starting_at) {
            let name = if channel == 0 && self.is_grey() { 'L' } else { ['R', 'G', 'B', 'A'][channel] };
            let kind = match field.numeric {
                Numeric::Unorm => "",
                Numeric::Snorm => "s",
                Numeric::Uint => "ui",
                Numeric::Sint => "i",
                Numeric::Float => "f",
                Numeric::SharedExponent => "e",
            };
            write!(f, "{name}{}{kind}", field.bits)?;
        }
        Ok(())
    }
}
