//! Meeting other proportions without stretching.

use std::collections::HashSet;

use super::{MipFilter, Resampler};
use crate::surface::at_precision;
use crate::{Image, Precision, Rect, Result, Size, Surface};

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

const MOST_COLORS_OF_PIXEL_ART: usize = 64;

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
    fn enlarges_pixel_art(&self, surface: &Surface<'_>, size: Size) -> Result<bool> {
        let own = surface.size();
        let is_whole_factor =
            size.width().is_multiple_of(own.width()) && size.height().is_multiple_of(own.height());
        let is_allowed = self.options.assumptions.keeps_pixel_art && self.options.mip_filter.is_none();
        if !(is_allowed && is_whole_factor && self.precision == Precision::Eight) {
            return Ok(false);
        }
        let mut colors = HashSet::new();
        Ok(surface.decode_rgba8()?.pixels().iter().all(|&pixel| {
            // The colour under an alpha of 0 is no colour of the art.
            colors.insert(if pixel[3] == 0 { [0; 4] } else { pixel });
            colors.len() <= MOST_COLORS_OF_PIXEL_ART
        }))
    }

    /// `surface` at `size`, fitted as the options say.
    pub fn fit(&self, surface: &Surface<'_>, size: Size) -> Result<Surface<'static>> {
        let scale = |surface: &Surface<'_>, size| match surface.size() == size {
            // Even at a scale of 1, some filters blur.
            true if self.options.fit != Fit::Stretch => Ok(surface.borrowed().into_owned()),
            _ if self.enlarges_pixel_art(surface, size)? => {
                Self { filter: MipFilter::Nearest, ..*self }.scale(&[(1.0, surface)], size)
            }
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
