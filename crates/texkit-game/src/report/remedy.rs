//! The ways out of an error or a warning, which a front end turns into its own options.

use texkit::Container;

/// The choice that would let a request go ahead, or remove the cause of a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// A choice about one texture.
    Texture(texkit::Remedy),
    /// A choice about an archive.
    Archive(tex_archive::Remedy),
    /// Choose one of this container's formats.
    ChooseFormatOf(Container),
    /// Say whose size wins, with `Resize::ToPicture` or `Resize::ToTexture`.
    ChooseWinningSize,
    /// Scale the picture, with `Resize::ToTexture`.
    ScalePicture,
    /// Say which kind of file to write.
    ChooseFileKind,
    /// Say what becomes of outputs that exist, with [`Sink::with_existing`](crate::Sink::with_existing).
    ChooseExisting,
    /// Leave the outputs that exist, with [`Existing::Skip`](crate::Existing::Skip).
    SkipExisting,
    /// Let the run overwrite and remove outputs, with [`Existing::Overwrite`](crate::Existing::Overwrite).
    Overwrite,
    /// Write to another place.
    WriteElsewhere,
    /// Keep the inputs' extensions in the names of the outputs.
    KeepExtension,
    /// Extract with the inputs' extensions in the names of the pictures.
    ExtractWithExtensions,
    /// Extract again, over the pictures that are there.
    ExtractAgain,
    /// Take only the colour from the picture.
    KeepAlpha,
    /// Name the game that the picture came from, apply it whole, or extract it again.
    TellWhatWasPainted,
    /// Take the files that are left out by default.
    TakeAllFiles,
    /// Write the whole archive again, under a name of its own kind.
    WriteWholeArchive,
    /// Leave out this choice.
    Omit(Choice),
}

/// A choice that does not suit every output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Choice {
    /// The pixel format.
    Format,
    /// The most bytes of the file.
    MaxBytes,
    /// A material beside the texture.
    Material,
    /// Several surfaces in one picture.
    Grouping,
    /// Pictures with their palettes.
    Indexed,
    /// The exposure.
    Exposure,
    /// Showing signed values as 0 to 1.
    SignedShift,
    /// The Source engine's scale for 16-bit integers.
    IntegerHdr,
    /// How hard a PNG is compressed.
    PngCompression,
    /// The number of levels.
    Mips,
    /// The effort of block encoders.
    Quality,
    /// Giving up quality for blocks that compress better.
    Rdo,
    /// Dithering.
    Dither,
    /// The filter for levels and new sizes.
    MipFilter,
    /// Keeping the coverage of alpha in every level.
    AlphaCoverage,
    /// What alpha is for.
    Alpha,
    /// The colour space and the content.
    Content,
    /// What lies outside the texture.
    Wrap,
    /// How the texture is sampled.
    Filter,
    /// Keeping the inputs' extensions in the names of the outputs.
    KeepExtension,
    /// The [`Setting`](texkit::paint::Setting)s of this container.
    Settings(Container),
}

impl Choice {
    /// What a message calls it.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Format => "a pixel format",
            Self::MaxBytes => "a limit on the bytes",
            Self::Material => "a material",
            Self::Grouping => "one picture of a cube or an animation",
            Self::Indexed => "a picture with a palette",
            Self::Exposure => "an exposure",
            Self::SignedShift => "shifting signed values",
            Self::IntegerHdr => "integer HDR",
            Self::PngCompression => "PNG compression",
            Self::Mips => "the number of levels",
            Self::Quality => "the quality",
            Self::Rdo => "optimising for compression",
            Self::Dither => "dithering",
            Self::MipFilter => "the mip filter",
            Self::AlphaCoverage => "alpha coverage",
            Self::Alpha => "the use of alpha",
            Self::Content => "the colour space",
            Self::Wrap => "the wrap mode",
            Self::Filter => "the sampling filter",
            Self::KeepExtension => "keeping the extension",
            Self::Settings(_) => "a container's setting",
        }
    }
}
