//! Finding the view under which a picture shows its texture, and undoing it.

use std::path::Path;

use texkit::{
    ChannelMap, Container, Options, PixelFormat, Precision, Rect, Surface, TextureFile, Transparency, View,
    WarningKind,
};

use super::matching::Match;
use super::paint::ignores_alpha;
use super::{Placement, Replace};
use crate::adjust::rearranged;
use crate::part::Part;
use crate::text::shown;
use crate::{Error, Remedy, Report, Result, Warning, viewing};

/// How a picture is turned back into stored values.
pub struct Undoing {
    view: View,
    /// How the channels were rearranged when it was extracted.
    channels: Option<ChannelMap>,
    /// The format that the texture is to get, if the view means something else there.
    new_format: Option<PixelFormat>,
    /// Whether the picture is of opaque faces, so that only the empty corners of a cross have alpha.
    is_of_opaque_cube: bool,
}

impl Replace {
    /// The recorded view of `picture`, or else the one in the options. `warnings` are those of reading it.
    ///
    /// A picture that may be premultiplied itself is what straightening then applies to, so its `levels` may change.
    pub(super) fn view_of(
        &self,
        picture: &Match<'_>,
        levels: &mut [Surface<'static>],
        warnings: &[texkit::Warning],
        file: &TextureFile<'_>,
        remarks: &mut Report,
    ) -> Result<View> {
        let given = viewing::for_container(self.encoding.options.view(), Some(file.container()));
        let info = file.textures()[picture.part.index().texture() as usize];
        let is_about_alpha = |warning: &&texkit::Warning| warning.kind() == WarningKind::Premultiplied;
        let Some(recorded) = picture.extracted.as_ref().map(|line| line.view.view()) else {
            remarks.warn(viewing::unanswered(warnings, given));
            let is_render =
                warnings.iter().any(|warning| is_about_alpha(&warning)) && !info.usage().is_premultiplied();
            if is_render && given.straightens_color() {
                levels[0] =
                    View::new().with_color_straightened(true).show(levels[0].borrowed(), true)?.into_owned();
            }
            return Ok(given.with_color_straightened(given.straightens_color() && !is_render));
        };
        remarks.warn(warnings.iter().filter(|warning| !is_about_alpha(warning)));
        let format = info.format().pixel_format();
        let comparable = |view: View| view.for_format(format).with_z_rebuilt(false).with_alpha_dropped(false);
        if ![View::new(), comparable(recorded)].contains(&comparable(given)) {
            let message = format!(
                "{} was extracted under another view than the options name, and that one is undone",
                shown(&picture.picture.path)
            );
            remarks
                .warn([Warning::of_texture(WarningKind::OptionIgnored, message)
                    .with_remedy(Remedy::ExtractAgain)]);
        }
        // The record says nothing of the parts that only a new format has use for.
        let own = given.for_format(format);
        Ok(recorded
            .with_signed_shifted(recorded.shifts_signed() || given.shifts_signed() && !own.shifts_signed())
            .with_integer_hdr(
                recorded.has_integer_hdr() || given.has_integer_hdr() && !own.has_integer_hdr(),
            ))
    }

    /// Where a picture has stored values of its own, such as light or two-channel normals, `view` says how to read
    /// them, as it does for converting. This shows `surfaces` so, and gives the parts that are left to undo.
    ///
    /// A recorded view is undone whole. Under it only the picture's mark of premultiplied colour is read.
    pub(super) fn read_own_values(
        &self,
        picture: &Match<'_>,
        surfaces: &mut [Surface<'static>],
        is_marked: bool,
        view: View,
        file: &TextureFile<'_>,
    ) -> Result<View> {
        let index = picture.part.index();
        // Without partial alpha the mark changes no value, and blocks can still be copied.
        let is_premultiplied = is_marked && has_partial_alpha(surfaces)?;
        let stays_premultiplied = file.textures()[index.texture() as usize].usage().is_premultiplied();
        let (reading, left) = if picture.extracted.is_some() {
            let shows_straight = view.straightens_color() || !stays_premultiplied;
            (View::new().with_color_straightened(is_premultiplied && shows_straight), view)
        } else {
            let (own, [_, target]) = (surfaces[0].format(), self.formats(file, index));
            let holds_light =
                target.precision() == Precision::Float || view.for_format(target).has_integer_hdr();
            let exposes = own.precision() == Precision::Float && !holds_light;
            let reading = View::new()
                .with_signed_shifted(view.shifts_signed() && own != target)
                .with_z_rebuilt(view.rebuilds_z() && own != target)
                .with_color_straightened(is_premultiplied && !stays_premultiplied)
                .with_exposure(view.exposure().filter(|_| exposes));
            let left = view
                .with_exposure(view.exposure().filter(|_| !exposes))
                .with_color_straightened(view.straightens_color() && !is_premultiplied);
            (reading.for_format(own), left)
        };
        for surface in surfaces.iter_mut().filter(|_| reading != View::new()) {
            *surface = reading.show(surface.borrowed(), false)?.into_owned();
        }
        Ok(left)
    }

    /// `formats` are the texture's own and the one that it is to get, and `first` is the picture's first surface.
    pub(super) fn undoing(
        &self,
        picture: &Match<'_>,
        view: View,
        [old, new]: [PixelFormat; 2],
        first: &Surface<'_>,
        file: &TextureFile<'_>,
        remarks: &mut Report,
    ) -> Result<Undoing> {
        // Texels in the texture's own format are stored values already, and no view of them.
        let is_stored = new == first.format() && !view.has_integer_hdr();
        let view = view
            .with_signed_shifted(view.shifts_signed() && !is_stored)
            .with_z_rebuilt(view.rebuilds_z() && !is_stored);
        remarks
            .warn(scale_warning(first, new, view, file.container()).filter(|_| picture.extracted.is_none()));
        let (old_view, new_view) = (view.for_format(old), view.for_format(new));
        if matches!(picture.part, Part::Sprite(..) | Part::Cube(_))
            && (old_view.shifts_signed() || old_view.rebuilds_z())
        {
            let message = format!(
                "{} shows signed values or a rebuilt Z, which only a picture of one whole surface can take back",
                shown(&picture.picture.path)
            );
            return Err(Error::request(message));
        }
        let (channels, new_format) = (
            picture.extracted.as_ref().and_then(|line| line.view.channels),
            (new_view != old_view).then_some(new),
        );
        let mut is_of_opaque_cube = matches!(picture.part, Part::Cube(_));
        for index in picture.part.indices(file.textures()) {
            is_of_opaque_cube =
                is_of_opaque_cube && file.surface(index)?.transparency()? == Transparency::Opaque;
        }
        Ok(Undoing {
            view: if new_format.is_some() { view } else { old_view },
            channels,
            new_format,
            is_of_opaque_cube,
        })
    }

    /// The values that `new`, a picture of `old`, stands for: with the job's adjustments made and its view undone.
    pub(super) fn stored_values(
        &self,
        path: &Path,
        undoing: &Undoing,
        old: &Surface<'_>,
        new: Surface<'static>,
        options: &Options,
        remarks: &mut Report,
    ) -> Result<Surface<'static>> {
        let &Undoing { mut view, channels, new_format, is_of_opaque_cube } = undoing;
        // The map that was given to extract means the same here, and must not be applied on top of being undone.
        let mut new = rearranged(new, self.adjuster.channels.filter(|&given| Some(given) != channels))?;
        let masked = |picture: Surface<'static>| match &self.adjuster.alpha {
            Some(alpha) => Ok(picture.with_alpha_from(alpha, options)?),
            None => Ok(picture),
        };
        if let Some(Placement { left, top }) = self.placement {
            let area = Rect::new(left, top, options.size_for(new.size()));
            let patch =
                masked(if area.size() == new.size() { new } else { new.resized(area.size(), options)? })?;
            let whole = view.show(old.borrowed(), patch.format().precision() == Precision::Float)?;
            new = whole.with_area_painted(area, &patch, self.bleed, options)?;
        } else if self.adjuster.alpha.is_none() && channels.is_none() && !is_of_opaque_cube {
            remarks.warn(alpha_warning(path, old, &new, view, options)?);
        }
        if let Some(channels) = channels {
            let read = viewing::reading(view).show(old.borrowed(), false)?;
            let read = if read.size() == new.size() { read } else { read.resized(new.size(), options)? };
            new = channels
                .undo(&read, &viewing::finishing(view).undo(&channels.apply(&read)?, &new, options)?)?;
            view = viewing::reading(view);
        }
        new = match new_format {
            Some(format) => view.store(new, format)?,
            None if view != View::new() => view.undo(old, &new, options)?,
            None => new,
        };
        if self.placement.is_some() { Ok(new) } else { masked(new) }
    }
}

fn has_partial_alpha(surfaces: &[Surface<'_>]) -> Result<bool> {
    surfaces
        .iter()
        .try_fold(false, |found, surface| Ok(found || surface.transparency()? == Transparency::Partial))
}

/// The warning for a `picture` whose values have another scale than `format` has in the game.
fn scale_warning(
    picture: &Surface<'_>,
    format: PixelFormat,
    view: View,
    container: Container,
) -> Option<Warning> {
    let is_signed = View::new().with_signed_shifted(true).for_format(format).shifts_signed();
    let has_floats = picture.format().precision() == Precision::Float;
    let (message, remedy) = match has_floats {
        false if is_signed && !view.shifts_signed() => {
            ("the picture fills only the positive half of the signed format", texkit::Remedy::ShiftSigned)
        }
        true if (container, format) == (Container::Vtf, PixelFormat::RGBA16) && !view.has_integer_hdr() => (
            "the engine takes 4096 for white in this format, so it shows this light 16 times too bright",
            texkit::Remedy::UseIntegerHdr,
        ),
        _ => return None,
    };
    Some(Warning::of_texture(WarningKind::PrecisionLost, message).with_remedy(Remedy::Texture(remedy)))
}

fn alpha_warning(
    path: &Path,
    old: &Surface<'_>,
    picture: &Surface<'_>,
    view: View,
    options: &Options,
) -> Result<Option<Warning>> {
    let warning = |fate| Warning::of_texture(WarningKind::AlphaLost, format!("{} {fate}", shown(path)));
    if ignores_alpha(options) || !old.format().has_alpha() {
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
