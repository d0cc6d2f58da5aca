//! Keeping the share of pixels that pass an alpha test.

use crate::{Error, Image, Precision, Result, Sample, Surface};

/// The share of a base level's pixels that pass an alpha test.
#[derive(Clone, Copy)]
pub(crate) struct Coverage {
    threshold: f32,
    share: f64,
}

impl Coverage {
    pub fn of(base: &[Surface<'_>], threshold: f32) -> Result<Self> {
        if !(threshold > 0.0 && threshold < 1.0) {
            return Err(Error::request(format!(
                "the alpha threshold is {threshold}, expected between 0 and 1"
            )));
        }
        let (mut passing, mut all) = (0, 0);
        for surface in base {
            surface.decode_in_bands(|band: &[[f32; 4]]| {
                passing += band.iter().filter(|pixel| pixel[3] > threshold).count() as u64;
                Ok(())
            })?;
            all += surface.size().area();
        }
        Ok(Self { threshold, share: passing as f64 / all as f64 })
    }

    /// `level` with its alpha scaled so that about the same share passes.
    pub fn restore(self, level: &Surface<'_>) -> Result<Surface<'static>> {
        Ok(match level.format().precision() {
            Precision::Eight => self.scale::<u8>(level.decode()?).into(),
            _ => self.scale::<f32>(level.decode()?).into(),
        })
    }

    fn scale<T: Sample>(self, mut image: Image<T>) -> Image<T> {
        let alphas = || image.pixels().iter().map(|pixel| pixel[3].to_f32());
        let passing = |cut: f32| alphas().filter(|&alpha| alpha > cut).count() as f64;
        let wanted = self.share * image.pixels().len() as f64;
        // Fewer pass as the cut rises, so bisection finds the step that holds the wanted count.
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..16 {
            let middle = (low + high) / 2.0;
            if passing(middle) > wanted { low = middle } else { high = middle }
        }
        let miss = |cut: &f32| (passing(*cut) - wanted).abs();
        let cut = [self.threshold, high, low].into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
        let Some(cut) = cut.filter(|&cut| cut != self.threshold) else { return image };
        let (scale, step) = (self.threshold / cut.max(1.0 / 512.0), 1.0 / 255.0);
        for pixel in image.pixels_mut() {
            // The margin keeps a pixel on its side of the test when alpha is rounded to a byte.
            let (alpha, threshold) = (pixel[3].to_f32(), self.threshold);
            let scaled = if alpha > cut {
                (alpha * scale).max(threshold + step)
            } else {
                (alpha * scale).min(threshold - step)
            };
            pixel[3] = T::from_f32(scaled.clamp(0.0, 1.0));
        }
        image
    }
}
