//! The metadata that a texture loses on its way to another file.

use std::collections::HashSet;
use std::{fmt, mem};

use crate::backend::Load;
use crate::{ColorSpace, Content, Filter, Options, Usage, Warning, WarningKind, Wrap};

/// What the file that a texture came from says about it, beyond its shape and texels.
#[derive(Clone, Debug)]
pub(crate) struct Heritage {
    /// See [`Load::own_metadata`].
    own_metadata: Vec<String>,
    /// The parts of its usage that somebody chose, as opposed to the container's defaults.
    chosen_usage: Vec<UsagePart>,
    /// See [`Load::has_integer_hdr`].
    pub has_integer_hdr: bool,
}

impl Heritage {
    pub fn of(file: &(impl Load + ?Sized), number: u32) -> Self {
        // A texture that says nothing is taken for sRGB, so that needs no record.
        let is_chosen = |part: &UsagePart| {
            *part != UsagePart::ColorSpace(ColorSpace::Srgb)
                && !UsagePart::all_in(file.default_usage()).any(|usual| usual == *part)
        };
        let usage = file.textures()[number as usize].usage();
        Self {
            has_integer_hdr: file.has_integer_hdr(),
            own_metadata: file.own_metadata(number),
            chosen_usage: UsagePart::all_in(usage).filter(is_chosen).collect(),
        }
    }

    /// Forgets the parts of the usage that the caller has replaced.
    pub fn keep_usage_in(&mut self, usage: Usage) {
        self.chosen_usage.retain(|part| UsagePart::all_in(usage).any(|kept| kept == *part));
    }

    /// The warning for what texture `number` of the `built` file lacks, unless `options` overrode it.
    pub(super) fn lost_in(&self, built: &dyn Load, number: u32, options: &Options) -> Option<Warning> {
        let (usage, added) = (built.textures()[number as usize].usage(), built.own_metadata(number));
        let added: HashSet<_> = added.iter().collect();
        let is_overridden = |part: &UsagePart| {
            UsagePart::all_in(options.usage).any(|own| mem::discriminant(&own) == mem::discriminant(part))
        };
        let parts = self
            .chosen_usage
            .iter()
            .filter(|part| !is_overridden(part) && !part.is_recorded(usage, built.default_usage()));
        let own = self.own_metadata.iter().filter(|name| !added.contains(name)).cloned();
        let lost: Vec<_> = own.chain(parts.map(UsagePart::to_string)).collect();
        let message = || format!("this metadata is left out: {}", lost.join("; "));
        (!lost.is_empty()).then(|| Warning::of_kind(WarningKind::MetadataLost, message()))
    }
}

/// One thing that a [`Usage`] states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum UsagePart {
    ColorSpace(ColorSpace),
    Content(Content),
    Wrap(Wrap),
    Filter(Filter),
}

impl UsagePart {
    pub fn all_in(usage: Usage) -> impl Iterator<Item = Self> {
        let parts = [
            usage.color_space().map(Self::ColorSpace),
            usage.content().map(Self::Content),
            usage.wrap().map(Self::Wrap),
            usage.filter().map(Self::Filter),
        ];
        parts.into_iter().flatten()
    }

    /// Whether a file that reads back with the `stated` usage says this, outright or by its `default`.
    pub fn is_recorded(self, stated: Usage, default: Usage) -> bool {
        // KTX2 has no word for data, but stores it in the linear twin of its format.
        let is_linear_data =
            self == Self::Content(Content::Data) && stated.color_space() == Some(ColorSpace::Linear);
        is_linear_data || Self::all_in(stated.or(default)).any(|part| part == self)
    }

    /// Whether it changes how mips are made and pictures are resized.
    pub fn steers_filters(self) -> bool {
        matches!(self, Self::ColorSpace(_) | Self::Content(_))
    }
}

impl fmt::Display for UsagePart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ColorSpace(ColorSpace::Srgb) => "the sRGB colour space",
            Self::ColorSpace(ColorSpace::Linear) => "the linear colour space",
            Self::Content(Content::Color) => "the mark of a colour picture",
            Self::Content(Content::NormalMap) => "the mark of a normal map",
            Self::Content(Content::Data) => "the mark of data",
            Self::Wrap(Wrap::Repeat) => "the wrap mode repeat",
            Self::Wrap(Wrap::Mirror) => "the wrap mode mirror",
            Self::Wrap(Wrap::Clamp) => "the wrap mode clamp",
            Self::Filter(Filter::Nearest) => "the sampling filter nearest",
            Self::Filter(Filter::Linear) => "the sampling filter linear",
            Self::Filter(Filter::Anisotropic) => "the sampling filter anisotropic",
        })
    }
}
