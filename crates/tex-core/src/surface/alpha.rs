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

impl Surface<'_> {
    /// Looks at the pixels to tell which alpha values occur.
    pub fn transparency(&self) -> Result<Transparency> {
        match self.format.precision() {
            _ if !self.format.has_alpha() => Ok(Transparency::Opaque),
            Precision::Eight => self.transparency_as::<u8>(),
            _ => self.transparency_as::<f32>(),
        }
    }

    fn transparency_as<T: Sample>(&self) -> Result<Transparency> {
        let (mut found, zero) = (Transparency::Opaque, T::from_f32(0.0));
        self.scan::<T>(&mut |band| {
            // Without an early exit, this loop vectorises.
            let (mut holes, mut partial) = (false, false);
            for &[.., alpha] in &*band {
                holes |= alpha != T::ONE;
                partial |= (alpha != T::ONE) & (alpha != zero);
            }
            found = match (partial, holes) {
                (true, _) => Transparency::Partial,
                (_, true) => Transparency::Holes,
                _ => found,
            };
            Ok(if partial { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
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
