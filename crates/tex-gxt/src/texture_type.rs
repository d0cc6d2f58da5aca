//! The ways in which the GPU addresses a texture.

use std::fmt;

use tex_core::{PixelFormat, Shape};

/// How the texels of a texture are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextureType {
    /// Morton order. The sides are powers of two.
    Swizzled,
    /// Morton order over sides that are padded to powers of two.
    SwizzledArbitrary,
    /// Six swizzled faces.
    Cube,
    /// Six faces that are swizzled and padded.
    CubeArbitrary,
    /// Rows that are padded to eight pixels.
    Linear,
    /// Tiles of 32x32 pixels.
    Tiled,
    /// One level of rows with a length of their own.
    LinearStrided,
}

impl TextureType {
    const TABLE: [(Self, u32, &'static str); 7] = [
        (Self::Swizzled, 0x0000_0000, "swizzled"),
        (Self::SwizzledArbitrary, 0xA000_0000, "swizzled-arbitrary"),
        (Self::Cube, 0x4000_0000, "cube"),
        (Self::CubeArbitrary, 0xE000_0000, "cube-arbitrary"),
        (Self::Linear, 0x6000_0000, "linear"),
        (Self::Tiled, 0x8000_0000, "tiled"),
        (Self::LinearStrided, 0xC000_0000, "linear-strided"),
    ];

    pub(crate) fn from_code(code: u32) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.1 == code).map(|row| row.0)
    }

    pub(crate) fn code(self) -> u32 {
        Self::TABLE[self as usize].1
    }

    pub(crate) fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArbitrary)
    }

    pub(crate) fn is_morton(self) -> bool {
        self.is_cube() || matches!(self, Self::Swizzled | Self::SwizzledArbitrary)
    }

    /// What real files have: rows of pixels, and swizzled blocks.
    pub(crate) fn usual(shape: Shape, format: PixelFormat) -> Self {
        match shape.faces() > 1 || format.codec().is_some() {
            true => Self::Swizzled.suited_to(shape),
            false => Self::Linear,
        }
    }

    /// A Morton type in the form that `shape` needs: for a cube, and for arbitrary sides.
    pub(crate) fn suited_to(self, shape: Shape) -> Self {
        let powers_of_two = shape.size().width().is_power_of_two() && shape.size().height().is_power_of_two();
        let arbitrary = !powers_of_two || matches!(self, Self::SwizzledArbitrary | Self::CubeArbitrary);
        match (self.is_cube() || shape.faces() > 1, arbitrary) {
            _ if !self.is_morton() => self,
            (false, false) => Self::Swizzled,
            (false, true) => Self::SwizzledArbitrary,
            (true, false) => Self::Cube,
            (true, true) => Self::CubeArbitrary,
        }
    }

    /// Whether it is known how this type arranges `format`.
    pub(crate) fn arranges(self, format: PixelFormat) -> bool {
        format.codec().is_none_or(|codec| self.is_morton() || self == Self::Linear && !codec.blocks_overlap())
    }
}

/// Prints a name such as `swizzled-arbitrary`.
impl fmt::Display for TextureType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::TABLE[*self as usize].2)
    }
}
