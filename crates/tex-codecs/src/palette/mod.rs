//! Palettes: choosing one, and going between colours and indices.

mod nearest;
mod quantize;

use std::sync::Arc;

pub use quantize::Histogram;

use crate::Sample;
use crate::error::{Error, Result};
use crate::sample::same_type;

/// The width of a palette index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IndexWidth {
    /// Two indices to a byte, the first in the low nibble.
    Four,
    /// One index to a byte.
    Eight,
}

impl IndexWidth {
    /// The bits of one index.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Four => 4,
            Self::Eight => 8,
        }
    }

    /// The number of colours that an index can name.
    pub const fn colors(self) -> usize {
        1 << self.bits()
    }

    /// Every index in `bytes`, in order.
    pub fn unpack(self, bytes: &[u8]) -> impl Iterator<Item = u8> {
        let (per_byte, mask) = (8 / self.bits(), (self.colors() - 1) as u8);
        bytes.iter().flat_map(move |byte| (0..per_byte).map(move |at| byte >> (at * 4) & mask))
    }

    /// Stores as many `indices` as `out` holds.
    pub fn pack(self, indices: impl IntoIterator<Item = u8>, out: &mut [u8]) {
        let mut indices = indices.into_iter();
        let mut next = || indices.next().unwrap_or(0);
        out.fill_with(|| if self == Self::Four { next() & 0xF | next() << 4 } else { next() });
    }
}

/// From 1 to 256 RGBA colours. Cloning it is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Palette(Arc<[[u8; 4]]>);

impl Palette {
    /// A palette of `colors`. An index past their end decodes as transparent black.
    pub fn new(colors: &[[u8; 4]]) -> Result<Self> {
        if !(1..=256).contains(&colors.len()) {
            return Err(Error::Geometry("a palette has 1 to 256 colours"));
        }
        Ok(Self(colors.into()))
    }

    /// The colours, in the order of their indices.
    pub fn colors(&self) -> &[[u8; 4]] {
        &self.0
    }

    /// Decodes a row from exactly the bytes that hold its indices.
    pub fn decode<T: Sample>(&self, width: IndexWidth, bytes: &[u8], out: &mut [[T; 4]]) -> Result<()> {
        check_row(width, out.len(), bytes)?;
        let color = |index: u8| self.0.get(usize::from(index)).copied().unwrap_or_default();
        for (pixel, index) in out.iter_mut().zip(width.unpack(bytes)) {
            *pixel = color(index).map(Sample::convert);
        }
        Ok(())
    }

    /// Stores the index of the nearest colour for each pixel of a row; of equal ones, the first.
    ///
    /// A pixel with alpha 0 or 255 keeps it, if the palette has any such colour.
    pub fn encode<T: Sample>(&self, width: IndexWidth, pixels: &[[T; 4]], out: &mut [u8]) -> Result<()> {
        check_row(width, pixels.len(), out)?;
        let reachable = &self.0[..self.0.len().min(width.colors())];
        let indices = match same_type(pixels) {
            Some(colors) => nearest::nearest(reachable, colors),
            None => {
                let colors: Vec<_> = pixels.iter().map(|pixel| pixel.map(Sample::convert::<u8>)).collect();
                nearest::nearest(reachable, &colors)
            }
        };
        match width {
            IndexWidth::Eight => out.copy_from_slice(&indices),
            IndexWidth::Four => width.pack(indices, out),
        }
        Ok(())
    }
}

fn check_row(width: IndexWidth, pixels: usize, bytes: &[u8]) -> Result<()> {
    Error::check_length(
        "bytes of indices",
        (pixels as u64 * u64::from(width.bits())).div_ceil(8),
        bytes.len(),
    )
}
