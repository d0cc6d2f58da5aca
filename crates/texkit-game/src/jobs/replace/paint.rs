//! Reading a picture, and turning it into the stored values that it stands for.

use std::path::Path;

use texkit::picture::{Kind, Writer};
use texkit::{Alpha, Difference, Index, Options, Resize, Size, Surface, TextureFile, Transparency, View};

use super::Replace;
use super::matching::Match;
use super::view::scale_warning;
use crate::budget::{Budget, Reservation};
use crate::hash::Hash;
use crate::record::{Region, Winner};
use crate::text::shown;
use crate::{Note, Remedy, Report, Result, Warning, names};

/// A picture as its file has it.
pub struct Decoded<'a> {
    /// The first surface, and the levels under it if the file is a texture.
    levels: Vec<Surface<'static>>,
    has_other_pictures: bool,
    /// What its reader had to guess, if it is no texture.
    warnings: Vec<texkit::Warning>,
    pub pixels: Hash,
    _reserved: Reservation<'a>,
}

/// New stored values for one surface.
pub struct Paint<'a> {
    pub path: &'a Path,
    pub index: Index,
    pub region: Region,
    /// The surface's values, and those of the levels under it if they are to be copied.
    pub levels: Vec<Surface<'static>>,
    /// Whose size wins, if the options or the record say.
    pub resize: Option<Resize>,
    /// Whether the picture showed premultiplied colour straight.
    pub straightens: bool,
    /// What to tell the user if it is applied.
    pub remarks: Report,
}

impl Replace {
    pub(super) fn decode<'b>(&self, picture: &Match<'_>, budget: &'b Budget) -> Result<Decoded<'b>> {
        let decoded =
            self.game.loader.any_from(picture.picture, &budget.pictures).and_then(|(input, _reserved)| {
                let has_other_pictures =
                    input.shapes().iter().map(|shape| shape.with_mips(1).surface_count()).sum::<u64>() > 1;
                let warnings =
                    if input.container().is_none() { input.warnings().to_vec() } else { Vec::new() };
                let levels = input.into_first_chain()?;
                Ok(Decoded {
                    pixels: Hash::of_pixels(&levels)?,
                    levels,
                    has_other_pictures,
                    warnings,
                    _reserved,
                })
            });
        decoded.map_err(|error| error.about(&picture.picture.path))
    }

    /// Whether `picture` is in a lossy kind of file, and has just the bytes that extracting `file` would give.
    pub(super) fn is_lossy_copy(&self, picture: &Match<'_>, hash: Hash, file: &TextureFile<'_>) -> bool {
        let Some(kind) =
            Kind::from_extension(names::extension(&picture.picture.path)).filter(|kind| kind.is_lossy())
        else {
            return false;
        };
        let mut bytes = Vec::new();
        let written =
            file.surface(picture.index).and_then(|surface| Writer::new(kind).write(&surface, &mut bytes));
        written.is_ok() && Hash::of_bytes(&bytes) == hash
    }

    /// The options as they hold for texture `number` of `file`.
    pub(super) fn options_for(&self, file: &TextureFile<'_>, number: u32) -> Options {
        let options = &self.encoding.options;
        options.clone().with_usage(options.usage().or(file.textures()[number as usize].usage()))
    }

    /// What `picture` asks of `file`, the texture that it shows, and whether that differs from what the file has.
    pub(super) fn interpret<'a>(
        &self,
        picture: &Match<'a>,
        decoded: Decoded<'_>,
        file: &TextureFile<'_>,
    ) -> Result<(Paint<'a>, bool)> {
        let (path, index, mut levels) = (&*picture.picture.path, picture.index, decoded.levels);
        let (old, mut remarks) = (file.surface(index)?, Report::default());
        let options = self.options_for(file, index.texture());
        let view = self.view_of(picture, &mut levels, &decoded.warnings, file, &mut remarks)?;
        let resize = options.resize().or(picture.winner.map(|winner| match winner {
            Winner::Picture => Resize::ToPicture,
            Winner::Texture => Resize::ToTexture,
        }));
        remarks.notes.extend(decoded.has_other_pictures.then(|| Note::FirstPictureOf(path.into())));
        remarks.warn(alpha_warning(path, &old, &levels[0], view, &options)?);

        if resize.is_none() && levels[0].size() != old.size() {
            levels[0] = file.padded_picture(index, levels[0].borrowed())?.into_owned();
        }
        let has_other_size = levels[0].size() != old.size();
        let keeps_format =
            options.format_name().map_or(Ok(file.textures()[index.texture() as usize].format()), |name| {
                file.container().format_named(name)
            });
        let wants_own_levels = options.mip_filter().is_some() || options.alpha_coverage().is_some();
        let scaled_size = scaled_size(resize, old.size(), index).filter(|&size| size != levels[0].size());
        let format = keeps_format.map_or(old.format(), |format| format.pixel_format());
        // Texels in the texture's own format are stored values already, and no view of them.
        let is_stored = format == levels[0].format() && !view.has_integer_hdr();
        let view = view
            .with_signed_shifted(view.shifts_signed() && !is_stored)
            .with_z_rebuilt(view.rebuilds_z() && !is_stored);
        let (old_view, new_view) = (view.for_format(old.format()), view.for_format(format));
        if picture.extracted.is_none() {
            remarks.warn(scale_warning(&levels[0], format, view, file.container()));
        }
        let copies_levels = format == levels[0].format()
            && old_view == View::new()
            && scaled_size.is_none()
            && !wants_own_levels;
        remarks.notes.extend(
            (levels.len() > 1 && !copies_levels && !wants_own_levels)
                .then(|| Note::LevelsUnused(path.into())),
        );
        let shape = file.textures()[index.texture() as usize].shape();
        levels.truncate(if copies_levels && shape.depth() == 1 {
            (shape.mips() - index.mip()) as usize
        } else {
            1
        });
        // Scaling comes first, so that many large pictures for one small texture are never in memory together.
        if let Some(size) = scaled_size {
            levels[0] = levels[0].resized(size, &options)?;
        }
        if new_view != old_view {
            levels[0] = view.store(levels[0].borrowed(), format)?.into_owned();
        } else if old_view != View::new() {
            levels[0] = view.undo(&old, &levels[0], &options)?;
        }

        let mut differs = has_other_size;
        for (level, mip) in levels.iter().zip(index.mip()..) {
            differs = differs || is_paint(&file.surface(index.with_mip(mip))?, level, &options);
        }
        Ok((
            Paint {
                path,
                index,
                region: picture.region(),
                levels,
                resize,
                straightens: view.straightens_color(),
                remarks,
            },
            differs,
        ))
    }
}

/// The size that a picture will be scaled to, if that is known beforehand.
fn scaled_size(resize: Option<Resize>, own: Size, index: Index) -> Option<Size> {
    match resize? {
        Resize::ToTexture => Some(own),
        Resize::To(size) => Some(size.at_mip(index.mip())),
        _ => None,
    }
}

fn is_paint(before: &Surface<'_>, after: &Surface<'_>, options: &Options) -> bool {
    match (options.keeps_alpha(), options.alpha()) {
        (true, _) => differs(&before.borrowed().opaque(), &after.borrowed().opaque()),
        (_, Alpha::Drop) => differs(before, &after.borrowed().opaque()),
        _ => differs(before, after),
    }
}

/// Surfaces that cannot be compared differ, so that applying one gives the error.
pub fn differs(a: &Surface<'_>, b: &Surface<'_>) -> bool {
    Difference::between(a, b).map_or(true, |found| found.different_pixels() > 0)
}

fn alpha_warning(
    path: &Path,
    old: &Surface<'_>,
    picture: &Surface<'_>,
    view: View,
    options: &Options,
) -> Result<Option<Warning>> {
    let warning =
        |fate| Warning::of_texture(texkit::WarningKind::AlphaLost, format!("{} {fate}", shown(path)));
    if options.keeps_alpha() || options.alpha() == Alpha::Drop || !old.format().has_alpha() {
        return Ok(None);
    }
    Ok(match (view.drops_alpha(), picture.transparency()? == Transparency::Opaque) {
        (true, false) => {
            Some(warning("was extracted without alpha, so the texture keeps its own and not the picture's"))
        }
        (false, true) if old.transparency()? != Transparency::Opaque => {
            Some(warning("has no alpha, so the texture loses its own").with_remedy(Remedy::KeepAlpha))
        }
        _ => None,
    })
}
