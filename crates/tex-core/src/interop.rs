//! Conversions to and from the types of `image` 0.25.

use std::borrow::Cow;

use image::error::{
    DecodingError, ImageFormatHint, LimitError, LimitErrorKind, UnsupportedError, UnsupportedErrorKind,
};
use image::{ColorType, DynamicImage, ImageBuffer, ImageError, Pixel, PixelWithColorType, Rgba};
use tex_codecs::Channel::{A, B, G, L, R};
use tex_codecs::Numeric::{Float, Unorm};

use crate::{Error, ErrorKind, Image, PixelFormat, Precision, Result, Sample, Size, Surface, Texture};

fn picture<'a>(
    size: Size,
    channel_count: u8,
    sample_bytes: u8,
    mut bytes: Cow<'a, [u8]>,
) -> Result<Surface<'a>> {
    let channels: &[_] = match channel_count {
        1 => &[L],
        2 => &[L, A],
        3 => &[R, G, B],
        _ => &[R, G, B, A],
    };
    if cfg!(target_endian = "big") && sample_bytes > 1 {
        bytes.to_mut().chunks_exact_mut(sample_bytes.into()).for_each(<[u8]>::reverse);
    }
    let format =
        PixelFormat::array(if sample_bytes == 4 { Float } else { Unorm }, 8 * sample_bytes, channels);
    Ok(Surface::new(size, format, bytes)?.into_picture())
}

fn picture_of_color<'a>(size: Size, color: ColorType, bytes: Cow<'a, [u8]>) -> Result<Surface<'a>> {
    picture(size, color.channel_count(), color.bytes_per_pixel() / color.channel_count(), bytes)
}

/// The picture keeps its channels and their depth. One with no pixels is refused.
impl TryFrom<DynamicImage> for Surface<'_> {
    type Error = Error;

    fn try_from(image: DynamicImage) -> Result<Self> {
        picture_of_color(Size::new(image.width(), image.height()), image.color(), image.into_bytes().into())
    }
}

/// Borrows the picture's pixels.
impl<'a> TryFrom<&'a DynamicImage> for Surface<'a> {
    type Error = Error;

    fn try_from(image: &'a DynamicImage) -> Result<Self> {
        picture_of_color(Size::new(image.width(), image.height()), image.color(), image.as_bytes().into())
    }
}

impl TryFrom<DynamicImage> for Texture<'_> {
    type Error = Error;

    fn try_from(image: DynamicImage) -> Result<Self> {
        Surface::try_from(image).map(Self::from)
    }
}

impl<'a> TryFrom<&'a DynamicImage> for Texture<'a> {
    type Error = Error;

    fn try_from(image: &'a DynamicImage) -> Result<Self> {
        Surface::try_from(image).map(Self::from)
    }
}

/// Borrows the pixels of an `RgbaImage` or one of its kin. One with no pixels is refused.
impl<'a, P: PixelWithColorType<Subpixel: Sample>> TryFrom<&'a ImageBuffer<P, Vec<P::Subpixel>>>
    for Surface<'a>
{
    type Error = Error;

    fn try_from(buffer: &'a ImageBuffer<P, Vec<P::Subpixel>>) -> Result<Self> {
        let size = Size::new(buffer.width(), buffer.height());
        let samples = &buffer.as_raw()[..size.area() as usize * usize::from(P::CHANNEL_COUNT)];
        let bytes: &[u8] = bytemuck::cast_slice(samples);
        picture(size, P::CHANNEL_COUNT, size_of::<P::Subpixel>() as u8, bytes.into())
    }
}

impl<'a, P: PixelWithColorType<Subpixel: Sample>> TryFrom<&'a ImageBuffer<P, Vec<P::Subpixel>>>
    for Texture<'a>
{
    type Error = Error;

    fn try_from(buffer: &'a ImageBuffer<P, Vec<P::Subpixel>>) -> Result<Self> {
        Surface::try_from(buffer).map(Self::from)
    }
}

/// Decodes to RGBA at the surface's [`Precision`].
impl TryFrom<&Surface<'_>> for DynamicImage {
    type Error = Error;

    fn try_from(surface: &Surface<'_>) -> Result<Self> {
        Ok(match surface.format().precision() {
            Precision::Eight => Self::ImageRgba8(surface.decode()?.into()),
            Precision::Sixteen => Self::ImageRgba16(surface.decode()?.into()),
            Precision::Float => Self::ImageRgba32F(surface.decode()?.into()),
        })
    }
}

impl<T: Sample> From<Image<T>> for ImageBuffer<Rgba<T>, Vec<T>>
where
    Rgba<T>: Pixel<Subpixel = T>,
{
    fn from(image: Image<T>) -> Self {
        let size = image.size();
        Self::from_raw(size.width(), size.height(), image.into_samples())
            .expect("an image has exactly its pixels")
    }
}

/// A picture with no pixels is refused.
impl<T: Sample> TryFrom<ImageBuffer<Rgba<T>, Vec<T>>> for Image<T>
where
    Rgba<T>: Pixel<Subpixel = T>,
{
    type Error = Error;

    fn try_from(buffer: ImageBuffer<Rgba<T>, Vec<T>>) -> Result<Self> {
        let size = Size::new(buffer.width(), buffer.height());
        Self::new(size, buffer.as_chunks().0[..size.area() as usize].to_vec())
    }
}

impl From<Error> for ImageError {
    fn from(error: Error) -> Self {
        let hint = ImageFormatHint::Name("game texture".into());
        match error.kind() {
            ErrorKind::Limit => Self::Limits(LimitError::from_kind(LimitErrorKind::InsufficientMemory)),
            ErrorKind::Unsupported => {
                let feature = UnsupportedErrorKind::GenericFeature(error.to_string());
                Self::Unsupported(UnsupportedError::from_format_and_kind(hint, feature))
            }
            _ => Self::Decoding(DecodingError::new(hint, error)),
        }
    }
}

/// What [`read_image`] gives for `format`.
pub fn color_type(format: PixelFormat) -> ColorType {
    match format.precision() {
        Precision::Eight => ColorType::Rgba8,
        Precision::Sixteen => ColorType::Rgba16,
        Precision::Float => ColorType::Rgba32F,
    }
}

/// Decodes into bytes of any alignment, as `ImageDecoder` asks.
pub fn read_image(surface: &Surface<'_>, out: &mut [u8]) -> Result<()> {
    fn in_bands<T: Sample>(surface: &Surface<'_>, mut out: &mut [u8]) -> Result<()> {
        crate::image::check_pixel_count(surface.size(), out.len() / size_of::<[T; 4]>())?;
        surface.decode_in_bands(|band: &[[T; 4]]| {
            Ok(std::io::Write::write_all(&mut out, bytemuck::cast_slice(band))?)
        })
    }
    match surface.format().precision() {
        Precision::Eight => surface.decode_into::<u8>(out.as_chunks_mut().0),
        Precision::Sixteen => in_bands::<u16>(surface, out),
        Precision::Float => in_bands::<f32>(surface, out),
    }
}
