//! New archives.

use std::collections::BTreeMap;
use std::io::Write;

use crate::contents::{Content, buffered};
use crate::output_path::check_relative;
use crate::{Contents, Result, Warning, WarningKind};

/// The version of a VPK.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VpkVersion {
    /// For Left 4 Dead, Portal 2 and other games whose own VPKs have this version. Games on Source SDK
    /// 2013 misread a one-file VPK of this version.
    V1,
    /// For Team Fortress 2 and other games on Source SDK 2013.
    #[default]
    V2,
}

/// Writes a new archive. The bytes depend only on the paths and the contents: no time is recorded.
#[derive(Clone, Debug)]
pub struct Builder(Format);

#[derive(Clone, Debug)]
enum Format {
    #[cfg(feature = "vpk")]
    Vpk(VpkVersion),
    #[cfg(feature = "gma")]
    Gma { title: String },
    #[cfg(feature = "zip")]
    Zip,
}

impl Builder {
    /// A VPK in one file, which must stay under 2 GiB. Paths are lowered, because the game finds no others.
    #[cfg(feature = "vpk")]
    pub fn vpk(version: VpkVersion) -> Self {
        Self(Format::Vpk(version))
    }

    /// A Garry's Mod addon with this title. Paths are lowered, because the game finds no others.
    #[cfg(feature = "gma")]
    pub fn gma(title: impl Into<String>) -> Self {
        Self(Format::Gma { title: title.into() })
    }

    /// A zip. A file is deflated if that makes it smaller, and zip64 is used only where it must be.
    #[cfg(feature = "zip")]
    pub fn zip() -> Self {
        Self(Format::Zip)
    }

    /// Writes the archive as a stream. Paths must be relative, with `/` between folders and no `..`.
    /// After an error the output is incomplete, so write to a temporary file.
    pub fn write(&self, contents: &Contents<'_>, output: impl Write) -> Result<Vec<Warning>> {
        for content in contents.iter() {
            check_relative(content.path).map_err(|fault| content.refusal(fault))?;
        }
        buffered(output, |output| match self.0 {
            #[cfg(feature = "vpk")]
            Format::Vpk(version) => crate::vpk::write(version, contents, output),
            #[cfg(feature = "gma")]
            Format::Gma { ref title } => crate::gma::write(title, contents, output),
            #[cfg(feature = "zip")]
            Format::Zip => crate::zip::write(contents, output).map(|()| Vec::new()),
        })
    }
}

/// The files by the paths that a Source game asks for. It lowers only ASCII letters.
pub(crate) fn by_lowered_path<'a>(
    contents: &'a Contents<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<BTreeMap<String, Content<'a>>> {
    let mut files = BTreeMap::new();
    for content in contents.iter() {
        if let Some(other) = files.insert(content.path.to_ascii_lowercase(), content) {
            let reason = format!("it differs from {} only in case, which the game ignores", other.path);
            return Err(content.refusal(reason));
        }
    }
    let lowered =
        files.iter().filter(|(path, content)| *path != content.path).map(|(_, content)| content.path);
    let fault = "the game finds only paths in lower case, so capitals were lowered";
    warnings.extend(Warning::for_paths(WarningKind::LoweredPath, fault, lowered));
    Ok(files)
}
