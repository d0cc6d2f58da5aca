//! Telling which of a texture's pictures have something to say.
//!
//! "Differs from the texture" does not mean "painted": once one picture has been applied in place, the untouched
//! pictures of the same art differ too, and would undo it. So a picture is first held against what was extracted and
//! what was last applied. Only one that the record cannot answer for is compared with the texture.

use std::path::Path;

use texkit::{Resize, TextureFile};

use super::Replace;
use super::history::History;
use super::matching::Match;
use super::paint::{Decoded, Paint, differs};
use crate::budget::Budget;
use crate::record::{Seen, record_path};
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
    /// One at most for each region.
    pub paints: Vec<Paint<'a>>,
    /// The pictures that the file will agree with.
    pub seen: Vec<Seen>,
    /// Whether the pictures that are applied must be scaled to the texture, because an earlier one gave it its size.
    pub keeps_size: bool,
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
            textures
                .get(picture.index.texture() as usize)
                .is_some_and(|info| info.shape().contains(picture.index))
        });
        pictures.sort_by_key(|picture| picture.index);
        let (mut judgement, mut held_bytes) = (Judgement::default(), 0);
        let (mut has_set_size, mut asks_new_size) = (false, false);
        for rivals in pictures.chunk_by(|a, b| a.region() == b.region()) {
            let mut verdicts =
                rivals.iter().map(|picture| self.judge(picture)).collect::<Result<Vec<_>>>()?;
            let paint = self.choose_among(rivals, &mut verdicts)?;
            let extracted_size = rivals.iter().find_map(|picture| Some(picture.extracted.as_ref()?.size()));
            match &paint {
                Some(paint) => asks_new_size |= extracted_size != Some(paint.levels[0].size()),
                None => has_set_size |= verdicts.iter().any(Verdict::is_painted),
            }
            held_bytes += paint
                .iter()
                .flat_map(|paint| &paint.levels)
                .map(|level| level.bytes().len() as u64)
                .sum::<u64>();
            self.job.game.loader.limits.check_texture_bytes(held_bytes)?;
            judgement.paints.extend(paint);
            judgement.seen.extend(verdicts.into_iter().filter_map(|verdict| verdict.seen));
        }
        judgement.keeps_size = has_set_size && !asks_new_size;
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
        let seen =
            |options| Some(Seen { picture: record_path(&picture.picture.relative()), file, pixels, options });
        let left = |seen| Ok(Verdict { paint: None, seen, is_as_extracted });

        let is_known = shown_texture.history.descends_from_source_of(picture);
        let is_stale = self.subject.history.has_outdated(picture);
        let has_new_options = match last {
            _ if is_as_extracted && shown_texture.history.is_source_of(picture) => {
                return left(last.and(seen(None)));
            }
            None if is_as_extracted && (is_known || self.job.is_painted_only) => return left(None),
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
            return left(seen(last.and_then(|last| last.options)));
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
        Ok(Verdict { paint: Some(paint), seen: seen(Some(options)), is_as_extracted })
    }

    /// The subject's new values, and whether the picture differs from what it shows.
    fn paint<'a>(&self, picture: &Match<'a>, decoded: Decoded<'_>) -> Result<(Paint<'a>, bool)> {
        let shown_texture = self.shown_by(picture);
        let (mut paint, differs) = self.job.interpret(picture, decoded, &shown_texture.file)?;
        if std::ptr::eq(shown_texture, self.subject) {
            return Ok((paint, differs));
        }
        // Another variant takes only what was painted, and keeps its own pixels elsewhere.
        paint.levels.truncate(1);
        let (before, own) =
            (shown_texture.file.surface(picture.index)?, self.subject.file.surface(picture.index)?);
        let options = self.job.options_for(&shown_texture.file, picture.index.texture());
        let applied_to = |subject: &Subject| {
            subject.history.last_seen(picture).filter(|last| last.options.is_some()).map(|last| last.pixels)
        };
        // A run that was stopped, or failed on this variant, has left the best one ahead. Then all must be taken.
        let lags = applied_to(shown_texture).is_some_and(|pixels| Some(pixels) != applied_to(self.subject));
        if paint.levels[0].size() == before.size() {
            let is_resized = matches!(paint.resize, Some(Resize::To(_) | Resize::ToPicture))
                && own.size() != before.size();
            paint.levels[0] = match lags {
                true if is_resized => paint.levels[0].borrowed().into_owned(),
                true => paint.levels[0].resized(own.size(), &options)?,
                false => own.repainted(&before, &paint.levels[0], &options)?,
            };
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
                Some(first) if differs(&first.levels[0], &paint.levels[0]) => {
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
