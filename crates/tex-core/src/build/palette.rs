//! The palette of a new indexed texture.

use tex_codecs::Histogram;

use super::Work;
use crate::{Palette, PixelFormat, Quality, Result, Texture};

/// The `kept` palette or the texture's own, if that fits `format`, and otherwise one made for its colours,
/// which `work` records.
pub(super) fn choose(
    texture: &Texture<'_>,
    format: PixelFormat,
    kept: Option<Palette>,
    quality: Quality,
    work: &mut Work,
) -> Result<Option<Palette>> {
    let PixelFormat::Indexed(width) = format else { return Ok(None) };
    if let Some(kept) = kept.filter(|kept| kept.colors().len() <= width.colors()) {
        return Ok(Some(kept));
    }
    if let Some(own) = texture.surfaces()[0].palette()
        && texture.surfaces().iter().all(|surface| surface.palette() == Some(own))
    {
        let mut fits = true;
        for surface in texture.surfaces() {
            fits &= surface.indices()?.iter().all(|&index| usize::from(index) < width.colors());
        }
        if fits {
            return Ok(Some(Palette::new(&own.colors()[..own.colors().len().min(width.colors())])?));
        }
    }
    work.made_palette = true;
    let mut histogram = Histogram::default().with_quality(quality);
    for surface in texture.base() {
        surface.decode_in_bands(|band| {
            histogram.add(band);
            Ok(())
        })?;
    }
    Ok(Some(histogram.palette(width)))
}
