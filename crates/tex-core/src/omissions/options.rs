//! The options that had no effect on a file.

use super::Work;
use super::metadata::UsagePart;
use crate::{
    Alpha, Fit, Mips, Options, PixelFormat, Precision, Quality, Resize, TextureInfo, Usage, Warning,
    WarningKind,
};

/// A warning for each option that had no effect on any of `textures`, on which this `work` was done.
///
/// An option at its default counts as not given. `default_usage` is that of the textures' file.
pub(super) fn ignored(
    options: &Options,
    textures: &[TextureInfo],
    default_usage: Usage,
    work: &[Work],
) -> Vec<Warning> {
    let any = |test: &dyn Fn(&Work, PixelFormat) -> bool| {
        work.iter().zip(textures).any(|(work, info)| test(work, info.format().pixel_format()))
    };
    let (painted, resampled) = (any(&|work, _| work.painted), any(&|work, _| work.resampled()));
    let has_dither = |format: PixelFormat| {
        matches!(format, PixelFormat::Packed(_)) && format.precision() != Precision::Float
    };
    let lacks_chain = |info: &TextureInfo| info.shape().mips() == 1 && info.shape().full_mips() > 1;
    let reasons = [
        (
            options.quality != Quality::default()
                && !any(&|work, format| work.made_palette || work.encoded && format.codec().is_some()),
            "the quality has no effect: no blocks are encoded and no palette is made",
        ),
        (
            options.rdo.is_some()
                && !any(&|work, format| work.encoded && format.codec().is_some_and(|codec| codec.has_rdo())),
            "rate-distortion optimisation has no effect: no BC1, BC3, BC4, BC5 or BC7 blocks are encoded",
        ),
        (
            options.dither && !any(&|work, format| work.encoded && has_dither(format)),
            "dithering has no effect: no pixels are rounded to packed integers",
        ),
        (
            options.mips == Mips::All && textures.iter().all(lacks_chain),
            "asking for all mips has no effect: the file holds only one level of this texture",
        ),
        (
            options.mip_filter.is_some() && !resampled,
            "the mip filter has no effect: no mips are made and nothing is resized",
        ),
        (
            options.alpha_coverage.is_some() && !any(&|work, format| work.made_mips && format.has_alpha()),
            "the alpha coverage has no effect: no mips with alpha are made",
        ),
        (
            options.alpha == Alpha::Mask && !resampled && !painted,
            "treating alpha as a mask has no effect: no mips are made and nothing is resized",
        ),
        (
            options.keep_palette
                && !any(&|work, format| work.painted && matches!(format, PixelFormat::Indexed(_))),
            "keeping the palette has no effect: no paletted pixels are replaced",
        ),
        (
            options.fit != Fit::Stretch && options.resize.is_none(),
            "the fit has no effect: no other size is asked for",
        ),
        (options.keep_alpha && !painted, "keeping the alpha has no effect: no pixels are replaced"),
        (
            matches!(options.resize, Some(Resize::ToPicture | Resize::ToTexture)) && !painted,
            "resizing to the picture or the texture has no effect: no pixels are replaced",
        ),
    ];
    let mut messages: Vec<_> =
        reasons.iter().filter(|(applies, _)| *applies).map(|(_, why)| why.to_string()).collect();
    for part in UsagePart::all_in(options.usage) {
        let is_recorded = textures.iter().any(|info| part.is_recorded(info.usage(), default_usage));
        if !is_recorded && !(part.steers_filters() && (resampled || painted)) {
            messages.push(format!("{part} has no effect: the file cannot record it"));
        }
    }
    messages.into_iter().map(|message| Warning::of_kind(WarningKind::OptionIgnored, message)).collect()
}
