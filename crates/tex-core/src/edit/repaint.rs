//! Carrying a painting from one copy of a picture to another.

use super::dirty::Dirty;
use super::paint::{Paint, merge};
use crate::resample::Taps;
use crate::{Fit, MipFilter, Options, Result, Surface};

impl Surface<'_> {
    /// This picture with the changes that turn `before` into `after`, and its own pixels elsewhere.
    ///
    /// It serves where a game keeps one picture in several formats, perhaps at several sizes.
    pub fn repainted(
        &self,
        before: &Surface<'_>,
        after: &Surface<'_>,
        options: &Options,
    ) -> Result<Surface<'static>> {
        // Copies at other sizes are stretched ones.
        let options = &options.clone().with_fit(Fit::Stretch);
        let at_size =
            |size| if after.size() == size { Ok(after.borrowed()) } else { after.resized(size, options) };
        let (from, to) = (before.size(), self.size());
        let changed = Dirty::painted(before, &at_size(from)?, options)?;
        let (columns, rows) = (
            Taps::new(MipFilter::Box, from.width(), to.width()),
            Taps::new(MipFilter::Box, from.height(), to.height()),
        );
        let mut dirty = Dirty::none(to, options)?;
        dirty.add_under(&changed, &columns, &rows);
        Ok(merge(self, [Paint { pixels: at_size(to)?, dirty }].into_iter(), options)?.pixels)
    }

    /// This picture with the pixels of `values` wherever `after` differs from `before`. All four have one size.
    pub(crate) fn painted_where(
        &self,
        [before, after]: [&Surface<'_>; 2],
        values: Surface<'_>,
        options: &Options,
    ) -> Result<Surface<'static>> {
        let dirty = Dirty::painted(before, after, options)?;
        Ok(merge(self, [Paint { pixels: values, dirty }].into_iter(), options)?.pixels)
    }
}
