//! Which channels of which pixels an edit changes.

use crate::resample::Taps;
use crate::surface::Decoder;
use crate::{Options, Precision, Result, Sample, Size, Surface, parallel};

/// A set of the channels R, G, B and A, from the lowest bit up.
pub(super) type Channels = u8;
pub(super) const COLOR: Channels = 0b0111;
pub(super) const ALPHA: Channels = 0b1000;

/// The changed channels of each pixel of one surface.
#[derive(Clone)]
pub(super) struct Dirty {
    pub size: Size,
    pub pixels: Vec<Channels>,
}

impl Dirty {
    pub fn none(size: Size, options: &Options) -> Result<Self> {
        Ok(Self { size, pixels: options.limits.zeroed(size.area())? })
    }

    pub fn all(size: Size, options: &Options) -> Result<Self> {
        let mut dirty = Self::none(size, options)?;
        dirty.pixels.fill(COLOR | ALPHA);
        Ok(dirty)
    }

    /// What was painted to turn `old` into `picture`.
    ///
    /// A colour is painted as a whole, even where one channel happens to agree. Otherwise that channel would keep
    /// what the picture could not show: the light above white, or a smaller level's own colour.
    pub fn painted(old: &Surface<'_>, picture: &Surface<'_>, options: &Options) -> Result<Self> {
        let mut dirty = Self::between(old, picture, options)?;
        if options.assumptions.for_filters(options.usage).is_color() && old.format().has_color() {
            dirty.pixels.iter_mut().for_each(|pixel| *pixel |= COLOR * Channels::from(*pixel & COLOR != 0));
        }
        Ok(dirty)
    }

    /// Where `picture` differs from `old`, judged at the lesser precision of the two.
    fn between(old: &Surface<'_>, picture: &Surface<'_>, options: &Options) -> Result<Self> {
        match old.format().precision().min(picture.format().precision()) {
            Precision::Eight if old.format().precision() > Precision::Eight => {
                Self::between_as::<u8>(old, picture, options)?.without_truncation(old, picture)
            }
            Precision::Eight => Self::between_as::<u8>(old, picture, options),
            Precision::Sixteen => Self::between_as::<u16>(old, picture, options),
            Precision::Float => Self::between_as::<f32>(old, picture, options),
        }
    }

    fn between_as<T: Sample>(old: &Surface<'_>, picture: &Surface<'_>, options: &Options) -> Result<Self> {
        let mut dirty = Self::none(old.size(), options)?;
        let (format, width, zero) = (old.format(), old.size().width() as usize, T::from_f32(0.0));
        let (one_bit_alpha, lacks_hidden_color) =
            (format.channel_bits()[3] == 1, format.lacks_hidden_color());
        let (old, picture) = (Decoder::new(old)?, Decoder::new(picture)?);
        let differs = |a: T, b: T| a != b && !(a.to_f32().is_nan() && b.to_f32().is_nan());
        let band_rows = old.band_rows();
        parallel::for_each_chunk(
            &mut dirty.pixels,
            band_rows * width,
            |band, out, buffers: &mut [Vec<[T; 4]>; 2]| {
                let ([before, after], first) = (buffers, (band * band_rows) as u32);
                let rows = first..first + (out.len() / width) as u32;
                let (before, after) = (old.band(rows.clone(), before)?, picture.band(rows, after)?);
                for ((out, before), after) in out.iter_mut().zip(before).zip(after) {
                    if options.keep_alpha {
                        after[3] = before[3];
                    } else if one_bit_alpha {
                        after[3] = if after[3].to_f32() < 0.5 { zero } else { T::ONE };
                    }
                    if !(lacks_hidden_color && before[3] == zero && after[3] == zero) {
                        *out = (0..4)
                            .map(|channel| {
                                Channels::from(differs(before[channel], after[channel])) << channel
                            })
                            .sum();
                    }
                }
                Ok(())
            },
        )?;
        Ok(dirty)
    }

    /// Some programs open a 16-bit picture by dropping the low bytes, not by rounding. That is no paint either.
    fn without_truncation(mut self, old: &Surface<'_>, picture: &Surface<'_>) -> Result<Self> {
        let picture = picture.decode_rgba8()?;
        let mut pixels = self.pixels.iter_mut().zip(picture.pixels());
        old.decode_in_bands(|band: &[[u16; 4]]| {
            for (before, (dirty, after)) in band.iter().zip(&mut pixels) {
                (0..4).filter(|&at| before[at] >> 8 == after[at].into()).for_each(|at| *dirty &= !(1 << at));
            }
            Ok(())
        })?;
        Ok(self)
    }

    /// The channels that change anywhere.
    pub fn channels(&self) -> Channels {
        self.pixels.iter().fold(0, |all, pixel| all | pixel)
    }

    pub fn keep_only(&mut self, channels: Channels) {
        self.pixels.iter_mut().for_each(|pixel| *pixel &= channels);
    }

    pub fn add(&mut self, other: &Self) {
        self.pixels.iter_mut().zip(&other.pixels).for_each(|(pixel, other)| *pixel |= other);
    }

    /// Adds the pixels that lie under the changes of the level `above`.
    pub fn add_under(&mut self, above: &Self, columns: &Taps, rows: &Taps) {
        let above_width = above.size.width() as usize;
        for (y, out) in self.pixels.chunks_exact_mut(self.size.width() as usize).enumerate() {
            for row in rows.sources(y).map(|row| &above.pixels[row as usize * above_width..][..above_width]) {
                if row.iter().all(|&pixel| pixel == 0) {
                    continue;
                }
                for (x, out) in out.iter_mut().enumerate() {
                    *out = columns.sources(x).fold(*out, |all, column| all | row[column as usize]);
                }
            }
        }
    }

    /// Copies the changed channels of `from` over `to`.
    pub fn copy<T: Sample>(&self, from: &[[T; 4]], to: &mut [[T; 4]]) {
        for ((&channels, from), to) in
            self.pixels.iter().zip(from).zip(to).filter(|((channels, _), _)| **channels != 0)
        {
            (0..4)
                .filter(|channel| channels >> channel & 1 != 0)
                .for_each(|channel| to[channel] = from[channel]);
        }
    }
}
