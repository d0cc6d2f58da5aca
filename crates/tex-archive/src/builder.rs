//! New archives.

use std::io::Write;

use crate::contents::buffered;
use crate::output_path::check_storable;
use crate::{AddonInfo, Contents, Limits, Result, VpkVersion, Warning};

/// Writes a new archive. The bytes depend only on the paths and the contents: no time is recorded.
#[derive(Clone, Debug)]
pub struct Builder {
    format: Format,
    limits: Limits,
}

#[derive(Clone, Debug)]
enum Format {
    #[cfg(feature = "vpk")]
    Vpk(VpkVersion),
    #[cfg(feature = "gma")]
    Gma(AddonInfo),
    #[cfg(feature = "zip")]
    Zip,
    #[cfg(feature = "pck")]
    Pck { is_for_godot_4: bool },
}

impl Builder {
    /// A VPK in one file, which must stay under 2 GiB. Paths are lowered, because the game finds no others.
    #[cfg(feature = "vpk")]
    pub fn vpk(version: VpkVersion) -> Self {
        Self::new(Format::Vpk(version))
    }

    /// A Garry's Mod addon with this title or [`AddonInfo`]. Paths are lowered, because
    /// the game finds no others.
    #[cfg(feature = "gma")]
    pub fn gma(info: impl Into<AddonInfo>) -> Self {
        Self::new(Format::Gma(info.into()))
    }

    /// A zip. A file is deflated if that makes it smaller, and zip64 is used only where it must be.
    #[cfg(feature = "zip")]
    pub fn zip() -> Self {
        Self::new(Format::Zip)
    }

    /// A pack that Godot 3 loads.
    #[cfg(feature = "pck")]
    pub fn godot_3_pack() -> Self {
        Self::new(Format::Pck { is_for_godot_4: false })
    }

    /// A pack that Godot 4 loads.
    #[cfg(feature = "pck")]
    pub fn godot_4_pack() -> Self {
        Self::new(Format::Pck { is_for_godot_4: true })
    }

    fn new(format: Format) -> Self {
        Self { format, limits: Limits::default() }
    }

    /// Sets the limits. Only [`Limits::with_buffer_bytes`] applies: a zip buffers each deflated file.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Writes the archive as a stream. Paths must be relative, with `/` between folders and no `..`.
    /// After an error the output is incomplete, so write to a temporary file.
    pub fn write(&self, contents: &Contents<'_>, output: impl Write) -> Result<Vec<Warning>> {
        for content in contents.iter() {
            check_storable(content.name).map_err(|fault| content.refusal(fault))?;
        }
        buffered(output, |output| match self.format {
            #[cfg(feature = "vpk")]
            Format::Vpk(version) => crate::vpk::write(version, contents, output),
            #[cfg(feature = "gma")]
            Format::Gma(ref info) => crate::gma::write(info, contents, output),
            #[cfg(feature = "zip")]
            Format::Zip => crate::zip::write(contents, self.limits, output).map(|()| Vec::new()),
            #[cfg(feature = "pck")]
            Format::Pck { is_for_godot_4 } => {
                crate::pck::write_new(is_for_godot_4, contents, output).map(|()| Vec::new())
            }
        })
    }
}
