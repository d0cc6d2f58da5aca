//! Meeting other proportions without stretching.

use super::Resampler;
use crate::surface::at_precision;
use crate::{Image, Rect, Result, Size, Surface};

/// How a picture meets a new size with other proportions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fit {
    /// Each side is scaled by itself.
    #[default]
    Stretch,
    /// All of it is kept, in the middle of transparent black.
    Pad,
    /// It fills the size, and loses what sticks out on both sides.
    Crop,
}

impl Fit {
    /// Whether a picture of size `from` gets transparent borders at size `to`.
    pub(crate) fn pads(self, from: Size, to: Size) -> bool {
        self == Self::Pad && largest_like(from, to) != to
    }
}

/// The largest size with the proportions of `shape` that lies inside `room`.
pub(crate) fn largest_like(shape: Size, room: Size) -> Size {
    let scaled = |side: u32, to: u32, from: u32| {
        ((u64::from(side) * u64::from(to) + u64::from(from / 2)) / u64::from(from.max(1))).max(1)
    };
    match scaled(shape.height(), room.width(), shape.width()) {
        height if height <= room.height().into() => Size::new(room.width(), height as u32),
        _ => Size::new(
            (scaled(shape.width(), room.height(), shape.height()) as u32).min(room.width()),
            room.height(),
        ),
    }
}

fn centered(inner: Size, outer: Size) -> Rect {
    Rect::new((outer.width() - inner.width()) / 2, (outer.height() - inner.height()) / 2, inner)
}

impl Resampler<'_> {
    /// `surface` at `size`, fitted as the options say.
    pub fn fit(&self, surface: &Surface<'_>, size: Size) -> Result<Surface<'static>> {
        let scale = |surface: &Surface<'_>, size| match surface.size() == size {
            // Even at a scale of 1, some filters blur.
            true if self.options.fit != Fit::Stretch => Ok(surface.borrowed().into_owned()),
            _ => self.scale(&[(1.0, surface)], size),
        };
        at_precision!(self.precision, T => match self.options.fit {
            Fit::Crop => scale(&surface.decode_area::<T>(centered(largest_like(size, surface.size()), surface.size()))?.into(), size),
            Fit::Pad => {
                let (area, mut canvas) = (centered(largest_like(surface.size(), size), size), Image::<T>::zeroed(size, self.options.limits)?);
                canvas.paste(&scale(surface, area.size())?.decode()?, area.left(), area.top())?;
                Ok(Surface::from(canvas).with_limits(self.options.limits))
            }
            Fit::Stretch => scale(surface, size),
        })
    }
}
