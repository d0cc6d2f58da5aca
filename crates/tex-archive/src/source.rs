//! Bytes that are read by position.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, fs};

use crate::{Error, ErrorKind, Result};

/// How much is moved at a time when a source is streamed.
pub(crate) const CHUNK_SIZE: u64 = 256 << 10;

/// Bytes that are read by position: a file, memory, any reader that can seek, or a range of another source.
///
/// A clone is cheap and shares the bytes. There is no cursor, so threads can read at the same time.
#[derive(Clone)]
pub struct Source {
    backing: Arc<Backing>,
    start: u64,
    len: u64,
    /// How many archives these bytes came out of.
    depth: u32,
}

enum Backing {
    Memory(Box<dyn AsRef<[u8]> + Send + Sync>),
    #[cfg(unix)]
    File(File),
    /// A reader has one cursor, so threads take turns.
    Reader(Mutex<Box<dyn ReadSeek>>),
    Joined(Source, Source),
}

trait ReadSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadSeek for T {}

impl Source {
    /// Opens the file at `path`. It must be a regular file, since a pipe cannot be read by position.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        // Opening a named pipe would wait for its writer, so the type is checked first.
        if !fs::metadata(&path)?.is_file() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "not a regular file"));
        }
        Self::from_file(File::open(path)?)
    }

    /// The whole of an open file, at the length that it has now.
    pub fn from_file(file: File) -> io::Result<Self> {
        #[cfg(unix)]
        {
            let len = file.metadata()?.len();
            Ok(Self::new(Backing::File(file), len))
        }
        #[cfg(not(unix))]
        Self::from_reader(file)
    }

    /// The whole of `reader`, at the length that it has now. It is dropped with the last source that uses it.
    pub fn from_reader(mut reader: impl Read + Seek + Send + 'static) -> io::Result<Self> {
        let len = reader.seek(SeekFrom::End(0))?;
        Ok(Self::new(Backing::Reader(Mutex::new(Box::new(reader))), len))
    }

    /// Bytes in memory, which are not copied.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        let len = bytes.as_ref().len() as u64;
        Self::new(Backing::Memory(Box::new(bytes)), len)
    }

    fn new(backing: Backing, len: u64) -> Self {
        Self { backing: Arc::new(backing), start: 0, len, depth: 0 }
    }

    /// The number of bytes.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no bytes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bytes in `range` as a source of their own. The range is cut to the bytes that exist.
    #[must_use]
    pub fn range(&self, range: Range<u64>) -> Self {
        let end = range.end.min(self.len);
        let start = range.start.min(end);
        Self { start: self.start + start, len: end - start, ..self.clone() }
    }

    /// Reads all the bytes into memory.
    pub fn read(&self) -> Result<Vec<u8>> {
        let no_memory = || Error::new(ErrorKind::Limit, format!("there is no memory for {} bytes", self.len));
        let len = usize::try_from(self.len).map_err(|_| no_memory())?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(len).map_err(|_| no_memory())?;
        bytes.resize(len, 0);
        self.read_exact_at(0, &mut bytes)?;
        Ok(bytes)
    }

    /// Fills `buffer` with the bytes from `offset` on, or fails if there are too few.
    pub fn read_exact_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.check_range(offset, buffer.len() as u64, "the data")?;
        let offset = self.start + offset;
        match &*self.backing {
            Backing::Memory(bytes) => {
                buffer.copy_from_slice(&(**bytes).as_ref()[offset as usize..][..buffer.len()]);
                Ok(())
            }
            #[cfg(unix)]
            Backing::File(file) => Ok(std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)?),
            Backing::Reader(reader) => {
                let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
                reader.seek(SeekFrom::Start(offset))?;
                Ok(reader.read_exact(buffer)?)
            }
            Backing::Joined(front, back) => {
                let from_front = front.len.saturating_sub(offset).min(buffer.len() as u64);
                let (first, second) = buffer.split_at_mut(from_front as usize);
                front.read_exact_at(offset.min(front.len), first)?;
                back.read_exact_at(offset.saturating_sub(front.len), second)
            }
        }
    }

    /// Writes all the bytes to `output`, a little at a time.
    pub fn copy_to(&self, mut output: impl Write) -> Result<()> {
        let mut buffer = vec![0; self.len.min(CHUNK_SIZE) as usize];
        let mut offset = 0;
        while offset < self.len {
            let chunk = &mut buffer[..(self.len - offset).min(CHUNK_SIZE) as usize];
            self.read_exact_at(offset, chunk)?;
            output.write_all(chunk)?;
            offset += chunk.len() as u64;
        }
        Ok(())
    }

    /// Exactly `length` bytes at `offset`. If the source ends sooner, the error calls them `what`.
    pub(crate) fn section(&self, offset: u64, length: u64, what: &str) -> Result<Self> {
        self.check_range(offset, length, what)?;
        Ok(self.range(offset..offset + length))
    }

    fn check_range(&self, offset: u64, length: u64, what: &str) -> Result<()> {
        match offset.checked_add(length) {
            Some(end) if end <= self.len => Ok(()),
            _ => Err(Error::truncated(what, offset, length, self.len)),
        }
    }

    /// The bytes from `offset` to the end.
    pub(crate) fn tail(&self, offset: u64) -> Self {
        self.range(offset..self.len)
    }

    /// Whether `magic` stands at `offset`.
    pub(crate) fn has_at(&self, offset: u64, magic: &[u8]) -> Result<bool> {
        Ok(self.range(offset..offset.saturating_add(magic.len() as u64)).read()? == magic)
    }

    pub(crate) fn followed_by(self, back: Self) -> Self {
        if self.is_empty() {
            return back;
        }
        let len = self.len + back.len;
        Self::new(Backing::Joined(self, back), len)
    }

    pub(crate) fn depth(&self) -> u32 {
        self.depth
    }

    pub(crate) fn with_depth(self, depth: u32) -> Self {
        Self { depth, ..self }
    }

    pub(crate) fn into_reader(self) -> SourceReader {
        SourceReader { source: self, position: 0 }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("len", &self.len).finish_non_exhaustive()
    }
}

/// Reads a source from its start.
pub(crate) struct SourceReader {
    source: Source,
    position: u64,
}

impl SourceReader {
    pub fn position(&self) -> u64 {
        self.position
    }
}

impl Read for SourceReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (self.source.len - self.position).min(buffer.len() as u64) as usize;
        self.source.read_exact_at(self.position, &mut buffer[..count])?;
        self.position += count as u64;
        Ok(count)
    }
}
