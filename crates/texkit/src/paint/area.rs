//! Which pixels of a picture were painted, so that they can be laid over a texture that has changed since.

use std::cell::RefCell;
use std::io::{Cursor, Read};

use flate2::bufread::ZlibDecoder;
use tex_core::{Alpha, CubeAxes, Error, Index, Limits, Options, Result, Sample, Size, Surface};

use super::any_file::read_as_compressed_hdr;
use super::encoding::Encoding;
use super::new_values::Paint;
use super::part::Part;
use super::pixels::with_sample_type;
use crate::TextureFile;

/// The painted channels of each pixel of a part's surfaces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PaintedArea {
    size: Size,
    /// A byte for each pixel of each surface, with a bit for red, green, blue and alpha from the lowest up.
    channels: Vec<u8>,
}

const COLOR: u8 = 0b0111;
const ZLIB_LEVEL: u32 = 6;

thread_local! {
    // Deflate's state is large and aligned. A new one for each of many pictures would fragment the heap.
    static DECODER: RefCell<ZlibDecoder<Cursor<Vec<u8>>>> = RefCell::new(ZlibDecoder::new(Cursor::default()));
}

impl PaintedArea {
    /// The size of each surface.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether nothing was painted.
    pub fn is_empty(&self) -> bool {
        self.channels.iter().all(|&channels| channels == 0)
    }

    /// Whether `other`, an area of the same part, has a channel of a pixel that this has too.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.size != other.size
            || self.channels.iter().zip(&other.channels).any(|(own, other)| own & other != 0)
    }

    /// This area and `other` together. Of two with different sizes, it is this one.
    #[must_use]
    pub fn union(mut self, other: &Self) -> Self {
        if self.size == other.size {
            self.channels.iter_mut().zip(&other.channels).for_each(|(own, other)| *own |= other);
        }
        self
    }

    /// A compact form to store, beside the size: its bytes as a zlib stream.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        tex_core::backend::pack_zlib(&self.channels, ZLIB_LEVEL)
    }

    /// The inverse of [`Self::to_bytes`].
    pub fn from_bytes(size: Size, bytes: &[u8], limits: Limits) -> Result<Self> {
        let mut channels = Vec::new();
        DECODER
            .with_borrow_mut(|decoder| {
                decoder.reset(Cursor::new(bytes.into()));
                decoder.take(limits.pixels()).read_to_end(&mut channels)
            })
            .map_err(|cause| Error::invalid(format!("the painted area is damaged: {cause}")))?;
        Ok(Self { size, channels })
    }

    /// What `file` has in this area of `part`, as bytes to hash. There are none if it has another size.
    pub fn values_in(&self, file: &TextureFile<'_>, part: &Part) -> Result<Option<Vec<u8>>> {
        let mut values = Vec::new();
        let mut channels = self.channels.iter();
        let surfaces = match part {
            Part::Sprite(..) => part.cut(file, CubeAxes::default(), &Options::new(), Ok)?,
            _ => part
                .indices(file.textures())
                .into_iter()
                .map(|index| file.surface(index))
                .collect::<Result<_>>()?,
        };
        for surface in surfaces {
            if surface.size() != self.size {
                return Ok(None);
            }
            for (pixel, painted) in surface.decode_rgba8()?.pixels().iter().zip(&mut channels) {
                values.extend(
                    (0..4).filter(|channel| painted >> channel & 1 != 0).map(|channel| pixel[channel]),
                );
            }
        }
        Ok(Some(values))
    }
}

impl Paint {
    /// What it changes in `original`, the file that it was taken back to. A picture of another size has no area.
    pub fn area(&self, original: &TextureFile<'_>, how: &Encoding) -> Result<Option<PaintedArea>> {
        if self.size() != self.replaced_size(original) {
            return Ok(None);
        }
        let original = self.read(original)?;
        // The area is the picture's, so it has the alpha that one run leaves out and the next may take.
        let options =
            how.options_for(&original, self.part.index()).with_keep_alpha(false).with_alpha(Alpha::Opacity);
        let is_color = options.usage().content().is_none_or(|content| content == tex_core::Content::Color);
        let mut channels = Vec::new();
        for (index, new) in self.own_level() {
            let old = self.replaced(&original, *index)?;
            // This applies the rules of an edit, such as judging at the lesser precision of the two.
            let painted = old.repainted(&old, new, &options)?;
            with_sample_type!(painted.format().precision(), T => add_changes::<T>(&old, &painted, &mut channels))?;
        }
        // A colour is painted as a whole, even where one of its channels happens to agree.
        for painted in channels.iter_mut().filter(|painted| is_color && **painted & COLOR != 0) {
            *painted |= COLOR;
        }
        Ok(Some(PaintedArea { size: self.size(), channels }))
    }

    /// This paint with the values of `file`, which it was taken back to, outside `area`.
    /// There is none if the picture, the texture and the area do not have one size.
    pub fn limited_to(mut self, area: &PaintedArea, file: &TextureFile<'_>) -> Result<Option<Self>> {
        self.drop_levels();
        let pixels = area.size.area().saturating_mul(self.surfaces.len() as u64);
        if [self.size(), self.replaced_size(file)] != [area.size; 2] || pixels != area.channels.len() as u64 {
            return Ok(None);
        }
        let file = self.read(file)?;
        let mut limited = Vec::new();
        let mut differs = false;
        for ((index, new), channels) in
            self.surfaces.iter().zip(area.channels.chunks(area.size.area() as usize))
        {
            let old = self.replaced(&file, *index)?;
            let values =
                with_sample_type!(old.format().precision(), T => laid_over::<T>(&old, new, channels))?;
            differs |= super::pixels::differ(&old, &values);
            limited.push((*index, values));
        }
        Ok(Some(Self { surfaces: limited, differs, ..self }))
    }

    fn own_level(&self) -> impl Iterator<Item = &(Index, Surface<'static>)> {
        self.surfaces.iter().filter(|(index, _)| index.mip() == self.part.index().mip())
    }

    /// `file` as it was read for this paint.
    fn read<'f, 'b>(&self, file: &'f TextureFile<'b>) -> Result<std::borrow::Cow<'f, TextureFile<'b>>> {
        let mut file = std::borrow::Cow::Borrowed(file);
        if self.is_compressed_hdr {
            read_as_compressed_hdr(file.to_mut())?;
        }
        Ok(file)
    }
}

/// Adds a byte to `channels` for each pixel, with a bit for each channel in which the two differ.
fn add_changes<T: Sample>(old: &Surface<'_>, new: &Surface<'_>, channels: &mut Vec<u8>) -> Result<()> {
    let old = old.decode::<T>()?;
    let new = new.decode::<T>()?;
    let differs = |a: T, b: T| a != b && !(a.to_f32().is_nan() && b.to_f32().is_nan());
    let changes = |(old, new): (&[T; 4], &[T; 4])| {
        (0..4).map(|at| u8::from(differs(old[at], new[at])) << at).sum::<u8>()
    };
    channels.extend(old.pixels().iter().zip(new.pixels()).map(changes));
    Ok(())
}

/// `old` with these `channels` of each pixel of `new`.
fn laid_over<T: Sample>(old: &Surface<'_>, new: &Surface<'_>, channels: &[u8]) -> Result<Surface<'static>> {
    let mut image = old.decode::<T>()?;
    let new = new.decode::<T>()?;
    for ((pixel, new), painted) in image.pixels_mut().iter_mut().zip(new.pixels()).zip(channels) {
        for channel in (0..4).filter(|channel| painted >> channel & 1 != 0) {
            pixel[channel] = new[channel];
        }
    }
    Ok(image.into())
}
