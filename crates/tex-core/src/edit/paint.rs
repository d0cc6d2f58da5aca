//! New pixels for a surface, and laying them over the old ones.

use std::borrow::Borrow;

use super::dirty::Dirty;
use crate::{Index, Options, Precision, Result, Sample, Surface};

/// New pixels for a surface, of which the dirty ones count.
pub(super) struct Paint<'a> {
    pub pixels: Surface<'a>,
    pub dirty: Dirty,
}

/// Gives a surface of the texture as it was before the edit.
pub(super) type Load<'l, 'f> = &'l mut dyn FnMut(Index) -> Result<Surface<'f>>;

/// The pixels of `old` with each of `paints` laid over them in turn.
pub(super) fn merge<'p>(
    old: &Surface<'_>,
    paints: impl Iterator<Item: Borrow<Paint<'p>>>,
    options: &Options,
) -> Result<Paint<'static>> {
    fn merge_as<'p, T: Sample>(
        old: &Surface<'_>,
        paints: impl Iterator<Item: Borrow<Paint<'p>>>,
        options: &Options,
    ) -> Result<Paint<'static>> {
        let (mut image, mut dirty) = (old.decode::<T>()?, Dirty::none(old.size(), options)?);
        for paint in paints {
            let paint: &Paint<'_> = Borrow::borrow(&paint);
            paint.dirty.copy(paint.pixels.decode()?.pixels(), image.pixels_mut());
            dirty.add(&paint.dirty);
        }
        Ok(Paint { pixels: Surface::from(image).with_limits(old.limits()), dirty })
    }
    match old.format().precision() {
        Precision::Eight => merge_as::<u8>(old, paints, options),
        _ => merge_as::<f32>(old, paints, options),
    }
}
