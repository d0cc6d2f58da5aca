//! Making the missing levels, and encoding every surface.

use super::{Plan, Prepared, Work, palette};
use crate::resample::{Coverage, Resampler};
use crate::{Index, Result, Surface, parallel};

impl<'a> Plan<'a, '_> {
    /// Encodes the texture. Texels that already have the format are copied.
    pub fn encode(self) -> Result<Prepared<'a>> {
        let own_mips = if self.options.wants_fresh_mips() { 1 } else { self.source.shape().mips() };
        let kept_shape = self.shape.with_mips(own_mips.min(self.shape.mips()));
        let usage = self.source.usage();
        let encoding = &self.options.clone().with_usage(usage);
        let kept = self.source.cut_to(kept_shape);
        let mut work = self.work;
        let palette = palette::choose(
            &kept,
            self.format.pixel_format(),
            self.kept_palette,
            self.options.quality,
            &mut work,
        )?;
        let stored_usage = self.target.implied_usage(self.format, self.options.names(self.format)).or(usage);
        let mut resampler = Resampler::new(self.origin, usage, self.options)
            .stored_as(self.format.pixel_format(), stored_usage);
        resampler.crops = self.target.crops_odd_levels();
        let (shape, format) = (self.shape, self.format);
        let layout = |mip| self.target.layout(shape, format, mip);

        let made_mips = shape.mips() > kept_shape.mips();
        let is_copied = |(index, surface): (Index, &Surface<'_>)| {
            let (own, layout) = (surface.format(), layout(index.mip()));
            own == format.pixel_format()
                && (surface.layout() == layout || surface.layout().can_move_to(layout, own))
        };
        let encoded = made_mips || !kept_shape.indices().zip(kept.surfaces()).all(is_copied);
        let work = Work { encoded, made_mips, ..work };

        // The new levels come first, so that a picture can be freed as soon as it is encoded.
        let last_kept = kept_shape.mips() - 1;
        let last_level = &kept.surfaces()[kept_shape.position(Index::default().with_mip(last_kept))..];
        let chains = last_level.chunks(shape.depth_at_mip(last_kept) as usize).collect();
        let chains = parallel::map(chains, |top: &[Surface<'a>]| {
            let coverage = self
                .options
                .alpha_coverage
                .or(self.options.assumptions.cutout)
                .map(|threshold| Coverage::of(top, threshold))
                .transpose()?;
            let (mut above, mut levels): (Vec<_>, Vec<_>) =
                (top.iter().map(Surface::borrowed).collect(), Vec::new());
            for mip in kept_shape.mips()..shape.mips() {
                let level = resampler.next_level(&above)?;
                let stored = level.iter().map(|slice| {
                    let slice = coverage.map_or(Ok(slice.borrowed()), |coverage| coverage.restore(slice))?;
                    Ok((self.storing.store(slice, format.pixel_format())?)
                        .transcode(format.pixel_format(), layout(mip), palette.as_ref(), encoding)?
                        .into_owned())
                });
                levels.push(stored.collect::<Result<Vec<_>>>()?);
                above = level;
            }
            Ok(levels.into_iter())
        });
        let mut chains = chains?;

        let kept = kept_shape.indices().zip(kept.into_surfaces()).collect();
        let mut surfaces = parallel::map(kept, |(index, surface): (Index, _)| {
            let values = self.storing.store(surface, format.pixel_format())?;
            values.transcode(format.pixel_format(), layout(index.mip()), palette.as_ref(), encoding)
        })?;
        for _ in kept_shape.mips()..shape.mips() {
            surfaces.extend(chains.iter_mut().filter_map(Iterator::next).flatten());
        }
        Ok(Prepared { shape, format, usage, palette, surfaces, work })
    }
}
