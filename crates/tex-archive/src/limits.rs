//! Bounds on what an archive can make this crate allocate or loop over.

use crate::{Error, ErrorKind, Remedy, Result};

/// Bounds on what an archive can make this crate allocate or loop over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    entries: u64,
    entry_bytes: u64,
    total_bytes: u64,
    directory_bytes: u64,
    depth: u32,
    buffer_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            entries: 1 << 20,
            entry_bytes: 1 << 30,
            total_bytes: 1 << 38,
            directory_bytes: 1 << 28,
            depth: 4,
            buffer_bytes: if cfg!(target_family = "wasm") { u64::MAX } else { 16 << 20 },
        }
    }
}

impl Limits {
    /// Sets the most entries of one archive. The default of 2^20 keeps a listing to a few hundred MiB.
    #[must_use]
    pub const fn with_entries(self, entries: u64) -> Self {
        Self { entries, ..self }
    }

    /// Sets the most bytes of an entry that is compressed or is read into memory. The default of 1 GiB
    /// holds 16384x16384 RGBA8. A stored entry of any size can be streamed. An addon in LZMA counts
    /// as one entry.
    #[must_use]
    pub const fn with_entry_bytes(self, entry_bytes: u64) -> Self {
        Self { entry_bytes, ..self }
    }

    /// Sets the most unpacked bytes of all entries of one archive. The default is 256 GiB. This bounds
    /// the work where many entries share the same few bytes.
    #[must_use]
    pub const fn with_total_bytes(self, total_bytes: u64) -> Self {
        Self { total_bytes, ..self }
    }

    /// Sets the most bytes of a directory, and of all its paths. The default of 256 MiB gives 256 bytes
    /// to each of the most entries.
    #[must_use]
    pub const fn with_directory_bytes(self, directory_bytes: u64) -> Self {
        Self { directory_bytes, ..self }
    }

    /// Sets the most archives that may lie one within another, the outermost included. The default
    /// of 4 holds a gzipped file in a PSARC in a zip, and one more level.
    #[must_use]
    pub const fn with_depth(self, depth: u32) -> Self {
        Self { depth, ..self }
    }

    /// Sets the most bytes that are buffered in memory, such as a nested archive that had to be unpacked.
    /// More go into a temporary file without a name, so `u64::MAX` keeps this crate off the file system.
    /// The default is 16 MiB, which holds most textures. On WebAssembly it is `u64::MAX`.
    #[must_use]
    pub const fn with_buffer_bytes(self, buffer_bytes: u64) -> Self {
        Self { buffer_bytes, ..self }
    }

    /// The most bytes that are buffered in memory.
    pub(crate) const fn buffer_bytes(self) -> u64 {
        self.buffer_bytes
    }

    /// The most entries of one archive.
    pub const fn entries(self) -> u64 {
        self.entries
    }

    /// The most bytes of an entry that is compressed or is read into memory.
    pub(crate) const fn entry_bytes(self) -> u64 {
        self.entry_bytes
    }

    pub(crate) fn check_entries(self, count: u64) -> Result<()> {
        check(count, self.entries, "entries in one archive", Remedy::RaiseEntryLimit)
    }

    pub(crate) fn check_entry_bytes(self, bytes: u64) -> Result<()> {
        check(bytes, self.entry_bytes, "unpacked bytes of one entry", Remedy::RaiseEntryBytesLimit)
    }

    pub(crate) fn check_total_bytes(self, bytes: u64) -> Result<()> {
        check(bytes, self.total_bytes, "unpacked bytes in one archive", Remedy::RaiseTotalBytesLimit)
    }

    pub(crate) fn check_directory_bytes(self, bytes: u64) -> Result<()> {
        check(bytes, self.directory_bytes, "bytes for one directory", Remedy::RaiseDirectoryBytesLimit)
    }

    pub(crate) fn check_depth(self, depth: u32) -> Result<()> {
        check(depth.into(), self.depth.into(), "archives one within another", Remedy::RaiseDepthLimit)
    }
}

fn check(wanted: u64, limit: u64, what: &str, remedy: Remedy) -> Result<()> {
    if wanted <= limit {
        return Ok(());
    }
    Err(Error::new(ErrorKind::Limit, format!("{wanted} {what} are over the limit of {limit}"))
        .with_remedy(remedy))
}
