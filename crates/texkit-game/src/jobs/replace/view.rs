//! Finding the view under which a picture shows its texture.

use texkit::{Container, PixelFormat, Precision, Surface, TextureFile, View, WarningKind};

use super::Replace;
use super::matching::Match;
use crate::text::shown;
use crate::{Remedy, Report, Result, Warning, viewing};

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
        let info = file.textures()[picture.index.texture() as usize];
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
}

/// The warning for a `picture` whose values have another scale than `format` has in the game.
pub(super) fn scale_warning(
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
