//! The engine that a file is for, what it holds, and how.

use std::fmt;

use tex_core::Shape;

/// The engine that loads a file. Neither takes the other's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Generation {
    /// Godot 3: the magics `GDST`, `GDAT` and `GD3T`.
    #[default]
    Godot3,
    /// Godot 4: the magics `GST2` and `GSTL`.
    Godot4,
}

/// The class of texture that the engine makes of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// One picture.
    Flat,
    /// Layers.
    Array,
    /// Six faces. Only Godot 4 has it.
    Cube,
    /// Layers of six faces. Only Godot 4 has it.
    CubeArray,
    /// Slices.
    Volume,
}

/// How a file stores its texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Payload {
    /// Pixels or blocks, as the GPU takes them.
    Raw,
    /// A PNG file for each level.
    Png,
    /// A WebP file for each level. Those that texkit writes are lossless.
    Webp,
    /// Basis Universal, which texkit decodes with the feature `basis`, and never writes.
    Basis,
}

const EXTENSIONS: &[(Generation, Kind, &str)] = &[
    (Generation::Godot3, Kind::Flat, "stex"),
    (Generation::Godot3, Kind::Array, "texarr"),
    (Generation::Godot3, Kind::Volume, "tex3d"),
    (Generation::Godot4, Kind::Flat, "ctex"),
    (Generation::Godot4, Kind::Array, "ctexarray"),
    (Generation::Godot4, Kind::Cube, "ccube"),
    (Generation::Godot4, Kind::CubeArray, "ccubearray"),
    (Generation::Godot4, Kind::Volume, "ctex3d"),
];

impl Kind {
    /// The extension, without a dot, under which `generation` loads this kind, if it has it.
    pub fn extension(self, generation: Generation) -> Option<&'static str> {
        EXTENSIONS.iter().find(|row| (row.0, row.1) == (generation, self)).map(|row| row.2)
    }

    /// The files that go by `extension`, which has no dot and any letter case.
    pub fn from_extension(extension: &str) -> Option<(Generation, Self)> {
        EXTENSIONS.iter().find(|row| row.2.eq_ignore_ascii_case(extension)).map(|row| (row.0, row.1))
    }

    /// The kind that holds the most of `shape`.
    pub(crate) fn for_shape(shape: Shape, generation: Generation) -> Self {
        match (shape.faces() > 1 && generation == Generation::Godot4, shape.layers() > 1) {
            _ if shape.depth() > 1 => Self::Volume,
            (true, true) => Self::CubeArray,
            (true, false) => Self::Cube,
            (false, true) => Self::Array,
            (false, false) => Self::Flat,
        }
    }

    pub(crate) fn has_faces(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray)
    }
}

/// Prints `Godot 3` or `Godot 4`.
impl fmt::Display for Generation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Godot3 => "Godot 3",
            Self::Godot4 => "Godot 4",
        })
    }
}

/// Prints a name such as `cube-array`.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Flat => "flat",
            Self::Array => "array",
            Self::Cube => "cube",
            Self::CubeArray => "cube-array",
            Self::Volume => "volume",
        })
    }
}

/// Prints a name such as `webp`.
impl fmt::Display for Payload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Raw => "raw",
            Self::Png => "png",
            Self::Webp => "webp",
            Self::Basis => "basis",
        })
    }
}
