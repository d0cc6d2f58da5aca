//! The choices that building, converting and editing share.

use crate::format::FormatChoice;
use crate::resample::largest_like;
use crate::{Assumptions, Fit, Limits, MipFilter, PixelFormat, Quality, Size, Usage, View};

/// How many mip levels to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mips {
    /// A texture keeps its own, and a picture gets what is usual for the container.
    #[default]
    Auto,
    /// The longest chain that the container has.
    All,
    /// Only the base level.
    None,
    /// This many levels, counting the base.
    Count(u32),
}

/// What the alpha channel is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alpha {
    /// It is opacity, so filters give the colour of transparent pixels no weight. Normal maps and data are never weighted.
    #[default]
    Opacity,
    /// It is unrelated data, such as a mask for shine.
    Mask,
    /// It is left out.
    Drop,
}

/// A new size for a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Resize {
    /// Exactly this size.
    To(Size),
    /// Each side rounded to the nearest power of two; from halfway, up.
    PowerOfTwo,
    /// When replacing pixels, the texture takes the picture's size. Otherwise nothing changes.
    ToPicture,
    /// When replacing pixels, the picture is scaled to the texture's size. Otherwise nothing changes.
    ToTexture,
    /// Each side times this many millionths, and at least 1.
    Millionths(u32),
}

impl Resize {
    /// What becomes of `size`.
    pub fn applied_to(self, size: Size) -> Size {
        let nearest = |side: u32| {
            let below = 1_u32 << side.max(1).ilog2();
            if side.saturating_sub(below) * 2 < below { below } else { below.checked_mul(2).unwrap_or(below) }
        };
        match self {
            Self::To(size) => size,
            Self::Millionths(share) => {
                let scaled = |side: u32| {
                    ((u64::from(side) * u64::from(share) + 500_000) / 1_000_000).clamp(1, u32::MAX.into())
                        as u32
                };
                Size::new(scaled(size.width()), scaled(size.height()))
            }
            Self::ToPicture | Self::ToTexture => size,
            Self::PowerOfTwo => Size::new(nearest(size.width()), nearest(size.height())),
        }
    }
}

/// The choices that building, converting and editing share. The default changes as little as it can.
///
/// ```
/// use tex_core::{MipFilter, Mips, Options, PixelFormat, Quality};
///
/// let options = Options::new().with_format(PixelFormat::BC7).with_quality(Quality::Best);
/// let options = options.with_mips(Mips::All).with_mip_filter(MipFilter::Lanczos);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub(crate) format: Option<FormatChoice>,
    pub(crate) quality: Quality,
    pub(crate) rdo: Option<f32>,
    pub(crate) dither: bool,
    pub(crate) mips: Mips,
    pub(crate) mip_filter: Option<MipFilter>,
    pub(crate) alpha_coverage: Option<f32>,
    pub(crate) alpha: Alpha,
    pub(crate) keep_alpha: bool,
    pub(crate) resize: Option<Resize>,
    pub(crate) max_size: Option<u32>,
    pub(crate) fit: Fit,
    pub(crate) keep_palette: bool,
    pub(crate) usage: Usage,
    pub(crate) view: View,
    pub(crate) assumptions: Assumptions,
    pub(crate) allow_loss: bool,
    pub(crate) limits: Limits,
}

impl Options {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the container's format with these bits, or with the same values in another order.
    #[must_use]
    pub fn with_format(self, format: PixelFormat) -> Self {
        Self { format: Some(FormatChoice::Pixel(format)), ..self }
    }

    /// Chooses a format by the container's name for it or by a common one, in any letter case.
    #[must_use]
    pub fn with_format_name(self, name: impl Into<String>) -> Self {
        Self { format: Some(FormatChoice::Named(name.into())), ..self }
    }

    /// Sets how hard encoders search for blocks and palettes.
    #[must_use]
    pub fn with_quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// Gives up about this many `decibels` of PSNR, and no more, for BC1, BC3, BC4, BC5 and BC7 blocks that
    /// Deflate, zstd or LZMA pack smaller. From 0.25 to 1 is usual, and 0 turns it off.
    ///
    /// Smooth areas get less of the error than busy ones. A texture whose usage says that it is a normal map
    /// gives up half as much, since lighting magnifies its error.
    #[must_use]
    pub fn with_rdo(self, decibels: f32) -> Self {
        Self { rdo: (decibels > 0.0).then_some(decibels), ..self }
    }

    /// Hides banding in packed formats with an ordered pattern.
    #[must_use]
    pub fn with_dither(self, dither: bool) -> Self {
        Self { dither, ..self }
    }

    /// Sets how many levels to write.
    #[must_use]
    pub fn with_mips(self, mips: Mips) -> Self {
        Self { mips, ..self }
    }

    /// Makes all levels afresh with this filter. Without it, a texture keeps the levels that it
    /// has, and new ones use [`MipFilter::Box`].
    #[must_use]
    pub fn with_mip_filter(self, filter: MipFilter) -> Self {
        Self { mip_filter: Some(filter), ..self }
    }

    /// Makes all levels afresh, each with the base's share of pixels whose alpha is above
    /// `threshold`, which lies between 0 and 1. Alpha-tested foliage then does not thin out.
    #[must_use]
    pub fn with_alpha_coverage(self, threshold: f32) -> Self {
        Self { alpha_coverage: Some(threshold), ..self }
    }

    /// Says what the alpha channel is for.
    #[must_use]
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    /// When replacing pixels, takes only the colour from the picture.
    #[must_use]
    pub fn with_keep_alpha(self, keep_alpha: bool) -> Self {
        Self { keep_alpha, ..self }
    }

    /// Gives the texture a new size.
    #[must_use]
    pub fn with_resize(self, resize: Resize) -> Self {
        Self { resize: Some(resize), ..self }
    }

    /// Makes the longer side at most `side`, after any other new size. It never enlarges.
    #[must_use]
    pub fn with_max_size(self, side: impl Into<Option<u32>>) -> Self {
        Self { max_size: side.into(), ..self }
    }

    /// Says how a new size with other proportions is met.
    #[must_use]
    pub fn with_fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// When replacing pixels, gives each the nearest colour that the palette has, and never changes that.
    #[must_use]
    pub fn with_keep_palette(self, keep_palette: bool) -> Self {
        Self { keep_palette, ..self }
    }

    /// These options without those that change a size.
    #[must_use]
    pub fn without_new_size(self) -> Self {
        Self { resize: None, max_size: None, ..self }
    }

    /// What these options make of a texture's `size`.
    pub fn size_for(&self, size: Size) -> Size {
        let size = self.resize.map_or(size, |resize| resize.applied_to(size));
        match self.max_size.map(|most| most.max(1)).filter(|&most| size.width().max(size.height()) > most) {
            Some(most) if self.resize == Some(Resize::PowerOfTwo) => {
                size.at_mip(size.width().max(size.height()).ilog2() - most.ilog2())
            }
            Some(most) => largest_like(size, Size::new(most, most)),
            None => size,
        }
    }

    /// Overrides the parts of the texture's usage that `usage` states.
    #[must_use]
    pub fn with_usage(self, usage: Usage) -> Self {
        Self { usage, ..self }
    }

    /// Reads the texture through `view` when it is built or reformatted, and stores the values so that the same
    /// view shows them again. Integer HDR applies only to a container whose game has it, and
    /// [`Self::with_alpha`] is what drops alpha.
    ///
    /// When replacing pixels, it applies only to a change of format: undo the view of a picture with [`View::undo`].
    #[must_use]
    pub fn with_view(self, view: View) -> Self {
        Self { view: view.with_alpha_dropped(false), ..self }
    }

    /// How the texture's values are read and stored.
    pub fn view(&self) -> View {
        self.view
    }

    /// Says what is known of the texture from outside its file.
    #[must_use]
    pub fn with_assumptions(self, assumptions: Assumptions) -> Self {
        Self { assumptions, ..self }
    }

    /// Lets a conversion drop the layers, faces, slices and precision that the target cannot hold.
    #[must_use]
    pub fn with_allow_loss(self, allow_loss: bool) -> Self {
        Self { allow_loss, ..self }
    }

    /// Sets the limits on what is built.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    pub(crate) fn wants_fresh_mips(&self) -> bool {
        self.mip_filter.is_some() || self.alpha_coverage.is_some()
    }
}

macro_rules! option_getters {
    ($($getter:ident, $field:ident: $type:ty, $setter:literal;)*) => {
        impl Options {$(
            #[doc = concat!("What [`Self::", $setter, "`] has set.")]
            pub fn $getter(&self) -> $type {
                self.$field
            }
        )*}
    };
}

option_getters! {
    quality, quality: Quality, "with_quality";
    rdo, rdo: Option<f32>, "with_rdo";
    dithers, dither: bool, "with_dither";
    mips, mips: Mips, "with_mips";
    mip_filter, mip_filter: Option<MipFilter>, "with_mip_filter";
    alpha_coverage, alpha_coverage: Option<f32>, "with_alpha_coverage";
    assumptions, assumptions: Assumptions, "with_assumptions";
    alpha, alpha: Alpha, "with_alpha";
    keeps_alpha, keep_alpha: bool, "with_keep_alpha";
    resize, resize: Option<Resize>, "with_resize";
    max_size, max_size: Option<u32>, "with_max_size";
    fit, fit: Fit, "with_fit";
    keeps_palette, keep_palette: bool, "with_keep_palette";
    usage, usage: Usage, "with_usage";
    allows_loss, allow_loss: bool, "with_allow_loss";
    limits, limits: Limits, "with_limits";
}

impl Options {
    /// Whether a format was chosen, by name or by its bits.
    pub fn has_format(&self) -> bool {
        self.format.is_some()
    }

    /// What [`Self::with_format_name`] has set.
    pub fn format_name(&self) -> Option<&str> {
        match &self.format {
            Some(FormatChoice::Named(name)) => Some(name),
            _ => None,
        }
    }
}

/// For containers. Like [`crate::backend`], these are outside the compatibility promise.
#[doc(hidden)]
impl Options {
    /// Whether `format` was chosen by the container's own name for it.
    pub fn names(&self, format: crate::Format) -> bool {
        matches!(&self.format, Some(FormatChoice::Named(name)) if name.eq_ignore_ascii_case(format.name()))
    }

    /// These options without those that change a texture's shape or values.
    #[must_use]
    pub fn for_encoding_alone(&self) -> Self {
        let Self {
            quality, rdo, dither, mip_filter, alpha_coverage, alpha, usage, assumptions, limits, ..
        } = *self;
        Self {
            quality,
            rdo,
            dither,
            mip_filter,
            alpha_coverage,
            alpha,
            usage,
            assumptions,
            limits,
            ..Self::default()
        }
    }

    /// Chooses this very row, whether or not a builder would write it.
    #[must_use]
    pub fn keeping_format(self, format: crate::Format) -> Self {
        Self { format: Some(FormatChoice::Kept(format)), ..self }
    }
}
