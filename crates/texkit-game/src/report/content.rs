//! What is found out about who uses what in a Source game.

use std::fmt;

/// A file that a map, a model or a material names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileUse {
    /// Its path in the game, in lower case.
    pub path: String,
    /// The path of the file that names it.
    pub user: String,
    /// The key under which a material names a texture, such as `$bumpmap`.
    pub key: Option<String>,
    /// Whether it is among the inputs, in a base, or on the game's search paths.
    pub is_found: bool,
}

/// Something that [`Audit`](crate::Audit) has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// What is wrong.
    pub kind: ProblemKind,
    /// The path in the game of the file that it is about.
    pub path: String,
    /// The length of that file, unless it is missing.
    pub bytes: Option<u64>,
    /// For a missing file, those that name it.
    pub used_by: Vec<String>,
    /// The same in words.
    pub message: String,
}

/// The kinds of [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ProblemKind {
    /// A file is named, and is nowhere.
    Missing,
    /// No material, model or map names a file. Code still may.
    Unnamed,
    /// A texture has the very bytes of another.
    Duplicate,
    /// A texture has alpha that none of its materials reads.
    UnusedAlpha,
    /// Keys of a material undo each other.
    Conflict,
    /// A texture is larger than a game needs.
    Oversized,
}

/// Prints its name in snake case.
impl fmt::Display for ProblemKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Missing => "missing",
            Self::Unnamed => "unnamed",
            Self::Duplicate => "duplicate",
            Self::UnusedAlpha => "unused_alpha",
            Self::Conflict => "conflict",
            Self::Oversized => "oversized",
        })
    }
}
