//! The files that go into an archive.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufWriter, Write};

use crate::checksum::Observed;
use crate::name::readable;
use crate::{Error, ErrorKind, NameEncoding, Result, Source};

type Open<'a> = dyn Fn() -> io::Result<Source> + Send + Sync + 'a;

/// The files that go into an archive, by their names in it. The order of insertion does not matter.
///
/// A name is text, or bytes from [`Entry::name`](crate::Entry::name) or
/// [`from_file_path`](crate::from_file_path). For a rewrite it may also be an
/// [`Entry::path`](crate::Entry::path).
#[derive(Default)]
pub struct Contents<'a> {
    files: BTreeMap<Vec<u8>, Box<Open<'a>>>,
}

impl<'a> Contents<'a> {
    /// No files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, in place of any earlier one with exactly this name.
    pub fn insert(&mut self, name: impl AsRef<[u8]>, source: Source) {
        self.insert_with(name, move || Ok(source.clone()));
    }

    /// Adds a file that is opened only while it is needed, so that few are open at a time. `open` may be
    /// called more than once. Writing fails if it does not give the same bytes each time.
    pub fn insert_with(
        &mut self,
        name: impl AsRef<[u8]>,
        open: impl Fn() -> io::Result<Source> + Send + Sync + 'a,
    ) {
        self.files.insert(name.as_ref().to_vec(), Box::new(open));
    }

    /// The number of files.
    pub fn len(&self) -> usize {
        self.files.len()
    }

    /// Whether there are no files.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The files in the order of their names.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Content<'_>> {
        self.files.iter().map(|(name, open)| Content { name, open: &**open })
    }
}

impl fmt::Debug for Contents<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(Content::path)).finish()
    }
}

/// One file of [`Contents`].
#[derive(Clone, Copy)]
pub(crate) struct Content<'a> {
    pub name: &'a [u8],
    open: &'a Open<'a>,
}

/// The size and CRC of a [`Content`]. Most formats put these before the data, so a writer reads each file
/// twice: once for its fingerprint, and once to copy it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fingerprint {
    pub size: u64,
    pub crc: u32,
}

impl<'a> Content<'a> {
    /// The name as text, for messages.
    pub fn path(self) -> Cow<'a, str> {
        readable(self.name, NameEncoding::default())
    }

    pub fn open(self) -> Result<Source> {
        (self.open)().map_err(|error| Error::from(error).within(self.path()))
    }

    pub fn fingerprint(self) -> Result<Fingerprint> {
        self.copy_to(io::sink())
    }

    pub fn copy_to(self, output: impl Write) -> Result<Fingerprint> {
        let source = self.open()?;
        let mut hasher = crc32fast::Hasher::new();
        source.copy_to(Observed { output, observe: |bytes: &[u8]| hasher.update(bytes) })?;
        Ok(Fingerprint { size: source.len(), crc: hasher.finalize() })
    }

    /// Copies the file, and fails if it has changed since `fingerprint` was taken.
    pub fn copy_unchanged(self, fingerprint: Fingerprint, output: impl Write) -> Result<()> {
        if self.copy_to(output)? == fingerprint {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Io, "it changed while the archive was being written").within(self.path()))
    }

    /// The error for a file that cannot go into the archive.
    pub fn refusal(self, reason: impl fmt::Display) -> Error {
        Error::request(reason.to_string()).within(self.path())
    }
}

/// Gathers the many small writes of `write`.
pub(crate) fn buffered<T>(output: impl Write, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut output = BufWriter::with_capacity(64 << 10, output);
    let value = write(&mut output)?;
    output.flush()?;
    Ok(value)
}
