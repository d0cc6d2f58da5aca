//! The extra data that a file holds from 7.3 on.

mod hotspots;
mod sheet;

use std::fmt;

pub use hotspots::{Hotspot, Hotspots};
pub use sheet::{Sequence, Sheet, SheetFrame, SheetRect};
use tex_core::backend::Input;
use tex_core::{Error, Result};

use crate::layout::Placed;
use crate::{Platform, Version};

/// The three bytes that name a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tag([u8; 3]);

impl Tag {
    /// See [`Resource::Sheet`].
    pub const SHEET: Self = Self([0x10, 0, 0]);
    /// See [`Resource::Hotspots`].
    pub const HOTSPOTS: Self = Self([0x2B, 0, 0]);
    /// See [`Resource::GameFlags`].
    pub const GAME_FLAGS: Self = Self(*b"TS0");
    /// See [`Resource::Crc`].
    pub const CRC: Self = Self(*b"CRC");
    /// See [`Resource::Lod`].
    pub const LOD: Self = Self(*b"LOD");
    /// See [`Resource::KeyValues`].
    pub const KEY_VALUES: Self = Self(*b"KVD");

    pub(crate) const THUMBNAIL: Self = Self([0x01, 0, 0]);
    pub(crate) const IMAGE: Self = Self([0x30, 0, 0]);
    pub(crate) const COMPRESSION: Self = Self(*b"AXC");
    /// VTFLib and srctools write the letter O for Valve's zero.
    const MISSPELT_GAME_FLAGS: Self = Self(*b"TSO");

    /// The tag with these bytes, in file order.
    pub const fn new(bytes: [u8; 3]) -> Self {
        Self(bytes)
    }

    /// Its bytes, in file order.
    pub const fn bytes(self) -> [u8; 3] {
        self.0
    }

    /// Valve's loader wants the table in ascending order of this number.
    pub(crate) fn rank(self) -> u32 {
        u32::from_le_bytes([self.0[0], self.0[1], self.0[2], 0])
    }

    pub(crate) fn respelt(self) -> Self {
        if self == Self::MISSPELT_GAME_FLAGS { Self::GAME_FLAGS } else { self }
    }

    /// Whether it names a part of the picture's own storage, which is no [`Resource`].
    pub(crate) fn is_structural(self) -> bool {
        [Self::THUMBNAIL, Self::IMAGE, Self::COMPRESSION].contains(&self)
    }
}

/// Prints three letters or digits as they are, and any other tag in hexadecimal.
impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            bytes if bytes.iter().all(u8::is_ascii_alphanumeric) => bytes.escape_ascii().fmt(f),
            [a, b, c] => write!(f, "{a:02x}{b:02x}{c:02x}"),
        }
    }
}

/// The largest size to load at full detail, as powers of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lod([u8; 4]);

impl Lod {
    /// At most `2^width` by `2^height` pixels, on every machine.
    pub const fn new(width: u8, height: u8) -> Self {
        Self([width, height, width, height])
    }

    /// Sets other exponents for the Xbox 360.
    #[must_use]
    pub const fn with_xbox360(self, width: u8, height: u8) -> Self {
        Self([self.0[0], self.0[1], width, height])
    }

    /// The exponents of the width and the height.
    pub const fn pc(self) -> (u8, u8) {
        (self.0[0], self.0[1])
    }

    /// The same for the Xbox 360.
    pub const fn xbox360(self) -> (u8, u8) {
        (self.0[2], self.0[3])
    }
}

/// One resource, other than the image, the thumbnail and the compression table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Resource {
    /// The animations of a particle sheet.
    Sheet(Sheet),
    /// Rectangles that Strata Source's editor fits to faces.
    Hotspots(Hotspots),
    /// 32 flags for a game's own use.
    GameFlags(u32),
    /// Identifies the compiler's input. It is no checksum of the stored image.
    Crc(u32),
    /// A cap on the size that is loaded.
    Lod(Lod),
    /// KeyValues text, in whatever encoding its writer used.
    KeyValues(Vec<u8>),
    /// Any other resource that is stored in its table entry.
    OtherValue(Tag, u32),
    /// Any other resource with a body, or a known one whose body is malformed.
    OtherBody(Tag, Vec<u8>),
}

/// A resource as it is stored.
pub(crate) enum Stored {
    Value(u32),
    Body(Vec<u8>),
}

impl Resource {
    /// Its name in the table.
    pub fn tag(&self) -> Tag {
        match self {
            Self::Sheet(_) => Tag::SHEET,
            Self::Hotspots(_) => Tag::HOTSPOTS,
            Self::GameFlags(_) => Tag::GAME_FLAGS,
            Self::Crc(_) => Tag::CRC,
            Self::Lod(_) => Tag::LOD,
            Self::KeyValues(_) => Tag::KEY_VALUES,
            Self::OtherValue(tag, _) | Self::OtherBody(tag, _) => *tag,
        }
    }

    pub(crate) fn read(placed: &Placed, input: Input<'_>, platform: Platform) -> Result<Self> {
        let (tag, value) = (placed.entry.tag, placed.entry.value);
        let Some(body) = placed.body(input)? else {
            return Ok(match tag.respelt() {
                Tag::GAME_FLAGS => Self::GameFlags(value),
                Tag::CRC => Self::Crc(value),
                Tag::LOD => Self::Lod(Lod(value.to_le_bytes())),
                _ => Self::OtherValue(tag, value),
            });
        };
        let known = match tag {
            Tag::KEY_VALUES => Some(Self::KeyValues(body.to_vec())),
            _ if platform != Platform::Pc => None,
            Tag::SHEET => Sheet::parse(&body).ok().map(|(_, sheet)| Self::Sheet(sheet)),
            Tag::HOTSPOTS => Hotspots::parse(&body).ok().map(|(_, hotspots)| Self::Hotspots(hotspots)),
            _ => None,
        };
        Ok(known.unwrap_or_else(|| Self::OtherBody(tag, body.into_owned())))
    }

    pub(crate) fn stored(&self, version: Version) -> Result<Stored> {
        if self.tag().is_structural() {
            return Err(Error::request(format!(
                "resource {} is part of the image, and cannot be set",
                self.tag()
            )));
        }
        if !version.has_resources() {
            let message = format!("resources need VTF 7.3 or later, not {version}");
            return Err(Error::request(message).with_remedy(tex_core::Remedy::ChooseVersion));
        }
        Ok(match self {
            Self::Sheet(sheet) => Stored::Body(sheet.body()?),
            Self::Hotspots(hotspots) => Stored::Body(hotspots.body()?),
            Self::Lod(lod) => Stored::Value(u32::from_le_bytes(lod.0)),
            Self::GameFlags(value) | Self::Crc(value) | Self::OtherValue(_, value) => Stored::Value(*value),
            Self::KeyValues(body) | Self::OtherBody(_, body) => Stored::Body(body.clone()),
        })
    }
}
