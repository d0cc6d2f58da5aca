//! Changing each pixel of a surface, and finding the values that occur in it.

use std::ops::{ControlFlow, RangeInclusive};

use super::{Surface, at_precision};
use crate::{Image, PixelFormat, Precision, Remedy, Result, Sample, Warning, WarningKind};

impl Surface<'_> {
    /// A picture of this `precision`, in which `change` was applied to every pixel.
    #[doc(hidden)]
    pub fn mapped(&self, precision: Precision, change: impl Fn(&mut [f32; 4])) -> Result<Surface<'static>> {
        let change_all: &dyn Fn(&mut [[f32; 4]]) = &|pixels| pixels.iter_mut().for_each(&change);
        at_precision!(precision, T => self.mapped_as::<T>(change_all))
    }

    fn mapped_as<T: Sample>(&self, change_all: &dyn Fn(&mut [[f32; 4]])) -> Result<Surface<'static>> {
        let mut image = Image::<T>::zeroed(self.size, self.limits)?;
        let mut outs = image.pixels_mut().iter_mut();
        self.scan(&mut |band| {
            change_all(band);
            band.iter().zip(&mut outs).for_each(|(pixel, out)| *out = pixel.map(T::from_f32));
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(Surface::from(image).with_limits(self.limits))
    }

    /// A range that has 0, 1 and every value of the colour channels that `format` stores.
    pub(crate) fn range_in(&self, format: PixelFormat) -> Result<RangeInclusive<f32>> {
        let (mut lowest, mut highest, bits) = (0_f32, 1_f32, format.channel_bits());
        if self.format.precision() == Precision::Float {
            self.decode_in_bands(|band: &[[f32; 4]]| {
                for value in
                    band.iter().flat_map(|pixel| (0..3).filter(|&at| bits[at] > 0).map(|at| pixel[at]))
                {
                    (lowest, highest) = (lowest.min(value), highest.max(value));
                }
                Ok(())
            })?;
        }
        Ok(lowest..=highest)
    }

    /// The warning for storing this surface in `format`, which goes by `name`, if that cuts off any of its values.
    pub(crate) fn clamping_in(
        &self,
        format: PixelFormat,
        name: impl std::fmt::Display,
    ) -> Result<Option<Warning>> {
        let Some(held) = format.range().filter(|_| !format.holds(self.format)) else { return Ok(None) };
        let found = self.range_in(format)?;
        if held.contains(found.start()) && held.contains(found.end()) {
            return Ok(None);
        }
        let remedy = if self.format.signed_channels().contains(&true) {
            Remedy::ShiftSigned
        } else if format.precision() != Precision::Float && !held.contains(found.end()) {
            Remedy::ChooseExposure
        } else {
            Remedy::ChooseFormat
        };
        let message = format!("{name} clamps the values outside {} to {}", held.start(), held.end());
        Ok(Some(Warning::of_kind(WarningKind::PrecisionLost, message).with_remedy(remedy)))
    }
}
