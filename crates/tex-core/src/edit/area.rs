//! Painting a part of a surface: a rectangle, or some of a sheet's sprites.

use crate::surface::at_precision;
use crate::{
    Error, Image, IndexWidth, Options, Palette, Rect, Remedy, Result, Sample, Size, Sprite, Surface,
};

impl Surface<'_> {
    /// This picture with `patch` in `area`, and with the patch's edge repeated `bleed` pixels outwards.
    ///
    /// The bleed keeps filters and mips from mixing in the neighbours in an atlas. It ends at the picture's edge.
    ///
    /// # Errors
    /// The area does not lie inside the picture, or the patch has another size than the area.
    pub fn with_area_painted(
        &self,
        area: Rect,
        patch: &Surface<'_>,
        bleed: u32,
        options: &Options,
    ) -> Result<Surface<'static>> {
        area.check_inside(self.size())?;
        check_size(patch, area)?;
        let (left, top) = (area.left().saturating_sub(bleed), area.top().saturating_sub(bleed));
        let length = |start: u32, inner: u32, length: u32| (inner - start + length).saturating_add(bleed);
        let size = Size::new(
            length(left, area.left(), area.size().width()),
            length(top, area.top(), area.size().height()),
        );
        let widened = Rect::new(left, top, size).clipped_to(self.size()).unwrap_or(area);
        let nearest = |at: u32, start: u32, length: u32| at.clamp(start, start + length - 1) - start;
        let with_bleed: Surface<'_> = at_precision!(patch.format().precision(), T => {
            let inner = patch.decode::<T>()?;
            let pixel = |x, y| inner[(nearest(left + x, area.left(), area.size().width()), nearest(top + y, area.top(), area.size().height()))];
            Image::from_fn(widened.size(), pixel)?.into()
        });
        at_precision!(self.format().precision(), T => {
            let mut canvas = self.decode::<T>()?;
            lay_over(&mut canvas, widened, [&self.decode_area::<T>(widened)?.into(), &with_bleed], options)?;
            Ok(canvas.into())
        })
    }

    /// `base` with what was painted on pictures of this sheet's sprites. `base` is this sheet, perhaps painted itself.
    ///
    /// A sprite that is drawn with a palette of its own keeps its indices wherever that palette has the paint.
    ///
    /// # Errors
    /// A picture has another size than its sprite, or `base` than this sheet.
    pub fn with_sprites_painted<'p>(
        &self,
        base: &Surface<'_>,
        sprites: impl IntoIterator<Item = (&'p Sprite, Surface<'p>)>,
        options: &Options,
    ) -> Result<Surface<'static>> {
        check_size(base, Rect::new(0, 0, self.size()))?;
        at_precision!(self.format().precision(), T => {
            let mut canvas = base.decode::<T>()?;
            for (sprite, picture) in sprites {
                check_size(&picture, sprite.area())?;
                let (shown, own) = (sprite.cut::<T>(self)?.into(), self.decode_area::<T>(sprite.area())?.into());
                let picture = match sprite.palette().zip(self.palette()).filter(|(theirs, own)| theirs != own) {
                    Some(palettes) => Surface::painted_where(&own, [&shown, &picture], translated(&picture, palettes)?, options)?,
                    None => picture.borrowed(),
                };
                lay_over(&mut canvas, sprite.area(), [&own, &picture], options)?;
            }
            Ok(canvas.into())
        })
    }
}

fn check_size(picture: &Surface<'_>, area: Rect) -> Result<()> {
    let message =
        || format!("the picture is {}, but the area that it replaces is {}", picture.size(), area.size());
    if picture.size() == area.size() {
        Ok(())
    } else {
        Err(Error::request(message()).with_remedy(Remedy::Resize))
    }
}

/// Gives `area` of `canvas` the changes that turn `before` into `after`.
fn lay_over<T: Sample>(
    canvas: &mut Image<T>,
    area: Rect,
    [before, after]: [&Surface<'_>; 2],
    options: &Options,
) -> Result<()> {
    let painted =
        Surface::from(canvas.crop(area)?).painted_where([before, after], after.borrowed(), options)?;
    canvas.paste(&painted.decode()?, area.left(), area.top())
}

/// Each pixel of `picture` as the colour of the second palette, at the index that is nearest in the first.
fn translated(picture: &Surface<'_>, (from, to): (&Palette, &Palette)) -> Result<Surface<'static>> {
    let mut image = picture.decode_rgba8()?;
    let mut indices = vec![0; image.pixels().len()];
    from.encode(IndexWidth::Eight, image.pixels(), &mut indices)?;
    to.decode(IndexWidth::Eight, &indices, image.pixels_mut())?;
    Ok(image.into())
}
