//! What a user should hear about work that went ahead.

use std::fmt;

use tex_core::{Format, Shape, Size, Warning, WarningKind};

use super::map_name::Green;
use super::selection::{Axis, Selection};

/// The warnings and notes that some work has given.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Remarks {
    /// What may not be as the user wants.
    pub warnings: Vec<Warning>,
    /// Remarks on work that went as it was asked to.
    pub notes: Vec<Note>,
}

impl Remarks {
    pub(super) fn warn(&mut self, kind: WarningKind, message: impl Into<String>) {
        self.warnings.push(Warning::of_kind(kind, message));
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.warnings.extend_from_slice(&other.warnings);
        self.notes.extend_from_slice(&other.notes);
    }
}

/// A remark on work that went as it was asked to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The first surface was taken, of this many along each axis that was not chosen on.
    FirstOf(Vec<(Axis, u32)>),
    /// Only the first picture in the file with this name is used.
    FirstPictureOf(String),
    /// The smaller levels in the file with this name are not used, because its format or size is not the texture's.
    LevelsUnused(String),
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
    /// The picture was taken for sRGB, and converted to the linear light that its texture holds.
    MadeLinear,
    /// The green of a normal map was turned to the convention of the texture's engine.
    GreenFlipped(Green),
    /// The picture with this name belongs to a set of maps, and the game's shading has no use for it.
    MapUnused(String),
    /// The texture keeps its size, because this takes a size from it.
    SizeKept(String),
    /// The texture has another size now, and this takes a size from it.
    SizeChanged(String),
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
    /// This size has other proportions and many more pixels, and would fit in the same number of bytes.
    LargerSizeFits(Size),
}

impl Note {
    /// The note for taking only the first surface of `selection`, if a file of these `shapes` has more in it.
    pub fn on_first_of(selection: Selection, shapes: &[Shape]) -> Option<Self> {
        let open = selection.open_axes(shapes);
        (!open.is_empty()).then_some(Self::FirstOf(open))
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FirstOf(axes) => {
                let counts: Vec<_> = axes.iter().map(|(axis, count)| format!("{count} {axis}s")).collect();
                write!(f, "this is the first of {}", counts.join(" and "))
            }
            Self::FirstPictureOf(name) => write!(f, "only the first of the pictures in {name} is used"),
            Self::LevelsUnused(name) => {
                write!(
                    f,
                    "the mips of {name} are not used, since it differs from the texture in format or size"
                )
            }
            Self::Shortened { shown, total } => {
                write!(f, "only the first {shown} of {total} pictures are shown")
            }
            Self::NothingChanged => f.write_str("the picture changes nothing"),
            Self::NothingSmaller => f.write_str("it cannot be made smaller, so nothing is written"),
            Self::MadeLinear => {
                f.write_str("the texture holds linear light, so the picture is converted from sRGB")
            }
            Self::GreenFlipped(Green::DirectX) => {
                f.write_str("its name says OpenGL, so green is flipped to DirectX's, which Source uses")
            }
            Self::GreenFlipped(Green::OpenGl) => {
                f.write_str("its name says DirectX, so green is flipped to OpenGL's, which Godot uses")
            }
            Self::MapUnused(name) => write!(f, "the material has no use for {name}"),
            Self::SizeKept(user) => write!(f, "it keeps its size, because {user} takes a size from it"),
            Self::SizeChanged(user) => write!(
                f,
                "{user} takes a size from it, so the game will draw it at another scale or in other places"
            ),
            Self::NewFile => f.write_str("the chosen part makes a new file, without this one's metadata"),
            Self::Fitted { from, to, bytes, format } => {
                write!(f, "resized from {from} to {to}, which takes {bytes} bytes as {format}")
            }
            Self::LargerSizeFits(size) => {
                write!(f, "{size} fits too, and has many more pixels in other proportions")
            }
        }
    }
}
