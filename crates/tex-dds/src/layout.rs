//! Where each surface lies: for each layer, for each face, for each level from the largest, its slices.

use std::ops::Range;

use tex_core::backend::{Input, range};
use tex_core::{Index, Layout, PixelFormat, Result, Shape, Size, Tiling};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Images {
    pub shape: Shape,
    format: PixelFormat,
    pub start: usize,
    /// Whether rows start at multiples of four bytes, as DirectDraw's surfaces had them.
    pub has_padded_rows: bool,
}

impl Images {
    pub fn locate(input: Input<'_>, start: usize, shape: Shape, format: PixelFormat) -> Result<Self> {
        let tight = Self { shape, format, start, has_padded_rows: false };
        range(input, start as u64, tight.bytes(), format_args!("a texture of {shape}"))?;
        let (padded, room) = (Self { has_padded_rows: true, ..tight }, (input.length() - start) as u64);
        let is_padded = format.codec().is_none() && tight.bytes() != room && padded.bytes() == room;
        Ok(if is_padded { padded } else { tight })
    }

    pub fn layout(self, size: Size) -> Layout {
        let pitch = self.format.unit().bytes(size.width().into()).next_multiple_of(4);
        let padded = u32::try_from(pitch).ok().filter(|_| self.has_padded_rows);
        Layout::new(size).with_tiling(padded.map_or(Tiling::Rows, Tiling::Pitched))
    }

    fn bytes_of(self, shape: Shape) -> u64 {
        shape.sum_over_surfaces(|size| self.layout(size).bytes(self.format))
    }

    fn bytes(self) -> u64 {
        self.bytes_of(self.shape)
    }

    pub fn end(self) -> usize {
        self.start + self.bytes() as usize
    }

    pub fn range(self, index: Index) -> Range<usize> {
        let chain = self.shape.with_layers(1).with_faces(1);
        let chains_before =
            u64::from(index.layer()) * u64::from(self.shape.faces()) + u64::from(index.face());
        let length = self.layout(self.shape.size().at_mip(index.mip())).bytes(self.format);
        let offset = chains_before * self.bytes_of(chain)
            + self.bytes_of(chain.with_mips(index.mip()))
            + u64::from(index.slice()) * length;
        self.start + offset as usize..self.start + (offset + length) as usize
    }
}

/// Every surface, in stored order.
pub(crate) fn stored_order(shape: Shape) -> impl Iterator<Item = Index> {
    let chain = shape.with_layers(1).with_faces(1);
    let tops = shape.with_mips(1).with_depth(1).indices();
    tops.flat_map(move |top| {
        chain.indices().map(move |index| index.with_layer(top.layer()).with_face(top.face()))
    })
}
