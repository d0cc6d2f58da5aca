//! What one record file says, once later lines have replaced earlier ones.

use std::collections::{BTreeMap, HashSet};

use super::line::{
    Applied, Built, Extracted, Line, Painted, RecordPath, SizeChoice, SizeFrom, VERSION, Written,
};
use crate::system::Hash;

/// How many states of one texture, and versions of one output, are remembered. There are several because one
/// folder of pictures may serve several copies of a game, and several mods.
const VERSIONS_KEPT: usize = 8;

#[derive(Default)]
pub struct Contents {
    pub extracted: BTreeMap<RecordPath, Extracted>,
    /// The hashes of the files that pictures were extracted from.
    pub textures: HashSet<Hash>,
    pub sizes_from: BTreeMap<RecordPath, SizeFrom>,
    pub painted: BTreeMap<RecordPath, Painted>,
    /// For each entry, from the oldest to the newest.
    pub applied: BTreeMap<RecordPath, Vec<Applied>>,
    pub outputs: BTreeMap<RecordPath, Vec<Written>>,
    pub built: BTreeMap<RecordPath, Vec<Built>>,
    /// These are written again as they are, since a person may yet mend them.
    pub unreadable_lines: Vec<String>,
    /// The version, if it is one that a later release wrote. Nothing else is then read.
    pub newer_version: Option<u32>,
}

impl Contents {
    /// Takes what it can. Editors and version control may have added CRs or blank lines.
    pub fn parse(text: &str) -> Self {
        let mut contents = Self::default();
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            match serde_json::from_str(line) {
                Ok(Line::Version(version)) if version > VERSION => {
                    return Self { newer_version: Some(version), ..Self::default() };
                }
                Ok(line) => contents.add(line),
                Err(_) => contents.unreadable_lines.push(line.into()),
            }
        }
        contents
    }

    fn add(&mut self, line: Line) {
        match line {
            Line::Version(_) => {}
            Line::Extracted(line) => {
                self.sizes_from.remove(&line.picture);
                self.textures.insert(line.texture);
                self.extracted.insert(line.picture.clone(), line);
            }
            Line::Resize(SizeChoice { picture, wins: Some(wins) }) => {
                self.sizes_from.insert(picture, wins);
            }
            Line::Resize(SizeChoice { picture, wins: None }) => {
                self.sizes_from.remove(&picture);
            }
            Line::Painted(line) => {
                self.painted.insert(line.picture.clone(), line);
            }
            Line::Applied(mut line) => {
                // A parsed list has room for four, and nearly always holds one. A large game has very many.
                line.pictures.shrink_to_fit();
                line.from.shrink_to_fit();
                line.from.iter_mut().for_each(|state| state.painted.shrink_to_fit());

                push_newest(self.applied.entry(line.entry.clone()).or_default(), line, |state| state.texture);
            }
            Line::Built(line) => {
                push_newest(self.built.entry(line.art.clone()).or_default(), line, |built| built.inputs)
            }
            Line::Output(mut line) => {
                let versions = self.outputs.entry(line.path.clone()).or_default();
                // The line does not say which output folder it is about, so what was true of one holds for all.
                if versions.iter().any(|known| known.file == line.file && known.overwrote == Some(true)) {
                    line.overwrote = Some(true);
                }
                push_newest(versions, line, |version| version.file);
            }
        }
    }

    /// Whether any line is about something under `folder`, which ends in `/`.
    pub fn knows_folder(&self, folder: &str) -> bool {
        fn has<T>(lines: &BTreeMap<RecordPath, T>, folder: &str) -> bool {
            lines.range(folder.to_string()..).next().is_some_and(|(path, _)| path.starts_with(folder))
        }
        has(&self.extracted, folder) || has(&self.applied, folder) || has(&self.sizes_from, folder)
    }

    /// The lines that still hold, each with its line feed, in an order that depends on nothing else.
    pub fn into_lines(self) -> impl Iterator<Item = String> {
        let sizes =
            self.sizes_from.into_iter().map(|(picture, wins)| SizeChoice { picture, wins: Some(wins) });
        let lines = [Line::Version(VERSION)]
            .into_iter()
            .chain(self.extracted.into_values().map(Line::Extracted))
            .chain(sizes.map(Line::Resize))
            .chain(self.painted.into_values().map(Line::Painted))
            .chain(self.applied.into_values().flatten().map(Line::Applied))
            .chain(self.outputs.into_values().flatten().map(Line::Output))
            .chain(self.built.into_values().flatten().map(Line::Built));
        lines.map(|line| as_text(&line)).chain(self.unreadable_lines.into_iter().map(|line| line + "\n"))
    }
}

/// `line` as it stands in the file, with its line feed.
pub fn as_text(line: &Line) -> String {
    serde_json::to_string(line).expect("every key of a line is text") + "\n"
}

fn push_newest<T>(versions: &mut Vec<T>, newest: T, identity: impl Fn(&T) -> Hash) {
    versions.retain(|version| identity(version) != identity(&newest));
    versions.reserve_exact(1);
    versions.push(newest);
    versions.drain(..versions.len().saturating_sub(VERSIONS_KEPT));
}
