//! Where each surface lies. A level holds, for each layer, for each face, its slices.

use std::ops::Range;

use tex_core::backend::{Input, range, record};
use tex_core::{BlockCodec, Error, Index, Layout, PixelFormat, Result, RowOrder, Shape, Size, Tiling};

use crate::Supercompression;
use crate::header::LevelEntry;

/// The sizes and the order of a texture's surfaces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Images {
    pub shape: Shape,
    pub format: PixelFormat,
    pub row_order: RowOrder,
    /// How the levels are stored, if it is not in `format`.
    pub basis: Option<Basis>,
}

/// The two kinds of Basis Universal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Basis {
    /// Slices of any length, which share the codebooks in the file's global data.
    Etc1s,
    /// 16 bytes for each 4x4 pixels.
    Uastc,
}

impl Images {
    /// PVRTC I is in Morton order, and has at least two words each way.
    pub fn is_twiddled(self) -> bool {
        matches!(self.format.codec(), Some(BlockCodec::Pvrtc2Bpp | BlockCodec::Pvrtc4Bpp))
    }

    pub fn suits_its_format(self) -> bool {
        let size = self.shape.size();
        !self.is_twiddled() || size.width().is_power_of_two() && size.height().is_power_of_two()
    }

    pub fn layout(self, mip: u32) -> Layout {
        let (size, word) = (self.shape.size().at_mip(mip), self.format.unit().size());
        let padded = Size::new(size.width().max(2 * word.width()), size.height().max(2 * word.height()));
        match self.is_twiddled() {
            true => Layout::new(padded).with_tiling(Tiling::VitaMorton),
            false => Layout::new(size),
        }
        .with_row_order(self.row_order)
    }

    /// The bytes of one surface, once its level is unpacked or its ETC1S transcoded.
    pub fn surface_bytes(self, mip: u32) -> u64 {
        self.layout(mip).bytes(if self.basis == Some(Basis::Uastc) { PixelFormat::BC7 } else { self.format })
    }

    pub fn level_bytes(self, mip: u32) -> u64 {
        let images = self.shape.with_mips(1).with_depth(self.shape.depth_at_mip(mip)).surface_count();
        self.surface_bytes(mip).saturating_mul(images)
    }

    /// Where a surface lies in its level, once that is unpacked.
    pub fn in_level(self, index: Index) -> Range<usize> {
        let first = Index::default().with_mip(index.mip());
        let (number, length) = (
            self.shape.position(index) - self.shape.position(first),
            self.surface_bytes(index.mip()) as usize,
        );
        number * length..(number + 1) * length
    }

    /// Where each level is stored, from the base down.
    pub fn locate(self, input: Input<'_>, supercompression: Supercompression) -> Result<Vec<Range<usize>>> {
        let locate = |mip| {
            let position = LevelEntry::position(mip) as u64;
            let entry =
                record(input, position, LevelEntry::SIZE as u64, "the index of levels", LevelEntry::parse)?;
            let (field, offset, length) = match supercompression {
                Supercompression::None => ("level length", position + 8, entry.stored.length),
                _ => ("unpacked level length", position + 16, entry.unpacked_length),
            };
            let is_known =
                !matches!(self.format, PixelFormat::Unsupported(_)) && self.basis != Some(Basis::Etc1s);
            if is_known && length != self.level_bytes(mip) {
                return Err(Error::bad_field(field, offset, self.level_bytes(mip), length));
            }
            range(input, entry.stored.offset, entry.stored.length, format_args!("mip {mip}"))
        };
        (0..self.shape.mips()).map(locate).collect()
    }
}
