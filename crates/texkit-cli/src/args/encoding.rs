//! The options that every container shares.

use std::path::PathBuf;

use clap::Args;
use texkit::{
    Alpha, ColorSpace, Content, Filter, Fit, MipFilter, Mips, Options, Quality, Resize, Usage, Wrap,
};
use texkit_game::{Encoding, Holds, Stated};

use super::reading::{AlphaArg, ViewArgs};
use super::{choices, values};

choices!(QualityArg for Quality { Fastest, Fast, Normal, Best });
choices!(MipFilterArg for MipFilter { Box, #[value(alias = "point")] Nearest, Triangle, Mitchell, #[value(alias = "lanczos3")] Lanczos });
choices!(FitArg for Fit { Stretch, Pad, Crop });
choices!(WrapArg for Wrap { Repeat, Mirror, Clamp });
choices!(FilterArg for Filter { Nearest, Linear, Anisotropic });

/// What the encoders aim for.
#[derive(Args)]
pub struct EffortArgs {
    /// How hard to search for blocks and palettes
    #[arg(long, ignore_case = true, default_value = "normal")]
    quality: QualityArg,
    /// Give up at most this much PSNR for BC blocks that compress better, such as 0.5
    #[arg(long, value_name = "DB", value_parser = values::decibels)]
    rdo: Option<f32>,
}

impl EffortArgs {
    pub fn options(&self) -> Options {
        Options::new().with_quality(self.quality.into()).with_rdo(self.rdo.unwrap_or(0.0))
    }
}

/// What paint leaves as it is.
#[derive(Args)]
pub struct KeepingArgs {
    /// Take only the colour from the picture
    #[arg(long)]
    keep_alpha: bool,
    /// Give new pixels the nearest colour that the palette has, and never change the palette
    #[arg(long)]
    keep_palette: bool,
}

impl KeepingArgs {
    pub fn applied_to(&self, options: Options) -> Options {
        options.with_keep_alpha(self.keep_alpha).with_keep_palette(self.keep_palette)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Encoding")]
pub struct EncodingArgs {
    /// The pixel format: a name that `texkit formats` prints, or a common one such as rgba8 or bc3
    #[arg(short, long, value_name = "NAME")]
    format: Option<String>,
    #[command(flatten)]
    effort: EffortArgs,
    /// Hide banding in formats with few bits
    #[arg(long)]
    dither: bool,
    /// Levels to write [default: a texture's own, or what is usual for the container]
    #[arg(long, value_name = "all|none|N", value_parser = values::mips)]
    mips: Option<Mips>,
    /// Make the levels afresh with this filter [default: box for new levels, lanczos to resize]
    #[arg(long, ignore_case = true, value_name = "FILTER")]
    mip_filter: Option<MipFilterArg>,
    /// Keep the share of pixels whose alpha is above T the same in every level
    #[arg(long, value_name = "T", value_parser = values::threshold)]
    alpha_coverage: Option<f32>,
    /// Alpha is opacity, which weights the mips; is a mask; or is left out [default: what its role says]
    #[arg(long, ignore_case = true)]
    alpha: Option<AlphaArg>,
    /// The picture is a normal map
    #[arg(long, conflicts_with = "srgb")]
    pub normal_map: bool,
    /// The picture is data, not sRGB colour
    #[arg(long, conflicts_with = "srgb")]
    linear: bool,
    /// Mark the texture as sRGB colour
    #[arg(long)]
    srgb: bool,
    /// What lies outside the texture, where the container records it
    #[arg(long, ignore_case = true)]
    wrap: Option<WrapArg>,
    /// How the game samples the texture, where the container records it
    #[arg(long, ignore_case = true)]
    filter: Option<FilterArg>,
    /// A new size. For replace, also `picture` or `texture`: the one whose size wins
    #[arg(long, value_name = "WxH|N%|pow2", value_parser = values::resize)]
    resize: Option<Resize>,
    /// Make the longer side at most N, and never enlarge
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_size: Option<u32>,
    /// How --resize meets other proportions [default: stretch]
    #[arg(long, ignore_case = true, requires = "resize")]
    fit: Option<FitArg>,
    /// Take alpha from the brightness of this picture
    #[arg(long, value_name = "PICTURE")]
    pub alpha_from: Option<PathBuf>,
    /// Drop the layers, faces, slices, textures or precision that the target cannot hold
    #[arg(long)]
    allow_loss: bool,
}

impl EncodingArgs {
    /// These options after `adjust` has added a command's own, with those of `view`.
    pub fn encoding(&self, view: ViewArgs, adjust: impl FnOnce(Options) -> Options) -> Encoding {
        Encoding::from(adjust(self.options().with_view(view.view(None, self.normal_map))))
            .with_channels(view.channels)
    }

    /// What these options and those of `view` say of the role.
    pub fn stated(&self, view: ViewArgs) -> Stated {
        let contents =
            [(self.normal_map, Holds::Normal), (self.linear, Holds::Data), (self.srgb, Holds::Color)];
        view.stated(
            self.alpha,
            contents.into_iter().find_map(|(is_given, content)| is_given.then_some(content)),
        )
    }

    fn options(&self) -> Options {
        let (color_space, content) = match (self.normal_map, self.linear, self.srgb) {
            (true, ..) => (Some(ColorSpace::Linear), Some(Content::NormalMap)),
            (_, true, _) => (Some(ColorSpace::Linear), Some(Content::Data)),
            (.., true) => (Some(ColorSpace::Srgb), Some(Content::Color)),
            _ => (None, None),
        };
        let usage = Usage::default().with_color_space(color_space).with_content(content);
        let mut options = self
            .effort
            .options()
            .with_dither(self.dither)
            .with_mips(self.mips.unwrap_or_default())
            .with_alpha(self.alpha.map(Alpha::from).unwrap_or_default())
            .with_usage(usage.with_wrap(self.wrap.map(Wrap::from)).with_filter(self.filter.map(Filter::from)))
            .with_max_size(self.max_size)
            .with_fit(self.fit.map(Fit::from).unwrap_or_default())
            .with_allow_loss(self.allow_loss);
        options = self.format.iter().fold(options, Options::with_format_name);
        options = self.mip_filter.map(MipFilter::from).into_iter().fold(options, Options::with_mip_filter);
        options = self.alpha_coverage.into_iter().fold(options, Options::with_alpha_coverage);
        self.resize.into_iter().fold(options, Options::with_resize)
    }
}
