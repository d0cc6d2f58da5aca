//! The kinds of archive.

use std::fmt;

/// A kind of archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Valve's VPK, version 1 or 2 or without a header: one file, or a directory with numbered parts.
    Vpk,
    /// A Godot pack, alone or in an executable.
    Pck,
    /// A Garry's Mod addon, plain or in LZMA.
    Gma,
    /// A zip.
    Zip,
    /// An Android package. It is a zip until its directory is read, so [`Kind::detect`] never gives this.
    Apk,
    /// A Source map, whose entries are those of its pakfile.
    Bsp,
    /// Sony's PSARC.
    Psarc,
    /// CRI's CPK.
    Cpk,
    /// One file in gzip.
    Gzip,
    /// One file in a bare zlib stream.
    Zlib,
}

impl Kind {
    /// A short name in lower case, such as `vpk`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Vpk => "vpk",
            Self::Pck => "pck",
            Self::Gma => "gma",
            Self::Zip => "zip",
            Self::Apk => "apk",
            Self::Bsp => "bsp",
            Self::Psarc => "psarc",
            Self::Cpk => "cpk",
            Self::Gzip => "gzip",
            Self::Zlib => "zlib",
        }
    }

    /// Whether it is one compressed file, which is listed as an archive of one entry.
    pub const fn is_wrapper(self) -> bool {
        matches!(self, Self::Gzip | Self::Zlib)
    }

    /// Whether [`Archive::rewrite`](crate::Archive::rewrite) takes it.
    pub const fn is_rewritable(self) -> bool {
        !matches!(self, Self::Apk | Self::Cpk)
    }

    /// Whether a game lays this kind over its own files. A mod of such a kind needs only the changed files, while any
    /// other kind must be rewritten whole.
    pub const fn is_overlay(self) -> bool {
        matches!(self, Self::Vpk | Self::Gma | Self::Zip)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
