//! What a surface does with its alpha channel.

use std::ops::ControlFlow;

use tex_codecs::Swizzle;

use super::Surface;
use crate::{Palette, PixelFormat, Precision, Result, Sample};

/// The alpha values that occur in a picture. Each kind includes the ones before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Transparency {
    /// Every pixel is opaque.
    #[default]
    Opaque,
    /// Every pixel is opaque or fully transparent.
    Holes,
    /// Some pixels lie in between.
    Partial,
}

/// Most textures of a game are BC1 without holes, which shows without decoding. A hole is index 3 in a block whose
/// first colour is not the greater.
fn is_opaque_bc1(blocks: &[u8]) -> bool {
    let holes = |&block: &[u8; 8]| {
        let block = u64::from_le_bytes(block);
        let indices = (block >> 32) as u32;
        if block as u16 > (block >> 16) as u16 { 0 } else { indices & indices >> 1 & 0x5555_5555 }
    };
    blocks.as_chunks().0.iter().map(holes).fold(0, |all, holes| all | holes) == 0
}

/// It works on whole pixels and has no early exit, so that the loop vectorises.
fn transparency_of_bytes(pixels: &[[u8; 4]]) -> Transparency {
    let mut set_in_all = u32::MAX;
    let mut unlike_next = 0;
    for &pixel in pixels {
        let pixel = u32::from_le_bytes(pixel);
        set_in_all &= pixel;
        unlike_next |= pixel ^ pixel >> 1;
    }
    // Alpha is the top byte. Only in 0 and 255 do its lower seven bits each equal the next one up.
    match (unlike_next >> 24 & 0x7F, set_in_all >> 24) {
        (0, 255) => Transparency::Opaque,
        (0, _) => Transparency::Holes,
        _ => Transparency::Partial,
    }
}

fn transparency_of_floats(pixels: &[[f32; 4]]) -> Transparency {
    let of_pixel = |&[.., alpha]: &[f32; 4]| match alpha {
        1.0 => Transparency::Opaque,
        0.0 => Transparency::Holes,
        _ => Transparency::Partial,
    };
    pixels.iter().map(of_pixel).max().unwrap_or_default()
}

impl Surface<'_> {
    /// Looks at the pixels to tell which alpha values occur.
    pub fn transparency(&self) -> Result<Transparency> {
        match self.format.precision() {
            _ if !self.format.has_alpha() => Ok(Transparency::Opaque),
            _ if self.format == PixelFormat::BC1 && self.grid()?.is_plain() && is_opaque_bc1(&self.bytes) => {
                Ok(Transparency::Opaque)
            }
            Precision::Eight => self.transparency_by(transparency_of_bytes),
            _ => self.transparency_by(transparency_of_floats),
        }
    }

    fn transparency_by<T: Sample>(&self, of_band: fn(&[[T; 4]]) -> Transparency) -> Result<Transparency> {
        let mut found = Transparency::Opaque;
        self.scan::<T>(&mut |band| {
            found = found.max(of_band(band));
            Ok(if found == Transparency::Partial {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(found)
    }

    /// The pixels with their colour divided by their alpha, at the same precision. Transparent pixels keep theirs.
    #[doc(hidden)]
    pub fn straightened(&self) -> Result<Surface<'static>> {
        self.mapped(self.format.precision(), |[color @ .., alpha]| {
            color.iter_mut().filter(|_| *alpha > 0.0).for_each(|value| *value /= *alpha);
        })
    }

    /// The same bytes read with no alpha, which shows the colour under transparent pixels.
    #[must_use]
    pub fn opaque(self) -> Self {
        let format = match self.format {
            format if !format.has_alpha() => format,
            PixelFormat::Packed(packed) => PixelFormat::Packed(packed.swizzled(Swizzle::OPAQUE)),
            PixelFormat::Block(codec, swizzle) => {
                let [r, g, b, _] = swizzle.selects();
                PixelFormat::Block(codec, Swizzle::new([r, g, b, tex_codecs::Select::One]))
            }
            other => other,
        };
        let palette = self.palette.as_ref().and_then(|palette| {
            let colors: Vec<_> = palette.colors().iter().map(|&[r, g, b, _]| [r, g, b, u8::MAX]).collect();
            Palette::new(&colors).ok()
        });
        Self { format, palette, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(feature = "bc")]
    #[test]
    fn bc1_has_a_hole_only_for_index_3_after_colours_that_do_not_descend() {
        for colors in [[1, 0, 0, 1], [0, 1, 1, 0], [7, 7, 7, 7]] {
            for indices in [0b1001_1001, 0b0110_0110, 0b11, 0b1100_0000] {
                let block = [colors, [0, 0, indices, 0]].concat();
                let surface = Surface::new(crate::Size::new(4, 4), PixelFormat::BC1, &block[..]).unwrap();
                let has_hole = surface.decode_rgba8().unwrap().pixels().iter().any(|pixel| pixel[3] == 0);
                assert_eq!(is_opaque_bc1(&block), !has_hole, "{block:?}");
            }
        }
    }

    #[test]
    fn each_alpha_byte_counts_as_its_value_does() {
        for alpha in 0..=u8::MAX {
            let expected = match alpha {
                255 => Transparency::Opaque,
                0 => Transparency::Holes,
                _ => Transparency::Partial,
            };
            assert_eq!(transparency_of_bytes(&[[1, 2, 200, 255], [9, 0, 77, alpha]]), expected, "{alpha}");
        }
    }
}
