//! What the record knows of one texture file, and what it is told after a run in place.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::line::{Applied, AppliedPicture, EarlierState, Extracted, RecordPath, Region};
use super::records::Records;
use crate::system::{Hash, paths};

/// The past of a texture file.
#[derive(Clone, Default)]
pub struct History {
    /// The texture's place in the mirror.
    pub entry: PathBuf,
    /// The hash of the file now.
    pub texture: Hash,
    /// Empty unless a run in place made these bytes. The regions of each are sorted.
    earlier_states: Vec<EarlierState>,
    /// The pictures as they were when a run in place made these bytes.
    pictures: HashMap<RecordPath, AppliedPicture>,
    /// The pictures as they were in the last run in place, if the file has changed since.
    pictures_before_change: HashMap<RecordPath, AppliedPicture>,
}

impl History {
    pub fn of(entry: PathBuf, texture: Hash, records: &Records) -> Self {
        let by_name = |state: Applied| {
            state.pictures.into_iter().map(|picture| (picture.picture.clone(), picture)).collect()
        };
        let mut states = records.applied(&entry);
        let mut history = Self { entry, texture, ..Self::default() };
        if let Some(at) = states.iter().position(|state| state.texture == texture) {
            history.earlier_states = std::mem::take(&mut states[at].from);
            history.earlier_states.iter_mut().for_each(|state| state.painted.sort_unstable());
            history.pictures = by_name(states.swap_remove(at));
        } else if let Some(newest) = states.pop() {
            history.pictures_before_change = by_name(newest);
        }
        history
    }

    /// Whether the picture of `line` was extracted from these very bytes.
    pub fn is_source_of(&self, line: &Extracted) -> bool {
        line.texture == self.texture
    }

    /// Whether runs in place have turned the file that `line` was extracted from into these bytes.
    pub fn descends_from_source_of(&self, line: &Extracted) -> bool {
        self.earlier_states.iter().any(|earlier| earlier.texture == line.texture)
    }

    /// Whether a run has painted, through another picture, over what the picture of `region` shows.
    /// A picture without a `line` is taken to show the oldest state.
    pub fn has_outdated(&self, line: Option<&Extracted>, region: Region) -> bool {
        if line.is_some_and(|line| self.is_source_of(line)) {
            return false;
        }
        let origin = self
            .earlier_states
            .iter()
            .find(|earlier| line.is_none_or(|line| line.texture == earlier.texture));
        origin.is_some_and(|origin| region.is_reached_by_any(&origin.painted))
    }

    /// How `picture` was when these bytes were made.
    pub fn last_run(&self, picture: &Path) -> Option<&AppliedPicture> {
        self.pictures.get(&paths::as_text(picture))
    }

    /// How `picture` was in the last run in place, where something else has changed the file since.
    pub fn last_run_before_change(&self, picture: &Path) -> Option<&AppliedPicture> {
        self.pictures_before_change.get(&paths::as_text(picture))
    }

    /// The line for a run that gives the file the hash `result`. It has found `pictures`, and painted `regions`.
    /// There is none if the run has learned nothing new.
    pub fn line_after(
        &self,
        result: Hash,
        pictures: Vec<AppliedPicture>,
        regions: &[Region],
        records: &Records,
    ) -> Option<Applied> {
        let is_news = |now: &AppliedPicture| {
            self.pictures.get(&now.picture).is_some_and(|last| last.pixels != now.pixels)
        };
        let is_first_since_change =
            |now: &AppliedPicture| now.options.is_some() && !self.pictures.contains_key(&now.picture);
        if regions.is_empty()
            && result == self.texture
            && !pictures.iter().any(|now| is_news(now) || is_first_since_change(now))
        {
            return None;
        }
        Some(Applied {
            entry: paths::as_text(&self.entry),
            texture: result,
            from: self.earlier_states_after(regions, records),
            pictures: self.pictures_after(pictures, regions),
        })
    }

    /// Keeps the entry of a picture that was deleted, so that restoring it is noticed. Drops the entry once another
    /// picture has been applied under its stem, or over its surface.
    fn pictures_after(&self, found: Vec<AppliedPicture>, regions: &[Region]) -> Vec<AppliedPicture> {
        let stem = |picture: &AppliedPicture| Path::new(&picture.picture).with_extension("");
        let applied_stems: HashSet<_> =
            found.iter().filter(|picture| picture.options.is_some()).map(stem).collect();
        let found_names: HashSet<_> = found.iter().map(|picture| picture.picture.clone()).collect();
        let is_painted_over = |last: &AppliedPicture| {
            let covers = |&region: &Region| {
                region == last.surface || last.bounds.is_none() && region.reaches(last.surface)
            };
            last.options.is_some() && regions.iter().any(covers)
        };
        let is_kept = |last: &&AppliedPicture| {
            !found_names.contains(&last.picture)
                && !applied_stems.contains(&stem(last))
                && !is_painted_over(last)
        };
        let mut pictures: Vec<_> = self.pictures.values().filter(is_kept).cloned().chain(found).collect();
        pictures.sort_by(|a, b| a.picture.cmp(&b.picture));
        pictures
    }

    /// The present state becomes an earlier one if it is the first, or if pictures were extracted from it.
    fn earlier_states_after(&self, regions: &[Region], records: &Records) -> Vec<EarlierState> {
        let mut states = self.earlier_states.clone();
        states.retain(|earlier| earlier.texture != self.texture);
        if states.is_empty() || records.has_pictures_of(&self.entry, self.texture) {
            states.push(EarlierState { texture: self.texture, painted: Vec::new() });
        }
        for state in &mut states {
            let mut known: HashSet<_> = state.painted.iter().copied().collect();
            state.painted.extend(regions.iter().filter(|&&region| known.insert(region)));
        }
        states
    }
}
