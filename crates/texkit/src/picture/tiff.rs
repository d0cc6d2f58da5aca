//! The TIFFs that paint programs save and `image` refuses or misreads: indexed, grey with alpha,
//! grey floats, YCbCr, and premultiplied.

use std::borrow::Cow;
use std::io::Cursor;

use tex_core::Channel::{A, B, G, L, R};
use tex_core::{
    Channel, Error, IndexWidth, Limits, Numeric, Palette, PixelFormat, Result, Sample, Shape, Size, Surface,
};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffResult};

use super::png::widened_indices;

/// Values of the tags `PhotometricInterpretation` and `ExtraSamples`.
const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u16 = 3;
const ASSOCIATED_ALPHA: u16 = 1;

type Tiff<'a> = Decoder<Cursor<Cow<'a, [u8]>>>;

/// The first page, if it is one of these.
pub(super) struct Unusual<'a> {
    decoder: Tiff<'a>,
    pub size: Size,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Indexed { bits: u8 },
    Plain { channels: &'static [Channel], is_premultiplied: bool },
    YCbCr,
}

impl<'a> Unusual<'a> {
    /// Whatever goes wrong here is left for `image` to report.
    pub fn open(bytes: &'a [u8]) -> Option<Self> {
        let mut decoder = Decoder::new(Cursor::new(Cow::Borrowed(bytes))).ok()?;
        let is_indexed = decoder.get_tag_unsigned::<u16>(Tag::PhotometricInterpretation).ok()? == PALETTE;
        if is_indexed {
            decoder = Decoder::new(Cursor::new(Cow::Owned(marked_as_grey(bytes, decoder.ifd_pointer()?.0)?)))
                .ok()?;
        }
        let extra_samples = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples).ok()?.unwrap_or_default();
        let is_planar = decoder.find_tag_unsigned::<u16>(Tag::PlanarConfiguration).ok()? == Some(2);
        let is_premultiplied = extra_samples.first() == Some(&ASSOCIATED_ALPHA);
        let kind = match decoder.colortype().ok()? {
            ColorType::Gray(bits @ (1 | 2 | 4 | 8)) if is_indexed => Kind::Indexed { bits },
            ColorType::Gray(32) => Kind::Plain { channels: &[L], is_premultiplied },
            _ if is_planar => return None,
            ColorType::Multiband { bit_depth: 8 | 16 | 32, num_samples: 2 } => {
                Kind::Plain { channels: &[L, A], is_premultiplied }
            }
            ColorType::RGBA(8 | 16 | 32) if is_premultiplied => {
                Kind::Plain { channels: &[R, G, B, A], is_premultiplied }
            }
            ColorType::YCbCr(8) => Kind::YCbCr,
            _ => return None,
        };
        let (width, height) = decoder.dimensions().ok()?;
        Some(Self { decoder, size: Size::new(width, height), kind })
    }

    pub fn read(self, limits: Limits) -> Result<Surface<'static>> {
        let Self { decoder, size, kind } = self;
        limits.check_shapes([Shape::new(size)])?;
        let mut buffers = tiff::decoder::Limits::default();
        buffers.decoding_buffer_size = usize::try_from(limits.buffer_bytes()).unwrap_or(usize::MAX);
        let mut decoder = decoder.with_limits(buffers);
        let (numeric, bits, mut bytes) = match checked(decoder.read_image())? {
            DecodingResult::U8(samples) => (Numeric::Unorm, 8, samples),
            DecodingResult::U16(samples) => {
                (Numeric::Unorm, 16, samples.into_iter().flat_map(u16::to_le_bytes).collect())
            }
            DecodingResult::F32(samples) => {
                (Numeric::Float, 32, samples.into_iter().flat_map(f32::to_le_bytes).collect())
            }
            _ => return Err(Error::unsupported("this TIFF picture's kind of samples is not supported")),
        };
        let plain = |channels, bytes| {
            let surface = Surface::new(size, PixelFormat::array(numeric, bits, channels), bytes);
            surface.map_err(|error| Error::invalid(format!("the TIFF picture is damaged: {error}")))
        };
        let surface = match kind {
            Kind::Plain { channels, is_premultiplied: false } => plain(channels, bytes)?,
            Kind::Plain { channels, .. } if bits == 8 => {
                straightened::<u8>(&plain(channels, bytes)?.with_limits(limits))?
            }
            Kind::Plain { channels, .. } if bits == 16 => {
                straightened::<u16>(&plain(channels, bytes)?.with_limits(limits))?
            }
            Kind::Plain { channels, .. } => {
                straightened::<f32>(&plain(channels, bytes)?.with_limits(limits))?
            }
            Kind::YCbCr => {
                bytes.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = rgb_of(*pixel));
                plain(&[R, G, B], bytes)?
            }
            Kind::Indexed { bits } => {
                let map = checked(decoder.get_tag_u16_vec(Tag::ColorMap))?;
                let (count, high_byte) = (map.len() / 3, |at: usize| (map[at] >> 8) as u8);
                let colors: Vec<_> = (0..count)
                    .map(|at| [high_byte(at), high_byte(count + at), high_byte(2 * count + at), u8::MAX])
                    .collect();
                let palette = Palette::new(&colors)
                    .map_err(|_| Error::invalid("the TIFF picture's palette is damaged"))?;
                let indices = plain(&[L], widened_indices(bytes, size, bits.into()))?;
                indices.relabelled(PixelFormat::Indexed(IndexWidth::Eight)).with_palette(palette)
            }
        };
        Ok(surface.into_picture())
    }
}

fn checked<T>(result: TiffResult<T>) -> Result<T> {
    result.map_err(|error| match error {
        TiffError::LimitsExceeded => super::Kind::Tiff.over_the_limit(),
        TiffError::UnsupportedError(cause) => {
            Error::unsupported(format!("this TIFF picture is not supported: {cause}"))
        }
        cause => Error::invalid(format!("the TIFF picture is damaged: {cause}")),
    })
}

/// The decoder refuses indices, and reads the same bits if they are called grey. `directory` is the first page's offset.
fn marked_as_grey(bytes: &[u8], directory: u64) -> Option<Vec<u8>> {
    let is_big_tiff = bytes.get(2..4)?.contains(&43);
    let (count_size, entry_size, value_at) = if is_big_tiff { (8, 20, 12) } else { (2, 12, 8) };
    let stored = |value: u16| if bytes[0] == b'I' { value.to_le_bytes() } else { value.to_be_bytes() };
    let mut copy = bytes.to_vec();
    let mut entries = copy
        .get_mut(usize::try_from(directory).ok()?.checked_add(count_size)?..)?
        .chunks_exact_mut(entry_size);
    let entry = entries.find(|entry| entry[..2] == stored(Tag::PhotometricInterpretation.to_u16()))?;
    entry[value_at..][..2].copy_from_slice(&stored(BLACK_IS_ZERO));
    Some(copy)
}

fn straightened<T: Sample>(premultiplied: &Surface<'_>) -> Result<Surface<'static>> {
    let mut image = premultiplied.decode::<T>()?;
    for [color @ .., alpha] in image.pixels_mut().iter_mut().filter(|pixel| pixel[3].to_f32() > 0.0) {
        *color = color.map(|value| T::from_f32(value.to_f32() / alpha.to_f32()));
    }
    Ok(image.into())
}

/// BT.601 at full range, which is TIFF's default.
fn rgb_of(pixel: [u8; 3]) -> [u8; 3] {
    let [y, blue, red] = pixel.map(f32::from);
    let (blue, red) = (blue - 128.0, red - 128.0);
    [y + 1.402 * red, y - 0.344_136 * blue - 0.714_136 * red, y + 1.772 * blue]
        .map(|value| value.round() as u8)
}
