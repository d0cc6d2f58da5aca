//! What a texture is for. Its bytes do not say, and most defaults follow from it.

use std::fmt;
use std::io::{Read, Seek};

use tex_core::{Assumptions, Content, PixelFormat, Precision, Result, TextureReader, Usage, ValueScale};

use super::any_file::{AnyFile, read_as_compressed_hdr};
use super::map_name::Green;

/// What the colour channels of a texture hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Holds {
    /// A picture.
    Color,
    /// Directions of length 1.
    Normal,
    /// Other numbers, such as masks or heights.
    Data,
    /// Linear light, which may be brighter than white.
    Light,
    /// A table that a shader indexes.
    Lookup,
}

/// What the alpha of a texture is for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AlphaRole {
    /// It has none.
    None,
    /// Blending with what lies behind.
    Opacity,
    /// A pixel is drawn if its alpha is above this threshold, which lies between 0 and 1.
    Cutout(f32),
    /// Something else, such as shine or glow. The colour under an alpha of 0 is seen.
    Mask,
    /// Nothing tells. It is neither split off nor dropped.
    Unknown,
}

impl AlphaRole {
    /// The threshold of a cut-out for which nothing names one.
    pub const USUAL_THRESHOLD: f32 = 0.5;
}

/// What a user's options say outright. It goes before all other evidence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stated {
    /// What the colour channels hold.
    pub content: Option<Holds>,
    /// What alpha is for.
    pub alpha: Option<AlphaRole>,
    /// Whether signed values are clamped in a picture of integers, and not shifted.
    pub clamps_signed: bool,
}

/// What one texture or picture is for, and why that is believed. [`Evidence::role`](super::Evidence::role) works it out.
#[derive(Clone, Debug, PartialEq)]
pub struct Role {
    pub(super) content: Holds,
    pub(super) alpha: AlphaRole,
    pub(super) because: String,
    /// The format that the file states.
    pub(super) format: PixelFormat,
    pub(super) storage: Storage,
    pub(super) is_premultiplied: bool,
    pub(super) green: Option<Green>,
    pub(super) stated: Stated,
}

/// How stored bits stand for values, where the pixel format does not tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    Plain,
    /// Valve's BGRA8888, whose alpha scales the colour.
    CompressedHdr,
    /// Valve's 16-bit integers, with 4096 for white.
    IntegerHdr,
    /// This many channels, from red on, are signed bytes that every VTF tool passes through as they are.
    SignedBytes(u8),
}

impl Role {
    /// What the colour channels hold.
    pub fn content(&self) -> Holds {
        self.content
    }

    /// What alpha is for.
    pub fn alpha(&self) -> AlphaRole {
        self.alpha
    }

    /// The strongest evidence, such as `$bumpmap of materials/a.vmt`.
    pub fn because(&self) -> &str {
        &self.because
    }

    /// Whether it is a BGRA8888 VTF that holds Valve's compressed HDR.
    pub fn is_compressed_hdr(&self) -> bool {
        self.storage == Storage::CompressedHdr
    }

    /// Whether only a picture of floats can hold its values.
    pub fn needs_floats(&self) -> bool {
        self.format.holds_floats() || self.content == Holds::Light
    }

    /// Has `input`, whose role this is, give its values from now on. No byte changes.
    pub fn read(&self, input: &mut AnyFile) -> Result<()> {
        match input {
            AnyFile::Texture(file) if self.is_compressed_hdr() => read_as_compressed_hdr(file),
            _ => Ok(()),
        }
    }

    /// Like [`Self::read`], for a file of which only the headers have been read.
    pub fn read_headers<R: Read + Seek>(&self, headers: &mut TextureReader<R>) -> Result<()> {
        if self.is_compressed_hdr() { headers.read_as(crate::vtf::COMPRESSED_HDR) } else { Ok(()) }
    }

    /// Whether it has red and green alone, so that as a normal map it lacks Z.
    pub fn has_two_channels(&self) -> bool {
        has_two_channels(self.format)
    }

    /// `usage` with the mark that a new texture gets for this role.
    pub fn marked(&self, usage: Usage) -> Usage {
        match self.content {
            Holds::Normal | Holds::Data => usage.with_content(self.filtered_as()),
            Holds::Color | Holds::Light | Holds::Lookup => usage,
        }
    }

    fn filtered_as(&self) -> Content {
        match self.content {
            Holds::Color | Holds::Light => Content::Color,
            Holds::Normal => Content::NormalMap,
            Holds::Data | Holds::Lookup => Content::Data,
        }
    }

    /// What filters and encoders may take for granted.
    pub fn assumptions(&self) -> Assumptions {
        let is_srgb = self.format.precision() == Precision::Eight && !self.format.is_grey();
        let scale = match self.content {
            Holds::Light => ValueScale::Light,
            Holds::Color if is_srgb => ValueScale::Srgb,
            _ => ValueScale::Plain,
        };
        Assumptions {
            content: Some(self.filtered_as()),
            is_alpha_mask: self.alpha == AlphaRole::Mask,
            cutout: if let AlphaRole::Cutout(threshold) = self.alpha { Some(threshold) } else { None },
            scale: Some(scale).filter(|_| !self.stated.clamps_signed),
            keeps_pixel_art: self.content == Holds::Color,
        }
    }
}

pub(super) fn has_two_channels(format: PixelFormat) -> bool {
    matches!(format.channel_bits(), [(1..), (1..), 0, _])
}

/// Prints its name in lower case.
impl fmt::Display for Holds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Color => "color",
            Self::Normal => "normal",
            Self::Data => "data",
            Self::Light => "light",
            Self::Lookup => "lookup",
        })
    }
}

/// Prints its name in lower case, without a threshold.
impl fmt::Display for AlphaRole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::None => "none",
            Self::Opacity => "opacity",
            Self::Cutout(_) => "cutout",
            Self::Mask => "mask",
            Self::Unknown => "unknown",
        })
    }
}
