//! What a user should hear about work that went ahead.

use std::fmt;
use std::path::PathBuf;

use texkit::{Fix, Format, Size};

use crate::text::shown;
use crate::{Axis, Choice, Remedy};

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// One texture or picture.
    Texture(texkit::WarningKind),
    /// An archive.
    Archive(tex_archive::WarningKind),
    /// Two entries have names that differ only in case.
    CaseTwin,
    /// No `.import` file names an imported texture, so the path of its source is not known.
    Unreferenced,
    /// A picture has the name of no texture.
    Unmatched,
    /// A picture was applied that was extracted before an earlier run painted over what it shows.
    StalePicture,
    /// An output of an earlier run holds paint that the pictures no longer have.
    StaleOutput,
    /// An unpainted picture was applied to a texture that it was not extracted from.
    UnknownTexture,
    /// A painted picture was overwritten.
    PaintOverwritten,
    /// The record cannot be read whole, or cannot be written.
    Record,
    /// Two files that are compared have other sizes or parts.
    ShapesDiffer,
    /// The names of some pictures suggest another order than they were given in.
    Order,
    /// Another size would make much better use of a limit on the bytes.
    BytesUnused,
    /// Paint was undone that a run in place has put into the game's own file, where it stays.
    PaintInGame,
}

/// Something that did not stop the work, but may not be what the user wants.
///
/// The message may hold text from files and file names, control characters included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: String,
    fix: Option<Fix>,
    remedy: Option<Remedy>,
}

impl Warning {
    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The conversion of the file that removes the cause.
    pub fn fix(&self) -> Option<Fix> {
        self.fix
    }

    /// The choice that avoids it in another run.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    pub(crate) fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), fix: None, remedy: None }
    }

    pub(crate) fn of_texture(kind: texkit::WarningKind, message: impl Into<String>) -> Self {
        Self::new(WarningKind::Texture(kind), message)
    }

    pub(crate) fn no_effect(choice: Choice, on: impl fmt::Display) -> Self {
        Self::of_texture(
            texkit::WarningKind::OptionIgnored,
            format!("{} has no effect on {on}", choice.noun()),
        )
        .with_remedy(Remedy::Omit(choice))
    }

    #[must_use]
    pub(crate) fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }
}

impl From<&texkit::Warning> for Warning {
    fn from(warning: &texkit::Warning) -> Self {
        Self {
            fix: warning.fix(),
            remedy: warning.remedy().map(Remedy::Texture),
            ..Self::of_texture(warning.kind(), warning.to_string())
        }
    }
}

impl From<&tex_archive::Warning> for Warning {
    fn from(warning: &tex_archive::Warning) -> Self {
        Self::new(WarningKind::Archive(warning.kind()), warning.to_string())
    }
}

impl From<texkit::Warning> for Warning {
    fn from(warning: texkit::Warning) -> Self {
        Self::from(&warning)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// A remark on work that went as it was asked to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The first surface was taken, of this many along each axis that was not chosen on.
    FirstOf(Vec<(Axis, u32)>),
    /// Only the first picture in this file is used.
    FirstPictureOf(PathBuf),
    /// The smaller levels in this file are not used, because its format or size is not the texture's.
    LevelsUnused(PathBuf),
    /// Only some pictures are shown.
    Shortened {
        /// How many are shown.
        shown: usize,
        /// How many there are.
        total: usize,
    },
    /// The picture equals the texture.
    NothingChanged,
    /// The file cannot be made smaller.
    NothingSmaller,
    /// The picture was taken for sRGB, and saved as the linear light that its texture holds.
    MadeLinear,
    /// A part of a file became a new file, without the old one's metadata.
    NewFile,
    /// The texture was made smaller to fit in a number of bytes.
    Fitted {
        /// The size that it had.
        from: Size,
        /// The size that it has.
        to: Size,
        /// The length of the file.
        bytes: usize,
        /// Its pixel format.
        format: Format,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FirstOf(axes) => {
                let counts: Vec<_> = axes.iter().map(|(axis, count)| format!("{count} {axis}s")).collect();
                write!(f, "this is the first of {}", counts.join(" and "))
            }
            Self::FirstPictureOf(path) => {
                write!(f, "only the first of the pictures in {} is used", shown(path))
            }
            Self::LevelsUnused(path) => write!(
                f,
                "the mips of {} are not used, since it differs from the texture in format or size",
                shown(path)
            ),
            Self::Shortened { shown, total } => {
                write!(f, "only the first {shown} of {total} pictures are shown")
            }
            Self::NothingChanged => f.write_str("the picture changes nothing"),
            Self::NothingSmaller => f.write_str("it cannot be made smaller, so nothing is written"),
            Self::MadeLinear => {
                f.write_str("the texture holds linear light, so the picture is converted from sRGB")
            }
            Self::NewFile => f.write_str("the chosen part makes a new file, without this one's metadata"),
            Self::Fitted { from, to, bytes, format } => {
                write!(f, "resized from {from} to {to}, which takes {bytes} bytes as {format}")
            }
        }
    }
}
