//! Where each face and level lies in a texture's data.
//!
//! ```text
//! | border | face 0: mip 0, mip 1, ... | gap | face 1 ... | face 5 | padding to 16 |
//!          |<--------- face stride -------->|
//! ```

use tex_core::{BlockCodec, ByteOrder, Index, Layout, PixelFormat, Shape, Size, Surface, Tiling};

use crate::TextureType;

pub(crate) const LONGEST_SIDE: u32 = 4096;
/// What the size of each texture's data is a multiple of.
pub(crate) const TEXTURE_ALIGNMENT: usize = 16;

/// All that decides the place of a texel. No side exceeds [`LONGEST_SIDE`], so nothing here overflows.
#[derive(Clone, Copy)]
pub(crate) struct Storage {
    pub texture_type: TextureType,
    pub shape: Shape,
    pub format: PixelFormat,
    /// The bytes of a linear-strided row.
    pub pitch: u32,
    pub has_border: bool,
    /// Whether a PVRTC I level takes at least 2x2 words, as vitaGL has it, and not one.
    pub wide_words: bool,
    /// Whether each face of a cube has room for a full chain, as in Vita3K, or only for its levels.
    pub reserves_full_chain: bool,
}

fn powers_of_two(size: Size) -> Size {
    Size::new(size.width().next_power_of_two(), size.height().next_power_of_two())
}

impl Storage {
    /// The storage that a writer chooses.
    pub fn new(texture_type: TextureType, shape: Shape, format: PixelFormat) -> Self {
        // Version 3 has no field for the pitch. It follows from the size if no padding blurs it.
        let row_bytes = format.unit().bytes(shape.size().width().into()) as u32;
        let pitch = row_bytes.next_multiple_of(TEXTURE_ALIGNMENT as u32);
        Self {
            texture_type,
            shape,
            format,
            pitch,
            has_border: false,
            wide_words: false,
            reserves_full_chain: true,
        }
    }

    /// Settles the cases on which other programs disagree, by the `size` that the entry states.
    pub fn fitted_to(mut self, size: u64) -> Self {
        let rounded = |bytes: u64| bytes.next_multiple_of(TEXTURE_ALIGNMENT as u64);
        let fills = |wide_words| {
            [true, false].into_iter().any(|reserves_full_chain| {
                let storage = Self { wide_words, reserves_full_chain, ..self };
                [storage.needed_bytes(), storage.written_bytes()].map(rounded).contains(&rounded(size))
            })
        };
        self.wide_words = self.is_pvrtc_one() && fills(true) && !fills(false);
        self.reserves_full_chain = self.needed_bytes() <= size;
        self
    }

    pub fn is_pvrtc_one(self) -> bool {
        matches!(self.format.codec(), Some(BlockCodec::Pvrtc2Bpp | BlockCodec::Pvrtc4Bpp))
    }

    /// How a picture of `size` is stored.
    fn layout_of(self, size: Size) -> Layout {
        let layout = match self.texture_type {
            TextureType::Linear => Layout::new(Size::new(size.width().next_multiple_of(8), size.height())),
            TextureType::LinearStrided => Layout::new(size).with_tiling(Tiling::Pitched(self.pitch)),
            TextureType::Tiled => Layout::new(size).with_tiling(Tiling::VitaTiles),
            _ => {
                let (padded, word) = (powers_of_two(size), self.format.unit().size());
                let least = |side: u32| if self.wide_words { 2 * side } else { 1 };
                let stored = Size::new(
                    padded.width().max(least(word.width())),
                    padded.height().max(least(word.height())),
                );
                Layout::new(stored).with_tiling(Tiling::VitaMorton)
            }
        };
        match self.format.codec() {
            Some(BlockCodec::Etc1) => layout.with_byte_order(ByteOrder::Reversed32),
            _ => layout,
        }
    }

    pub fn level(self, mip: u32) -> Layout {
        self.layout_of(self.shape.size().at_mip(mip))
    }

    /// The bytes of the first `levels` levels. In a chain, each starts a slot whose sides are powers of two.
    fn chain_bytes(self, levels: u32) -> u64 {
        let slots = if self.shape.mips() > 1 { powers_of_two(self.shape.size()) } else { self.shape.size() };
        (0..levels).map(|mip| self.layout_of(slots.at_mip(mip)).bytes(self.format)).sum()
    }

    /// The bytes of one face, with any levels that it only has room for.
    fn face_bytes(self) -> u64 {
        let reserves = self.reserves_full_chain && self.shape.faces() > 1 && self.shape.mips() > 1;
        let padded = Shape::new(powers_of_two(self.shape.size()));
        self.chain_bytes(if reserves { padded.full_mips() } else { self.shape.mips() })
    }

    pub fn face_stride(self) -> u64 {
        let unit = self.format.unit();
        let least_aligned_width = match u64::from(unit.bits()) / unit.size().area() {
            0..=8 => 32,
            9..=32 => 16,
            _ => 8,
        };
        self.face_bytes().next_multiple_of(match self.shape.mips() {
            1 => 1,
            _ if self.shape.size().width() >= least_aligned_width => 2048,
            _ => 4,
        })
    }

    pub fn border_bytes(self) -> u64 {
        let longest = self.shape.size().width().max(self.shape.size().height());
        if self.has_border { self.format.unit().bytes(48 + (8 << longest.ilog2())) } else { 0 }
    }

    /// Where a surface starts in the texture's data.
    pub fn offset(self, index: Index) -> u64 {
        self.border_bytes() + u64::from(index.face()) * self.face_stride() + self.chain_bytes(index.mip())
    }

    fn last_face(self) -> u64 {
        self.offset(Index::default().with_face(self.shape.faces() - 1))
    }

    /// Where the last level ends.
    pub fn needed_bytes(self) -> u64 {
        self.last_face() + self.chain_bytes(self.shape.mips())
    }

    /// The size that a writer gives to the texture.
    pub fn written_bytes(self) -> u64 {
        (self.last_face() + self.face_bytes()).next_multiple_of(TEXTURE_ALIGNMENT as u64)
    }

    /// Copies a surface that has its level's layout into the texture's `data`.
    pub fn place(self, index: Index, surface: &Surface<'_>, data: &mut [u8]) {
        data[self.offset(index) as usize..][..surface.bytes().len()].copy_from_slice(surface.bytes());
    }
}
