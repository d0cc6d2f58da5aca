//! Editing a texture file with the paint that was chosen for it.

use std::collections::BTreeMap;

use texkit::stex::{Generation, Kind};
use texkit::{Index, Options, Rect, Resize, Size, Surface, TextureFile};

use super::Replace;
use super::paint::{Paint, differs};
use crate::part::Part;
use crate::text::shown;
use crate::{Error, FileKind, Remedy, Report, Result};

/// What one file is to get.
#[derive(Default)]
pub struct Edit<'a> {
    /// One at most for each region, in the order of their surfaces.
    pub paints: Vec<Paint<'a>>,
    /// Where earlier runs have put paint that is still in its picture, and that these paints could cover.
    pub kept: Vec<(Index, Rect)>,
    /// Whether the pictures must be scaled to the texture, because an earlier one gave it its size.
    pub keeps_size: bool,
    /// The size that Godot is to go on drawing the texture at.
    pub drawn_size: Option<Size>,
}

impl Replace {
    /// Applies `edit` and the encoding, and tells whether any byte changed.
    pub(super) fn apply(
        &self,
        file: &mut TextureFile<'_>,
        edit: &Edit<'_>,
        report: &mut Report,
    ) -> Result<bool> {
        self.encoding.check(FileKind::of(file))?;
        let (options, before) =
            (self.options_to_apply(file, edit)?, (!edit.kept.is_empty()).then(|| file.clone()));
        for Paint { remarks, .. } in &edit.paints {
            report.notes.extend(remarks.notes.iter().cloned());
            report.warn(remarks.warnings().iter().cloned());
        }
        let (objections, size) = (file.loader_warnings(), file.shape().size());
        let mut changed = file.replace_all(self.surfaces_to_apply(file, &edit.paints)?, &options)?;
        if let Some(before) = before {
            restore_kept(
                file,
                &before,
                edit,
                &Options::new()
                    .with_quality(options.quality())
                    .with_limits(options.limits())
                    .with_usage(options.usage()),
            )?;
            changed = before.as_bytes() != file.as_bytes();
        }
        if let (TextureFile::Stex(stex), Some(drawn)) = (&mut *file, edit.drawn_size)
            && stex.kind() == Kind::Flat
            && stex.shape().size() != size
        {
            changed |= stex.set_custom_size(Some(drawn))?;
        }
        changed |= self.encoding.apply_settings(file, &options)?;
        let straightens = edit.paints.iter().any(|paint| paint.straightens);
        report.warn(crate::viewing::unanswered(
            file.warnings(),
            texkit::View::new().with_color_straightened(straightens),
        ));
        report.warn((self.keeps_drawn_size && !matches!(file, TextureFile::Stex(_))).then(|| {
            crate::Warning::of_texture(
                texkit::WarningKind::OptionIgnored,
                "only Godot's textures have a drawn size to keep",
            )
        }));
        report.warn_of_new_objections(&objections, file);
        Ok(changed)
    }

    /// The size that Godot is to go on drawing `file` at, if that gets a new one. All `variants` of an import must agree.
    pub(super) fn drawn_size<'f>(
        &self,
        file: &TextureFile<'_>,
        variants: impl IntoIterator<Item = &'f TextureFile<'f>>,
    ) -> Option<Size> {
        let custom = variants.into_iter().find_map(|variant| match variant {
            TextureFile::Stex(stex) if stex.generation() == Generation::Godot3 || self.keeps_drawn_size => {
                stex.custom_size()
            }
            _ => None,
        });
        custom.or(self.keeps_drawn_size.then(|| file.shape().size()))
    }

    /// The job's options, with the rule for sizes that the paints call for.
    fn options_to_apply(&self, file: &TextureFile<'_>, edit: &Edit<'_>) -> Result<Options> {
        let mut options = self.encoding.options.clone();
        if self.placement.is_some() {
            return Ok(options.without_new_size());
        }
        for paint in &edit.paints {
            let index = paint.part.index();
            let (own, may_grow) = match &paint.part {
                Part::Sprite(_, sprite) => (sprite.area().size(), false),
                _ => (
                    file.textures()[index.texture() as usize].shape().size().at_mip(index.mip()),
                    index.mip() == 0,
                ),
            };
            options = match paint.resize {
                Some(Resize::ToPicture | Resize::PowerOfTwo | Resize::Millionths(_)) if edit.keeps_size => {
                    options.with_resize(Resize::ToTexture)
                }
                _ if paint.size() == own => options,
                Some(resize) if !matches!(paint.part, Part::Sprite(..)) => options.with_resize(resize),
                _ => {
                    let message = format!(
                        "{} is {}, but the surface that it replaces is {own}",
                        shown(paint.path),
                        paint.size()
                    );
                    return Err(Error::request(message).with_remedy(if may_grow {
                        Remedy::ChooseWinningSize
                    } else {
                        Remedy::ScalePicture
                    }));
                }
            };
        }
        Ok(options)
    }

    /// A surface's own picture goes before a cube, an animation or a chain that has it too. Sprites go on top.
    fn surfaces_to_apply<'p>(
        &self,
        file: &TextureFile<'_>,
        paints: &'p [Paint<'_>],
    ) -> Result<BTreeMap<Index, Surface<'p>>> {
        let (mut surfaces, mut sprites) = (BTreeMap::new(), Vec::new());
        let (own, shared): (Vec<_>, Vec<_>) = paints.iter().partition(|paint| paint.surfaces.len() == 1);
        for paint in shared.into_iter().chain(own) {
            let values = paint.surfaces.iter().map(|(index, surface)| (*index, surface.borrowed()));
            match &paint.part {
                Part::Sprite(_, sprite) => sprites.extend(values.map(|(_, surface)| (sprite, surface))),
                _ => surfaces.extend(values),
            }
        }
        if !sprites.is_empty() {
            let sheet = file.surface(Index::default())?;
            let base = surfaces.get(&Index::default()).unwrap_or(&sheet);
            surfaces.insert(
                Index::default(),
                sheet.with_sprites_painted(base, sprites, &self.options_for(file, 0))?,
            );
        }
        Ok(surfaces)
    }
}

/// Puts back the areas of `edit.kept` as they were `before`, and the paints of smaller levels that this covers in turn.
fn restore_kept(
    file: &mut TextureFile<'_>,
    before: &TextureFile<'_>,
    edit: &Edit<'_>,
    options: &Options,
) -> Result<()> {
    let painted = file.clone();
    let lower =
        edit.paints.iter().filter(|paint| paint.part.index().mip() > 0).flat_map(|paint| &paint.surfaces);
    let mut fresh = Vec::new();
    for (index, new) in lower {
        fresh.extend(painted_area(&before.surface(*index)?, new)?.map(|area| (*index, area, &painted)));
    }
    let mut areas: Vec<_> =
        edit.kept.iter().map(|&(index, area)| (index, area, before)).chain(fresh).collect();
    areas.sort_by_key(|(index, ..)| index.mip());
    for (index, area, source) in areas {
        let (Ok(now), Ok(then)) = (file.surface(index), source.surface(index)) else { continue };
        let Some(area) = area.clipped_to(now.size()).filter(|_| now.size() == then.size()) else { continue };
        let restored = now.with_area_painted(area, &then.decode_area::<f32>(area)?.into(), 0, options)?;
        if differs(&now, &restored) {
            file.replace(index, restored, options)?;
        }
    }
    Ok(())
}

/// The smallest rectangle around all pixels in which two surfaces of one size differ.
pub fn painted_area(old: &Surface<'_>, new: &Surface<'_>) -> Result<Option<Rect>> {
    let Ok(difference) = texkit::Difference::picture(old, new) else { return Ok(None) };
    let width = old.size().width() as usize;
    let painted = difference.pixels().iter().enumerate().filter(|(_, pixel)| pixel[..3] != [0; 3]);
    Ok(painted
        .map(|(at, _)| Rect::new((at % width) as u32, (at / width) as u32, Size::new(1, 1)))
        .reduce(around_both))
}

pub fn around_both(a: Rect, b: Rect) -> Rect {
    let (left, top) = (a.left().min(b.left()), a.top().min(b.top()));
    let right = a.left().saturating_add(a.size().width()).max(b.left().saturating_add(b.size().width()));
    let bottom = a.top().saturating_add(a.size().height()).max(b.top().saturating_add(b.size().height()));
    Rect::new(left, top, Size::new(right - left, bottom - top))
}
