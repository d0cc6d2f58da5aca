//! Measuring how two pictures differ.

use std::convert::identity;

use tex_core::{Error, Image, Precision, Remedy, Result, Sample, Surface};

/// How pairs of pictures differ, on the scale of 0 to 255 whatever their depth.
///
/// Each pair is judged at the lesser precision of the two, so a texture equals the PNG that was
/// made from it. NaN differs from any number by 255.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Difference {
    largest: f64,
    squares: f64,
    pixels: u64,
    different_pixels: u64,
    has_alpha: bool,
}

impl Difference {
    /// Compares two pictures of one size.
    pub fn between(a: &Surface<'_>, b: &Surface<'_>) -> Result<Self> {
        let mut found = Self::default();
        for_each_pixel(a, b, |errors, has_alpha| {
            found.largest = errors.into_iter().fold(found.largest, f64::max);
            found.squares += errors.iter().map(|error| error * error).sum::<f64>();
            found.pixels += 1;
            found.different_pixels += u64::from(errors != [0.0; 4]);
            found.has_alpha |= has_alpha;
        })?;
        Ok(found)
    }

    /// An opaque picture of each colour's difference, with that of alpha added to all three.
    pub fn picture(a: &Surface<'_>, b: &Surface<'_>) -> Result<Image> {
        let mut pixels = Vec::new();
        for_each_pixel(a, b, |[r, g, b, alpha], _| {
            let [r, g, b] = [r, g, b].map(|error| (error + alpha).ceil() as u8);
            pixels.push([r, g, b, u8::MAX]);
        })?;
        Image::new(a.size(), pixels)
    }

    /// Pools two comparisons.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self {
            largest: self.largest.max(other.largest),
            squares: self.squares + other.squares,
            pixels: self.pixels + other.pixels,
            different_pixels: self.different_pixels + other.different_pixels,
            has_alpha: self.has_alpha || other.has_alpha,
        }
    }

    /// The largest difference in any channel.
    pub fn largest(self) -> f64 {
        self.largest
    }

    /// How many pixels differ at all.
    pub fn different_pixels(self) -> u64 {
        self.different_pixels
    }

    /// The peak signal-to-noise ratio in dB, unless nothing differs. Alpha counts if any pixel is not opaque.
    pub fn psnr(self) -> Option<f64> {
        let samples = self.pixels as f64 * if self.has_alpha { 4.0 } else { 3.0 };
        (self.different_pixels > 0).then(|| 10.0 * (255.0 * 255.0 * samples / self.squares).log10())
    }
}

/// Hands `visit` the error of each channel, and whether either pixel is less than opaque.
fn for_each_pixel(a: &Surface<'_>, b: &Surface<'_>, visit: impl FnMut([f64; 4], bool)) -> Result<()> {
    /// Decodes to `T`, and judges at the precision of `Judged`.
    fn visit_as<T: Sample, Judged: Sample + Into<f64>>(
        a: &Surface<'_>,
        b: &Surface<'_>,
        judged: impl Fn(T) -> Judged,
        mut visit: impl FnMut([f64; 4], bool),
    ) -> Result<()> {
        let (first, scale) = (a.decode::<T>()?, 255.0 / Judged::ONE.into());
        let mut first = first.pixels().iter();
        let number = |value: T| judged(value).into().clamp(-1e38, 1e38);
        let is_nan = |value: T| size_of::<T>() == size_of::<f32>() && value.to_f32().is_nan();
        let error = |a: T, b: T| match (is_nan(a), is_nan(b)) {
            (false, false) => (number(a) - number(b)).abs() * scale,
            (true, true) => 0.0,
            _ => 255.0,
        };
        b.decode_in_bands(|band: &[[T; 4]]| {
            for (b, a) in band.iter().zip(&mut first) {
                let has_alpha = judged(a[3]) != Judged::ONE || judged(b[3]) != Judged::ONE;
                visit([0, 1, 2, 3].map(|at| error(a[at], b[at])), has_alpha);
            }
            Ok(())
        })
    }
    if a.size() != b.size() {
        let message = format!("the sizes differ: {} and {}", a.size(), b.size());
        return Err(Error::request(message).with_remedy(Remedy::Resize));
    }
    let precisions = [a, b].map(|surface| surface.format().precision());
    // A picture of integers shows NaN as 0, and still equals its texture. Between two textures NaN is no 0.
    let minds_nan = precisions.contains(&Precision::Float) && !a.is_picture() && !b.is_picture();
    match precisions[0].min(precisions[1]) {
        Precision::Eight if minds_nan => visit_as(a, b, u8::from_f32, visit),
        Precision::Sixteen if minds_nan => visit_as(a, b, u16::from_f32, visit),
        Precision::Eight => visit_as(a, b, identity::<u8>, visit),
        Precision::Sixteen => visit_as(a, b, identity::<u16>, visit),
        Precision::Float => visit_as(a, b, identity::<f32>, visit),
    }
}
