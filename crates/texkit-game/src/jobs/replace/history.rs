//! What the record knows of one texture file, and what it is told after a run in place.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use texkit::TextureFile;

use super::matching::Match;
use crate::Warning;
use crate::hash::Hash;
use crate::record::{Applied, Earlier, Records, Region, Seen, record_path};
use crate::store::Asset;

/// The past of a texture file, as far as it leads to the bytes that the file has now.
pub struct History {
    entry: PathBuf,
    /// The hash of the file now.
    texture: Hash,
    /// Empty unless a run in place made these bytes.
    from: Vec<Earlier>,
    seen: HashMap<String, Seen>,
}

impl History {
    pub fn of(asset: &Asset, file: &TextureFile<'_>, records: &Records) -> Self {
        let (entry, texture) = (asset.relative(), Hash::of_bytes(file.as_bytes()));
        let (from, seen) =
            records.applied(&entry, texture).map(|state| (state.from, state.pictures)).unwrap_or_default();
        Self {
            entry,
            texture,
            from,
            seen: seen.into_iter().map(|seen| (seen.picture.clone(), seen)).collect(),
        }
    }

    /// Whether `picture` was extracted from these very bytes.
    pub fn is_source_of(&self, picture: &Match<'_>) -> bool {
        picture.extracted.as_ref().is_some_and(|line| line.texture == self.texture)
    }

    /// Whether `picture` was extracted from these bytes, or from what runs in place have turned into them.
    pub fn descends_from_source_of(&self, picture: &Match<'_>) -> bool {
        self.is_source_of(picture) || picture.extracted.is_some() && self.origin_of(picture).is_some()
    }

    /// Whether a run has painted, through another picture, over something that `picture` shows.
    pub fn has_outdated(&self, picture: &Match<'_>) -> bool {
        let origin = self.origin_of(picture).filter(|_| !self.is_source_of(picture));
        origin.is_some_and(|origin| origin.painted.iter().any(|painted| painted.reaches(picture.region())))
    }

    /// The earlier state that `picture` shows. One with no line is taken to show the oldest.
    fn origin_of(&self, picture: &Match<'_>) -> Option<&Earlier> {
        self.from
            .iter()
            .find(|earlier| picture.extracted.as_ref().is_none_or(|line| line.texture == earlier.texture))
    }

    /// How `picture` was when these bytes were made.
    pub fn last_seen(&self, picture: &Match<'_>) -> Option<&Seen> {
        self.seen.get(&record_path(&picture.picture.relative()))
    }

    /// Tells the record that the file is about to get the hash `result`, or else stays as it is.
    ///
    /// This comes before the file is replaced. The line speaks only of a file with that hash, so it does no harm if
    /// the run then fails, whereas a file without its line would lose its paint to the next run.
    pub fn record(
        mut self,
        result: Option<Hash>,
        seen: Vec<Seen>,
        painted: &[Region],
        records: &Records,
    ) -> Option<Warning> {
        let result = result.unwrap_or(self.texture);
        let has_news = seen
            .iter()
            .any(|seen| self.seen.get(&seen.picture).is_some_and(|last| last.pixels != seen.pixels));
        if painted.is_empty() && result == self.texture && !has_news {
            return None;
        }
        // A picture that is away keeps its place, unless another has just been applied in its stead or over it.
        let stem = |seen: &Seen| Path::new(&seen.picture).with_extension("");
        let applied: HashSet<_> = seen.iter().filter(|seen| seen.options.is_some()).map(stem).collect();
        let is_covered = |last: &Seen| {
            let covers = |&region: &Region| {
                region == last.surface || last.area.is_none() && region.reaches(last.surface)
            };
            last.options.is_some() && painted.iter().any(covers)
        };
        self.seen.retain(|_, last| !applied.contains(&stem(last)) && !is_covered(last));
        self.seen.extend(seen.into_iter().map(|seen| (seen.picture.clone(), seen)));
        let mut pictures: Vec<_> = self.seen.into_values().collect();
        pictures.sort_by(|a, b| a.picture.cmp(&b.picture));

        let mut from = self.from;
        from.retain(|earlier| earlier.texture != self.texture);
        if from.is_empty() || records.has_pictures_of(&self.entry, self.texture) {
            from.push(Earlier { texture: self.texture, painted: Vec::new() });
        }
        for earlier in &mut from {
            let known: HashSet<_> = earlier.painted.iter().copied().collect();
            earlier.painted.extend(painted.iter().filter(|region| !known.contains(region)));
        }
        records.add_applied(
            &self.entry,
            &Applied { entry: record_path(&self.entry), texture: result, from, pictures },
        )
    }
}
