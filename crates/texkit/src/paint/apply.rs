//! Editing a texture file with paint.

use std::collections::BTreeMap;

use tex_core::{Alpha, Error, Index, Options, Rect, Resize, Result, Surface, WarningKind};

use super::any_file::read_as_compressed_hdr;
use super::encoding::Encoding;
use super::new_values::{Paint, bounds_of_change};
use super::part::Part;
use super::pixels::{at_size, differ, with_channels_of};
use super::projection::Plane;
use super::remarks::Remarks;
use crate::TextureFile;

/// Gives `file` these `paints` and what else `how` names, and tells whether any byte changed.
///
/// Only the pixels or blocks that differ are encoded again. Where two paints change one pixel, the later wins.
pub fn apply(
    file: &mut TextureFile<'_>,
    paints: &[Paint],
    how: &Encoding,
    remarks: &mut Remarks,
) -> Result<bool> {
    Edit { paints, ..Edit::default() }.apply(file, how, remarks)
}

/// Paint for a file that has some already, with what it must leave of that.
#[derive(Clone, Copy, Debug, Default)]
pub struct Edit<'a> {
    /// The new paint.
    pub paints: &'a [Paint],
    /// The rectangles of smaller levels that have paint of their own. Paint on a larger level leaves them alone.
    pub kept_areas: &'a [(Index, Rect)],
    /// Whether the pictures are scaled to the texture, because earlier paint has given it its size.
    pub keeps_size: bool,
    /// How many pixels around each sprite repeat its edge, as around the cells of an atlas.
    pub border: u32,
}

impl Edit<'_> {
    /// Like [`apply`].
    pub fn apply(&self, file: &mut TextureFile<'_>, how: &Encoding, remarks: &mut Remarks) -> Result<bool> {
        if self.paints.iter().any(|paint| paint.is_compressed_hdr) {
            if let Some(raw) = self.paints.iter().find(|paint| !paint.is_compressed_hdr) {
                let message =
                    format!("{} has stored bytes, but another picture of this texture has light", raw.name);
                return Err(Error::request(message));
            }
            read_as_compressed_hdr(file)?;
        }
        self.paints.iter().for_each(|paint| remarks.add(&paint.remarks));
        let options = self.options(file, how);
        let objections = file.loader_warnings();
        let before = (!self.kept_areas.is_empty()).then(|| file.clone());

        let mut is_changed = file.replace_all(self.surfaces(file, how)?, &options)?;
        if let Some(before) = before {
            self.restore_kept_areas(file, &before, &options)?;
            is_changed = before.as_bytes() != file.as_bytes();
        }
        is_changed |= how.apply_settings(file, &options)?;

        let was_straight = self.paints.iter().any(|paint| paint.was_straight);
        let unanswered = file
            .warnings()
            .iter()
            .filter(|warning| !(was_straight && warning.kind() == WarningKind::Premultiplied));
        remarks.warnings.extend(unanswered.cloned());
        remarks.warnings.extend(super::encoding::new_objections(&objections, file));
        Ok(is_changed)
    }

    /// The options of `how`, with the rule for sizes that the paints call for.
    fn options(&self, file: &TextureFile<'_>, how: &Encoding) -> Options {
        let mut options = how.options().clone();
        // A new size for a placed picture was that of its rectangle.
        if !self.paints.is_empty() && self.paints.iter().all(|paint| paint.resize.is_none()) {
            return options.without_new_size();
        }
        for paint in self.paints.iter().filter(|paint| paint.plane != Plane::Mask) {
            match paint.resize {
                Some(Resize::ToPicture | Resize::PowerOfTwo | Resize::Millionths(_)) if self.keeps_size => {
                    options = options.with_resize(Resize::ToTexture);
                }
                Some(resize) if paint.size() != paint.replaced_size(file) => {
                    options = options.with_resize(resize)
                }
                _ => {}
            }
        }
        options
    }

    /// The new values of each surface. Whole surfaces come first, then sprites on top, and masks last.
    fn surfaces<'p>(
        &'p self,
        file: &TextureFile<'_>,
        how: &Encoding,
    ) -> Result<BTreeMap<Index, Surface<'p>>> {
        let mut surfaces: BTreeMap<Index, Surface<'p>> = BTreeMap::new();
        let is_sprite = |paint: &&Paint| matches!(paint.part, Part::Sprite(..));
        let is_mask = |paint: &&Paint| paint.plane == Plane::Mask;

        for paint in self.paints.iter().filter(|paint| !is_sprite(paint) && !is_mask(paint)) {
            for (index, new) in &paint.surfaces {
                let values = match surfaces.remove(index) {
                    Some(earlier) if earlier.size() == new.size() => {
                        earlier.repainted(&file.surface(*index)?, new, &how.options_for(file, *index))?
                    }
                    _ => new.borrowed(),
                };
                surfaces.insert(*index, values);
            }
        }

        let first = Index::default();
        let sprites = self.paints.iter().filter_map(|paint| match &paint.part {
            Part::Sprite(_, sprite) => Some((sprite, paint.surfaces[0].1.borrowed())),
            _ => None,
        });
        if self.paints.iter().any(|paint| is_sprite(&paint)) {
            let sheet = file.surface(first)?;
            let base = surfaces.get(&first).unwrap_or(&sheet);
            let options = how.options_for(file, first);
            let painted = sheet.with_sprites_painted(base, sprites, &options)?;
            surfaces.insert(first, if self.border > 0 { self.with_borders(&painted)? } else { painted });
        }

        for paint in self.paints.iter().filter(|paint| is_mask(paint) && !is_sprite(paint)) {
            for (index, mask) in &paint.surfaces {
                let options = how.options_for(file, *index).with_alpha(Alpha::Mask);
                let old = file.surface(*index)?;
                let color = surfaces.remove(index).unwrap_or_else(|| old.borrowed().into_owned());
                let values = if mask.size() == color.size() && mask.size() == old.size() {
                    color.repainted(&old, mask, &options)?
                } else {
                    let mask = at_size(mask.borrowed(), color.size(), &options)?;
                    with_channels_of(&color, &mask, [false, false, false, true])?
                };
                surfaces.insert(*index, values);
            }
        }
        Ok(surfaces)
    }

    /// `atlas` with the edge of each painted sprite repeated over its border.
    fn with_borders(&self, atlas: &Surface<'_>) -> Result<Surface<'static>> {
        let mut image = atlas.decode_rgba8()?;
        let size = image.size();
        for paint in self.paints {
            let Part::Sprite(_, sprite) = &paint.part else { continue };
            let area = sprite.area();
            let right = area.left() + area.size().width() - 1;
            let bottom = area.top() + area.size().height() - 1;
            for y in area.top().saturating_sub(self.border)..=(bottom + self.border).min(size.height() - 1) {
                for x in area.left().saturating_sub(self.border)..=(right + self.border).min(size.width() - 1)
                {
                    image[(x, y)] = image[(x.clamp(area.left(), right), y.clamp(area.top(), bottom))];
                }
            }
        }
        Ok(image.into())
    }

    /// Puts back the kept areas as they were `before`. New paint on a smaller level then goes over them again.
    fn restore_kept_areas(
        &self,
        file: &mut TextureFile<'_>,
        before: &TextureFile<'_>,
        options: &Options,
    ) -> Result<()> {
        // These pixels are to come back as exactly as they can, so no option that trades error applies.
        let options = &Options::new()
            .with_quality(options.quality())
            .with_limits(options.limits())
            .with_usage(options.usage());
        let painted = file.clone();
        let mut areas: Vec<_> = self.kept_areas.iter().map(|&(index, area)| (index, area, before)).collect();
        for paint in self.paints.iter().filter(|paint| paint.part.index().mip() > 0) {
            for (index, new) in &paint.surfaces {
                areas.extend(
                    bounds_of_change(&before.surface(*index)?, new).map(|area| (*index, area, &painted)),
                );
            }
        }
        areas.sort_by_key(|(index, ..)| index.mip());

        for (index, area, source) in areas {
            let (Ok(now), Ok(then)) = (file.surface(index), source.surface(index)) else { continue };
            let Some(area) = area.clipped_to(now.size()).filter(|_| now.size() == then.size()) else {
                continue;
            };
            let restored = now.with_area_painted(area, &then.decode_area::<f32>(area)?.into(), 0, options)?;
            if differ(&now, &restored) {
                file.replace(index, restored, options)?;
            }
        }
        Ok(())
    }
}
