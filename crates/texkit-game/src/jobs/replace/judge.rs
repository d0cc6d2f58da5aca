//! Telling which of a texture's pictures have something to say.
//!
//! "Differs from the texture" does not mean "painted": once one picture has been applied in place, the untouched
//! pictures of the same art differ too, and would undo it. So a picture is first held against what was extracted and
//! what was last applied. Only one that the record cannot answer for is compared with the texture.

use std::path::Path;

use texkit::{Rect, Resize, TextureFile};

use super::Replace;
use super::apply::{Edit, around_both, painted_area};
use super::history::History;
use super::matching::Match;
use super::paint::{Decoded, Paint, differs, ignores_alpha};
use crate::budget::Budget;
use crate::record::{RectFields, Seen, record_path};
use crate::text::shown;
use crate::{Error, Remedy, Result, Warning, WarningKind};

/// A texture file with its past.
pub struct Subject {
    pub file: TextureFile<'static>,
    pub history: History,
}

/// What the pictures of one texture file ask for.
#[derive(Default)]
pub struct Judgement<'a> {
    pub edit: Edit<'a>,
    /// The pictures that the file will agree with.
    pub seen: Vec<Seen>,
    /// Whether the file has paint already, from a run in place, that is still in its picture.
    pub has_standing_paint: bool,
}

/// What becomes of one picture.
#[derive(Default)]
struct Verdict<'a> {
    paint: Option<Paint<'a>>,
    /// None if what was extracted says all there is to say.
    seen: Option<Seen>,
    is_as_extracted: bool,
}

impl Verdict<'_> {
    /// Whether it is a user's work, be it applied now or earlier.
    fn is_painted(&self) -> bool {
        !self.is_as_extracted && self.seen.as_ref().is_some_and(|seen| seen.options.is_some())
    }
}

pub struct Judge<'j> {
    pub job: &'j Replace,
    pub budget: &'j Budget,
    pub subject: &'j Subject,
    /// The variants of a Godot import, the best first. The subject is among them.
    pub variants: &'j [&'j Subject],
}

impl Judge<'_> {
    pub fn judge_all<'a>(&self, mut pictures: Vec<Match<'a>>) -> Result<Judgement<'a>> {
        pictures.retain(|picture| {
            let textures = self.subject.file.textures();
            let index = picture.part.index();
            textures.get(index.texture() as usize).is_some_and(|info| info.shape().contains(index))
        });
        pictures.sort_by_key(|picture| (picture.part.index(), picture.region()));
        let (mut judgement, mut held_bytes) = (Judgement::default(), 0);
        let (mut has_set_size, mut asks_new_size) = (false, false);
        for rivals in pictures.chunk_by(|a, b| a.region() == b.region()) {
            let mut verdicts =
                rivals.iter().map(|picture| self.judge(picture)).collect::<Result<Vec<_>>>()?;
            let paint = self.choose_among(rivals, &mut verdicts)?;
            let extracted_size = rivals.iter().find_map(|picture| Some(picture.extracted.as_ref()?.size()));
            match &paint {
                Some(paint) => asks_new_size |= extracted_size != Some(paint.size()),
                None => has_set_size |= verdicts.iter().any(Verdict::is_painted),
            }
            held_bytes += paint
                .iter()
                .flat_map(|paint| &paint.surfaces)
                .map(|(_, level)| level.bytes().len() as u64)
                .sum::<u64>();
            self.job.game.loader.limits.check_texture_bytes(held_bytes)?;
            judgement.edit.paints.extend(paint);
            judgement.seen.extend(verdicts.into_iter().filter_map(|verdict| verdict.seen));
        }
        let painted: Vec<_> = judgement.edit.paints.iter().map(|paint| paint.part.region()).collect();
        let earlier_paint = |picture: &Match<'_>| {
            let last = self.subject.history.last_seen(picture)?;
            let is_still_painted =
                || judgement.seen.iter().any(|seen| seen.picture == last.picture && seen.area.is_some());
            let area = last.area.filter(|_| {
                painted.iter().any(|region| region.reaches(picture.region())) && is_still_painted()
            })?;
            Some((picture.part.index(), area.into()))
        };
        judgement.edit.kept = pictures.iter().filter_map(earlier_paint).collect();
        judgement.edit.keeps_size = has_set_size && !asks_new_size;
        judgement.edit.drawn_size =
            self.job.drawn_size(&self.subject.file, self.variants.iter().map(|variant| &variant.file));
        judgement.has_standing_paint = has_set_size;
        Ok(judgement)
    }

    /// The file that `picture` is a picture of. Edits may change which variant is the best, so the record goes first.
    fn shown_by(&self, picture: &Match<'_>) -> &Subject {
        let recorded = self.variants.iter().find(|variant| variant.history.descends_from_source_of(picture));
        recorded.or(self.variants.first()).filter(|_| picture.is_source).unwrap_or(&self.subject)
    }

    fn judge<'a>(&self, picture: &Match<'a>) -> Result<Verdict<'a>> {
        let (shown_texture, last) = (self.shown_by(picture), self.subject.history.last_seen(picture));
        let (file, line) = (picture.picture.hash()?, picture.extracted.as_ref());
        let known = line
            .map(|line| (line.file, line.pixels))
            .into_iter()
            .chain(last.map(|last| (last.file, last.pixels)));
        let (pixels, decoded) = match known.into_iter().find(|&(known_file, _)| known_file == file) {
            Some((_, pixels)) => (pixels, None),
            None => self.job.decode(picture, self.budget).map(|decoded| (decoded.pixels, Some(decoded)))?,
        };
        let (is_as_extracted, options) =
            (line.is_some_and(|line| line.pixels == pixels), self.job.options_hash(picture.winner));
        let seen = |options: Option<_>| {
            let area = last.and_then(|last| last.area).filter(|_| options.is_some() && !is_as_extracted);
            let (surface, alpha_ignored) =
                (picture.region(), last.is_some_and(|last| last.alpha_ignored && last.pixels == pixels));
            Some(Seen {
                picture: record_path(&picture.picture.relative()),
                file,
                pixels,
                options,
                surface,
                area,
                alpha_ignored,
            })
        };
        let left = |seen| Ok(Verdict { paint: None, seen, is_as_extracted });

        let is_known = shown_texture.history.descends_from_source_of(picture);
        let is_stale = self.subject.history.has_outdated(picture);
        let has_new_options = match last {
            _ if is_as_extracted && shown_texture.history.is_source_of(picture) => {
                return left(last.and(seen(None)));
            }
            None if is_as_extracted && (is_known || self.job.is_painted_only) => return left(None),
            Some(last) if last.alpha_ignored && !ignores_alpha(&self.job.encoding.options) => false,
            // With other options paint is applied again, unless it would cover what has been painted since.
            Some(last) if last.pixels == pixels => match last.options {
                Some(old) if old != options && !is_as_extracted && !is_stale => true,
                old => return left(seen(old)),
            },
            _ => false,
        };
        if line.is_none() && self.job.is_lossy_copy(picture, file, &shown_texture.file) {
            return left(seen(None));
        }
        let decoded = decoded.map_or_else(|| self.job.decode(picture, self.budget), Ok)?;
        let (mut paint, differs) = self.paint(picture, decoded)?;
        if !(differs || has_new_options) {
            let seen = seen(last.and_then(|last| last.options).and(Some(options)));
            return left(seen.map(|seen| Seen { alpha_ignored: paint.has_ignored_alpha, ..seen }));
        }
        paint.remarks.warn(is_stale.then(|| stale_picture(paint.path)));
        if is_as_extracted && last.is_none() {
            let message = format!(
                "{} was not painted, but is applied: this is not the texture that it was extracted from",
                shown(paint.path)
            );
            paint
                .remarks
                .warn([Warning::new(WarningKind::UnknownTexture, message).with_remedy(Remedy::PaintedOnly)]);
        }
        let area = if is_as_extracted { None } else { self.area_of(&paint, last)? };
        let seen = seen(Some(options)).map(|seen| Seen { area, alpha_ignored: false, ..seen });
        Ok(Verdict { paint: Some(paint), seen, is_as_extracted })
    }

    /// Where the picture of a smaller level has been painted, in this run and in earlier ones.
    fn area_of(&self, paint: &Paint<'_>, last: Option<&Seen>) -> Result<Option<RectFields>> {
        let [(index, new), ..] = &paint.surfaces[..] else { return Ok(None) };
        if index.mip() == 0 {
            return Ok(None);
        }
        let earlier = last.and_then(|last| last.area).map(Rect::from);
        Ok(painted_area(&self.subject.file.surface(*index)?, new)?
            .into_iter()
            .chain(earlier)
            .reduce(around_both)
            .map(Into::into))
    }

    /// The subject's new values, and whether the picture differs from what it shows.
    fn paint<'a>(&self, picture: &Match<'a>, decoded: Decoded<'_>) -> Result<(Paint<'a>, bool)> {
        let shown_texture = self.shown_by(picture);
        let (mut paint, differs) = self.job.interpret(picture, decoded, &shown_texture.file)?;
        if std::ptr::eq(shown_texture, self.subject) {
            return Ok((paint, differs));
        }
        // Another variant takes only what was painted, and keeps its own pixels elsewhere.
        let first = picture.part.index();
        paint.surfaces.retain(|(index, _)| index.mip() == first.mip());
        let options = self.job.options_for(&shown_texture.file, first.texture());
        let applied_to = |subject: &Subject| {
            subject.history.last_seen(picture).filter(|last| last.options.is_some()).map(|last| last.pixels)
        };
        // A run that was stopped, or failed on this variant, has left the best one ahead. Then all must be taken.
        let lags = applied_to(shown_texture).is_some_and(|pixels| Some(pixels) != applied_to(self.subject));
        for (index, new) in &mut paint.surfaces {
            let (before, own) = (shown_texture.file.surface(*index)?, self.subject.file.surface(*index)?);
            let is_resized = matches!(paint.resize, Some(Resize::To(_) | Resize::ToPicture))
                && own.size() != before.size();
            match lags {
                _ if new.size() != before.size() => {}
                true if is_resized => {}
                true => *new = new.resized(own.size(), &options)?,
                false => *new = own.repainted(&before, new, &options)?,
            }
        }
        Ok((paint, differs || lags))
    }

    /// A painted `a.tga` may lie beside the extracted `a.png`. Paint goes before what was extracted, and of several
    /// pictures for one region only one may have it.
    fn choose_among<'a>(
        &self,
        rivals: &[Match<'a>],
        verdicts: &mut [Verdict<'a>],
    ) -> Result<Option<Paint<'a>>> {
        if rivals.len() == 1 || verdicts.iter().all(|verdict| verdict.paint.is_none()) {
            return Ok(verdicts[0].paint.take());
        }
        let has_paint = verdicts.iter().any(Verdict::is_painted);
        let mut chosen: Option<Paint<'a>> = None;
        for (picture, verdict) in rivals.iter().zip(verdicts) {
            let paint = match verdict.paint.take() {
                Some(paint) if verdict.is_painted() || !has_paint => paint,
                None if verdict.is_painted() => {
                    self.paint(picture, self.job.decode(picture, self.budget)?)?.0
                }
                _ => continue,
            };
            match &chosen {
                Some(first)
                    if first.surfaces.iter().zip(&paint.surfaces).any(|((_, a), (_, b))| differs(a, b)) =>
                {
                    let message =
                        format!("{} and {} both change one surface", shown(first.path), shown(paint.path));
                    return Err(Error::request(message).with_advice("remove one"));
                }
                Some(_) => {}
                None => chosen = Some(paint),
            }
        }
        Ok(chosen)
    }
}

pub fn stale_picture(path: &Path) -> Warning {
    let message = format!(
        "{} was extracted before an earlier run painted over what it shows, so it may undo that paint",
        shown(path)
    );
    Warning::new(WarningKind::StalePicture, message).with_remedy(Remedy::ExtractAgain)
}
