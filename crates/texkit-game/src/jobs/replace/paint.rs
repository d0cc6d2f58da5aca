//! Reading a picture, and turning it into the stored values that it stands for.

use std::path::Path;

use texkit::picture::{Kind, Writer};
use texkit::{
    Alpha, CubeLayout, Difference, Index, Options, PixelFormat, Resize, Size, Surface, TextureFile,
};

use super::Replace;
use super::matching::Match;
use crate::budget::{Budget, Reservation};
use crate::hash::Hash;
use crate::load::Input;
use crate::part::Part;
use crate::record::Winner;
use crate::text::{counted, shown};
use crate::{Error, Note, Report, Result, names};

/// A picture as its file has it.
pub struct Decoded<'a> {
    /// The frames for an animation. Otherwise the first surface, and the levels under it if the file is a texture.
    surfaces: Vec<Surface<'static>>,
    pub pixels: Hash,
    /// Whether it is a texture that says that its colour is premultiplied.
    is_premultiplied: bool,
    /// What its reader had to guess, if it is no texture.
    warnings: Vec<texkit::Warning>,
    remarks: Report,
    _reserved: Reservation<'a>,
}

/// New stored values for one part of a file.
pub struct Paint<'a> {
    pub path: &'a Path,
    pub part: Part,
    /// At least one. That of a sprite is only as large as the sprite.
    pub surfaces: Vec<(Index, Surface<'static>)>,
    /// Whose size wins, if the options or the record say.
    pub resize: Option<Resize>,
    /// Whether the picture showed premultiplied colour straight.
    pub straightens: bool,
    /// Whether its alpha differs from the texture's, and the options leave that out.
    pub has_ignored_alpha: bool,
    /// What to tell the user if it is applied.
    pub remarks: Report,
}

impl Paint<'_> {
    pub fn size(&self) -> Size {
        self.surfaces[0].1.size()
    }
}

impl Replace {
    pub(super) fn decode<'b>(&self, picture: &Match<'_>, budget: &'b Budget) -> Result<Decoded<'b>> {
        let (path, is_animation) = (&picture.picture.path, matches!(picture.part, Part::Frames(_)));
        let decoded =
            self.game.loader.any_from(picture.picture, &budget.pictures).and_then(|(input, _reserved)| {
                let (count, mut remarks) = (
                    input.shapes().iter().map(|shape| shape.with_mips(1).surface_count()).sum::<u64>(),
                    Report::default(),
                );
                remarks
                    .notes
                    .extend((count > 1 && !is_animation).then(|| Note::FirstPictureOf(path.to_path_buf())));
                let warnings =
                    if input.container().is_none() { input.warnings().to_vec() } else { Vec::new() };
                let is_premultiplied =
                    matches!(&input, Input::File(file) if file.textures()[0].usage().is_premultiplied());
                let surfaces = if is_animation { input.into_frames()? } else { input.into_first_chain()? };
                Ok(Decoded {
                    pixels: Hash::of_pixels(&surfaces)?,
                    surfaces,
                    is_premultiplied,
                    warnings,
                    remarks,
                    _reserved,
                })
            });
        decoded.map_err(|error| error.about(path))
    }

    /// Whether `picture` is in a lossy kind of file, and has just the bytes that extracting `file` would give.
    pub(super) fn is_lossy_copy(&self, picture: &Match<'_>, hash: Hash, file: &TextureFile<'_>) -> bool {
        let Some(kind) =
            Kind::from_extension(names::extension(&picture.picture.path)).filter(|kind| kind.is_lossy())
        else {
            return false;
        };
        let mut bytes = Vec::new();
        let written = file
            .surface(picture.part.index())
            .and_then(|surface| Writer::new(kind).write(&surface, &mut bytes));
        written.is_ok() && Hash::of_bytes(&bytes) == hash
    }

    /// The options as they hold for texture `number` of `file`.
    pub(super) fn options_for(&self, file: &TextureFile<'_>, number: u32) -> Options {
        let (options, own) =
            (&self.encoding.options, file.textures().get(number as usize).map(|info| info.usage()));
        options.clone().with_usage(options.usage().or(own.unwrap_or_default()))
    }

    /// What `picture` asks of `file`, the texture that it shows, and whether that differs from what the file has.
    pub(super) fn interpret<'a>(
        &self,
        picture: &Match<'a>,
        decoded: Decoded<'_>,
        file: &TextureFile<'_>,
    ) -> Result<(Paint<'a>, bool)> {
        let (path, part, index) = (&*picture.picture.path, picture.part.clone(), picture.part.index());
        let (Decoded { mut surfaces, mut remarks, warnings, is_premultiplied, .. }, options) =
            (decoded, self.options_for(file, index.texture()));
        let view = self.view_of(picture, &mut surfaces, &warnings, file, &mut remarks)?;
        let view = self.read_own_values(picture, &mut surfaces, is_premultiplied, view, file)?;
        let resize = options.resize().or(picture.winner.map(Winner::resize));
        let resize = resize.or(options.max_size().map(|_| Resize::ToPicture));
        let layout = match part {
            Part::Cube(_) => {
                CubeLayout::of_size(surfaces[0].size()).ok_or_else(|| no_cube(path, surfaces[0].size()))?
            }
            _ => CubeLayout::Cross,
        };
        let olds = part.cut(file, layout, &options, Ok)?;
        let lower_levels = if matches!(part, Part::Frames(_)) { Vec::new() } else { surfaces.split_off(1) };
        if surfaces.len() != olds.len() {
            let message = format!(
                "{} has {}, but the texture has {}",
                shown(path),
                counted(surfaces.len(), "frame"),
                olds.len()
            );
            return Err(Error::request(message));
        }

        let formats = self.formats(file, index);
        let undoing = self.undoing(picture, view, formats, &surfaces[0], file, &mut remarks)?;
        let (mut values, mut differs, mut is_scaled) = (Vec::new(), false, false);
        for (old, mut new) in olds.iter().zip(surfaces) {
            let is_whole = matches!(part, Part::Surface(_) | Part::Frames(_));
            if resize.is_none() && is_whole && self.placement.is_none() {
                new = file.padded_picture(index, new)?;
            }
            differs |= new.size() != old.size() && self.placement.is_none() && !matches!(part, Part::Cube(_));
            // Scaling comes first, so that many large pictures for one small texture are never in memory together.
            if let Some(size) = scaled_size(resize, old.size(), index, is_whole)
                .filter(|&size| size != new.size() && self.placement.is_none())
            {
                (new, is_scaled) = (new.resized(size, &options)?, true);
            }
            values.push(self.stored_values(path, &undoing, old, new, &options, &mut remarks)?);
        }
        let indices = part.indices(file.textures());
        let mut surfaces: Vec<_> = match part {
            Part::Cube(_) => indices
                .iter()
                .copied()
                .zip(painted_faces(file, &indices, &olds[0], &values[0], &options)?)
                .collect(),
            _ => indices.into_iter().zip(values).collect(),
        };
        surfaces.extend(self.copied_levels(
            picture,
            lower_levels,
            Some(&surfaces[0].1).filter(|_| !is_scaled),
            file,
            &mut remarks,
        ));
        let mut has_ignored_alpha = false;
        for (index, new) in &surfaces {
            let old =
                if matches!(part, Part::Sprite(..)) { olds[0].borrowed() } else { file.surface(*index)? };
            differs = differs || is_paint(&old, new, &options);
            has_ignored_alpha =
                !differs && ignores_alpha(&options) && (has_ignored_alpha || self::differs(&old, new));
        }
        Ok((
            Paint {
                path,
                part,
                surfaces,
                resize,
                straightens: view.straightens_color(),
                has_ignored_alpha,
                remarks,
            },
            differs,
        ))
    }

    /// The format that the texture of `index` has, and the one that it is to get.
    pub(super) fn formats(&self, file: &TextureFile<'_>, index: Index) -> [PixelFormat; 2] {
        let own = file.textures()[index.texture() as usize].format();
        let named =
            self.encoding.options.format_name().and_then(|name| file.container().format_named(name).ok());
        [own, named.unwrap_or(own)].map(|format| format.pixel_format())
    }

    /// The `levels` under a texture that serves as a picture, if its `base` is still the texels that the file takes.
    fn copied_levels(
        &self,
        picture: &Match<'_>,
        levels: Vec<Surface<'static>>,
        base: Option<&Surface<'_>>,
        file: &TextureFile<'_>,
        remarks: &mut Report,
    ) -> Vec<(Index, Surface<'static>)> {
        let (options, index) = (&self.encoding.options, picture.part.index());
        let info = file.textures()[index.texture() as usize];
        if levels.is_empty() || options.mip_filter().is_some() || options.alpha_coverage().is_some() {
            return Vec::new();
        }
        let is_copied =
            base.is_some_and(|base| !base.is_picture() && base.format() == self.formats(file, index)[1]);
        if !is_copied || info.shape().depth() > 1 {
            remarks.notes.push(Note::LevelsUnused(picture.picture.path.to_path_buf()));
            return Vec::new();
        }
        (index.mip() + 1..info.shape().mips()).map(|mip| index.with_mip(mip)).zip(levels).collect()
    }
}

fn no_cube(path: &Path, size: Size) -> Error {
    Error::request(format!(
        "{} is for a whole cube, but {size} is no panorama of 2:1, cross of 4:3 or strip of 6:1",
        shown(path)
    ))
}

/// The faces at `indices` with the changes that turn `before`, their picture, into `after`.
fn painted_faces(
    file: &TextureFile<'_>,
    indices: &[Index],
    before: &Surface<'_>,
    after: &Surface<'_>,
    options: &Options,
) -> Result<Vec<Surface<'static>>> {
    let split = |picture: &Surface<'_>| {
        CubeLayout::split(picture, file.container().cube_axes(), &options.clone().without_new_size())
    };
    if before.size() != after.size() {
        return Ok(split(after)?);
    }
    // Going through a panorama blurs, so only what was painted takes that way. Both pictures get one precision first.
    let (before, after) = (
        split(&before.repainted(before, before, options)?)?,
        split(&before.repainted(before, after, options)?)?,
    );
    let painted = |((&index, before), after): ((&Index, _), _)| {
        Ok(file.surface(index)?.repainted(&before, &after, options)?)
    };
    indices.iter().zip(before).zip(after).map(painted).collect()
}

/// The size that a picture of something of size `own` will be scaled to, if that is known beforehand.
fn scaled_size(resize: Option<Resize>, own: Size, index: Index, is_whole_surface: bool) -> Option<Size> {
    match resize? {
        Resize::ToTexture => Some(own),
        Resize::To(size) if is_whole_surface => Some(size.at_mip(index.mip())),
        _ => None,
    }
}

pub fn ignores_alpha(options: &Options) -> bool {
    options.keeps_alpha() || options.alpha() == Alpha::Drop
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
