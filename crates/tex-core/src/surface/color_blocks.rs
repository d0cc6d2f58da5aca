//! Taking the colour out of blocks that store alpha apart, without encoding it again.

use super::{Grid, Surface};
use crate::{BlockCodec, PixelFormat, Result};

/// The bytes of a block's colour, which follow as many of alpha.
const COLOR_BYTES: usize = 8;

impl Surface<'_> {
    /// The same colour blocks with no alpha, if `format` is the codec that they have by themselves.
    #[doc(hidden)]
    pub fn color_blocks_as(&self, format: PixelFormat) -> Result<Option<Surface<'static>>> {
        use BlockCodec::{Bc1, Bc2, Bc3, Etc1, Etc1A4, Etc2Rgb, Etc2Rgba};

        let codecs = self.format.codec().zip(format.codec());
        let Some((Bc2 | Bc3, Bc1) | (Etc2Rgba, Etc2Rgb) | (Etc1A4, Etc1)) = codecs else { return Ok(None) };
        let blocks = self.grid()?.gather(&self.bytes)?;
        let colors = blocks.as_chunks::<COLOR_BYTES>().0.iter().skip(1).step_by(2).copied();
        let plain = colors
            .flat_map(|block| if format.codec() == Some(Bc1) { in_four_color_order(block) } else { block });
        let bytes = Grid::new(format, self.size, self.layout)?.scatter(plain.collect(), self.limits)?;
        Ok(Some(Surface::with_layout(self.size, format, self.layout, bytes)?.with_limits(self.limits)))
    }
}

/// BC2 and BC3 always blend four colours, but BC1 does so only if its first endpoint is the greater.
fn in_four_color_order(block: [u8; COLOR_BYTES]) -> [u8; COLOR_BYTES] {
    let [a0, a1, b0, b1, indices @ ..] = block;
    match u16::from_le_bytes([a0, a1]).cmp(&u16::from_le_bytes([b0, b1])) {
        std::cmp::Ordering::Greater => block,
        std::cmp::Ordering::Equal => [a0, a1, b0, b1, 0, 0, 0, 0],
        std::cmp::Ordering::Less => {
            // Flipping its low bit takes each index to its mirror image between the endpoints.
            let [i0, i1, i2, i3] = indices.map(|four| four ^ 0b0101_0101);
            [b0, b1, a0, a1, i0, i1, i2, i3]
        }
    }
}
