//! Measuring how two pictures differ.

use tex_core::{Image, Precision, Result, Sample, Surface};

/// How pairs of pictures differ, on the scale of 0 to 255 whatever their depth.
///
/// Each pair is judged at the lesser precision of the two, so a texture equals the PNG that was
/// rounded from it. Clamping is no rounding: a float outside 0 to 1 differs from every integer.
/// NaN differs from any number by 255.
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
        for_each_pixel(a, b, |errors, has_alpha| found.add_pixel(errors, has_alpha))?;
        Ok(found)
    }

    /// Compares only the alpha of two pictures, as if it were grey.
    pub(crate) fn in_alpha(a: &Surface<'_>, b: &Surface<'_>) -> Result<Self> {
        let mut found = Self::default();
        for_each_pixel(a, b, |[.., error], _| found.add_pixel([error, error, error, 0.0], false))?;
        Ok(found)
    }

    fn add_pixel(&mut self, errors: [f64; 4], has_alpha: bool) {
        self.largest = errors.into_iter().fold(self.largest, f64::max);
        self.squares += errors.iter().map(|error| error * error).sum::<f64>();
        self.pixels += 1;
        self.different_pixels += u64::from(errors != [0.0; 4]);
        self.has_alpha |= has_alpha;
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
    let precisions = [a, b].map(|surface| surface.format().precision());
    // A picture of integers shows NaN as 0, and still equals its texture. Between two textures NaN is no 0.
    let shows_nan_as_zero = a.is_picture() || b.is_picture();
    let number = |value: f32| if value.is_nan() && shows_nan_as_zero { 0.0 } else { value };
    let in_steps = |steps: f64| move |a, b| whole_steps(float_error(number(a), number(b)), steps);
    match (precisions[0].min(precisions[1]), precisions.contains(&Precision::Float)) {
        (Precision::Eight, false) => visit_as(a, b, |a: u8, b| a.abs_diff(b).into(), visit),
        (Precision::Sixteen, false) => visit_as(a, b, |a: u16, b| f64::from(a.abs_diff(b)) / 257.0, visit),
        (Precision::Eight, true) => visit_as(a, b, in_steps(u8::MAX.into()), visit),
        (Precision::Sixteen, true) => visit_as(a, b, in_steps(u16::MAX.into()), visit),
        (Precision::Float, _) => visit_as(a, b, float_error, visit),
    }
}

/// Decodes both surfaces to `T`, and measures each pair of values with `error`.
fn visit_as<T: Sample>(
    a: &Surface<'_>,
    b: &Surface<'_>,
    error: impl Fn(T, T) -> f64,
    mut visit: impl FnMut([f64; 4], bool),
) -> Result<()> {
    a.decode_in_bands_with(b, |first: &[[T; 4]], second| {
        for (a, b) in first.iter().zip(second) {
            let has_alpha = error(a[3], T::ONE) > 0.0 || error(b[3], T::ONE) > 0.0;
            visit([0, 1, 2, 3].map(|at| error(a[at], b[at])), has_alpha);
        }
        true
    })?;
    Ok(())
}

fn float_error(a: f32, b: f32) -> f64 {
    // Two equal infinities would otherwise differ by NaN.
    let finite = |value: f32| f64::from(value).clamp(-1e38, 1e38);
    match (a.is_nan(), b.is_nan()) {
        (false, false) => (finite(a) - finite(b)).abs() * 255.0,
        (true, true) => 0.0,
        _ => 255.0,
    }
}

/// `error` without what rounding a float to one of so many `steps` explains.
fn whole_steps(error: f64, steps: f64) -> f64 {
    // A float that lies halfway may have been rounded either way, and is itself not exact.
    const MOST_ROUNDING: f64 = 0.51;
    let step = 255.0 / steps;
    (error / step - MOST_ROUNDING).ceil().max(0.0) * step
}
