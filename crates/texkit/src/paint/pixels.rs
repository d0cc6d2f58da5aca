//! Small operations on whole surfaces, which the rest of this module shares.

use tex_core::{
    Channel, Image, Numeric, Options, PixelFormat, Precision, Rect, Result, Size, Surface, Transparency,
};

use crate::Difference;

/// Evaluates an expression with the type `$sample` as the narrowest one that holds values of `$precision`.
macro_rules! with_sample_type {
    ($precision:expr, $sample:ident => $work:expr) => {
        match $precision {
            tex_core::Precision::Eight => {
                type $sample = u8;
                $work
            }
            tex_core::Precision::Sixteen => {
                type $sample = u16;
                $work
            }
            tex_core::Precision::Float => {
                type $sample = f32;
                $work
            }
        }
    };
}
pub(super) use with_sample_type;

/// `surface` at `size`. It is filtered only if it has another.
pub fn at_size<'a>(surface: Surface<'a>, size: Size, options: &Options) -> Result<Surface<'a>> {
    if surface.size() == size { Ok(surface) } else { surface.resized(size, options) }
}

/// Surfaces that cannot be compared differ, so that applying one gives the error.
pub fn differ(a: &Surface<'_>, b: &Surface<'_>) -> bool {
    Difference::between(a, b).map_or(true, |found| found.different_pixels() > 0)
}

pub fn has_floats(surface: &Surface<'_>) -> bool {
    surface.format().precision() == Precision::Float
}

/// The alpha values that occur in any of `surfaces`.
pub fn transparency(surfaces: &[Surface<'_>]) -> Result<Transparency> {
    surfaces.iter().try_fold(Transparency::Opaque, |found, surface| Ok(found.max(surface.transparency()?)))
}

/// `base` with the channels of `other` that are `taken`. The two have one size.
pub fn with_channels_of(
    base: &Surface<'_>,
    other: &Surface<'_>,
    taken: [bool; 4],
) -> Result<Surface<'static>> {
    with_sample_type!(base.format().precision(), T => {
        let mut image = base.decode::<T>()?;
        let other = other.decode::<T>()?;
        for (pixel, other) in image.pixels_mut().iter_mut().zip(other.pixels()) {
            for channel in (0..4).filter(|&channel| taken[channel]) {
                pixel[channel] = other[channel];
            }
        }
        Ok(image.into())
    })
}

/// `surface` with the zero of its first `channels`, which are signed bytes, moved to the middle. This is its own inverse.
pub fn centered(surface: Surface<'_>, channels: u8) -> Result<Surface<'_>> {
    if channels == 0 {
        return Ok(surface);
    }
    let mut image = surface.decode_rgba8()?;
    for pixel in image.pixels_mut() {
        pixel.iter_mut().take(channels.into()).for_each(|byte| *byte ^= 0x80);
    }
    Ok(image.into())
}

/// Whether the alpha of `surface` is 0 everywhere.
pub fn is_invisible(surface: &Surface<'_>) -> Result<bool> {
    let is_clear = |image: Image<u16>| image.pixels().iter().all(|pixel| pixel[3] == 0);
    let size = surface.size();
    // Most textures show in one row that they are not, and need no decoding beyond that.
    let middle_row = Rect::new(0, size.height() / 2, Size::new(size.width(), 1));
    Ok(is_clear(surface.decode_area(middle_row)?) && is_clear(surface.decode()?))
}

/// The red of `surface` as a grey picture, which a PNG stores in one channel. Floats stay as they are.
pub fn grey(surface: Surface<'_>) -> Result<Surface<'_>> {
    let (bits, bytes): (u8, Vec<u8>) = match surface.format().precision() {
        Precision::Eight => (8, surface.decode::<u8>()?.pixels().iter().map(|pixel| pixel[0]).collect()),
        Precision::Sixteen => {
            (16, surface.decode::<u16>()?.pixels().iter().flat_map(|pixel| pixel[0].to_le_bytes()).collect())
        }
        Precision::Float => return Ok(surface),
    };
    let format = PixelFormat::array(Numeric::Unorm, bits, &[Channel::L]);
    Ok(Surface::new(surface.size(), format, bytes)?.into_picture())
}

/// A few thousand pixels from all over `surface`.
pub fn some_pixels(surface: &Surface<'_>) -> Option<Vec<[u8; 4]>> {
    let image = surface.decode_rgba8().ok()?;
    // An odd step does not keep to a few columns.
    Some(image.pixels().iter().copied().step_by((image.pixels().len() / 4096) | 1).collect())
}

/// Lossy formats leave a little colour in a grey picture.
pub fn is_grey(surface: &Surface<'_>) -> Option<bool> {
    let is_grey = |&[red, green, blue, _]: &[u8; 4]| red.abs_diff(green).max(blue.abs_diff(green)) <= 12;
    Some(!surface.format().has_color() || some_pixels(surface)?.iter().all(is_grey))
}
