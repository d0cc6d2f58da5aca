//! The versions of the format, and what each has.

use std::fmt;
use std::str::FromStr;

use tex_core::Error;

/// A version of the format. The default is 7.4, which every Source game since 2007 loads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Version {
    /// The first.
    V7_0,
    /// Gives cubes a sphere map.
    V7_1,
    /// Adds volumes.
    V7_2,
    /// Adds resources.
    V7_3,
    /// Adds the sRGB flag.
    #[default]
    V7_4,
    /// Drops the sphere map, and renumbers some flags and formats. Alien Swarm and later games.
    V7_5,
    /// Adds compression. Strata Source only.
    V7_6,
}

impl Version {
    const ALL: [Self; 7] =
        [Self::V7_0, Self::V7_1, Self::V7_2, Self::V7_3, Self::V7_4, Self::V7_5, Self::V7_6];

    pub(crate) fn from_minor(minor: u32) -> Option<Self> {
        Self::ALL.get(minor as usize).copied()
    }

    pub(crate) fn minor(self) -> u32 {
        self as u32
    }

    /// The bytes before the resource entries, with their padding.
    pub(crate) fn fixed_header_size(self) -> usize {
        if self < Self::V7_2 { 64 } else { 80 }
    }

    pub(crate) fn has_resources(self) -> bool {
        self >= Self::V7_3
    }

    /// The faces that Valve's loader expects of a cube.
    pub(crate) fn cube_faces(self) -> u32 {
        if (Self::V7_1..=Self::V7_4).contains(&self) { 7 } else { 6 }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "7.{}", self.minor())
    }
}

/// Reads `7.0` to `7.6`.
impl FromStr for Version {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|version| version.to_string() == text);
        found.ok_or_else(|| Error::request(format!("VTF has versions 7.0 to 7.6, not {text:?}")))
    }
}
