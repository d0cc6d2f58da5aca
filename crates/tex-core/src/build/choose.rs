//! Choosing the pixel format and the number of levels.

use super::{Picture, Target};
use crate::format::FormatChoice;
use crate::{
    BlockCodec, Error, Format, Mips, Options, PixelFormat, Precision, Remedy, Result, Shape, Surface,
    Texture, Transparency, Warning, WarningKind,
};

pub(super) struct Choice<'a, 't> {
    pub target: &'t dyn Target,
    pub options: &'t Options,
    pub source: Texture<'a>,
    /// The shape to write, with the levels that the texture would like to keep.
    pub wanted: Shape,
    pub transparency: Option<Transparency>,
}

/// A format with a number of levels that the target accepts.
type Fit = (Format, u32);

impl Choice<'_, '_> {
    pub fn choose(&mut self, notes: &mut Vec<Warning>) -> Result<Fit> {
        let (format, mips) = match &self.options.format {
            Some(choice) => {
                self.with_levels(choice.find(self.target.name(), self.target.formats())?, false)?
            }
            None if self.is_picture() => self.for_picture(notes)?,
            None => self.for_stored(notes)?,
        };
        self.note_lost_alpha(format, notes)?;
        let (own, name) = (self.wanted.mips(), self.target.name());
        if self.options.mips == Mips::Auto && own > 1 && mips != own {
            notes.push(Warning::of_kind(
                WarningKind::MipsChanged,
                match mips < own {
                    true => {
                        format!("only {mips} of {own} mip levels are kept: {name} cannot hold the others")
                    }
                    false => {
                        format!("the {own} mip levels are completed to {mips}: {name} needs a full chain")
                    }
                },
            ));
        }
        Ok((format, mips))
    }

    fn is_picture(&self) -> bool {
        self.source.base().iter().any(Surface::is_picture)
    }

    fn transparency(&mut self) -> Result<Transparency> {
        let found = self.transparency.map_or_else(|| self.source.transparency(), Ok)?;
        Ok(*self.transparency.insert(found))
    }

    /// `format` with the first number of levels that the options allow and the target accepts.
    fn with_levels(&self, format: Format, may_drop_levels: bool) -> Result<Fit> {
        let most = self.target.max_mips(self.wanted);
        let own = self.wanted.mips().min(most);
        let (first, others) = match self.options.mips {
            Mips::All => (most, Vec::new()),
            Mips::None => (1, Vec::new()),
            Mips::Count(count) if (1..=most).contains(&count) => (count, Vec::new()),
            Mips::Count(count) => {
                let (name, size) = (self.target.name(), self.wanted.size());
                let levels = if most == 1 { "1 mip level".into() } else { format!("1 to {most} mip levels") };
                let message = format!("a {name} texture of {size} has {levels}, not {count}");
                return Err(Error::request(message).with_remedy(Remedy::ChooseMips));
            }
            Mips::Auto if own == 1 && self.is_picture() => (self.target.usual_mips(self.wanted), Vec::new()),
            Mips::Auto if own == 1 => (1, Vec::new()),
            Mips::Auto => {
                (own, [most].into_iter().chain((1..own).rev().filter(|_| may_drop_levels)).collect())
            }
        };
        let check = |mips| self.target.check(self.wanted.with_mips(mips), format).map(|()| (format, mips));
        check(first).or_else(|refusal| others.into_iter().find_map(|mips| check(mips).ok()).ok_or(refusal))
    }

    fn for_picture(&mut self, notes: &mut Vec<Warning>) -> Result<Fit> {
        let formats = || self.source.base().iter().map(Surface::format);
        let precision = formats().map(PixelFormat::precision).fold(Precision::Eight, Ord::max);
        let is_grey = formats().all(PixelFormat::is_grey);
        let picture = Picture { precision, is_grey, transparency: self.transparency()? };
        let mut refusals = Vec::new();
        for usual in self.target.usual_formats(picture) {
            let format = FormatChoice::Pixel(usual).find(self.target.name(), self.target.formats())?;
            match self.with_levels(format, false) {
                Ok(fit) => {
                    notes.extend(refusals.first().map(|why: &Error| {
                        let warning = Warning::of_kind(
                            WarningKind::FormatChanged,
                            format!("stored as {format}, because {why}"),
                        );
                        why.remedy().into_iter().fold(warning, Warning::with_remedy)
                    }));
                    if format.pixel_format().precision() < precision {
                        notes.push(Warning::of_kind(
                            WarningKind::PrecisionLost,
                            format!("{format} holds less range or precision than the picture has"),
                        ));
                    }
                    return Ok(fit);
                }
                Err(refusal) => refusals.push(refusal),
            }
        }
        Err(refusals.pop().unwrap_or_else(|| Error::request("no format suits the picture")))
    }

    fn for_stored(&mut self, notes: &mut Vec<Warning>) -> Result<Fit> {
        let mut refusal = None;
        let writable = || {
            self.target
                .formats()
                .iter()
                .copied()
                .filter(|format| format.is_writable() && format.takes_copies())
        };
        let own = self.source.format();
        let shares = |format: &Format| format.takes_copies() && may_share_texels(own, format.pixel_format());
        let sharing = self.target.formats().iter().copied().filter(shares);
        let (mut copies, others): (Vec<_>, Vec<_>) = sharing.partition(|format| format.pixel_format() == own);
        copies.extend(others);
        for format in copies {
            match self.with_levels(format, true) {
                Ok(fit) if self.can_copy(fit)? => {
                    self.source.relabel(own, format.pixel_format());
                    return Ok(fit);
                }
                Ok(_) => {}
                Err(why) => refusal = refusal.or(Some(why)),
            }
        }

        let mut owns: Vec<_> = self.source.surfaces().iter().map(Surface::format).collect();
        owns.dedup();
        let loss = |format: Format| owns.iter().map(|&own| format.pixel_format().loss_from(own)).max();
        let holds = |format: Format| owns.iter().all(|&own| format.pixel_format().holds(own));
        let is_plain = |format: &Format| match format.pixel_format() {
            PixelFormat::Packed(packed) => !packed.has_blue_screen() && !packed.has_alpha_as_scale(),
            PixelFormat::Indexed(_) => owns.len() == 1 && holds(*format),
            _ => false,
        };
        // Texels that the container has only by name take the same channels in its usual order.
        let is_only_named =
            |row: &Format| row.pixel_format() == own && row.is_writable() && !row.takes_copies();
        let needs_reordering = self.target.formats().iter().any(is_only_named);
        let is_candidate = |format: &Format| {
            self.target.is_substitute(*format) || needs_reordering && own.holds(format.pixel_format())
        };
        let mut nearest: Vec<_> = writable().filter(is_plain).filter(is_candidate).collect();
        nearest.sort_by_key(|&format| (!holds(format), loss(format), format.pixel_format().unit().bits()));
        let mut fits = nearest.into_iter().map(|format| self.with_levels(format, true));
        let first = fits.next().unwrap_or_else(|| Err(Error::request("no format suits the texture")));
        let (format, mips) = first.or_else(|why| fits.find_map(Result::ok).ok_or(why))?;

        let name = self.target.name();
        if holds(format) {
            let why =
                refusal.map_or_else(|| format!("{name} cannot take {own} as it is"), |why| why.to_string());
            notes.push(Warning::of_kind(
                WarningKind::FormatChanged,
                format!("stored as {format} with no loss, because {why}"),
            ));
        } else if self.options.allow_loss || self.options.view.exposure().is_some() {
            notes.push(Warning::of_kind(WarningKind::PrecisionLost, format!("{own} is reduced to {format}")));
        } else {
            let message = format!(
                "range or precision would be lost: {name} has no format that holds {own}, and the nearest is {format}"
            );
            return Err(Error::request(message).with_remedy(Remedy::AllowLoss));
        }
        Ok((format, mips))
    }

    /// Whether every surface that stays shows the same pixels when its texels are copied.
    fn can_copy(&self, (format, mips): Fit) -> Result<bool> {
        let (shape, to, own) = (self.wanted.with_mips(mips), format.pixel_format(), self.source.format());
        let has_new_levels =
            mips > 1 && (mips > self.source.shape().mips() || self.options.wants_fresh_mips());
        let is_resized = self.source.shape().size() != shape.size();
        if (has_new_levels || is_resized) && !format.is_writable() {
            return Ok(false);
        }
        if is_resized {
            return Ok(to == own);
        }
        let kept = self.source.shape().indices().zip(self.source.surfaces());
        for (index, surface) in kept.filter(|(index, _)| index.mip() < mips) {
            let moves = surface.layout().can_move_to(self.target.layout(shape, format, index.mip()), own);
            if surface.format() != own || !moves {
                return Ok(false);
            }
            if to != own && surface.decode::<u16>()? != surface.borrowed().relabelled(to).decode()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn note_lost_alpha(&mut self, format: Format, notes: &mut Vec<Warning>) -> Result<()> {
        let (held, fate) = match format.pixel_format().channel_bits()[3] {
            _ if format.pixel_format() == self.source.format() => return Ok(()),
            0 => (Transparency::Opaque, "has no alpha, so the transparency is lost"),
            1 => (Transparency::Holes, "has one bit of alpha, so each pixel becomes opaque or transparent"),
            _ => return Ok(()),
        };
        if self.transparency()? > held {
            notes.push(
                Warning::of_kind(WarningKind::AlphaLost, format!("{format} {fate}"))
                    .with_remedy(Remedy::ChooseFormat),
            );
        }
        Ok(())
    }
}

/// Whether texels in `from` may mean the same in `to`. ETC2 extends ETC1, and a swizzle may hide nothing.
fn may_share_texels(from: PixelFormat, to: PixelFormat) -> bool {
    use BlockCodec::{Etc1, Etc2Rgb};
    match (from.codec(), to.codec()) {
        (Some(Etc1 | Etc2Rgb), Some(Etc1 | Etc2Rgb)) => true,
        (Some(from), Some(to)) => from == to,
        _ => from == to,
    }
}
