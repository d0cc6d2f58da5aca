//! Compressing each level as one stream.

use std::borrow::Cow;

use tex_core::backend::{pack_zlib, pack_zstd, unpack_zlib, unpack_zstd_frames};
use tex_core::{Error, Limits, Result};

/// A file does not record its level. These are past the point where more time gains much.
const ZSTD_LEVEL: u32 = 9;
const ZLIB_LEVEL: u32 = 6;

/// How the bytes of each level are compressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Supercompression {
    /// They are not, so every reader takes the file.
    #[default]
    None = 0,
    /// Basis Universal's own scheme, which is not written. The feature `basis` reads it.
    BasisLz = 1,
    /// Zstandard. The feature `strong-zstd` makes the file a little smaller.
    Zstd = 2,
    /// zlib.
    Zlib = 3,
}

impl Supercompression {
    pub(crate) fn from_code(code: u32) -> Option<Self> {
        [Self::None, Self::BasisLz, Self::Zstd, Self::Zlib].get(code as usize).copied()
    }

    pub(crate) fn name(self) -> &'static str {
        ["none", "basis-lz", "zstd", "zlib"][self as usize]
    }

    pub(crate) fn unpack(self, stored: Cow<'_, [u8]>, length: u64, limits: Limits) -> Result<Cow<'_, [u8]>> {
        match self {
            Self::None => Ok(stored),
            Self::BasisLz => Err(no_basis()),
            Self::Zstd => unpack_zstd_frames(&stored, length, limits).map(Cow::Owned),
            Self::Zlib => unpack_zlib(&stored, length, limits).map(Cow::Owned),
        }
    }

    /// The stored form of a level that is given in `parts`.
    pub(crate) fn pack(self, parts: Vec<Cow<'_, [u8]>>) -> Result<Vec<Cow<'_, [u8]>>> {
        let whole = || if let [only] = &parts[..] { Cow::Borrowed(&**only) } else { parts.concat().into() };
        Ok(match self {
            Self::None => parts,
            Self::BasisLz => return Err(no_basis()),
            Self::Zstd => vec![pack_zstd(&whole(), ZSTD_LEVEL)?.into()],
            Self::Zlib => vec![pack_zlib(&whole(), ZLIB_LEVEL)?.into()],
        })
    }
}

pub(crate) fn no_basis() -> Error {
    Error::unsupported("Basis Universal is not written")
}
