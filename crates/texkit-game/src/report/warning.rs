//! What a user should hear about work that went ahead.

use std::fmt;

use texkit::paint::Change;
use texkit::{Container, Fix};

use super::remedy::{Choice, Remedy};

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
    /// A material, a model or a map cannot be read, so it tells nothing of its textures.
    Material,
    /// A picture has the name of no texture.
    Unmatched,
    /// A picture was applied that was extracted before an earlier run painted over what it shows.
    StalePicture,
    /// An output of an earlier run holds paint that the pictures no longer have.
    StaleOutput,

    /// Paint was overwritten, by `extract` or by other paint.
    PaintOverwritten,
    /// The record is missing, cannot be read whole, or cannot be written.
    Record,
    /// Two files that are compared have other sizes or parts.
    ShapesDiffer,
    /// The names of some pictures suggest another order than they were given in.
    Order,
    /// Some files are not read or not written, although they could be.
    LeftOut,
    /// The game will not load an output in this form or under this name.
    NotLoaded,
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

    /// The edit that removes the cause from a file of this `container`.
    pub fn fix(&self, container: Container) -> Option<Change> {
        let remedy = match self.remedy {
            Some(Remedy::Texture(remedy)) => Some(remedy),
            _ => None,
        };
        Change::fixing(self.fix?, remedy, container)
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

    /// For a choice that has no effect `on` something.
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
