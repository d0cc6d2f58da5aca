//! Where each surface lies: for each layer, for each face, for each level from the largest, its slices.

use std::ops::Range;

use tex_core::backend::{Input, range};
use tex_core::{Index, Layout, PixelFormat, Result, Shape, Size, Tiling};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Images {
    pub shape: Shape,
    format: PixelFormat,
    pub start: usize,
    /// The levels that each layer or face is stored with. Any beyond the shape's repeat its last.
    pub chain: u32,
    /// Whether rows start at multiples of four bytes, as DirectDraw's surfaces had them.
    pub has_padded_rows: bool,
}

impl Images {
    /// Writers miscount levels and cubes, so where the `stated` shape does not fill the file, its length decides.
    pub fn locate(input: Input<'_>, start: usize, stated: Shape, format: PixelFormat) -> Result<Self> {
        let (room, full) = ((input.length() - start) as u64, stated.full_mips());
        let stored = |shape: Shape| {
            let chain = shape.mips();
            Self { shape: shape.with_mips(chain.min(full)), format, start, chain, has_padded_rows: false }
        };
        let usual = stored(stated.with_mips(stated.mips().min(full)));
        let is_one_chain = stated.layers() == 1 && stated.faces() == 1;
        let counts_faces = stated.faces() == 6 && stated.layers().is_multiple_of(6);

        let mut exact = vec![usual, stored(stated)];
        exact.extend(format.codec().is_none().then_some(Self { has_padded_rows: true, ..usual }));
        exact.extend(counts_faces.then(|| stored(usual.shape.with_layers(stated.layers() / 6))));
        // With another number of levels, every face or layer but the first starts elsewhere.
        exact.extend((1..=full).filter(|_| !is_one_chain).map(|mips| stored(stated.with_mips(mips))));
        let shorter =
            (1..usual.chain).rev().filter(|_| is_one_chain).map(|mips| stored(stated.with_mips(mips)));
        let found = (exact.into_iter().find(|images| images.bytes() == room))
            .or_else(|| [usual].into_iter().chain(shorter).find(|images| images.bytes() <= room))
            .unwrap_or(usual);
        range(input, start as u64, found.bytes(), format_args!("a texture of {}", found.shape))?;
        Ok(found)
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
        self.bytes_of(self.shape.with_mips(self.chain))
    }

    pub fn end(self) -> usize {
        self.start + self.bytes() as usize
    }

    pub fn range(self, index: Index) -> Range<usize> {
        let chain = self.shape.with_layers(1).with_faces(1).with_mips(self.chain);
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
