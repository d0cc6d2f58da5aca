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

/// It works on whole pixels and has no early exit, so that the loop vectorises.
fn transparency_of_bytes(pixels: &[[u8; 4]]) -> Transparency {
    let (mut in_all, mut between) = (u32::MAX, 0);
    for &pixel in pixels {
        let pixel = u32::from_le_bytes(pixel);
        in_all &= pixel;
        // Only in 0 and 255 does every bit equal the next.
        between |= pixel ^ pixel >> 1;
    }
    match (between >> 24 & 0x7F, in_all >> 24) {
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
