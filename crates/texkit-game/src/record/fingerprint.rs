//! Hashes of a picture's pixels, however its file stores them.

use std::io::{self, Write};

use texkit::paint::{FileKind, Picture};
use texkit::{Limits, Precision, Result, Sample, Surface};

use crate::system::{Hash, HashingWriter};

/// The hashes by which the record knows a picture, even after a paint program has saved it again.
#[derive(Clone, Copy, Debug)]
pub struct Fingerprint {
    /// Of each surface's width and height and then its RGBA samples, all little-endian.
    pub pixels: Hash,
    /// The same with every pixel opaque, if that is another. Only a picture of 8 bits has it.
    pub opaque: Option<Hash>,
    /// The same with no colour under an alpha of 0, if any pixel has that alpha. Only a picture of 8 bits has it.
    pub visible: Option<Hash>,
}

impl Fingerprint {
    /// That of a picture which was read from a file.
    pub fn of(picture: &Picture<'_>) -> Result<Self> {
        let precision = picture.surfaces().map(|surface| surface.format().precision()).max();
        Self::at(picture, precision.unwrap_or(Precision::Eight))
    }

    /// That which `picture` will have once it is saved as this kind of file.
    pub fn when_saved(picture: &Picture<'_>, kind: FileKind, limits: Limits) -> Result<Self> {
        match picture.exact_precision_in(kind) {
            Some(precision) => Self::at(picture, precision),
            None => Self::of(&picture.as_saved(kind, limits)?),
        }
    }

    pub fn at(picture: &Picture<'_>, precision: Precision) -> Result<Self> {
        let mut hashers = Hashers::default();
        for surface in picture.surfaces() {
            let size = surface.size();
            hashers.add_to_all([size.width(), size.height()].map(u32::to_le_bytes).as_flattened())?;
            match precision {
                Precision::Eight => surface.decode_in_bands(|band: &[[u8; 4]]| hashers.add_band(band)),
                Precision::Sixteen => hashers.add_deep(surface, u16::to_le_bytes),
                Precision::Float => hashers.add_deep(surface, f32::to_le_bytes),
            }?;
        }
        Ok(Self {
            pixels: hashers.pixels.hash(),
            opaque: hashers.opaque.map(|hasher| hasher.hash()),
            visible: hashers.visible.map(|hasher| hasher.hash()),
        })
    }
}

type Hasher = HashingWriter<io::Sink>;

/// The second and the third start as copies of the first, at the first pixel that makes them differ. So an opaque
/// picture is hashed once.
struct Hashers {
    pixels: Hasher,
    opaque: Option<Hasher>,
    visible: Option<Hasher>,
    changed: Vec<[u8; 4]>,
}

impl Default for Hashers {
    fn default() -> Self {
        Self { pixels: Hasher::new(io::sink()), opaque: None, visible: None, changed: Vec::new() }
    }
}

impl Hashers {
    fn add_to_all(&mut self, bytes: &[u8]) -> Result<()> {
        for hasher in
            [Some(&mut self.pixels), self.opaque.as_mut(), self.visible.as_mut()].into_iter().flatten()
        {
            hasher.write_all(bytes)?;
        }
        Ok(())
    }

    fn add_band(&mut self, band: &[[u8; 4]]) -> Result<()> {
        const ALPHA: u32 = 0xFF00_0000;
        let words = || band.iter().map(|&pixel| u32::from_le_bytes(pixel));
        // Without an early exit, these loops vectorise.
        if self.opaque.is_none() && words().fold(ALPHA, |all, word| all & word) != ALPHA {
            self.opaque = Some(self.pixels.clone());
        }
        if self.opaque.is_some()
            && self.visible.is_none()
            && words().fold(false, |any, word| any | (word & ALPHA == 0))
        {
            self.visible = Some(self.pixels.clone());
        }
        if let Some(opaque) = &mut self.opaque {
            self.changed.clear();
            self.changed.extend(words().map(|word| (word | ALPHA).to_le_bytes()));
            opaque.write_all(self.changed.as_flattened())?;
        }
        if let Some(visible) = &mut self.visible {
            self.changed.clear();
            self.changed.extend(words().map(|word| if word & ALPHA == 0 { 0 } else { word }.to_le_bytes()));
            visible.write_all(self.changed.as_flattened())?;
        }
        Ok(self.pixels.write_all(band.as_flattened())?)
    }

    fn add_deep<T: Sample, const N: usize>(
        &mut self,
        surface: &Surface<'_>,
        to_bytes: fn(T) -> [u8; N],
    ) -> Result<()> {
        surface.decode_in_bands(|band: &[[T; 4]]| {
            let samples: Vec<_> = band.as_flattened().iter().copied().map(to_bytes).collect();
            self.add_to_all(samples.as_flattened())
        })
    }
}
