//! What each kind of archive provides: a listing of its entries, and the way to their bytes.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{Read, Write};
use std::sync::Arc;

use crate::checksum::Checksum;
use crate::contents::Content;
use crate::{Error, Limits, Remedy, Result, Source, VpkVersion, Warning, WarningKind};

/// An entry's bytes as the archive has them.
pub(crate) enum Payload {
    Stored(Source),
    /// A decompressor that gives the entry's bytes from `start` on.
    Packed {
        decoder: Box<dyn Read + Send>,
        start: u64,
    },
}

impl Payload {
    pub fn packed(decoder: impl Read + Send + 'static) -> Self {
        Self::Packed { decoder: Box::new(decoder), start: 0 }
    }
}

/// New bytes for the entry in a slot.
pub(crate) struct Replacement<'a> {
    pub slot: usize,
    pub content: Content<'a>,
}

/// A file of a patch, with the slot of the entry that it overrides, if there is one.
pub(crate) struct PatchFile<'a> {
    pub slot: Option<usize>,
    pub content: Content<'a>,
}

/// The parsed directory of one archive.
///
/// A slot is the index of a record in the directory. It differs from an entry's index, because some records,
/// such as a zip's folders, are not listed as entries.
pub(crate) trait Directory: Send + Sync {
    /// Finds an entry's bytes. The caller needs none before `wanted_from`, so a format with independent
    /// blocks may start unpacking at the block that holds that offset.
    fn payload(&self, slot: usize, wanted_from: u64) -> Result<Payload>;

    /// Writes the archive again. There is at least one replacement, and no slot has two.
    fn rewrite(&self, _replacements: &[Replacement<'_>], _output: &mut dyn Write) -> Result<Vec<Warning>> {
        Err(Error::request("this kind of archive is not rewritten"))
    }

    fn write_patch(&self, _files: &[PatchFile<'_>], _output: &mut dyn Write) -> Result<()> {
        Err(Error::request("only a Godot pack can have a patch pack").with_remedy(Remedy::WriteLooseFiles))
    }

    fn ignores_case(&self) -> bool {
        false
    }

    fn vpk_version(&self) -> Option<VpkVersion> {
        None
    }

    fn part_names(&self) -> Vec<String> {
        Vec::new()
    }
}

/// What is listed of one entry.
pub(crate) struct Listed {
    pub path: Arc<str>,
    pub size: u64,
    pub checksum: Checksum,
    pub slot: usize,
}

/// Collects the entries while a directory is parsed, and checks them against the limits.
pub(crate) struct Listing {
    pub listed: Vec<Listed>,
    pub warnings: Vec<Warning>,
    pub limits: Limits,
    path_bytes: u64,
    total_bytes: u64,
    /// No entry above this size can be read, whether it is stored, compressed or in a VPK's part.
    largest_readable: u64,
    escaped_paths: Vec<Arc<str>>,
}

impl Listing {
    pub fn new(source: &Source, limits: Limits) -> Self {
        Self {
            listed: Vec::new(),
            warnings: Vec::new(),
            limits,
            path_bytes: 0,
            total_bytes: 0,
            largest_readable: source.len().max(limits.entry_bytes()).max(1 << 33),
            escaped_paths: Vec::new(),
        }
    }

    pub fn push(&mut self, slot: usize, name: &[u8], size: u64, checksum: Checksum) -> Result<()> {
        self.limits.check_entries(self.listed.len() as u64 + 1)?;
        self.path_bytes += name.len() as u64;
        self.limits.check_directory_bytes(self.path_bytes)?;
        // An entry with an impossible size fails alone, so it must not count against the others.
        if size <= self.largest_readable {
            self.total_bytes = self.total_bytes.saturating_add(size);
            self.limits.check_total_bytes(self.total_bytes)?;
        }
        let text = escape_invalid_utf8(name);
        let path: Arc<str> = without_idle_names(&text).into();
        if matches!(text, Cow::Owned(_)) {
            self.escaped_paths.push(path.clone());
        }
        self.listed.push(Listed { path, size, checksum, slot });
        Ok(())
    }

    /// Adds an entry whose name may start at a root of the archive's own.
    pub fn push_rooted(&mut self, slot: usize, name: &[u8], size: u64, checksum: Checksum) -> Result<()> {
        let relative = without_root(name);
        // Many entries can share one long run of slashes, so it counts towards the limit too.
        self.path_bytes += (name.len() - relative.len()) as u64;
        self.push(slot, relative, size, checksum)
    }

    /// Makes the paths unique, and gives the index of each. The last of several entries keeps their path,
    /// as it would if they were unpacked in order.
    pub fn finish(&mut self) -> HashMap<Arc<str>, usize> {
        let mut indices = HashMap::with_capacity(self.listed.len());
        let mut shadowed: Vec<usize> = self
            .listed
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| indices.insert(entry.path.clone(), index))
            .collect();
        shadowed.sort_unstable();
        for &index in &shadowed {
            let path = &mut self.listed[index].path;
            while indices.contains_key(path) {
                *path = numbered(path, index).into();
            }
            indices.insert(path.clone(), index);
        }
        let renamed = shadowed.iter().map(|&index| &self.listed[index].path);
        let fault = "an entry whose path a later one repeats is listed with a number";
        self.warnings.extend(Warning::for_paths(WarningKind::DuplicatePath, fault, renamed));
        let fault = "a name that is not UTF-8 is listed with %XX for its other bytes";
        self.warnings.extend(Warning::for_paths(WarningKind::NameEncoding, fault, &self.escaped_paths));
        indices
    }
}

/// Turns the backslashes that tools on Windows write into slashes.
pub(crate) fn with_slashes(name: &[u8]) -> Vec<u8> {
    // In Shift JIS the same byte can be the second half of a letter.
    let is_utf8 = str::from_utf8(name).is_ok();
    let separates = |at: usize| name[at] == b'\\' && (is_utf8 || at == 0 || name[at - 1].is_ascii());
    (0..name.len()).map(|at| if separates(at) { b'/' } else { name[at] }).collect()
}

pub(crate) fn without_root(name: &[u8]) -> &[u8] {
    &name[name.iter().take_while(|&&byte| byte == b'/').count()..]
}

fn escape_invalid_utf8(name: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(name) {
        return text.into();
    }
    let mut text = String::new();
    let mut after_invalid = false;
    for chunk in name.utf8_chunks() {
        // A backslash straight after an escaped byte is the second half of a letter in Shift JIS.
        match chunk.valid().strip_prefix('\\').filter(|_| after_invalid) {
            Some(rest) => text.extend(["%5C", rest]),
            None => text.push_str(chunk.valid()),
        }
        for byte in chunk.invalid() {
            // Writing to a string cannot fail.
            let _ = write!(text, "%{byte:02X}");
        }
        after_invalid = true;
    }
    text.into()
}

/// Drops `./` and doubled slashes. A leading slash and `..` stay, so that the path is seen to be unsafe.
fn without_idle_names(path: &str) -> Cow<'_, str> {
    let is_idle = |name: &str| name.is_empty() || name == ".";
    if !path.split('/').any(is_idle) {
        return path.into();
    }
    let root = path.starts_with('/').then_some("");
    root.into_iter().chain(path.split('/').filter(|name| !is_idle(name))).collect::<Vec<_>>().join("/").into()
}

/// `art/wall.gxt` becomes `art/wall~3.gxt`.
fn numbered(path: &str, number: usize) -> String {
    let dot = path.rfind('.').filter(|&dot| !path[dot..].contains('/'));
    let (stem, extension) = path.split_at(dot.unwrap_or(path.len()));
    format!("{stem}~{number}{extension}")
}

/// What an open archive shares with its entries and their readers.
pub(crate) struct Opened {
    pub source: Source,
    pub limits: Limits,
    pub directory: Box<dyn Directory>,
    pub listed: Vec<Listed>,
}

impl Opened {
    /// The bytes of the entry at `index`. A compressed entry must be within the limit.
    pub fn payload(&self, index: usize, wanted_from: u64) -> Result<Payload> {
        let entry = &self.listed[index];
        let payload = self.directory.payload(entry.slot, wanted_from)?;
        if matches!(payload, Payload::Packed { .. }) {
            self.limits.check_entry_bytes(entry.size)?;
        }
        Ok(payload)
    }
}
