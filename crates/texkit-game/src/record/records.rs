//! The records of one folder of pictures.
//!
//! A folder may have a record in itself, above it and in folders under it. Whichever is nearest to a picture holds.
//! Every path here starts from the folder that the job was given.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use texkit::picture::Kind;
use texkit::{Container, Limits};

use super::contents::Contents;
use super::file::RecordFile;
use super::line::{
    Applied, AppliedPicture, Built, Extracted, Line, Painted, RecordPath, SizeChoice, SizeFrom, VERSION,
    Written,
};
use crate::report::{Warning, WarningKind, shown};
use crate::system::paths::{self, RECORD, as_text};
use crate::system::{Cancel, Files, Hash, locked};

/// A record, and where its folder lies from the job's.
struct Placed {
    file: RecordFile,
    /// From the record's folder down to the job's, with a `/` at the end unless it is empty.
    above: String,
    /// From the job's folder down to the record's, likewise.
    below: String,
}

impl Placed {
    /// A path from the job's folder, as this record has it.
    fn own_path(&self, path: &str) -> RecordPath {
        format!("{}{}", self.above, path.strip_prefix(&self.below).unwrap_or(path))
    }

    /// The inverse of [`Self::own_path`], for a path that lies in the job's folder.
    fn job_path(&self, own: &str) -> Option<RecordPath> {
        own.strip_prefix(&self.above).map(|rest| format!("{}{rest}", self.below))
    }
}

/// The records that may know about the files of one folder, the nearest first.
type Chain = Arc<[Arc<Placed>]>;

pub struct Records {
    files: Files,
    folder: PathBuf,
    limits: Limits,
    /// The record in the folder itself. Its file may be yet to come.
    own: Arc<Placed>,
    /// The chain of the folder itself.
    top: Chain,
    /// The chains of the folders under it, as they are asked for.
    chains: Mutex<HashMap<RecordPath, Chain>>,
    is_absence_told: AtomicBool,
}

impl Records {
    pub fn of_folder(files: &Files, folder: &Path, limits: Limits) -> Self {
        let folder = paths::or_here(folder);
        let placed = |folder: &Path, above| {
            Arc::new(Placed {
                file: RecordFile::read(files, folder.join(RECORD), limits),
                above,
                below: String::new(),
            })
        };
        let own = placed(folder, String::new());
        let mut top = Vec::from_iter(own.file.exists.then(|| own.clone()));
        let real = files.real_path(folder).unwrap_or_default();
        for parent in real.ancestors().skip(1).filter(|parent| files.node(&parent.join(RECORD)).is_some()) {
            let record = placed(parent, as_text(real.strip_prefix(parent).unwrap_or(&real)) + "/");
            // A record further up may be about other pictures altogether.
            if record.file.is_in_doubt() || record.file.contents.knows_folder(&record.above) {
                top.push(record);
            }
        }
        Self {
            files: files.clone(),
            folder: folder.into(),
            limits,
            own,
            top: top.into(),
            chains: Mutex::default(),
            is_absence_told: AtomicBool::new(false),
        }
    }

    fn chain_of(&self, relative: &Path) -> Chain {
        let mut chains = locked(&self.chains);
        let parent = relative.parent().unwrap_or(Path::new(""));
        if let Some(chain) = chains.get(&(as_text(parent) + "/")) {
            return chain.clone();
        }
        let mut chain = self.top.clone();
        let mut folder = self.folder.clone();
        let mut below = String::new();
        for name in parent {
            folder.push(name);
            below += &(as_text(Path::new(name)) + "/");
            if let Some(known) = chains.get(&below) {
                chain = known.clone();
                continue;
            } else if !self.files.is_folder(&folder) {
                break;
            } else if self.files.node(&folder.join(RECORD)).is_some() {
                let file = RecordFile::read(&self.files, folder.join(RECORD), self.limits);
                let record = Arc::new(Placed { file, above: String::new(), below: below.clone() });
                chain = [record].into_iter().chain(chain.iter().cloned()).collect();
            }
            chains.insert(below.clone(), chain.clone());
        }
        chains.insert(as_text(parent) + "/", chain.clone());
        chain
    }

    /// What `look` finds in the nearest record that has anything. It gets `relative` as that record has it.
    fn find<T>(&self, relative: &Path, look: impl Fn(&Placed, &Contents, &str) -> Option<T>) -> Option<T> {
        let path = as_text(relative);
        self.chain_of(relative)
            .iter()
            .find_map(|record| look(record, &record.file.contents, &record.own_path(&path)))
    }

    /// The record that new lines about `relative` go to. It is started if there is none.
    fn nearest(&self, relative: &Path) -> Arc<Placed> {
        self.chain_of(relative).first().unwrap_or(&self.own).clone()
    }

    /// What is wrong with the records that cover `relative`. Each says so once in a run.
    pub fn take_warnings(&self, relative: &Path) -> Vec<Warning> {
        self.chain_of(relative).iter().filter_map(|record| record.file.take_warning()).collect()
    }

    /// The warning that no record covers `relative`, once in a run.
    pub fn take_absence_warning(&self, relative: &Path) -> Option<Warning> {
        let is_news = !self.covers(relative) && !self.is_absence_told.swap(true, Ordering::Relaxed);
        is_news.then(|| {
            let message = format!(
                "there is no record {}, so every picture that differs from its texture counts as painted",
                shown(self.own.file.path())
            );
            Warning::new(WarningKind::Record, message)
        })
    }

    /// Whether there is any record for `relative`.
    pub fn covers(&self, relative: &Path) -> bool {
        !self.chain_of(relative).is_empty()
    }

    /// What was extracted under the name of `picture`, or else under its stem with another extension.
    pub fn extracted(&self, picture: &Path) -> Option<Extracted> {
        let under = |picture: &Path| {
            self.find(picture, |record, contents, path| {
                let line = contents.extracted.get(path)?;
                let entry = record.job_path(&line.entry).unwrap_or_else(|| line.entry.clone());
                Some(Extracted { entry, ..line.clone() })
            })
        };
        if !self.covers(picture) {
            return None;
        }
        let mut extensions =
            Kind::all().map(|kind| kind.extensions()[0]).chain(Container::all().map(Container::name));
        under(picture).or_else(|| extensions.find_map(|extension| under(&picture.with_extension(extension))))
    }

    pub fn size_from(&self, picture: &Path) -> Option<SizeFrom> {
        self.find(picture, |_, contents, path| contents.sizes_from.get(path).copied())
    }

    /// The area that was last learned of `picture`. It may be for other pixels than the picture has now.
    pub fn painted(&self, picture: &Path) -> Option<Painted> {
        self.find(picture, |_, contents, path| contents.painted.get(path).cloned())
    }

    /// The states that runs in place have left `entry` in, from the oldest to the newest.
    pub fn applied(&self, entry: &Path) -> Vec<Applied> {
        let states = self.find(entry, |record, contents, path| {
            let states = contents.applied.get(path)?;
            Some(states.iter().map(|state| with_paths(state, |own| record.job_path(own))).collect())
        });
        states.unwrap_or_default()
    }

    /// Whether any picture was extracted from a file with this hash.
    pub fn has_pictures_of(&self, entry: &Path, texture: Hash) -> bool {
        self.chain_of(entry).iter().any(|record| record.file.contents.textures.contains(&texture))
    }

    /// What `replace` has written at this place under its output folders, from the oldest to the newest.
    pub fn outputs(&self, relative: &Path) -> Vec<Written> {
        self.find(relative, |_, contents, path| contents.outputs.get(path).cloned()).unwrap_or_default()
    }

    /// The hashes of all that the folder's own record says `replace` has written.
    pub fn all_outputs(&self) -> HashSet<Hash> {
        self.own.file.contents.outputs.values().flatten().map(|written| written.file).collect()
    }

    /// Whether the folder's own record has an output of which it does not say whether it overwrote a file.
    pub fn has_outputs_of_unknown_origin(&self) -> bool {
        self.own.file.contents.outputs.values().flatten().any(|written| written.overwrote.is_none())
    }

    /// Gives the folder a record of its own, so that no job adds to one in a folder above.
    pub fn start(&self) -> Option<Warning> {
        if self.own.file.exists {
            return None;
        }
        let warning = self.own.file.append(&[Line::Version(VERSION)]);
        self.own.file.tidy(&Cancel::new());
        warning
    }

    /// Adds `pictures`, which lie in one folder with `stem`.
    pub fn add_extracted(&self, stem: &Path, pictures: &[Extracted]) -> Vec<Warning> {
        let chain = self.chain_of(stem);
        // A record further down would go on saying what its own, older extraction wrote.
        let nearer = chain.iter().filter(|record| !record.below.is_empty());
        let add = |record: &Arc<Placed>| {
            let line = |line: &Extracted| {
                Line::Extracted(Extracted {
                    picture: record.own_path(&line.picture),
                    entry: record.own_path(&line.entry),
                    ..line.clone()
                })
            };
            record.file.append(&pictures.iter().map(line).collect::<Vec<_>>())
        };
        nearer.chain([&self.own]).filter_map(add).collect()
    }

    /// Says whose size wins for `picture`, or that nobody has chosen.
    pub fn set_size_from(&self, picture: &Path, wins: Option<SizeFrom>) -> Option<Warning> {
        if self.size_from(picture) == wins {
            return None;
        }
        let record = self.nearest(picture);
        record.file.append(&[Line::Resize(SizeChoice { picture: record.own_path(&as_text(picture)), wins })])
    }

    /// Keeps the area of `picture`, if there is a record that can take it.
    pub fn add_painted(&self, picture: &Path, line: Painted) -> Option<Warning> {
        let record = self.chain_of(picture).first().filter(|record| !record.file.is_in_archive())?.clone();
        let line = Painted { picture: record.own_path(&as_text(picture)), ..line };
        if self.painted(picture).as_ref() == Some(&line) {
            None
        } else {
            record.file.append(&[Line::Painted(line)])
        }
    }

    pub fn add_applied(&self, entry: &Path, state: &Applied) -> Option<Warning> {
        let record = self.nearest(entry);
        record.file.append(&[Line::Applied(with_paths(state, |path| Some(record.own_path(path))))])
    }

    /// Says that `replace` writes a file with this hash at `relative`. It starts a record if there is none.
    pub fn add_output(&self, relative: &Path, file: Hash, overwrote: bool) -> Option<Warning> {
        let is_newest = |newest: &Written| newest.file == file && newest.overwrote >= Some(overwrote);
        if self.outputs(relative).last().is_some_and(is_newest) {
            return None;
        }
        let record = self.nearest(relative);
        record.file.append(&[Line::Output(Written {
            path: record.own_path(&as_text(relative)),
            file,
            overwrote: Some(overwrote),
        })])
    }

    /// What `build` has made of the piece with this name, from the oldest to the newest.
    pub fn built(&self, art: &str) -> Vec<Built> {
        self.own.file.contents.built.get(art).cloned().unwrap_or_default()
    }

    pub fn all_built(&self) -> Vec<Built> {
        self.own.file.contents.built.values().flatten().cloned().collect()
    }

    pub fn add_built(&self, line: Built) -> Option<Warning> {
        if self.built(&line.art).last() == Some(&line) {
            None
        } else {
            self.own.file.append(&[Line::Built(line)])
        }
    }

    /// Ends a run.
    pub fn tidy(&self, cancel: &Cancel) {
        let chains = locked(&self.chains);
        let records = chains.values().chain([&self.top]).flat_map(|chain| chain.iter());
        records.chain([&self.own]).for_each(|record| record.file.tidy(cancel));
    }
}

/// `state` with each path as `convert` gives it. A picture for which it gives none is left out.
fn with_paths(state: &Applied, convert: impl Fn(&str) -> Option<RecordPath>) -> Applied {
    let converted =
        |own: &AppliedPicture| Some(AppliedPicture { picture: convert(&own.picture)?, ..own.clone() });
    Applied {
        entry: convert(&state.entry).unwrap_or_default(),
        texture: state.texture,
        from: state.from.clone(),
        pictures: state.pictures.iter().filter_map(converted).collect(),
    }
}
