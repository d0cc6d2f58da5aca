//! The kinds of warning.

/// What a [`Warning`](crate::Warning) is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum WarningKind {
    /// The file departs from its format or from what readers expect. The message says how it is read.
    Quirk,
    /// The file has bytes that belong to no part of the texture.
    SurplusBytes,
    /// Colour is premultiplied by alpha, and is decoded as it is stored.
    Premultiplied,
    /// The game's own loader would refuse or misread the file.
    LoaderObjection,
    /// The output has less transparency than the input, or none.
    AlphaLost,
    /// The output lacks some of the input's colour channels.
    ColorLost,
    /// The output holds less range or precision than the input.
    PrecisionLost,
    /// Textures, layers, faces or slices are left out.
    SurfacesLost,
    /// Metadata is left out, because the output has no place for it.
    MetadataLost,
    /// Metadata was changed to agree with the new texels.
    MetadataChanged,
    /// Metadata was kept, but no longer agrees with the texels.
    MetadataStale,
    /// The output has another number of mip levels than the input.
    MipsChanged,
    /// The output has another pixel format than the input's or the usual one.
    FormatChanged,
    /// The output has another version, tiling or payload than the input's or the chosen one.
    StorageChanged,
    /// The palette was made afresh, so pixels that were not painted may have changed.
    PaletteChanged,
    /// An option has no effect on this output.
    OptionIgnored,
    /// None of the other kinds.
    Other,
}
