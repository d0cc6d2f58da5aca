//! Making the values of a texture mean the same in the format that it is given.

use super::{Plan, Target};
use crate::Channel::{A, B, G, R};
use crate::{
    Alpha, Numeric, Options, PixelFormat, Precision, Remedy, Result, Surface, Texture, Transparency,
    ValueScale, View, Warning, WarningKind,
};

/// What is left to do of the options' view once the format is chosen.
pub(super) struct PendingView {
    view: View,
    /// Whether the source still holds light as integers in 4.12 fixed point.
    is_integer_hdr: bool,
    has_read_integer_hdr: bool,
}

/// Applies the parts of the view that come before the choice of a format.
pub(super) fn read_source(
    source: &mut Texture<'_>,
    target: &dyn Target,
    options: &Options,
    is_from_integer_hdr: bool,
) -> Result<PendingView> {
    let (mut view, own) = (options.view, source.format());
    // Unless the texels will be copied, the format is chosen for the values that are shown.
    let shown = view.of_formats_alone().with_integer_hdr(false).for_format(own);
    let is_copied = target.formats().iter().any(|row| row.takes_copies() && row.pixel_format() == own)
        && !(shown.rebuilds_z() && target.needs_stored_z());
    if shown != View::new() && !options.has_format() && !is_copied {
        source.change_surfaces(|surface| {
            let values = shown.show(surface.borrowed(), false)?.into_owned().into_texels();
            match values.format().precision() {
                _ if own.has_alpha() => Ok(values),
                // Four bytes with one unused would be copied into a format that only later games load.
                Precision::Eight if target.needs_stored_z() => {
                    let layout = crate::Layout::new(values.size());
                    values.transcode(PixelFormat::RGB8, layout, None, options)
                }
                _ => Ok(values.opaque()),
            }
        })?;
        view = view.with_signed_shifted(false).with_z_rebuilt(false);
    }
    let is_integer_hdr = is_from_integer_hdr && view.for_format(source.format()).has_integer_hdr();
    // Another container's 16-bit integers would cut off the light above white, so there it counts as floats.
    let becomes_floats = is_integer_hdr && !target.has_integer_hdr();
    if becomes_floats {
        source.change_surfaces(|surface| {
            Ok(View::new().with_integer_hdr(true).show(surface.borrowed(), true)?.into_owned())
        })?;
    }
    Ok(PendingView {
        view,
        is_integer_hdr: is_integer_hdr && !becomes_floats,
        has_read_integer_hdr: becomes_floats,
    })
}

impl Plan<'_, '_> {
    /// Reads the source through the view, and chooses what is undone of it when the values are stored. A part that
    /// holds on both sides cancels out, so that the texels can still be copied.
    pub(super) fn apply_view(&mut self, pending: PendingView, notes: &mut Vec<Warning>) -> Result<()> {
        let view = self.with_assumed_scale(pending.view);
        let from = self.source.format();
        let to = self.format.pixel_format();
        let (from_signed, to_signed) = (from.signed_channels()[0], to.signed_channels()[0]);
        let takes_integer_hdr = self.target.has_integer_hdr() && to == PixelFormat::RGBA16;
        let to_integer_hdr = takes_integer_hdr && view.has_integer_hdr();
        let keeps_integer_hdr = pending.is_integer_hdr && to_integer_hdr && view.exposure().is_none();
        let is_light =
            self.base()[0].is_picture() && from.precision() == Precision::Float || pending.is_integer_hdr;
        // Floats that already go below 0 are signed values, and no picture of them.
        let fills_signed = to_signed && !from_signed && !self.has_negative_values()?;

        let reading = view
            .with_signed_shifted(view.shifts_signed() && !to_signed)
            .with_z_rebuilt(view.rebuilds_z() && to.channel_bits()[2] > 0)
            .with_integer_hdr(pending.is_integer_hdr && !keeps_integer_hdr)
            .for_format(from);
        self.storing = View::new()
            .with_signed_shifted(view.shifts_signed() && fills_signed)
            .with_integer_hdr(to_integer_hdr && !keeps_integer_hdr);
        let holds_light = to.precision() == Precision::Float || to_integer_hdr;
        if view.straightens_color() {
            self.source.set_alpha_mode(None);
        }
        if reading != View::new() {
            self.source
                .change_surfaces(|surface| Ok(reading.show(surface.borrowed(), holds_light)?.into_owned()))?;
            let has_blue = reading.rebuilds_z() || from.channel_bits()[2] > 0;
            // Filters take 16-bit integers for sRGB, and floats for plain numbers.
            self.origin = match reading.exposure() {
                Some(_) if !holds_light => PixelFormat::RGBA16,
                None if reading.of_formats_alone() == View::new() => from,
                _ => PixelFormat::array(Numeric::Float, 32, if has_blue { &[R, G, B, A] } else { &[R, G] }),
            };
        }

        let format = self.format;
        let loss = |message: String, remedy| {
            Warning::of_kind(WarningKind::PrecisionLost, message).with_remedy(remedy)
        };
        let is_color = self.source.usage().is_color() && to.has_color();
        let is_exposed = reading.exposure().is_some() && !holds_light;
        if takes_integer_hdr && !to_integer_hdr && is_light && is_color && !is_exposed {
            let message = format!(
                "the engine takes 4096 for white in {format}, so it shows this light 16 times too bright"
            );
            notes.push(loss(message, Remedy::UseIntegerHdr));
        }
        if fills_signed && !view.shifts_signed() {
            notes.push(loss(
                format!("the values fill only the positive half of {format}"),
                Remedy::ShiftSigned,
            ));
        }
        if !is_exposed {
            let clamping = self.clamping()?;
            let is_dark = is_light
                && is_color
                && self.options.assumptions.scale.is_none()
                && to.precision() == Precision::Eight;
            let darkening = format!("{format} gets linear light without the sRGB curve, so it looks darker");
            notes
                .extend(is_dark.then(|| loss(darkening, Remedy::ChooseExposure)).into_iter().chain(clamping));
        }
        let unused = [
            (
                pending.view.shifts_signed()
                    && !view.rebuilds_z()
                    && !from_signed
                    && !self.storing.shifts_signed(),
                "shifting signed values",
            ),
            (
                view.has_integer_hdr()
                    && !pending.is_integer_hdr
                    && !pending.has_read_integer_hdr
                    && !to_integer_hdr,
                "integer HDR",
            ),
        ];
        notes.extend(unused.into_iter().filter(|(is_unused, _)| *is_unused).map(|(_, what)| {
            Warning::of_kind(
                WarningKind::OptionIgnored,
                format!("{what} has no effect on {from} that becomes {format}"),
            )
        }));
        Ok(())
    }

    /// `view` with the parts that make the values mean the same in the new format, if their scale is known.
    fn with_assumed_scale(&self, view: View) -> View {
        let Some(scale) = self.options.assumptions.scale else { return view };
        let from = self.source.format();
        let to = self.format.pixel_format();
        let is_integer_hdr =
            self.target.has_integer_hdr() && to == PixelFormat::RGBA16 && scale == ValueScale::Light;
        let takes_light =
            to.holds_floats() && to.has_color() || is_integer_hdr || view.for_format(to).has_integer_hdr();
        let changes_curve = match scale {
            ValueScale::Srgb => takes_light,
            ValueScale::Light => !takes_light && to.has_color(),
            ValueScale::Plain => false,
        };
        let is_signed = |format: PixelFormat| format.signed_channels()[0];
        // Floats hold signed values as they are.
        let shifts = is_signed(from) != is_signed(to) && !from.holds_floats() && !to.holds_floats();
        view.with_exposure(view.exposure().or(changes_curve.then_some(0.0)))
            .with_integer_hdr(view.has_integer_hdr() || is_integer_hdr)
            .with_signed_shifted(view.shifts_signed() || shifts)
    }

    fn has_negative_values(&self) -> Result<bool> {
        let format = self.format.pixel_format();
        self.base()
            .iter()
            .try_fold(false, |found, surface| Ok(found || *surface.range_in(format)?.start() < 0.0))
    }

    fn clamping(&self) -> Result<Option<Warning>> {
        let format = self.format.pixel_format();
        let found = self.base().iter().filter(|surface| surface.format().precision() == Precision::Float);
        let mut found = found
            .map(|surface| self.storing.store(surface.borrowed(), format)?.clamping_in(format, self.format));
        found.find_map(Result::transpose).transpose()
    }

    /// The mark of premultiplied colour travels with the texels. Where it cannot, they are made straight.
    pub(super) fn settle_alpha_mode(&mut self, notes: &mut Vec<Warning>) -> Result<()> {
        let usage = self.source.usage();
        let keeps_alpha = self.options.alpha != Alpha::Drop && self.format.pixel_format().has_alpha();
        if !usage.is_premultiplied()
            || keeps_alpha && self.target.marks_premultiplied(self.shape, self.format)
        {
            return Ok(());
        }
        if self.transparency()? == Transparency::Partial {
            self.source.change_surfaces(Surface::straightened)?;
            let message = format!(
                "the colour is made straight: this {} file cannot say that it is premultiplied by alpha",
                self.target.name()
            );
            notes.push(Warning::of_kind(WarningKind::MetadataChanged, message));
        }
        self.source.set_alpha_mode(None);
        Ok(())
    }
}
