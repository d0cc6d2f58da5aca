//! Warnings, and the conversions that remove their causes.

mod kind;

use std::fmt;

pub use kind::WarningKind;

use crate::Remedy;

/// Something odd that did not stop the work: a quirk of a file, or a change made to fit a container.
///
/// ```
/// use tex_core::{Warning, WarningKind};
///
/// fn would_fail_in_the_game(warnings: &[Warning]) -> bool {
///     warnings.iter().any(|warning| warning.kind() == WarningKind::LoaderObjection)
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: String,
    fix: Option<Fix>,
    remedy: Option<Remedy>,
}

/// The conversion that removes the cause of a [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fix {
    /// Give the texture a full chain of mips.
    AllMips,
    /// Keep only this many levels.
    Mips(u32),
    /// Convert to the pixel format with this name.
    Format(&'static str),
    /// Round each side to a power of two.
    PowerOfTwo,
    /// Scale to this size.
    Resize(crate::Size),
    /// Set the container's flag with this name.
    SetFlag(&'static str),
    /// Convert to the version of the container that most games load.
    UsualVersion,
    /// Convert to the container's usual way of storing texels.
    UsualStorage,
}

impl Warning {
    /// A warning of `kind` that prints as `message`.
    pub fn of_kind(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), fix: None, remedy: None }
    }

    /// What it is about. Match on this, because the wording of the message may change.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    /// Names the conversion that removes the cause.
    #[must_use]
    pub fn with_fix(self, fix: Fix) -> Self {
        Self { fix: Some(fix), ..self }
    }

    /// The conversion that removes the cause, if there is one.
    pub fn fix(&self) -> Option<Fix> {
        self.fix
    }

    /// Names the choice that avoids it.
    #[must_use]
    pub fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// The choice that avoids it in another attempt. A user interface can name its own option.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
