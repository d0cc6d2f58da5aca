//! The pixel formats: each base format with each of its channel selectors.
//!
//! Names list fields from the highest bit of a little-endian integer down.

use std::sync::LazyLock;

use tex_core::Channel::{A, B, G, R, X};
use tex_core::Numeric::{Float, SharedExponent, Sint, Snorm, Uint, Unorm};
use tex_core::{
    BlockCodec, Channel, Format, IndexWidth, Numeric, PackedFormat, PixelFormat, Select, Swizzle,
};

/// The bits of a format word that count: the base format and the selector.
const MEANINGFUL: u32 = 0xFF00_7000;

/// What a base format stores, which decides the selectors that it has.
#[derive(Clone, Copy)]
enum Base {
    /// One or two channels, which a selector spreads over the four outputs.
    Narrow(PixelFormat),
    /// Red, green and blue with these widths and meanings, under this many unused bits.
    Three([(u8, Numeric); 3], u8),
    /// Three colours of one kind, and an alpha field that a selector moves to either end.
    Four { color: (u8, Numeric), alpha: (u8, Numeric) },
    /// Blocks whose alpha a selector can hide.
    Blocks(BlockCodec),
    /// Indices. The selector orders the channels of the palette.
    Indexed(IndexWidth),
    /// Selectors that follow no rule.
    Listed(&'static [(&'static str, PixelFormat)]),
    /// Video, under these selectors.
    Yuv(&'static [&'static str]),
}

const fn one(numeric: Numeric, bits: u8) -> Base {
    Base::Narrow(PixelFormat::array(numeric, bits, &[R]))
}

const fn two(numeric: Numeric, bits: u8) -> Base {
    Base::Narrow(PixelFormat::array(numeric, bits, &[R, G]))
}

const fn four(numeric: Numeric, bits: u8) -> Base {
    Base::Four { color: (bits, numeric), alpha: (bits, numeric) }
}

const fn from_high(numeric: Numeric, fields: &[(Channel, u8)]) -> PixelFormat {
    PixelFormat::Packed(PackedFormat::from_high(numeric, fields))
}

const YUV420: Base = Base::Yuv(&["YUV_CSC0", "YVU_CSC0", "YUV_CSC1", "YVU_CSC1"]);

const BASES: &[(u8, &str, Base)] = {
    use Base::*;
    use BlockCodec::*;
    &[
        (0x00, "U8", one(Unorm, 8)),
        (0x01, "S8", one(Snorm, 8)),
        (0x02, "U4U4U4U4", four(Unorm, 4)),
        (0x03, "U8U3U3U2", Listed(&[("ARGB", from_high(Unorm, &[(A, 8), (R, 3), (G, 3), (B, 2)]))])),
        (0x04, "U1U5U5U5", Four { color: (5, Unorm), alpha: (1, Unorm) }),
        (0x05, "U5U6U5", Three([(5, Unorm), (6, Unorm), (5, Unorm)], 0)),
        (0x06, "S5S5U6", Three([(5, Snorm), (5, Snorm), (6, Unorm)], 0)),
        (0x07, "U8U8", two(Unorm, 8)),
        (0x08, "S8S8", two(Snorm, 8)),
        (0x09, "U16", one(Unorm, 16)),
        (0x0A, "S16", one(Snorm, 16)),
        (0x0B, "F16", one(Float, 16)),
        (0x0C, "U8U8U8U8", four(Unorm, 8)),
        (0x0D, "S8S8S8S8", four(Snorm, 8)),
        (0x0E, "U2U10U10U10", Four { color: (10, Unorm), alpha: (2, Unorm) }),
        (0x0F, "U16U16", two(Unorm, 16)),
        (0x10, "S16S16", two(Snorm, 16)),
        (0x11, "F16F16", two(Float, 16)),
        (0x12, "F32", one(Float, 32)),
        (0x13, "F32M", Narrow(from_high(Float, &[(X, 1), (R, 31)]))),
        (0x14, "X8S8S8U8", Three([(8, Unorm), (8, Snorm), (8, Snorm)], 8)),
        (
            0x15,
            "X8U24",
            Listed(&[
                ("SD", from_high(Unorm, &[(X, 8), (R, 24)])),
                ("DS", from_high(Unorm, &[(R, 24), (X, 8)])),
            ]),
        ),
        (0x17, "U32", one(Uint, 32)),
        (0x18, "S32", one(Sint, 32)),
        (0x19, "SE5M9M9M9", Three([(9, SharedExponent); 3], 5)),
        (0x1A, "F11F11F10", Three([(11, Float), (11, Float), (10, Float)], 0)),
        (0x1B, "F16F16F16F16", four(Float, 16)),
        (0x1C, "U16U16U16U16", four(Unorm, 16)),
        (0x1D, "S16S16S16S16", four(Snorm, 16)),
        (0x1E, "F32F32", two(Float, 32)),
        (0x1F, "U32U32", two(Uint, 32)),
        (0x80, "PVRT2BPP", Blocks(Pvrtc2Bpp)),
        (0x81, "PVRT4BPP", Blocks(Pvrtc4Bpp)),
        (0x82, "PVRTII2BPP", Blocks(PvrtcIi2Bpp)),
        (0x83, "PVRTII4BPP", Blocks(PvrtcIi4Bpp)),
        (0x84, "ETC1", Listed(&[("XBGR", PixelFormat::ETC1)])),
        (0x85, "UBC1", Blocks(Bc1)),
        (0x86, "UBC2", Blocks(Bc2)),
        (0x87, "UBC3", Blocks(Bc3)),
        (0x88, "UBC4", Narrow(PixelFormat::block(Bc4))),
        (0x89, "SBC4", Narrow(PixelFormat::block(Bc4Signed))),
        (0x8A, "UBC5", Narrow(PixelFormat::block(Bc5))),
        (0x8B, "SBC5", Narrow(PixelFormat::block(Bc5Signed))),
        (0x90, "YUV420P2", YUV420),
        (0x91, "YUV420P3", YUV420),
        (
            0x92,
            "YUV422",
            Yuv(&[
                "YUYV_CSC0",
                "YVYU_CSC0",
                "UYVY_CSC0",
                "VYUY_CSC0",
                "YUYV_CSC1",
                "YVYU_CSC1",
                "UYVY_CSC1",
                "VYUY_CSC1",
            ]),
        ),
        (0x94, "P4", Indexed(IndexWidth::Four)),
        (0x95, "P8", Indexed(IndexWidth::Eight)),
        (0x98, "U8U8U8", Three([(8, Unorm); 3], 0)),
        (0x99, "S8S8S8", Three([(8, Snorm); 3], 0)),
        (0x9A, "U2F10F10F10", Four { color: (10, Float), alpha: (2, Unorm) }),
    ]
};

/// Each selector's number and name, and what it does.
type Selectors<T> = &'static [(u32, &'static str, T)];

// Of rows that mean the same, the core takes the first. So the default selector leads each list,
// and those whose alpha is a constant 0, which reads as opaque here, come last.
const ONE_CHANNEL: Selectors<[Select; 4]> = {
    use Select::{One, R, Zero};
    &[
        (0, "R", [R, Zero, Zero, One]),
        (2, "111R", [R, One, One, One]),
        (3, "RRRR", [R, R, R, R]),
        (5, "1RRR", [R, R, R, One]),
        (6, "R000", [Zero, Zero, Zero, R]),
        (7, "R111", [One, One, One, R]),
        (1, "000R", [R, Zero, Zero, One]),
        (4, "0RRR", [R, R, R, One]),
    ]
};

const TWO_CHANNELS: Selectors<[Select; 4]> = {
    use Select::{G, One, R, Zero};
    &[
        (0, "GR", [R, G, Zero, One]),
        (2, "GRRR", [R, R, R, G]),
        (3, "RGGG", [G, G, G, R]),
        (4, "GRGR", [R, G, R, G]),
        (1, "00GR", [R, G, Zero, One]),
        (5, "00RG", [G, R, Zero, One]),
    ]
};

const THREE_CHANNELS: Selectors<[Channel; 3]> = &[(1, "RGB", [R, G, B]), (0, "BGR", [B, G, R])];

const FOUR_CHANNELS: Selectors<[Channel; 4]> = &[
    (1, "ARGB", [A, R, G, B]),
    (0, "ABGR", [A, B, G, R]),
    (2, "RGBA", [R, G, B, A]),
    (3, "BGRA", [B, G, R, A]),
    (4, "XBGR", [X, B, G, R]),
    (5, "XRGB", [X, R, G, B]),
    (6, "RGBX", [R, G, B, X]),
    (7, "BGRX", [B, G, R, X]),
];

const BLOCK_ALPHA: Selectors<Swizzle> = &[(0, "ABGR", Swizzle::IDENTITY), (4, "XBGR", Swizzle::OPAQUE)];

/// Fields from the highest bit down, each with a meaning of its own.
fn mixed(fields: impl Iterator<Item = (Channel, (u8, Numeric))> + Clone) -> PixelFormat {
    let widths: Vec<_> = fields.clone().map(|(channel, (bits, _))| (channel, bits)).collect();
    let plain = PackedFormat::from_high(Unorm, &widths);
    PixelFormat::Packed(
        fields.fold(plain, |format, (channel, (_, numeric))| format.with_numeric(channel, numeric)),
    )
}

impl Base {
    fn selectors(self, name: &'static str) -> Vec<(u32, &'static str, PixelFormat)> {
        fn each<T: Copy>(
            table: Selectors<T>,
            format: impl Fn(T) -> PixelFormat,
        ) -> Vec<(u32, &'static str, PixelFormat)> {
            table.iter().map(|&(number, name, effect)| (number, name, format(effect))).collect()
        }
        match self {
            Self::Narrow(stored) => {
                let table = if stored.channel_bits()[1] == 0 { ONE_CHANNEL } else { TWO_CHANNELS };
                each(table, |selects| match stored {
                    PixelFormat::Packed(packed) => {
                        PixelFormat::Packed(packed.swizzled(Swizzle::new(selects)))
                    }
                    // Spelling out the codec's own output would hide that other containers have this format.
                    PixelFormat::Block(codec, _) if selects != table[0].2 => {
                        PixelFormat::Block(codec, Swizzle::new(selects))
                    }
                    _ => stored,
                })
            }
            Self::Three(fields, unused) => each(THREE_CHANNELS, |order| {
                let unused = (unused > 0).then_some((X, (unused, Unorm)));
                mixed(unused.into_iter().chain(order.map(|channel| (channel, fields[channel as usize]))))
            }),
            Self::Four { color, alpha } => each(FOUR_CHANNELS, |order| {
                mixed(
                    order
                        .into_iter()
                        .map(|channel| (channel, if matches!(channel, A | X) { alpha } else { color })),
                )
            }),
            Self::Blocks(codec) => each(BLOCK_ALPHA, |swizzle| PixelFormat::Block(codec, swizzle)),
            Self::Indexed(width) => each(FOUR_CHANNELS, |_| PixelFormat::Indexed(width)),
            Self::Listed(rows) => {
                (0..).zip(rows).map(|(number, &(name, format))| (number, name, format)).collect()
            }
            Self::Yuv(names) => (0..)
                .zip(names)
                .map(|(number, &selector)| (number, selector, PixelFormat::Unsupported(name)))
                .collect(),
        }
    }
}

/// Every pixel format of GXT: a row for each base format and selector, the default selector first.
pub fn formats() -> &'static [Format] {
    static FORMATS: LazyLock<Vec<Format>> = LazyLock::new(|| {
        let rows = BASES.iter().flat_map(|&(code, name, base)| {
            base.selectors(name).into_iter().map(move |(number, selector, pixel_format)| {
                Format::new(u32::from(code) << 24 | number << 12, name, pixel_format).with_selector(selector)
            })
        });
        rows.collect()
    });
    &FORMATS
}

pub(crate) fn find(word: u32) -> Option<Format> {
    formats().iter().copied().find(|format| format.code() == word & MEANINGFUL)
}

/// The name of the base format in the top byte of `word`.
pub(crate) fn base_name(word: u32) -> Option<&'static str> {
    BASES.iter().find(|(code, ..)| u32::from(*code) == word >> 24).map(|(_, name, _)| *name)
}

/// `word` naming `format`, with its ignored bits kept.
pub(crate) fn store(word: u32, format: Format) -> u32 {
    word & !MEANINGFUL | format.code()
}

/// How the palette of an indexed `format` stores a colour.
pub(crate) fn palette_entry(format: Format) -> PixelFormat {
    let selector = FOUR_CHANNELS.iter().find(|(_, name, _)| format.selector() == Some(name));
    from_high(Unorm, &selector.unwrap_or(&FOUR_CHANNELS[0]).2.map(|channel| (channel, 8)))
}

/// Whether `format` may stand in for another: it is no depth format, and the GPU shows it as texkit does.
pub(crate) fn is_substitute(format: Format) -> bool {
    !matches!(format.name(), "F32M" | "X8U24") && !format.selector().is_some_and(|name| name.starts_with('0'))
}
