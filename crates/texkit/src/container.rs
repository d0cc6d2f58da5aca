//! The list of containers.

use std::fmt;

use tex_core::{Format, Result};

struct Row {
    container: Container,
    name: &'static str,
    extensions: &'static [&'static str],
    magics: &'static [&'static [u8]],
    formats: fn() -> &'static [Format],
}

macro_rules! containers {
    ($($(#[$docs:meta])* $variant:ident if $feature:literal: $extensions:expr, $magics:expr, $formats:expr;)*) => {
        /// A kind of texture file.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Container {
            $($(#[$docs])* #[cfg(feature = $feature)] $variant,)*
        }

        const TABLE: &[Row] = &[$(
            #[cfg(feature = $feature)]
            Row { container: Container::$variant, name: $extensions[0], extensions: &$extensions, magics: &$magics, formats: $formats },
        )*];
    };
}

containers! {
    /// Godot 3's imported textures.
    Stex if "stex": ["stex", "texarr", "tex3d"], [b"GDST", b"GDAT", b"GD3T"],
        || tex_stex::formats(tex_stex::Generation::Godot3);
    /// Godot 4's imported textures.
    Ctex if "stex": ["ctex", "ctexarray", "ccube", "ccubearray", "ctex3d"], [b"GST2", b"GSTL"],
        || tex_stex::formats(tex_stex::Generation::Godot4);
    /// Minecraft: New Nintendo 3DS Edition.
    ThreeDst if "3dst": ["3dst"], [b"3DST"], tex_3dst::formats;
    /// The PS Vita.
    Gxt if "gxt": ["gxt"], [b"GXT\0"], tex_gxt::formats;
    /// Valve's Source engine.
    Vtf if "vtf": ["vtf"], [b"VTF\0", b"VTFX", b"VTF3", b"XTF\0"], tex_vtf::formats;
    /// The Texture File Storage System.
    Tfss if "tfss": ["tfss"], [b"TFSS"], tex_tfss::formats;
    /// DirectDraw Surface, which paint programs and engines read.
    Dds if "dds": ["dds"], [b"DDS "], tex_dds::formats;
    /// Khronos's KTX 2.
    Ktx2 if "ktx2": ["ktx2"], [b"\xABKTX 20\xBB\r\n\x1A\n"], tex_ktx2::formats;
}

impl Container {
    /// Every container whose feature is enabled.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.container)
    }

    /// The container that a file's first 12 bytes or more announce.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        Self::all().find(|container| container.magics().iter().any(|magic| bytes.starts_with(magic)))
    }

    /// The container with this extension, in any letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::all()
            .find(|container| container.extensions().iter().any(|own| own.eq_ignore_ascii_case(extension)))
    }

    /// Its name in lower case, which is also its usual extension.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Its extensions, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.row().extensions
    }

    /// Its pixel formats. GXT has a row for each order of a format's channels.
    pub fn formats(self) -> &'static [Format] {
        (self.row().formats)()
    }

    /// The format that `Options::with_format_name` would choose.
    pub fn format_named(self, name: &str) -> Result<Format> {
        Format::named(name, &self.to_string(), self.formats())
    }

    pub(crate) fn magics(self) -> &'static [&'static [u8]] {
        self.row().magics
    }

    fn row(self) -> &'static Row {
        &TABLE[self as usize]
    }
}

/// Prints the name in capitals.
impl fmt::Display for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().to_ascii_uppercase())
    }
}
