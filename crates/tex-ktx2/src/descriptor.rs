//! The data format descriptor, as the Khronos Data Format Specification 1.3 defines its basic block.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::number::complete::le_u8;
use tex_core::backend::{Parsed, Put, Source, VULKAN, padding};
use tex_core::{BlockCodec, Channel, Format, Numeric, PackedFormat, PixelFormat, Swizzle};

const BLOCK_HEADER_SIZE: usize = 24;
const SAMPLE_SIZE: usize = 16;
/// These offsets count the descriptor's total size, which comes before the block.
const TRANSFER_AT: usize = 14;
const FLAGS_AT: usize = 15;
const UNIT_BYTES_AT: usize = 20;
const SAMPLES_AT: usize = 4 + BLOCK_HEADER_SIZE;

const LINEAR_TRANSFER: u8 = 1;
const SRGB_TRANSFER: u8 = 2;
const BT709_PRIMARIES: u8 = 1;

const ALPHA: u8 = 15;
const IS_LINEAR: u8 = 0x10;
const IS_EXPONENT: u8 = 0x20;
const IS_SIGNED: u8 = 0x40;
const IS_FLOAT: u8 = 0x80;

mod model {
    pub const RGBSDA: u8 = 1;
    pub const BC1: u8 = 128;
    pub const ETC2: u8 = 161;
    pub const ASTC: u8 = 162;
    pub const ETC1S: u8 = 163;
    pub const PVRTC: u8 = 164;
    pub const PVRTC2: u8 = 165;
    pub const UASTC: u8 = 166;
}

/// What a descriptor says that the format's number does not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Color {
    model: u8,
    primaries: u8,
    transfer: u8,
    flags: u8,
    /// What the first two samples hold, as the model numbers its channels.
    channels: [Option<u8>; 2],
}

impl Default for Color {
    fn default() -> Self {
        Self {
            model: model::RGBSDA,
            primaries: BT709_PRIMARIES,
            transfer: LINEAR_TRANSFER,
            flags: 0,
            channels: [None; 2],
        }
    }
}

impl Color {
    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let channel =
            |sample: usize| input.get(SAMPLES_AT + sample * SAMPLE_SIZE + 3).map(|channel| channel & 0xF);
        let channels = [channel(0), channel(1)];
        let (input, _sizes_and_kind) = padding(12)(input)?;
        (le_u8, le_u8, le_u8, le_u8)
            .map(|(model, primaries, transfer, flags)| Self { model, primaries, transfer, flags, channels })
            .parse(input)
    }

    pub fn is_basis(self) -> bool {
        matches!(self.model, model::ETC1S | model::UASTC)
    }

    pub fn is_uastc(self) -> bool {
        self.model == model::UASTC
    }

    /// What the four bytes of a transcoded pixel hold. Two channels of data lie in the grey and the alpha.
    pub fn basis_channels(self) -> &'static [Channel] {
        use Channel::{A, B, G, R, X};
        const RGB: u8 = 0;
        const ETC1S_RRR: u8 = 3;
        const ETC1S_GGG: u8 = 4;
        const UASTC_RRR: u8 = 4;
        const UASTC_RRRG: u8 = 5;
        const UASTC_RG: u8 = 6;
        match (self.is_uastc(), self.channels) {
            (_, [Some(RGB), None]) => &[R, G, B, X],
            (false, [Some(ETC1S_RRR), None]) | (true, [Some(UASTC_RRR), _]) => &[R, X, X, X],
            (false, [Some(ETC1S_RRR), Some(ETC1S_GGG)]) | (true, [Some(UASTC_RRRG), _]) => &[R, X, X, G],
            (true, [Some(UASTC_RG), _]) => &[R, G, X, X],
            _ => &[R, G, B, A],
        }
    }

    pub fn is_srgb(self) -> bool {
        self.transfer == SRGB_TRANSFER
    }

    pub fn is_premultiplied(self) -> bool {
        self.flags & 1 != 0
    }
}

/// One channel's bits, and the values that stand for its ends.
struct Sample {
    offset: u32,
    bits: u32,
    channel: u8,
    lower: u32,
    upper: u32,
}

/// The descriptor of `format`, with the primaries and flags of `color`.
pub(crate) fn write(stored: Format, color: Color, is_srgb: bool) -> Vec<u8> {
    let format = stored.pixel_format();
    let (model, samples) = match format {
        PixelFormat::Block(codec, swizzle) => block_samples(codec, swizzle == Swizzle::OPAQUE),
        PixelFormat::Packed(packed) => (model::RGBSDA, packed_samples(packed)),
        _ => (0, Vec::new()),
    };
    let (unit, block_size) = (format.unit(), BLOCK_HEADER_SIZE + SAMPLE_SIZE * samples.len());
    let (vendor_and_kind, version) = (0_u32, 2_u16);
    let mut out = Vec::new();
    out.put(4 + block_size as u32).put(vendor_and_kind).put(version).put(block_size as u16);
    out.put_bytes(&[model, color.primaries, color.transfer, color.flags]);
    out.put_bytes(&[unit.size().width() as u8 - 1, unit.size().height() as u8 - 1, 0, 0]);
    out.put(0_u64);
    for Sample { offset, bits, channel, lower, upper } in samples {
        out.put(offset as u16).put(bits as u8 - 1).put(channel).put(0_u32).put(lower).put(upper);
    }
    set_unit_bytes(&mut out, format);
    set_srgb(&mut out, stored, is_srgb);
    out
}

/// Sets `bytesPlane0`. Older versions of the specification wanted 0 under supercompression, and the present one does not.
pub(crate) fn set_unit_bytes(descriptor: &mut [u8], format: PixelFormat) {
    if let Some(stored) = descriptor.get_mut(UNIT_BYTES_AT) {
        *stored = (format.unit().bits() / 8) as u8;
    }
}

pub(crate) fn set_premultiplied(descriptor: &mut [u8], is_premultiplied: bool) {
    descriptor[FLAGS_AT] = descriptor[FLAGS_AT] & !1 | u8::from(is_premultiplied);
}

/// Alpha stays linear under the sRGB curve. Its sample says so only in a format that has sRGB in its name, because
/// Khronos's validator wants the samples that follow from the format, whatever the transfer function.
pub(crate) fn set_srgb(descriptor: &mut [u8], format: Format, is_srgb: bool) {
    let Some((header, samples)) = descriptor.split_at_mut_checked(SAMPLES_AT) else { return };
    if is_srgb || header[TRANSFER_AT] == SRGB_TRANSFER {
        header[TRANSFER_AT] = if is_srgb { SRGB_TRANSFER } else { LINEAR_TRANSFER };
    }
    let block_size = usize::from(u16::from_le_bytes([header[10], header[11]]));
    let samples = samples
        .chunks_exact_mut(SAMPLE_SIZE)
        .take(block_size.saturating_sub(BLOCK_HEADER_SIZE) / SAMPLE_SIZE);
    for channel in samples.map(|sample| &mut sample[3]).filter(|channel| **channel & 0xF == ALPHA) {
        *channel = if is_srgb && VULKAN.color_space(format).is_some() {
            *channel | IS_LINEAR
        } else {
            *channel & !IS_LINEAR
        };
    }
}

fn float_sample(offset: u32, bits: u32, channel: u8, is_signed: bool) -> Sample {
    let (sign, lower) = if is_signed { (IS_SIGNED, (-1_f32).to_bits()) } else { (0, 0) };
    Sample { offset, bits, channel: channel | IS_FLOAT | sign, lower, upper: 1_f32.to_bits() }
}

fn packed_samples(packed: PackedFormat) -> Vec<Sample> {
    let mut fields: Vec<_> = (packed.sources().into_iter().zip([0, 1, 2, ALPHA]))
        .filter_map(
            |(source, channel)| if let Source::Field(field) = source { Some((field, channel)) } else { None },
        )
        .collect();
    fields.sort_by_key(|(field, _)| field.shift());
    let mut samples = Vec::new();
    for (field, channel) in fields {
        let (offset, bits) = (field.shift(), field.bits());
        let sample = |channel, lower, upper| Sample { offset, bits, channel, lower, upper };
        let largest = u32::MAX >> (32 - bits);
        match field.numeric() {
            Numeric::Snorm => {
                samples.push(sample(channel | IS_SIGNED, (largest / 2).wrapping_neg(), largest / 2))
            }
            Numeric::Uint => samples.push(sample(channel, 0, 1)),
            Numeric::Sint => samples.push(sample(channel | IS_SIGNED, u32::MAX, 1)),
            Numeric::Float => samples.push(float_sample(offset, bits, channel, bits >= 16)),
            // The specification's own table for this format gives these ends.
            Numeric::SharedExponent => {
                samples.extend([
                    sample(channel, 0, 8448),
                    Sample { offset: 27, bits: 5, channel: channel | IS_EXPONENT, lower: 15, upper: 31 },
                ]);
            }
            _ => samples.push(sample(channel, 0, largest)),
        }
    }
    samples
}

fn block_samples(codec: BlockCodec, is_opaque: bool) -> (u8, Vec<Sample>) {
    use BlockCodec::*;
    const ETC2_COLOR: u8 = 2;
    let (model, channels): (u8, &[u8]) = match codec {
        Bc1 => (model::BC1, if is_opaque { &[0] } else { &[1] }),
        Bc2 => (model::BC1 + 1, &[ALPHA, 0]),
        Bc3 => (model::BC1 + 2, &[ALPHA, 0]),
        Bc4 | Bc4Signed => (model::BC1 + 3, &[0]),
        Bc5 | Bc5Signed => (model::BC1 + 4, &[0, 1]),
        Bc6h | Bc6hSigned => (model::BC1 + 5, &[0]),
        Bc7 => (model::BC1 + 6, &[0]),
        Etc2RgbA1 => (model::ETC2, &[ETC2_COLOR, ALPHA]),
        Etc2Rgba => (model::ETC2, &[ALPHA, ETC2_COLOR]),
        EacR | EacRSigned => (model::ETC2, &[0]),
        EacRg | EacRgSigned => (model::ETC2, &[0, 1]),
        Pvrtc2Bpp | Pvrtc4Bpp => (model::PVRTC, &[0]),
        PvrtcIi2Bpp | PvrtcIi4Bpp => (model::PVRTC2, &[0]),
        Astc(_) | AstcHdr(_) => (model::ASTC, &[0]),
        _ => (model::ETC2, &[ETC2_COLOR]),
    };
    // Two samples take half of a 16-byte block each, and share an 8-byte one.
    let block_bits = 8 * codec.block_bytes() as u32;
    let bits = if channels.len() == 1 { block_bits } else { 64 };
    let samples = channels.iter().zip([0, block_bits - bits]).map(|(&channel, offset)| match codec {
        Bc6h | Bc6hSigned => float_sample(offset, bits, channel, codec == Bc6hSigned),
        AstcHdr(_) => float_sample(offset, bits, channel, true),
        Bc4Signed | Bc5Signed | EacRSigned | EacRgSigned => Sample {
            offset,
            bits,
            channel: channel | IS_SIGNED,
            lower: i32::MIN as u32,
            upper: i32::MAX as u32,
        },
        _ => Sample { offset, bits, channel, lower: 0, upper: u32::MAX },
    });
    (model, samples.collect())
}
