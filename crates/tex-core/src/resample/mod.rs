//! Scaling pictures: mip levels and new sizes.

mod coverage;
mod fit;
mod light;
mod taps;

use std::ops::Range;

pub(crate) use coverage::Coverage;
pub use fit::Fit;
pub(crate) use fit::largest_like;
pub(crate) use light::Light;
pub use light::{linear_to_srgb, srgb_to_linear};
pub use taps::MipFilter;
pub(crate) use taps::Taps;

use crate::surface::Decoder;
use crate::{Image, Options, PixelFormat, Precision, Result, Sample, Size, Surface, Usage, parallel};

impl Surface<'_> {
    /// The picture at another size, filtered as `options` say: by default with
    /// [`MipFilter::Lanczos`], in linear light and weighted by alpha. They also say how other proportions are met.
    pub fn resized(&self, size: Size, options: &Options) -> Result<Surface<'static>> {
        let filter = options.mip_filter.unwrap_or(MipFilter::Lanczos);
        Resampler { filter, ..Resampler::new(self.format(), options.usage, options) }.fit(self, size)
    }
}

/// Scales the pictures of one texture.
#[derive(Clone, Copy)]
pub(crate) struct Resampler<'a> {
    pub filter: MipFilter,
    /// Whether a level ignores the last row and column of an odd size, so that it is exactly half.
    pub crops: bool,
    light: Light,
    precision: Precision,
    options: &'a Options,
}

impl<'a> Resampler<'a> {
    /// For a texture whose pixels came in `format`.
    pub fn new(format: PixelFormat, usage: Usage, options: &'a Options) -> Self {
        let filter = options.mip_filter.unwrap_or_default();
        let light = Light::for_options(format, usage, options);
        Self { filter, crops: false, light, precision: format.precision(), options }
    }

    /// Filters as a texture of `format` and `usage` is read, so that an edit of it gives the same levels later.
    pub fn stored_as(mut self, format: PixelFormat, usage: Usage) -> Self {
        let usage = self.options.assumptions.for_filters(usage);
        self.light.srgb = usage.is_srgb(format);
        self.light.weighted &= light::can_be_weighted(format, usage);
        self
    }

    /// The weights along one axis.
    pub fn taps(&self, from: u32, to: u32) -> Taps {
        Taps::new(self.filter, if self.crops { from.min(2 * to) } else { from }, to)
    }

    /// The slices of the level below `slices`.
    pub fn next_level(&self, slices: &[Surface<'_>]) -> Result<Vec<Surface<'static>>> {
        let depth = (slices.len() / 2).max(1);
        let taps = self.taps(slices.len() as u32, depth as u32);
        parallel::map((0..depth).collect(), |slice| {
            let sources = taps.weights(slice).iter().zip(taps.sources(slice));
            let sources: Vec<_> = sources.map(|(&weight, at)| (weight, &slices[at as usize])).collect();
            self.scale(&sources, slices[0].size().at_mip(1))
        })
    }

    /// The weighted sum of `sources`, which have one size, scaled to `size`.
    pub fn scale(&self, sources: &[(f32, &Surface<'_>)], size: Size) -> Result<Surface<'static>> {
        let scaled: Surface<'_> = match self.precision {
            Precision::Eight => self.scale_as::<u8>(sources, size)?.into(),
            _ => self.scale_as::<f32>(sources, size)?.into(),
        };
        Ok(scaled.with_limits(self.options.limits))
    }

    fn scale_as<T: Sample>(&self, sources: &[(f32, &Surface<'_>)], size: Size) -> Result<Image<T>> {
        let mut image = Image::zeroed(size, self.options.limits)?;
        let from = sources[0].1.size();
        let decoders = sources.iter().map(|&(weight, surface)| Ok((weight, Decoder::new(surface)?)));
        let decoders = decoders.collect::<Result<Vec<_>>>()?;
        let (columns, rows) =
            (self.taps(from.width(), size.width()), self.taps(from.height(), size.height()));
        let pass = |columns: Taps, rows, signed| {
            let halves = columns.halves();
            Pass {
                light: self.light,
                sources: &decoders,
                from,
                width: size.width() as usize,
                columns,
                halves,
                rows,
                signed,
            }
        };
        let steady = (self.light.weighted && self.filter.has_negative_lobes())
            .then(|| pass(columns.without_signs(), rows.without_signs(), false));
        let (sharp, width) = (pass(columns, rows, true), size.width() as usize);
        let overlap = if self.filter.has_negative_lobes() { 16 } else { 2 };
        let band_rows = parallel::band_rows(2 * width.max(from.width() as usize), overlap);
        parallel::for_each_chunk(
            image.pixels_mut(),
            band_rows * width,
            |band, out, scratch: &mut [Scratch<T>; 2]| {
                let (rows, [first, second]) =
                    (band * band_rows..band * band_rows + out.len() / width, scratch);
                let values = sharp.run(rows.clone(), first)?;
                if let Some(steady) = &steady {
                    steady_faint_pixels(values, steady.run(rows, second)?);
                }
                self.light.leave(values, out);
                Ok(())
            },
        )?;
        Ok(image)
    }
}

/// Negative lobes can cancel a pixel's weight, and dividing by what is left gives wild colours.
/// Such pixels take their colour from the same filter without signs.
fn steady_faint_pixels(sharp: &mut [[f32; 4]], steady: &[[f32; 4]]) {
    for (sharp, steady) in sharp.iter_mut().zip(steady) {
        if sharp[3] < 0.5 * steady[3] {
            let scale = sharp[3].max(1e-12) / steady[3];
            *sharp = steady.map(|value| value * scale);
        }
    }
}

/// One separable filter over some sources.
struct Pass<'a> {
    light: Light,
    sources: &'a [(f32, Decoder<'a>)],
    from: Size,
    width: usize,
    columns: Taps,
    halves: bool,
    rows: Taps,
    signed: bool,
}

struct Scratch<T> {
    decoded: Vec<[T; 4]>,
    line: Vec<[f32; 4]>,
    narrowed: Vec<[f32; 4]>,
    sums: Vec<[f32; 4]>,
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self { decoded: Vec::new(), line: Vec::new(), narrowed: Vec::new(), sums: Vec::new() }
    }
}

impl Pass<'_> {
    /// The values of these new `rows`. Each source row is filtered once, and added to the rows that use it.
    fn run<'s, T: Sample>(
        &self,
        rows: Range<usize>,
        scratch: &'s mut Scratch<T>,
    ) -> Result<&'s mut [[f32; 4]]> {
        let Scratch { decoded, line, narrowed, sums } = scratch;
        line.resize(self.from.width() as usize, [0.0; 4]);
        narrowed.resize(self.width, [0.0; 4]);
        sums.clear();
        sums.resize(rows.len() * self.width, [0.0; 4]);
        let needed = self.rows.sources(rows.start).start..self.rows.sources(rows.end - 1).end;
        for (share, source) in self.sources {
            let (share, mut first_user) = (if self.signed { *share } else { share.abs() }, rows.start);
            for first in needed.clone().step_by(source.band_rows()) {
                let end = first.saturating_add(source.band_rows() as u32).min(needed.end);
                for (pixels, y) in source.band(first..end, decoded)?.chunks_exact(line.len()).zip(first..) {
                    self.light.enter(pixels, line);
                    self.narrow(line, narrowed);
                    while self.rows.sources(first_user).end <= y {
                        first_user += 1;
                    }
                    for user in (first_user..rows.end).take_while(|&user| self.rows.sources(user).start <= y)
                    {
                        let weight =
                            share * self.rows.weights(user)[(y - self.rows.sources(user).start) as usize];
                        let sums = sums[(user - rows.start) * self.width..][..self.width].as_flattened_mut();
                        sums.iter_mut()
                            .zip(narrowed.as_flattened())
                            .for_each(|(sum, value)| *sum += weight * value);
                    }
                }
            }
        }
        Ok(sums)
    }

    fn narrow(&self, line: &[[f32; 4]], out: &mut [[f32; 4]]) {
        if self.halves {
            for (out, [left, right]) in out.iter_mut().zip(line.as_chunks().0) {
                *out = std::array::from_fn(|channel| 0.5 * (left[channel] + right[channel]));
            }
            return;
        }
        for (at, out) in out.iter_mut().enumerate() {
            let pixels = line[self.columns.sources(at).start as usize..].iter().zip(self.columns.weights(at));
            *out = pixels
                .fold([0.0; 4], |sum, (pixel, weight)| std::array::from_fn(|c| sum[c] + weight * pixel[c]));
        }
    }
}
