//! The list of containers.

use std::fmt;

use tex_core::backend::Signature;
use tex_core::{CubeAxes, Format, Result};

macro_rules! containers {
    ($($feature:literal, $krate:ident, $type:ident { $($variant:ident = $position:literal, $docs:literal;)* })*) => {
        /// A kind of texture file.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Container {
            $($(#[doc = $docs] #[cfg(feature = $feature)] $variant,)*)*
        }

        const TABLE: &[(Container, &Signature)] = &[
            $($(#[cfg(feature = $feature)] (Container::$variant, &$krate::$type::SIGNATURES[$position]),)*)*
        ];
    };
}

crate::with_format_crates!(containers);

impl Container {
    /// Every container whose feature is enabled.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|&(container, _)| container)
    }

    /// The container that a file's first 12 bytes or more announce.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        Self::all().find(|container| container.signature().matches(bytes))
    }

    /// The container with this extension, in any letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::all()
            .find(|container| container.extensions().iter().any(|own| own.eq_ignore_ascii_case(extension)))
    }

    /// Its name in lower case, which is also its usual extension.
    pub fn name(self) -> &'static str {
        self.extensions()[0]
    }

    /// Its extensions, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.signature().extensions
    }

    /// Its pixel formats. GXT has a row for each order of a format's channels.
    pub fn formats(self) -> &'static [Format] {
        (self.signature().formats)()
    }

    /// How the faces of its cubes lie in the world.
    pub fn cube_axes(self) -> CubeAxes {
        #[cfg(feature = "vtf")]
        if self == Self::Vtf {
            return tex_vtf::CUBE_AXES;
        }
        CubeAxes::YUp
    }

    /// The format that `Options::with_format_name` would choose.
    pub fn format_named(self, name: &str) -> Result<Format> {
        Format::named(name, &self.to_string(), self.formats())
    }

    pub(crate) fn signature(self) -> &'static Signature {
        TABLE[self as usize].1
    }
}

/// Prints the name in capitals.
impl fmt::Display for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().to_ascii_uppercase())
    }
}
