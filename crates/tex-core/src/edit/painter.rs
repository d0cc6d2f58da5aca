//! Carrying new pictures into a texture and down its mip chain.

use std::collections::{BTreeMap, HashSet};

use super::dirty::{ALPHA, COLOR, Channels, Dirty};
use super::paint::{Load, Paint, merge};
use super::palette::Recolor;
use super::patch::{can_copy, copy, patch};
use crate::backend::Change;
use crate::resample::{Coverage, Resampler, Taps};
use crate::{
    Alpha, Index, MipFilter, Options, PixelFormat, Result, Surface, TextureInfo, Transparency, Warning,
    WarningKind,
};

/// Paints the surfaces of one texture.
pub(super) struct Painter<'l, 'f> {
    pub info: TextureInfo,
    pub options: &'l Options,
    pub crops: bool,
    pub load: Load<'l, 'f>,
    pub notes: &'l mut Vec<Warning>,
}

impl Painter<'_, '_> {
    pub fn paint(mut self, number: u32, pictures: BTreeMap<Index, Surface<'_>>) -> Result<Vec<Change>> {
        let mut given = BTreeMap::new();
        let mut copies = BTreeMap::new();
        for (index, picture) in &pictures {
            let old = (self.load)(*index)?;
            if self.takes_texels(&old, picture) {
                copies.insert(*index, picture.borrowed());
            }
            given.extend(self.compare(&old, picture.borrowed())?.map(|paint| (*index, paint)));
        }
        let shape = self.info.shape();
        let renews_levels = self.options.wants_fresh_mips();
        if given.is_empty() && !renews_levels {
            return Ok(Vec::new());
        }
        let recolor = match self.info.format().pixel_format() {
            PixelFormat::Indexed(width) if !self.options.keep_palette => {
                Recolor::plan(width, self.options.quality, shape, &given, self.load, self.notes)?
            }
            _ => Recolor::Keep,
        };
        let all = || shape.indices().map(|index| index.with_texture(number));
        let mut changes = BTreeMap::new();
        if matches!(recolor, Recolor::Replace(_)) {
            copies.clear();
            for index in all() {
                changes.insert(index, recolor.apply((self.load)(index)?, self.options)?.into_owned());
            }
        }

        let mut above = BTreeMap::new();
        let mut copied = HashSet::new();
        for mip in 0..shape.mips() {
            let mut inherited = self.inherit(&above)?;
            let own = given.keys().copied().filter(|index| index.mip() == mip);
            let mut indices: Vec<Index> = own.chain(inherited.keys().copied()).collect();
            if mip == 0 && renews_levels && shape.mips() > 1 {
                indices.extend(all().take_while(|index| index.mip() == 0));
            }
            above.clear();
            for index in in_order(indices) {
                let old = (self.load)(index)?;
                let from_above = inherited.remove(&index);
                let own = given.remove(&index);
                // A level that came with the copied level above it is taken whole, even if it equals the old one.
                let has_own_chain = mip > 0 && copied.contains(&index.with_mip(mip - 1));
                let texels = copies.get(&index).filter(|_| from_above.is_none() || has_own_chain);
                let is_inherited = from_above.is_some();
                let mut merged = merge(&old, from_above.into_iter().chain(own), self.options)?;
                let new = match texels {
                    Some(texels) => {
                        copied.insert(index);
                        merged.pixels = texels.borrowed().into_owned();
                        recolor.apply(copy(&old, texels.borrowed(), self.options)?, self.options)?
                    }
                    None => patch(recolor.apply(old.borrowed(), self.options)?, &merged, self.options)?,
                };
                let is_changed = new.bytes() != old.bytes() || new.palette() != old.palette();
                if is_changed {
                    changes.insert(index, new);
                }
                if renews_levels {
                    merged.dirty = Dirty::all(old.size(), self.options)?;
                }
                // A picture that the format rounds to the old texels leaves the smaller levels alone too.
                if is_changed || is_inherited || renews_levels {
                    above.insert(index, merged);
                }
            }
        }
        Ok(changes.into_iter().map(|(index, surface)| Change { index, surface }).collect())
    }

    /// Whether the texels of `picture` are copied, and not encoded again. Pixels from a paint program never are,
    /// but its palette indices may be.
    fn takes_texels(&self, old: &Surface<'_>, picture: &Surface<'_>) -> bool {
        let changes_alpha = self.options.keep_alpha || self.options.alpha == Alpha::Drop;
        (!picture.is_picture() || picture.palette().is_some())
            && !(changes_alpha && old.format().has_alpha())
            && can_copy(old, picture)
    }

    /// What `picture` changes in the channels that the format has, if anything.
    fn compare<'p>(&mut self, old: &Surface<'_>, picture: Surface<'p>) -> Result<Option<Paint<'p>>> {
        let pixels = if self.options.alpha == Alpha::Drop { picture.opaque() } else { picture };
        let mut dirty = Dirty::painted(old, &pixels, self.options)?;
        let name = self.info.format();
        let bits = old.format().channel_bits();
        let stored: Channels = (0..4).map(|channel| Channels::from(bits[channel] > 0) << channel).sum();
        let wanted = dirty.channels();
        for (channels, kind, what) in [
            (ALPHA, WarningKind::AlphaLost, "the picture's transparency"),
            (COLOR, WarningKind::ColorLost, "some of the picture's colour channels"),
        ] {
            if wanted & !stored & channels != 0 {
                self.notes.push(
                    Warning::of_kind(kind, format!("{name} cannot hold {what}"))
                        .with_remedy(crate::Remedy::ChooseFormat),
                );
            }
        }
        if bits[3] == 1 && !self.options.keep_alpha && pixels.transparency()? == Transparency::Partial {
            self.notes.push(
                Warning::of_kind(
                    WarningKind::AlphaLost,
                    format!("{name} has one bit of alpha, so each pixel becomes opaque or transparent"),
                )
                .with_remedy(crate::Remedy::ChooseFormat),
            );
        }
        if old.format().is_grey() && has_color(&pixels)? {
            self.notes.push(
                Warning::of_kind(
                    WarningKind::ColorLost,
                    format!("{name} is grey, so the picture's colours are lost"),
                )
                .with_remedy(crate::Remedy::ChooseFormat),
            );
        }
        if wanted & stored != 0 {
            self.notes.extend(pixels.clamping_in(old.format(), name)?);
        }
        dirty.keep_only(stored);
        Ok((wanted & stored != 0).then_some(Paint { pixels, dirty }))
    }

    /// What the changed surfaces of one level do to the next.
    fn inherit(&mut self, above: &BTreeMap<Index, Paint<'_>>) -> Result<BTreeMap<Index, Paint<'static>>> {
        let shape = self.info.shape();
        let mut below = BTreeMap::new();
        let mut resampler =
            Resampler::new(self.info.format().pixel_format(), self.options.usage, self.options);
        resampler.crops = self.crops;
        // Whatever the filter, only the area under a change is rewritten.
        let mut area = resampler;
        area.filter = MipFilter::Box;
        for top in in_order(above.keys().map(|index| index.with_slice(0)).collect()) {
            let mip = top.mip() + 1;
            let from = shape.size().at_mip(top.mip());
            let size = shape.size().at_mip(mip);
            let columns = area.taps(from.width(), size.width());
            let rows = area.taps(from.height(), size.height());
            let slices: Taps = area.taps(shape.depth_at_mip(top.mip()), shape.depth_at_mip(mip));
            for slice in 0..shape.depth_at_mip(mip) {
                let indices: Vec<_> =
                    slices.sources(slice as usize).map(|slice| top.with_slice(slice)).collect();
                if !indices.iter().any(|index| above.contains_key(index)) {
                    continue;
                }
                let mut dirty = Dirty::none(size, self.options)?;
                let mut sources = Vec::new();
                for index in indices {
                    sources.push(match above.get(&index) {
                        Some(paint) => {
                            dirty.add_under(&paint.dirty, &columns, &rows);
                            paint.pixels.borrowed()
                        }
                        None => (self.load)(index)?,
                    });
                }
                let weighted: Vec<_> = slices.weights(slice as usize).iter().copied().zip(&sources).collect();
                let mut pixels = resampler.scale(&weighted, size)?;
                if let Some(threshold) = self.options.alpha_coverage.or(self.options.assumptions.cutout) {
                    pixels = Coverage::of(&sources, threshold)?.restore(&pixels)?;
                }
                below.insert(top.with_mip(mip).with_slice(slice), Paint { pixels, dirty });
            }
        }
        Ok(below)
    }
}

/// Each of `indices` once, from the least up.
fn in_order(mut indices: Vec<Index>) -> Vec<Index> {
    indices.sort_unstable();
    indices.dedup();
    indices
}

fn has_color(picture: &Surface<'_>) -> Result<bool> {
    let mut found = false;
    picture.decode_in_bands(|band: &[[u8; 4]]| {
        found |= band.iter().any(|[r, g, b, _]| r != g || g != b);
        Ok(())
    })?;
    Ok(found)
}
