//! The list of entries, as it is collected from a directory.

use std::collections::HashMap;
use std::sync::Arc;

use crate::checksum::Checksum;
use crate::name::{numbered, readable, segments, with_slashes, without_empty_segments, without_root};
use crate::{Limits, NameEncoding, Options, Result, Source, Warning, WarningKind};

/// What is listed of one entry.
pub(crate) struct Listed {
    pub name: Arc<[u8]>,
    /// If the name is UTF-8, this is the same text in the same allocation.
    pub path: Arc<str>,
    pub size: u64,
    pub checksum: Checksum,
    pub slot: usize,
}

impl Listed {
    fn has_utf8_name(&self) -> bool {
        *self.name == *self.path.as_bytes()
    }
}

/// The index of the entry for each name and for each path. A key never means two entries: a path is UTF-8,
/// and a name that is UTF-8 is its own entry's path.
pub(crate) type Lookup = HashMap<Arc<[u8]>, usize>;

/// Collects the entries while a directory is parsed, and checks them against the limits.
pub(crate) struct Listing {
    pub listed: Vec<Listed>,
    pub warnings: Vec<Warning>,
    pub limits: Limits,
    /// The encoding that the user chose.
    chosen_encoding: NameEncoding,
    /// The encoding of paths: the chosen one, or else the format's default.
    path_encoding: NameEncoding,
    name_bytes: u64,
    total_bytes: u64,
    /// No entry above this size can be read, whether it is stored, compressed or in a VPK's part.
    largest_readable: u64,
}

impl Listing {
    pub fn new(source: &Source, options: &Options) -> Self {
        Self {
            listed: Vec::new(),
            warnings: Vec::new(),
            limits: options.limits,
            chosen_encoding: options.name_encoding,
            path_encoding: options.name_encoding,
            name_bytes: 0,
            total_bytes: 0,
            largest_readable: source.len().max(options.limits.entry_bytes()).max(1 << 33),
        }
    }

    /// Sets the encoding of paths for when the user chose none.
    pub fn set_default_encoding(&mut self, encoding: NameEncoding) {
        if self.chosen_encoding == NameEncoding::default() {
            self.path_encoding = encoding;
        }
    }

    /// Turns backslashes into slashes. A format's default encoding is often wrong, so it plays no part.
    pub fn with_slashes(&self, name: &[u8]) -> Vec<u8> {
        with_slashes(name, self.chosen_encoding).into_owned()
    }

    pub fn push(&mut self, slot: usize, name: &[u8], size: u64, checksum: Checksum) -> Result<()> {
        self.limits.check_entries(self.listed.len() as u64 + 1)?;
        self.name_bytes += name.len() as u64;
        self.limits.check_directory_bytes(self.name_bytes)?;
        // An entry with an impossible size fails alone, so it must not count against the others.
        if size <= self.largest_readable {
            self.total_bytes = self.total_bytes.saturating_add(size);
            self.limits.check_total_bytes(self.total_bytes)?;
        }
        let (name, path) = self.name_and_path(&without_empty_segments(name));
        self.listed.push(Listed { name, path, size, checksum, slot });
        Ok(())
    }

    /// Adds an entry of a format in which a leading slash means the archive's own root.
    pub fn push_rooted(&mut self, slot: usize, name: &[u8], size: u64, checksum: Checksum) -> Result<()> {
        let relative = without_root(name);
        // Many entries can share one long run of slashes, so it counts towards the limit too.
        self.name_bytes += (name.len() - relative.len()) as u64;
        self.push(slot, relative, size, checksum)
    }

    fn name_and_path(&self, name: &[u8]) -> (Arc<[u8]>, Arc<str>) {
        let path: Arc<str> = readable(name, self.path_encoding).into();
        let name = if name == path.as_bytes() { path.clone().into() } else { name.into() };
        (name, path)
    }

    /// Makes the names and the paths unique.
    pub fn finish(&mut self) -> Lookup {
        let mut lookup = Lookup::with_capacity(self.listed.len());
        let mut renamed = self.number_repeated_names(&mut lookup);
        renamed.extend(self.number_repeated_paths(&mut lookup));

        let renamed = renamed.iter().map(|&index| &self.listed[index].path);
        let fault = "an entry whose path another one repeats is listed with a number";
        self.warnings.extend(Warning::for_paths(WarningKind::DuplicatePath, fault, renamed));

        let is_undecoded = |entry: &&Listed| {
            !entry.has_utf8_name()
                && segments(&entry.name).any(|segment| self.path_encoding.decode(segment).is_none())
        };
        let undecoded = self.listed.iter().filter(is_undecoded).map(|entry| &entry.path);
        let fault = "a name in an unknown encoding is listed with %XX for its bytes";
        self.warnings.extend(Warning::for_paths(WarningKind::NameEncoding, fault, undecoded));
        lookup
    }

    /// The last of several entries keeps their name, as it would if they were unpacked in order.
    fn number_repeated_names(&mut self, lookup: &mut Lookup) -> Vec<usize> {
        let names = self.listed.iter().map(|entry| entry.name.clone()).enumerate();
        let mut shadowed: Vec<usize> = names.filter_map(|(index, name)| lookup.insert(name, index)).collect();
        shadowed.sort_unstable();
        for &index in &shadowed {
            let (name, path) = self.name_and_path(&unused_key(&self.listed[index].name, index, lookup));
            lookup.insert(name.clone(), index);
            self.listed[index].name = name;
            self.listed[index].path = path;
        }
        shadowed
    }

    /// Two names in different encodings can read the same. The one in UTF-8 keeps the path.
    fn number_repeated_paths(&mut self, lookup: &mut Lookup) -> Vec<usize> {
        let mut renamed = Vec::new();
        for (index, entry) in self.listed.iter_mut().enumerate().filter(|(_, entry)| !entry.has_utf8_name()) {
            if lookup.contains_key(entry.path.as_bytes()) {
                entry.path =
                    String::from_utf8_lossy(&unused_key(entry.path.as_bytes(), index, lookup)).into();
                renamed.push(index);
            }
            lookup.insert(entry.path.clone().into(), index);
        }
        renamed
    }
}

fn unused_key(taken: &[u8], number: usize, lookup: &Lookup) -> Vec<u8> {
    let mut key = numbered(taken, number);
    while lookup.contains_key(&key[..]) {
        key = numbered(&key, number);
    }
    key
}
