//! TIFF. The `tiff` crate unpacks the strips and tiles, and their meaning is worked out here, as TIFF 6.0 gives it.

use std::io::Cursor;

use image::DynamicImage;
use image::metadata::Orientation;
use tex_core::{
    Error, ErrorKind, IndexWidth, Limits, Numeric, Palette, PixelFormat, Result, Size, Surface, Warning,
};
use tiff::decoder::Decoder;
use tiff::encoder::{TiffEncoder, TiffValue, colortype};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::Kind;
use super::png::widened_indices;
use super::samples::{Samples, left_out, with_undeclared_alpha};

/// The values of `PhotometricInterpretation`.
mod photometric {
    pub const WHITE_IS_ZERO: u16 = 0;
    pub const BLACK_IS_ZERO: u16 = 1;
    pub const RGB: u16 = 2;
    pub const PALETTE: u16 = 3;
    pub const CMYK: u16 = 5;
    pub const YCBCR: u16 = 6;
}

/// The values of `ExtraSamples`.
const UNSPECIFIED: u16 = 0;
const ASSOCIATED_ALPHA: u16 = 1;
const UNASSOCIATED_ALPHA: u16 = 2;

/// The first page's tags.
pub(super) struct Page {
    pub size: Size,
    directory: u64,
    photometric: u16,
    bits: usize,
    numeric: Numeric,
    /// The samples of a pixel in the file, and how many of them are colour.
    stored: usize,
    colors: usize,
    is_planar: bool,
    /// The meaning of the first sample after the colour, if there is one.
    extra: Option<u16>,
    orientation: Orientation,
    palette: Vec<[u8; 4]>,
}

impl Page {
    pub fn open(bytes: &[u8]) -> Result<Self> {
        const UNSIGNED: u16 = 1;
        const FLOAT: u16 = 3;
        const JPEG: u16 = 7;
        let mut decoder = checked(Decoder::new(Cursor::new(bytes)))?;
        let (width, height) = checked(decoder.dimensions())?;
        let directory = decoder.ifd_pointer().map_or(0, |pointer| pointer.0);
        let mut values =
            |tag| checked(decoder.find_tag_unsigned_vec::<u16>(tag)).map(Option::unwrap_or_default);
        let map = values(Tag::ColorMap)?;
        let subsampling = values(Tag::ChromaSubsampling)?;
        let mut first = |tag, default| values(tag).map(|values| values.first().copied().unwrap_or(default));

        let photometric = first(Tag::PhotometricInterpretation, 1)?;
        let bits = first(Tag::BitsPerSample, 1)?;
        let stored = usize::from(first(Tag::SamplesPerPixel, 1)?);
        let (colors, depths): (usize, &[u16]) = match photometric {
            photometric::WHITE_IS_ZERO | photometric::BLACK_IS_ZERO | photometric::RGB => {
                (if photometric == photometric::RGB { 3 } else { 1 }, &[1, 2, 4, 8, 16])
            }
            photometric::PALETTE => (1, &[1, 2, 4, 8]),
            photometric::CMYK => (4, &[8, 16]),
            photometric::YCBCR if subsampling == [1, 1] || first(Tag::Compression, 1)? == JPEG => (3, &[8]),
            photometric::YCBCR => return Err(unsupported("subsampled YCbCr")),
            other => return Err(unsupported(format_args!("photometric interpretation {other}"))),
        };
        let has_floats = matches!(photometric, photometric::BLACK_IS_ZERO | photometric::RGB);
        let numeric = match first(Tag::SampleFormat, UNSIGNED)? {
            UNSIGNED if depths.contains(&bits) => Numeric::Unorm,
            FLOAT if has_floats && matches!(bits, 16 | 32) => Numeric::Float,
            format => return Err(unsupported(format_args!("sample format {format} with {bits} bits"))),
        };
        if stored < colors {
            return Err(Kind::Tiff.damaged(format_args!("its colour needs {colors} samples, not {stored}")));
        }
        let (count, high_byte) = (map.len() / 3, |at: usize| (map[at] >> 8) as u8);
        Ok(Self {
            size: Size::new(width, height),
            directory,
            photometric,
            bits: bits.into(),
            numeric,
            stored,
            colors,
            is_planar: first(Tag::PlanarConfiguration, 1)? == 2,
            // Writers that leave the tag out mean alpha.
            extra: Some(first(Tag::ExtraSamples, UNASSOCIATED_ALPHA)?).filter(|_| stored > colors),
            orientation: (u8::try_from(first(Tag::Orientation, 1)?).ok())
                .and_then(Orientation::from_exif)
                .unwrap_or(Orientation::NoTransforms),
            palette: (0..count)
                .map(|at| [high_byte(at), high_byte(count + at), high_byte(2 * count + at), u8::MAX])
                .collect(),
        })
    }

    /// The bytes of all its samples, unpacked.
    pub fn bytes(&self) -> u64 {
        self.size.area().saturating_mul((self.stored * self.bits.div_ceil(8)) as u64)
    }

    pub fn read(&self, bytes: &[u8], limits: Limits, notes: &mut Vec<Warning>) -> Result<Surface<'static>> {
        let mut samples = self.samples(bytes, limits)?;
        samples.turn_upright(self.orientation);
        if self.bits < 8 {
            let step = u8::MAX / ((1 << self.bits) - 1);
            let indices = usize::from(self.photometric == photometric::PALETTE);
            let values =
                samples.bytes.chunks_exact_mut(samples.channels).flat_map(|pixel| &mut pixel[indices..]);
            values.for_each(|value| *value *= step);
        }
        match self.photometric {
            photometric::WHITE_IS_ZERO => samples.invert(1),
            photometric::CMYK => {
                samples.invert(4);
                samples.mix_inks();
            }
            photometric::YCBCR => samples.bytes.chunks_exact_mut(samples.channels).for_each(ycbcr_to_rgb),
            photometric::PALETTE => {
                let palette =
                    Palette::new(&self.palette).map_err(|_| Kind::Tiff.damaged("it has no valid palette"))?;
                if self.extra.is_none() {
                    let indices = samples.into_picture()?.relabelled(PixelFormat::Indexed(IndexWidth::Eight));
                    return Ok(indices.with_palette(palette));
                }
                samples.look_up(&self.palette);
            }
            _ => {}
        }
        let picture = samples.into_picture()?.with_limits(limits);
        notes.extend(left_out(self.stored.saturating_sub(self.colors + 1), Kind::Tiff));
        match self.extra {
            Some(ASSOCIATED_ALPHA) => picture.straightened(),
            Some(UNSPECIFIED) => with_undeclared_alpha(picture, Kind::Tiff, notes),
            _ => Ok(picture),
        }
    }

    /// The colour and the first extra sample of each pixel, in at least a byte each.
    ///
    /// The crate misplaces the edge tiles of separate planes, so each strip or tile is put in its place here.
    fn samples(&self, bytes: &[u8], limits: Limits) -> Result<Samples> {
        let file = marked_as_grey(bytes, self.directory)
            .ok_or_else(|| Kind::Tiff.damaged("its tags are cut off"))?;
        let mut buffers = tiff::decoder::Limits::default();
        buffers.intermediate_buffer_size = bytes.len();
        let mut decoder = checked(Decoder::new(Cursor::new(file)))?.with_limits(buffers);

        let size = self.size;
        let sample_bytes = self.bits.div_ceil(8);
        let channels = self.stored.min(self.colors + 1);
        let mut out = limits.zeroed::<u8>(size.area().saturating_mul((channels * sample_bytes) as u64))?;
        let (planes, in_chunk) = if self.is_planar { (channels, 1) } else { (1, self.stored) };
        let (step_x, step_y) = decoder.chunk_dimensions();
        limits.check_buffer(u64::from(step_x).saturating_mul((in_chunk * sample_bytes) as u64))?;
        let corners = || {
            let lefts = move |top| (0..size.width()).step_by(step_x as usize).map(move |left| (left, top));
            (0..size.height()).step_by(step_y as usize).flat_map(lefts)
        };
        let chunks = (0..planes).flat_map(|plane| corners().map(move |corner| (plane, corner)));
        let from_pixel = in_chunk * sample_bytes;
        let to_pixel = channels * sample_bytes;
        for ((plane, (left, top)), number) in chunks.zip(0..) {
            let (width, height) = decoder.chunk_data_dimensions(number);
            let row_samples = width as usize * in_chunk;
            let mut chunk =
                limits.zeroed((row_samples * self.bits).div_ceil(8) as u64 * u64::from(height))?;
            checked(decoder.read_chunk_bytes(number, &mut chunk))?;
            if self.bits < 8 {
                chunk = widened_indices(chunk, Size::new(row_samples as u32, height), self.bits);
            }
            let rows = out.chunks_exact_mut(size.width() as usize * to_pixel).skip(top as usize);
            for (to, from) in rows.zip(chunk.chunks_exact(row_samples * sample_bytes)) {
                let to = &mut to[left as usize * to_pixel..];
                if from_pixel == to_pixel {
                    to[..from.len()].copy_from_slice(from);
                    continue;
                }
                let kept = from_pixel.min(to_pixel);
                for (to, from) in to.chunks_exact_mut(to_pixel).zip(from.chunks_exact(from_pixel)) {
                    to[plane * sample_bytes..][..kept].copy_from_slice(&from[..kept]);
                }
            }
        }
        if cfg!(target_endian = "big") {
            out.chunks_exact_mut(sample_bytes).for_each(<[u8]>::reverse);
        }
        Ok(Samples { size, numeric: self.numeric, sample_bytes, channels, bytes: out })
    }
}

/// `image` writes RGBA without `ExtraSamples`, which leaves readers to guess at the fourth sample.
pub(super) fn write(image: &DynamicImage, out: &mut Cursor<Vec<u8>>) -> image::ImageResult<()> {
    fn with_alpha<C: colortype::ColorType>(
        size: (u32, u32),
        samples: &[C::Inner],
        out: &mut Cursor<Vec<u8>>,
    ) -> TiffResult<()>
    where
        [C::Inner]: TiffValue,
    {
        let mut encoder = TiffEncoder::new(out)?;
        let mut page = encoder.new_image::<C>(size.0, size.1)?;
        page.encoder().write_tag(Tag::ExtraSamples, UNASSOCIATED_ALPHA)?;
        page.write_data(samples)
    }
    let size = (image.width(), image.height());
    let written = match image {
        DynamicImage::ImageRgba8(samples) => with_alpha::<colortype::RGBA8>(size, samples, out),
        DynamicImage::ImageRgba16(samples) => with_alpha::<colortype::RGBA16>(size, samples, out),
        DynamicImage::ImageRgba32F(samples) => with_alpha::<colortype::RGBA32Float>(size, samples, out),
        _ => return image.write_to(out, image::ImageFormat::Tiff),
    };
    written.map_err(|error| std::io::Error::other(error).into())
}

fn unsupported(what: impl std::fmt::Display) -> Error {
    Error::unsupported(format!("this TIFF picture is not supported: {what}"))
}

fn checked<T>(result: TiffResult<T>) -> Result<T> {
    result.map_err(|error| match error {
        TiffError::LimitsExceeded => Kind::Tiff.over_the_limit(),
        TiffError::UnsupportedError(cause) => unsupported(cause),
        TiffError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
            Error::new(ErrorKind::Truncated, "the TIFF picture is cut off")
        }
        cause => Kind::Tiff.damaged(cause),
    })
}

/// The decoder refuses indices and drops extra samples, but gives every sample of a page that is called grey.
/// `directory` is the page's offset.
fn marked_as_grey(bytes: &[u8], directory: u64) -> Option<Vec<u8>> {
    let is_big_tiff = bytes.get(2..4)?.contains(&43);
    let (count_size, entry_size, value_at) = if is_big_tiff { (8, 20, 12) } else { (2, 12, 8) };
    let stored = |value: u16| if bytes[0] == b'I' { value.to_le_bytes() } else { value.to_be_bytes() };
    let mut copy = bytes.to_vec();
    let mut entries = copy
        .get_mut(usize::try_from(directory).ok()?.checked_add(count_size)?..)?
        .chunks_exact_mut(entry_size);
    let entry = entries.find(|entry| entry[..2] == stored(Tag::PhotometricInterpretation.to_u16()))?;
    entry[2..4].copy_from_slice(&stored(tiff::tags::Type::SHORT.to_u16()));
    entry[value_at..][..2].copy_from_slice(&stored(photometric::BLACK_IS_ZERO));
    Some(copy)
}

/// BT.601 at full range, which is TIFF's default.
fn ycbcr_to_rgb(pixel: &mut [u8]) {
    let y = f32::from(pixel[0]);
    let blue = f32::from(pixel[1]) - 128.0;
    let red = f32::from(pixel[2]) - 128.0;
    let rgb = [y + 1.402 * red, y - 0.344_136 * blue - 0.714_136 * red, y + 1.772 * blue];
    pixel[..3].copy_from_slice(&rgb.map(|value| value.round() as u8));
}
