//! The record: what was extracted, applied in place and written, kept beside the pictures.
//!
//! A folder of pictures may have a record in itself, above it and in folders under it. Whatever is nearest to a
//! picture holds. Every path here starts from the folder that the job was given.

mod choices;
mod contents;
mod file;
mod line;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use contents::Contents;
use file::RecordFile;
pub use line::{Applied, Earlier, Extracted, RectFields, Region, Seen, ViewFields, Winner};
use line::{Line, RecordPath, Written};
use texkit::Limits;

use crate::hash::Hash;
use crate::names::{self, RECORD};
use crate::{Cancel, Warning};

/// The form that `relative` has in a record. A byte that is not UTF-8 becomes U+FFFD and its two hex digits.
pub fn record_path(relative: &Path) -> RecordPath {
    let mut text = String::new();
    for (position, name) in relative.iter().enumerate() {
        text.extend((position > 0).then_some('/'));
        for chunk in name.as_encoded_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|byte| format!("\u{FFFD}{byte:02x}")));
        }
    }
    text
}

/// The bytes of a record that has only these pictures.
pub fn of_extraction(pictures: Vec<Extracted>) -> Vec<u8> {
    let mut contents = Contents::default();
    pictures.into_iter().for_each(|picture| contents.add(Line::Extracted(picture)));
    let lines = contents.into_lines().filter_map(|line| serde_json::to_string(&line).ok());
    lines.flat_map(|line| (line + "\n").into_bytes()).collect()
}

/// A record, and where its folder lies from the job's.
struct Anchored {
    file: RecordFile,
    /// From the record's folder down to the job's, with a `/` at the end unless it is empty.
    above: String,
    /// From the job's folder down to the record's, likewise.
    below: String,
}

impl Anchored {
    fn own_path(&self, path: &str) -> RecordPath {
        format!("{}{}", self.above, path.strip_prefix(&self.below).unwrap_or(path))
    }

    fn job_path(&self, own: &str) -> Option<RecordPath> {
        own.strip_prefix(&self.above).map(|rest| format!("{}{rest}", self.below))
    }
}

/// The records that may know about the files of one folder, the nearest first.
type Chain = Arc<[Arc<Anchored>]>;

/// The records of a folder of pictures.
pub struct Records {
    folder: PathBuf,
    limits: Limits,
    /// The record in the folder itself. Its file may be yet to come.
    own: Arc<Anchored>,
    /// The chain of the folder itself.
    top: Chain,
    /// The chains of the folders under it, as they are asked for.
    chains: Mutex<HashMap<RecordPath, Chain>>,
}

impl Records {
    pub fn of_folder(folder: &Path, limits: Limits) -> Self {
        let folder = names::or_here(folder);
        let anchored = |path, above| {
            Arc::new(Anchored { file: RecordFile::read(path, limits), above, below: String::new() })
        };
        let own = anchored(folder.join(RECORD), String::new());
        let mut top = Vec::from_iter(own.file.exists.then(|| own.clone()));
        let real = std::fs::canonicalize(folder).unwrap_or_default();
        for parent in real.ancestors().skip(1).filter(|parent| is_there(&parent.join(RECORD))) {
            let record =
                anchored(parent.join(RECORD), record_path(real.strip_prefix(parent).unwrap_or(&real)) + "/");
            // A record further up may be about other pictures altogether.
            if record.file.is_in_doubt() || record.file.contents.knows_folder(&record.above) {
                top.push(record);
            }
        }
        Self { folder: folder.into(), limits, own, top: top.into(), chains: Mutex::default() }
    }

    fn chain_of(&self, relative: &Path) -> Chain {
        let mut chains = self.chains.lock().unwrap_or_else(PoisonError::into_inner);
        let parent = relative.parent().unwrap_or(Path::new(""));
        if let Some(chain) = chains.get(&(record_path(parent) + "/")) {
            return chain.clone();
        }
        let (mut chain, mut folder, mut below) = (self.top.clone(), self.folder.clone(), String::new());
        for name in parent {
            folder.push(name);
            below += &(record_path(Path::new(name)) + "/");
            if let Some(known) = chains.get(&below) {
                chain = known.clone();
                continue;
            } else if !folder.is_dir() {
                break;
            } else if is_there(&folder.join(RECORD)) {
                let file = RecordFile::read(folder.join(RECORD), self.limits);
                let record = Arc::new(Anchored { file, above: String::new(), below: below.clone() });
                chain = [record].into_iter().chain(chain.iter().cloned()).collect();
            }
            chains.insert(below.clone(), chain.clone());
        }
        chains.insert(record_path(parent) + "/", chain.clone());
        chain
    }

    fn find<T>(&self, relative: &Path, look: impl Fn(&Anchored, &Contents, &str) -> Option<T>) -> Option<T> {
        let path = record_path(relative);
        self.chain_of(relative)
            .iter()
            .find_map(|record| look(record, &record.file.contents, &record.own_path(&path)))
    }

    /// What is wrong with the records that cover `relative`. Each says so once in a run.
    pub fn take_warnings(&self, relative: &Path) -> Vec<Warning> {
        self.chain_of(relative).iter().filter_map(|record| record.file.take_warning()).collect()
    }

    pub fn covers(&self, relative: &Path) -> bool {
        !self.chain_of(relative).is_empty()
    }

    pub fn extracted(&self, picture: &Path) -> Option<Extracted> {
        self.find(picture, |_, contents, path| contents.extracted.get(path).cloned())
    }

    pub fn winner(&self, picture: &Path) -> Option<Winner> {
        self.find(picture, |_, contents, path| contents.winners.get(path).copied())
    }

    /// What is known of `entry`, if a run in place left it with this hash.
    pub fn applied(&self, entry: &Path, texture: Hash) -> Option<Applied> {
        self.find(entry, |record, contents, path| {
            let state = contents.applied.get(path)?.iter().find(|state| state.texture == texture)?;
            Some(with_paths(state, |own| record.job_path(own)))
        })
    }

    /// Whether any picture was extracted from a file with this hash.
    pub fn has_pictures_of(&self, entry: &Path, texture: Hash) -> bool {
        self.chain_of(entry).iter().any(|record| record.file.contents.textures.contains(&texture))
    }

    /// The hashes of what `replace` has written at this place under its output folders.
    pub fn outputs(&self, relative: &Path) -> Vec<Hash> {
        self.find(relative, |_, contents, path| contents.outputs.get(path).cloned()).unwrap_or_default()
    }

    /// The hashes of all that the folder's own record says `replace` has written.
    pub fn all_outputs(&self) -> HashSet<Hash> {
        self.own.file.contents.outputs.values().flatten().copied().collect()
    }

    /// Adds pictures that lie in one folder with `first`.
    pub fn add_extracted(&self, first: &Path, pictures: &[Extracted]) -> Vec<Warning> {
        let chain = self.chain_of(first);
        // A record further down would go on saying what its own, older extraction wrote.
        let nearer = chain.iter().filter(|record| !record.below.is_empty());
        let add = |record: &Arc<Anchored>| {
            let line = |line: &Extracted| {
                let (picture, entry) = (record.own_path(&line.picture), record.own_path(&line.entry));
                Line::Extracted(Extracted { picture, entry, ..line.clone() })
            };
            record.file.append(&pictures.iter().map(line).collect::<Vec<_>>())
        };
        nearer.chain([&self.own]).filter_map(add).collect()
    }

    /// Starts a record if there is none.
    pub fn add_applied(&self, entry: &Path, state: &Applied) -> Option<Warning> {
        let record = self.chain_of(entry).first().unwrap_or(&self.own).clone();
        record.file.append(&[Line::Applied(with_paths(state, |path| Some(record.own_path(path))))])
    }

    /// If there is no record, this does nothing unless it `may_start` one.
    pub fn add_output(&self, relative: &Path, file: Hash, may_start: bool) -> Option<Warning> {
        let record = self.chain_of(relative).first().or(may_start.then_some(&self.own))?.clone();
        let (path, mut known) = (record.own_path(&record_path(relative)), self.outputs(relative));
        (known.pop() != Some(file)).then(|| record.file.append(&[Line::Output(Written { path, file })]))?
    }

    /// Ends a run.
    pub fn tidy(&self, cancel: &Cancel) {
        let chains = self.chains.lock().unwrap_or_else(PoisonError::into_inner);
        let records = chains.values().chain([&self.top]).flat_map(|chain| chain.iter());
        records.chain([&self.own]).for_each(|record| record.file.tidy(cancel));
    }
}

fn is_there(path: &Path) -> bool {
    std::fs::symlink_metadata(path).is_ok()
}

/// `state` with each path as `convert` gives it. A picture for which it gives none is left out.
fn with_paths(state: &Applied, convert: impl Fn(&str) -> Option<RecordPath>) -> Applied {
    let seen = |seen: &Seen| Some(Seen { picture: convert(&seen.picture)?, ..seen.clone() });
    Applied {
        entry: convert(&state.entry).unwrap_or_default(),
        texture: state.texture,
        from: state.from.clone(),
        pictures: state.pictures.iter().filter_map(seen).collect(),
    }
}
