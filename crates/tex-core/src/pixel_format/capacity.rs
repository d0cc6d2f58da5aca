//! Which values a pixel format can hold, and so whether a conversion loses any.

use tex_codecs::{BlockCodec, Numeric, Select, Source};

use super::PixelFormat;

/// The narrowest channel type that holds every value of a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Precision {
    /// `u8`.
    Eight,
    /// `u16`.
    Sixteen,
    /// `f32`: the values may be negative or above 1, or have more than 16 bits.
    Float,
}

/// The values that one decoded channel can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Values {
    Zero,
    One,
    /// Channels with the same `store` always show the same value.
    Stored {
        numeric: Numeric,
        bits: u32,
        store: u32,
    },
}

impl Values {
    fn holds(self, source: Self) -> bool {
        use Numeric::*;
        let Self::Stored { numeric: to, bits: room, .. } = self else { return self == source };
        let Self::Stored { numeric: from, bits, .. } = source else { return true };
        let float_mantissa = match room {
            10 | 11 => room - 4,
            16 => 11,
            _ => 24,
        };
        let float_has_sign = matches!(room, 16 | 32);
        match (from, to) {
            _ if (from, bits) == (to, room) => true,
            (Unorm, _) if bits == 1 => true,
            // Five bits widened to six would no longer decode to the same bytes.
            (Unorm, Unorm) | (Snorm, Snorm) => room >= bits.max(8),
            (Uint, Uint) | (Sint, Sint) => room >= bits,
            // Two spare bits keep a float nearer to its value than to any other.
            (Unorm | Uint, Float) => float_mantissa >= bits.max(8) + 2,
            (Snorm | Sint, Float) => float_has_sign && float_mantissa >= bits.max(8) + 2,
            (Float, Float) => room >= bits && (float_has_sign || bits != 16),
            (SharedExponent, Float) => room >= 16,
            _ => false,
        }
    }

    fn bits(self) -> u32 {
        match self {
            Self::Stored { bits, .. } => bits,
            Self::Zero | Self::One => 0,
        }
    }

    fn precision(self) -> Precision {
        match self {
            Self::Zero | Self::One | Self::Stored { numeric: Numeric::Unorm, bits: ..=8, .. } => {
                Precision::Eight
            }
            Self::Stored { numeric: Numeric::Unorm, bits: ..=16, .. } => Precision::Sixteen,
            Self::Stored { .. } => Precision::Float,
        }
    }
}

/// The first `colors` channels with `bits` bits each, and alpha with `alpha_bits`.
fn channels(numeric: Numeric, bits: u32, colors: u32, alpha_bits: u32) -> [Values; 4] {
    [0, 1, 2, 3].map(|store| match store {
        3 if alpha_bits == 0 => Values::One,
        3 => Values::Stored { numeric: Numeric::Unorm, bits: alpha_bits, store },
        _ if store < colors => Values::Stored { numeric, bits, store },
        _ => Values::Zero,
    })
}

fn codec_values(codec: BlockCodec) -> [Values; 4] {
    use BlockCodec::*;
    use Numeric::{Float, Snorm, Unorm};
    match codec {
        Bc1 | Etc2RgbA1 => channels(Unorm, 8, 3, 1),
        Bc2 | Etc1A4 => channels(Unorm, 8, 3, 4),
        Etc1 | Etc2Rgb => channels(Unorm, 8, 3, 0),
        Bc4 => channels(Unorm, 8, 1, 0),
        Bc5 => channels(Unorm, 8, 2, 0),
        Bc4Signed => channels(Snorm, 8, 1, 0),
        Bc5Signed => channels(Snorm, 8, 2, 0),
        EacR => channels(Unorm, 11, 1, 0),
        EacRg => channels(Unorm, 11, 2, 0),
        EacRSigned => channels(Snorm, 11, 1, 0),
        EacRgSigned => channels(Snorm, 11, 2, 0),
        Bc6h | Bc6hSigned => channels(Float, 16, 3, 0),
        AstcHdr(_) => [0, 1, 2, 3].map(|store| Values::Stored { numeric: Float, bits: 16, store }),
        _ => channels(Unorm, 8, 3, 8),
    }
}

impl PixelFormat {
    /// The narrowest channel type that holds every value of this format.
    pub fn precision(self) -> Precision {
        self.values().map(Values::precision).into_iter().fold(Precision::Eight, Ord::max)
    }

    /// The bits of decoded red, green, blue and alpha. A constant channel has none.
    pub fn channel_bits(self) -> [u32; 4] {
        self.values().map(Values::bits)
    }

    /// Whether a pixel can be anything but opaque.
    pub fn has_alpha(self) -> bool {
        self.values()[3] != Values::One
    }

    /// Whether red, green and blue are one stored value.
    pub fn is_grey(self) -> bool {
        let [r, g, b, _] = self.values();
        r.bits() > 0 && r == g && g == b
    }

    /// Whether every picture in `source` converts to this format with no loss.
    pub fn holds(self, source: Self) -> bool {
        match (self, source) {
            (Self::Unsupported(_), _) | (_, Self::Unsupported(_)) => false,
            _ if self == source => true,
            (Self::Indexed(to), Self::Indexed(from)) => to.bits() >= from.bits(),
            (Self::Packed(to), _) if !to.has_blue_screen() && !to.has_alpha_as_scale() => {
                let mut channels = self.values().into_iter().zip(source.values());
                channels.all(|(to, from)| to.holds(from)) && self.merged_channels(source) == 0
            }
            _ => false,
        }
    }

    /// Whether red, green and blue are all stored. Formats without them hold data, not pictures.
    pub fn has_color(self) -> bool {
        self.channel_bits()[..3].iter().all(|&bits| bits > 0)
    }

    /// Whether a transparent pixel is always black.
    pub(crate) fn lacks_hidden_color(self) -> bool {
        match self {
            Self::Packed(packed) => packed.has_blue_screen(),
            _ => matches!(self.codec(), Some(BlockCodec::Bc1 | BlockCodec::Etc2RgbA1)) && self.has_alpha(),
        }
    }

    /// Whether values may be negative.
    pub fn is_signed(self) -> bool {
        matches!(self.values()[0], Values::Stored { numeric: Numeric::Snorm | Numeric::Sint, .. })
    }

    /// Whether values may go beyond -1 to 1, as those of floats and of BC6H do.
    pub fn holds_floats(self) -> bool {
        self.precision() == Precision::Float && !self.signed_channels()[0]
    }

    /// Which of red, green, blue and alpha run from -1 to 1.
    #[doc(hidden)]
    pub fn signed_channels(self) -> [bool; 4] {
        self.values().map(|values| matches!(values, Values::Stored { numeric: Numeric::Snorm, .. }))
    }

    /// The lowest and the highest value of its colour, unless it has plain integers or full floats.
    pub(crate) fn range(self) -> Option<std::ops::RangeInclusive<f32>> {
        const LARGEST_HALF: f32 = 65504.0;
        let Values::Stored { numeric, bits, .. } = self.values()[0] else { return None };
        match (numeric, bits) {
            _ if matches!(self, Self::Packed(packed) if packed.has_alpha_as_scale()) => Some(0.0..=8.0),
            _ if self.codec() == Some(BlockCodec::Bc6h) => Some(0.0..=LARGEST_HALF),
            (Numeric::Unorm, _) => Some(0.0..=1.0),
            (Numeric::Snorm, _) => Some(-1.0..=1.0),
            (Numeric::Float, 16) => Some(-LARGEST_HALF..=LARGEST_HALF),
            (Numeric::Float, 10 | 11) => Some(0.0..=65024.0),
            (Numeric::SharedExponent, _) => Some(0.0..=65408.0),
            _ => None,
        }
    }

    /// A measure of what converting `source` to this format loses. It only serves to rank formats.
    pub(crate) fn loss_from(self, source: Self) -> u32 {
        let loss = |(to, from): (Values, Values)| match (to, from) {
            _ if to.holds(from) => 0,
            (
                Values::Stored { numeric: Numeric::Uint | Numeric::Sint, .. } | Values::Zero | Values::One,
                _,
            ) => 1000,
            _ if to.precision() < from.precision() => 100 - to.bits(),
            _ => 40 - to.bits(),
        };
        2000 * self.merged_channels(source)
            + self.values().into_iter().zip(source.values()).map(loss).sum::<u32>()
    }

    /// How many pairs of channels differ in `source` and share one stored value here.
    fn merged_channels(self, source: Self) -> u32 {
        let (to, from) = (self.values(), source.values());
        let pairs = (0..4).flat_map(|a| (0..a).map(move |b| (a, b)));
        pairs.filter(|&(a, b)| to[a].bits() > 0 && to[a] == to[b] && from[a] != from[b]).count() as u32
    }

    fn values(self) -> [Values; 4] {
        match self {
            Self::Packed(packed) if packed.has_alpha_as_scale() => channels(Numeric::Float, 16, 3, 0),
            Self::Packed(packed) if packed.has_blue_screen() => channels(Numeric::Unorm, 8, 3, 1),
            Self::Packed(packed) => packed.sources().map(|source| match source {
                Source::Zero => Values::Zero,
                Source::One => Values::One,
                Source::Field(field) => {
                    Values::Stored { numeric: field.numeric(), bits: field.bits(), store: field.shift() }
                }
            }),
            Self::Block(codec, swizzle) => swizzle.selects().map(|select| match select.position() {
                Some(position) => codec_values(codec)[position],
                None if select == Select::One => Values::One,
                None => Values::Zero,
            }),
            Self::Indexed(_) | Self::Unsupported(_) => channels(Numeric::Unorm, 8, 3, 8),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(name: &str) -> PixelFormat {
        PixelFormat::common_names().find(|(known, _)| *known == name).unwrap().1
    }

    #[test]
    fn only_conversions_that_keep_every_value_are_lossless() {
        let lossless =
            [("rgb565", "rgb8"), ("l8", "bgra8"), ("bc1", "rgba8"), ("bc6h", "rgb16f"), ("p4", "p8")];
        let lossy = [
            ("rgba8", "rgb8"),
            ("r8", "l8"),
            ("rgb8", "l8"),
            ("rgba16", "rgba16f"),
            ("eac-r", "r16f"),
            ("rgb10a2", "rgba16f"),
            ("rgba16f", "rgba16"),
            ("bc5s", "rgba16"),
            ("rgb8", "bc7"),
            ("rgba4444", "rgba5551"),
        ];
        for (cases, expected) in [(&lossless[..], true), (&lossy[..], false)] {
            for (from, to) in cases {
                assert_eq!(named(to).holds(named(from)), expected, "{from} to {to}");
            }
        }
    }
}
