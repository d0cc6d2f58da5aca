//! What one record file says, once later lines have replaced earlier ones.

use std::collections::{BTreeMap, HashSet};

use super::line::{Applied, Extracted, Line, RecordPath, SizeChoice, VERSION, Winner, Written};
use crate::hash::Hash;

/// How many states of one texture, and versions of one output, are remembered. There are several because one
/// folder of pictures may serve several copies of a game, and several mods.
const VERSIONS_KEPT: usize = 8;

#[derive(Default)]
pub struct Contents {
    pub extracted: BTreeMap<RecordPath, Extracted>,
    /// The hashes of the files that pictures were extracted from.
    pub textures: HashSet<Hash>,
    pub winners: BTreeMap<RecordPath, Winner>,
    /// For each entry, from the oldest to the newest.
    pub applied: BTreeMap<RecordPath, Vec<Applied>>,
    pub outputs: BTreeMap<RecordPath, Vec<Hash>>,
    pub unreadable_lines: usize,
    /// The version, if it is one that a later release wrote. Nothing else is then read.
    pub newer_version: Option<u32>,
}

impl Contents {
    /// Takes what it can. Editors and version control may have added a byte-order mark, CRs or blank lines.
    pub fn parse(bytes: &[u8]) -> Self {
        let mut contents = Self::default();
        let lines = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes).split(|&byte| byte == b'\n');
        for text in lines.map(<[u8]>::trim_ascii).filter(|text| !text.is_empty()) {
            match serde_json::from_slice(text) {
                Ok(Line::Version(version)) if version > VERSION => {
                    return Self { newer_version: Some(version), ..Self::default() };
                }
                Ok(line) => contents.add(line),
                Err(_) => contents.unreadable_lines += 1,
            }
        }
        contents
    }

    pub fn add(&mut self, line: Line) {
        match line {
            Line::Version(_) => {}
            Line::Extracted(line) => {
                self.winners.remove(&line.picture);
                self.textures.insert(line.texture);
                self.extracted.insert(line.picture.clone(), line);
            }
            Line::Resize(SizeChoice { picture, wins }) => {
                self.winners.remove(&picture);
                self.winners.extend(wins.map(|winner| (picture, winner)));
            }
            Line::Applied(line) => {
                push_newest(self.applied.entry(line.entry.clone()).or_default(), line, |state| state.texture)
            }
            Line::Output(Written { path, file }) => {
                push_newest(self.outputs.entry(path).or_default(), file, |&file| file)
            }
        }
    }

    /// Whether any line is about something under `folder`, which ends in `/`.
    pub fn knows_folder(&self, folder: &str) -> bool {
        fn has<T>(lines: &BTreeMap<RecordPath, T>, folder: &str) -> bool {
            lines.range(folder.to_string()..).next().is_some_and(|(path, _)| path.starts_with(folder))
        }
        has(&self.extracted, folder) || has(&self.applied, folder) || has(&self.winners, folder)
    }

    /// The lines that still hold, in an order that depends on nothing else.
    pub fn into_lines(self) -> impl Iterator<Item = Line> {
        let winners =
            self.winners.into_iter().map(|(picture, wins)| SizeChoice { picture, wins: Some(wins) });
        let outputs = (self.outputs.into_iter()).flat_map(|(path, files)| {
            files.into_iter().map(move |file| Written { path: path.clone(), file })
        });
        [Line::Version(VERSION)]
            .into_iter()
            .chain(self.extracted.into_values().map(Line::Extracted))
            .chain(winners.map(Line::Resize))
            .chain(self.applied.into_values().flatten().map(Line::Applied))
            .chain(outputs.map(Line::Output))
    }
}

fn push_newest<T>(versions: &mut Vec<T>, newest: T, identity: impl Fn(&T) -> Hash) {
    versions.retain(|version| identity(version) != identity(&newest));
    versions.push(newest);
    versions.drain(..versions.len().saturating_sub(VERSIONS_KEPT));
}
