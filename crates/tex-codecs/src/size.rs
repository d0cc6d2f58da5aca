//! Two-dimensional sizes.

use std::fmt;

/// A width and a height.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    width: u32,
    height: u32,
}

impl Size {
    /// A size of `width` by `height`.
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// The number of columns.
    pub const fn width(self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub const fn height(self) -> u32 {
        self.height
    }

    /// Width times height.
    pub const fn area(self) -> u64 {
        self.width as u64 * self.height as u64
    }

    /// The size of mip level `mip`: each side halved that often, rounding down, but at least 1.
    pub fn at_mip(self, mip: u32) -> Self {
        let shrink = |side: u32| side.checked_shr(mip).unwrap_or(0).max(1);
        Self::new(shrink(self.width), shrink(self.height))
    }

    /// How many cells of size `cell` cover this size, in each direction.
    pub fn in_cells_of(self, cell: Self) -> Self {
        Self::new(self.width.div_ceil(cell.width.max(1)), self.height.div_ceil(cell.height.max(1)))
    }

    pub(crate) const fn columns(self) -> usize {
        self.width as usize
    }

    pub(crate) const fn rows(self) -> usize {
        self.height as usize
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}
