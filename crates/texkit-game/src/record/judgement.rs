//! What all pictures of one folder ask of one texture file.

use std::collections::HashMap;
use std::path::PathBuf;

use texkit::paint::{Paint, PaintedArea, Part};
use texkit::{Index, Rect, TextureFile};

use super::examiner::{Examined, Examiner, KnownTexture};
use super::history::History;
use super::line::{AppliedPicture, Painted, Region};
use super::records::Records;
use crate::naming::Match;
use crate::report::{Error, Result, Warning};
use crate::system::Hash;

#[derive(Default)]
pub struct Judgement {
    /// In the order in which they are applied: cubes and animations, and then single surfaces.
    pub paints: Vec<Paint>,
    /// The rectangles of smaller levels that earlier runs have painted, and that `paints` would cover.
    pub kept_areas: Vec<(Index, Rect)>,
    /// Whether the file has paint from a run in place that is still in its picture.
    pub has_standing_paint: bool,
    /// Whether a picture that is applied has another size than it was extracted at.
    pub asks_new_size: bool,
    pub warnings: Vec<Warning>,
    history: History,
    /// Each picture that has an entry for the line of a run in place.
    entries: Vec<Entry>,
    learned_areas: Vec<(PathBuf, Painted)>,
}

struct Entry {
    line: AppliedPicture,
    part: Part,
    area: Option<PaintedArea>,
}

impl Judgement {
    /// Examines `pictures` for `texture`. See [`Examiner::examine`] for `variants`.
    pub fn of(
        examiner: &Examiner<'_>,
        pictures: &[Match],
        texture: &KnownTexture<'_>,
        variants: &[&KnownTexture<'_>],
    ) -> Result<Self> {
        // A picture that stands for several variants may be of a level that this one lacks.
        let has_part = |found: &&Match| {
            let index = found.part.index();
            let info = texture.file.textures().get(index.texture() as usize);
            examiner.is_paired_by_hand || info.is_some_and(|info| info.shape().contains(index))
        };
        let slot =
            |found: &Match| (found.part.whole_axis().is_none(), Region::of(&found.part), found.is_mask);
        let mut pictures: Vec<_> = pictures.iter().filter(has_part).collect();
        pictures.sort_by_key(|found| slot(found));

        let mut judgement = Self { history: texture.history.clone(), ..Self::default() };
        let mut held_bytes = 0;
        for rivals in pictures.chunk_by(|a, b| slot(a) == slot(b)) {
            let examine = |found: &&Match| examiner.examine(found, texture, variants);
            let mut examined = rivals.iter().map(examine).collect::<Result<Vec<_>>>()?;
            let paint = only_paint(&mut examined, |at| examiner.take_back(rivals[at], texture, variants))?;
            match &paint {
                Some(paint) => {
                    judgement.asks_new_size |=
                        examined.iter().find_map(|one| one.extracted_size) != Some(paint.size());
                    held_bytes += paint.bytes();
                    examiner.loader.limits.check_texture_bytes(held_bytes)?;
                }
                None => judgement.has_standing_paint |= examined.iter().any(|one| one.is_painted),
            }
            judgement.paints.extend(paint);
            rivals.iter().zip(examined).for_each(|(found, examined)| judgement.add(found, examined));
        }
        judgement.kept_areas = judgement.covered_paint();
        Ok(judgement)
    }

    fn add(&mut self, found: &Match, examined: Examined) {
        self.warnings.extend(examined.warnings);
        self.learned_areas.extend(examined.learned.map(|line| (found.picture.relative(), line)));
        self.entries.extend(examined.entry.map(|line| Entry {
            line,
            part: found.part.clone(),
            area: examined.area,
        }));
    }

    fn regions(&self) -> Vec<Region> {
        self.paints.iter().map(|paint| Region::of(paint.part())).collect()
    }

    fn areas(&self) -> HashMap<Region, &PaintedArea> {
        self.entries.iter().filter_map(|entry| Some((entry.line.surface, entry.area.as_ref()?))).collect()
    }

    /// Where earlier runs have painted smaller levels that are still painted, and that the new paint reaches.
    fn covered_paint(&self) -> Vec<(Index, Rect)> {
        let regions = self.regions();
        let covered = |entry: &Entry| {
            let earlier =
                entry.line.bounds.and(self.history.last_run(entry.line.picture.as_ref())?.bounds)?;
            regions
                .iter()
                .any(|region| region.reaches(entry.line.surface))
                .then(|| (entry.part.index(), earlier.into()))
        };
        self.entries.iter().filter_map(covered).collect()
    }

    /// Whether any picture is a user's work that the texture gets or has.
    pub fn has_paint(&self) -> bool {
        !self.paints.is_empty() || self.has_standing_paint
    }

    /// The name of a picture of this judgement whose paint covers some of that of `earlier`, from another folder.
    pub fn overlap_with(&self, earlier: &Self) -> Option<&str> {
        let own_areas = self.areas();
        let earlier_areas = earlier.areas();
        let earlier_regions = earlier.regions();
        let overlaps = |paint: &&Paint| {
            let region = Region::of(paint.part());
            earlier_regions.iter().any(|&other| {
                if other != region {
                    return other.reaches(region) || region.reaches(other);
                }
                own_areas
                    .get(&region)
                    .zip(earlier_areas.get(&region))
                    .is_none_or(|(own, theirs)| own.overlaps(theirs))
            })
        };
        self.paints.iter().find(overlaps).map(Paint::name)
    }

    /// Tells the record where the pictures are painted.
    pub fn record_areas(&self, records: &Records) -> Vec<Warning> {
        self.learned_areas
            .iter()
            .filter_map(|(picture, line)| records.add_painted(picture, line.clone()))
            .collect()
    }

    /// Tells the record that a run in place is about to turn the texture into `result`.
    /// `is_mixed` says that it also gets paint from another folder, which this record does not know.
    ///
    /// This comes before the file is replaced. The line speaks only of a file with that hash, so it does no harm if
    /// the run then fails. A file without its line would lose its paint to the next run.
    pub fn record_in_place(
        &self,
        result: &TextureFile<'_>,
        is_mixed: bool,
        records: &Records,
    ) -> Option<Warning> {
        let line_of = |entry: &Entry| {
            let values = entry.area.as_ref().and_then(|area| area.values_in(result, &entry.part).ok()?);
            AppliedPicture {
                result: values.map(|values| Hash::of_bytes(&values)).or(entry.line.result),
                on_original: entry.line.on_original && !is_mixed,
                ..entry.line.clone()
            }
        };
        let pictures = self.entries.iter().map(line_of).collect();
        let mut line =
            self.history.line_after(Hash::of_bytes(result.as_bytes()), pictures, &self.regions(), records)?;
        if is_mixed {
            line.from.clear();
        }
        records.add_applied(&self.history.entry, &line)
    }
}

/// The paint of the `rivals`, which are pictures for one part: a painted `a.tga` may lie beside the extracted `a.png`.
///
/// A painted picture goes before one that would restore the old art. Two painted ones must agree, and `take_back`
/// gives the paint of one that an earlier run has applied.
fn only_paint(rivals: &mut [Examined], take_back: impl Fn(usize) -> Result<Paint>) -> Result<Option<Paint>> {
    if rivals.len() == 1 || rivals.iter().all(|rival| rival.paint.is_none()) {
        return Ok(rivals[0].paint.take());
    }
    let is_any_painted = rivals.iter().any(|rival| rival.is_painted);
    let mut chosen: Option<Paint> = None;
    for (at, rival) in rivals.iter_mut().enumerate().filter(|(_, rival)| rival.is_painted == is_any_painted) {
        let paint = match rival.paint.take() {
            Some(paint) => paint,
            None if rival.is_painted => take_back(at)?,
            None => continue,
        };
        match &chosen {
            Some(first) if !first.agrees_with(&paint) => {
                let message = format!("{} and {} both change one surface", first.name(), paint.name());
                return Err(Error::request(message).with_advice("remove one"));
            }
            Some(_) => {}
            None => chosen = Some(paint),
        }
    }
    Ok(chosen)
}
