//! What the fix of a warning stands for.

use std::fmt;

use tex_core::{Fix, Mips, Options, Remedy, Resize};

use super::encoding::Encoding;
use super::setting::Setting;
use crate::{Container, gxt, stex, vtf};

/// The one edit that removes the cause of a warning. It converts to the [`Encoding`] that makes it, and prints as
/// words that can follow "the file", such as "with all mips".
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// Another number of levels.
    Mips(Mips),
    /// The pixel format with this name.
    Format(&'static str),
    /// Another size.
    Resize(Resize),
    /// A setting of the container.
    Setting(Setting),
}

impl Change {
    /// The edit for a warning with this `fix` and `remedy`, about a file of `container`.
    pub fn fixing(fix: Fix, remedy: Option<Remedy>, container: Container) -> Option<Self> {
        Some(match (fix, container) {
            // Padding changes no pixel, so it goes before scaling.
            _ if remedy == Some(Remedy::Pad) => Self::Setting(Setting::StexPad),
            (Fix::AllMips, _) => Self::Mips(Mips::All),
            (Fix::Mips(count), _) => Self::Mips(Mips::Count(count)),
            (Fix::Format(name), _) => Self::Format(name),
            (Fix::PowerOfTwo, _) => Self::Resize(Resize::PowerOfTwo),
            (Fix::Resize(size), _) => Self::Resize(Resize::To(size)),
            (Fix::SetFlag(name), Container::Vtf) => Self::Setting(Setting::VtfFlag(name.parse().ok()?, true)),
            (Fix::UsualVersion, Container::Vtf) => {
                Self::Setting(Setting::VtfVersion(vtf::Version::default()))
            }
            (Fix::UsualStorage, Container::Gxt) => {
                Self::Setting(Setting::GxtType(gxt::TextureType::Swizzled))
            }
            (Fix::UsualStorage, Container::Stex | Container::Ctex) => {
                Self::Setting(Setting::StexPayload(stex::Payload::Png))
            }
            (Fix::UsualStorage, Container::Tfss) => Self::Setting(Setting::TfssLevel(3)),
            _ => return None,
        })
    }
}

impl From<Change> for Encoding {
    fn from(change: Change) -> Self {
        match change {
            Change::Mips(mips) => Options::new().with_mips(mips).into(),
            Change::Format(name) => Options::new().with_format_name(name).into(),
            Change::Resize(resize) => Options::new().with_resize(resize).into(),
            Change::Setting(setting) => Self::default().with_settings([setting]),
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mips(Mips::Count(count)) => write!(f, "cut to {count} levels"),
            Self::Mips(_) => f.write_str("with all mips"),
            Self::Format(name) => write!(f, "as {name}"),
            Self::Resize(Resize::To(size)) => write!(f, "at {size}"),
            Self::Resize(_) => f.write_str("at powers of two"),
            Self::Setting(Setting::StexPad) => f.write_str("padded to whole blocks"),
            Self::Setting(Setting::VtfVersion(version)) => write!(f, "as version {version}"),
            Self::Setting(Setting::VtfFlag(flag, _)) => write!(f, "with the flag {}", flag.name()),
            Self::Setting(Setting::GxtType(_)) => f.write_str("swizzled"),
            Self::Setting(Setting::StexPayload(_)) => f.write_str("with a PNG inside"),
            Self::Setting(Setting::TfssLevel(_)) => f.write_str("compressed"),
            Self::Setting(_) => f.write_str("with another setting"),
        }
    }
}
