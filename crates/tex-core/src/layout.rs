//! How the pixels or blocks of one surface lie in its bytes.

use tex_codecs::Tiling;

use crate::{PixelFormat, Size};

/// Which row of a picture is stored first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum RowOrder {
    /// The top row.
    #[default]
    TopDown,
    /// The bottom row of the stored size. Blocks encode the picture upside down.
    BottomUp,
}

/// How the bytes of a compressed block depart from its codec's standard order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ByteOrder {
    /// They do not.
    #[default]
    Standard,
    /// Every two bytes are reversed, as on the Xbox 360.
    Reversed16,
    /// Every four bytes are reversed, as in the Vita's ETC1.
    Reversed32,
    /// Every eight bytes are reversed, as in the 3DS's ETC1.
    Reversed64,
}

impl ByteOrder {
    /// Turns standard blocks into stored ones, or back.
    pub(crate) fn apply(self, blocks: &mut [u8]) {
        match self {
            Self::Standard => {}
            Self::Reversed16 => blocks.as_chunks_mut::<2>().0.iter_mut().for_each(|word| word.reverse()),
            Self::Reversed32 => blocks.as_chunks_mut::<4>().0.iter_mut().for_each(|word| word.reverse()),
            Self::Reversed64 => blocks.as_chunks_mut::<8>().0.iter_mut().for_each(|word| word.reverse()),
        }
    }
}

/// How the pixels or blocks of one surface lie in its bytes.
///
/// The stored size may exceed the visible one. The picture is then its top-left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    stored_size: Size,
    tiling: Tiling,
    row_order: RowOrder,
    byte_order: ByteOrder,
}

impl Layout {
    /// Plain rows of `stored_size` pixels, from the top down.
    pub const fn new(stored_size: Size) -> Self {
        Self {
            stored_size,
            tiling: Tiling::Rows,
            row_order: RowOrder::TopDown,
            byte_order: ByteOrder::Standard,
        }
    }

    /// Sets the order of the pixels or blocks.
    #[must_use]
    pub const fn with_tiling(self, tiling: Tiling) -> Self {
        Self { tiling, ..self }
    }

    /// Sets which row comes first.
    #[must_use]
    pub const fn with_row_order(self, row_order: RowOrder) -> Self {
        Self { row_order, ..self }
    }

    /// Sets the order of the bytes in a block. It does not apply to other formats.
    #[must_use]
    pub const fn with_byte_order(self, byte_order: ByteOrder) -> Self {
        Self { byte_order, ..self }
    }

    /// The size in pixels, with padding.
    pub const fn stored_size(self) -> Size {
        self.stored_size
    }

    /// The order of the pixels or blocks.
    pub const fn tiling(self) -> Tiling {
        self.tiling
    }

    /// Which row comes first.
    pub const fn row_order(self) -> RowOrder {
        self.row_order
    }

    /// The order of the bytes in a block.
    pub const fn byte_order(self) -> ByteOrder {
        self.byte_order
    }

    /// The bytes that `format` takes in this layout, or `u64::MAX` if that is more.
    pub fn bytes(self, format: PixelFormat) -> u64 {
        self.tiling.stored_bytes(format.unit(), self.cells(format))
    }

    /// The stored size in pixels or blocks.
    pub(crate) fn cells(self, format: PixelFormat) -> Size {
        self.stored_size.in_cells_of(format.unit().size())
    }

    /// Whether texels of `format` show the same picture when they are moved to `other`.
    pub(crate) fn can_move_to(self, other: Self, format: PixelFormat) -> bool {
        if format.codec().is_none() {
            return true;
        }
        let same_rows = self.row_order == other.row_order
            && (self.row_order == RowOrder::TopDown
                || self.stored_size.height() == other.stored_size.height());
        same_rows && (!format.blocks_overlap() || self.cells(format) == other.cells(format))
    }
}
