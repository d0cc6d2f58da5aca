//! A file's bytes as parsers see them: in memory, or fetched from a reader as they are needed.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use crate::{Error, Limits, Result};

/// The bytes of one file. Parsers are written once against this, and so read only what they look at.
#[derive(Clone, Copy)]
pub struct Input<'a>(Place<'a>);

#[derive(Clone, Copy)]
enum Place<'a> {
    Memory(&'a [u8]),
    Reader(&'a dyn Fetch),
}

impl<'a> From<&'a [u8]> for Input<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self(Place::Memory(bytes))
    }
}

impl<'a> Input<'a> {
    /// The length of the file.
    pub fn length(self) -> usize {
        match self.0 {
            Place::Memory(bytes) => bytes.len(),
            Place::Reader(fetcher) => fetcher.length(),
        }
    }

    /// The bytes in `range`, which must lie inside the file. Bytes in memory are borrowed, and never fail.
    pub fn get(self, range: Range<usize>) -> Result<Cow<'a, [u8]>> {
        match self.0 {
            Place::Memory(bytes) => Ok(Cow::Borrowed(&bytes[range])),
            Place::Reader(fetcher) => fetcher.fetch(range).map(Cow::Owned),
        }
    }

    /// The first `most` bytes of `range`, or all of them if it is shorter.
    pub fn start_of(self, range: Range<usize>, most: usize) -> Result<Cow<'a, [u8]>> {
        self.get(range.start..range.start + range.len().min(most))
    }

    /// The first bytes of the file: enough to tell its container, or what is mistaken for one.
    pub fn head(self) -> Result<Cow<'a, [u8]>> {
        self.start_of(0..self.length(), 32)
    }

    /// The bytes in `range` as a file of their own, for a decoder that takes a reader.
    pub fn section(self, range: Range<usize>) -> impl Read + Seek + use<'a> {
        Section { input: self, range, position: 0 }
    }

    /// Runs `work` on the first `length` bytes of `reader`.
    ///
    /// A failure to read is the result whatever `work` makes of it, so it is never taken for a damaged file.
    pub(crate) fn fetching<T>(
        reader: &mut dyn ReadSeek,
        length: usize,
        limits: Limits,
        work: impl FnOnce(Input<'_>) -> Result<T>,
    ) -> Result<T> {
        let state = State { reader, buffer: Vec::new(), buffer_start: 0, failure: None };
        let fetcher = Fetcher { length, limits, state: RefCell::new(state) };
        let result = work(Input(Place::Reader(&fetcher)));
        fetcher.state.into_inner().failure.map_or(result, Err)
    }
}

pub(crate) trait ReadSeek: Read + Seek {}

impl<R: Read + Seek> ReadSeek for R {}

/// Hides the lifetime of a [`Fetcher`]'s reader, and keeps its code out of programs that have no reader.
trait Fetch {
    fn length(&self) -> usize;
    fn fetch(&self, range: Range<usize>) -> Result<Vec<u8>>;
}

/// A request of at most this many bytes is a record, such as one row of a table.
const RECORD_BYTES: usize = 32;
const MOST_READ_AHEAD: usize = 1 << 16;

struct Fetcher<'r> {
    length: usize,
    limits: Limits,
    state: RefCell<State<'r>>,
}

struct State<'r> {
    reader: &'r mut dyn ReadSeek,
    /// What was read for the last record, from `buffer_start` on.
    buffer: Vec<u8>,
    buffer_start: usize,
    failure: Option<Error>,
}

impl Fetch for Fetcher<'_> {
    fn length(&self) -> usize {
        self.length
    }

    /// Records that follow each other are read ahead in doubling steps, so that a table takes few
    /// calls. Anything else is read exactly, so that the texels between records are never touched.
    fn fetch(&self, range: Range<usize>) -> Result<Vec<u8>> {
        let state = &mut *self.state.borrow_mut();
        if range.is_empty() || range.len() > RECORD_BYTES {
            self.limits.check_texture_bytes(range.len() as u64)?;
            return state.read(range);
        }
        let held = state.buffer_start..state.buffer_start + state.buffer.len();
        if range.start < held.start || range.end > held.end {
            let follows = (held.start..=held.end.saturating_add(RECORD_BYTES)).contains(&range.start);
            let ahead = if follows { (2 * held.len()).min(MOST_READ_AHEAD) } else { 0 };
            let end = range.start + ahead.min(self.length - range.start).max(range.len());
            (state.buffer, state.buffer_start) = (state.read(range.start..end)?, range.start);
        }
        Ok(state.buffer[range.start - state.buffer_start..][..range.len()].to_vec())
    }
}

impl State<'_> {
    fn read(&mut self, range: Range<usize>) -> Result<Vec<u8>> {
        let mut bytes = bytemuck::allocation::try_zeroed_vec(range.len())
            .map_err(|()| crate::limits::no_memory(range.len()))?;
        let start = range.start as u64;
        match self.reader.seek(SeekFrom::Start(start)).and_then(|_| self.reader.read_exact(&mut bytes)) {
            Ok(()) => Ok(bytes),
            Err(cause) => {
                let action = format!("cannot read {} bytes at offset {start}", range.len());
                Err(self.failure.insert(Error::from(cause).within(action).at(start)).clone())
            }
        }
    }
}

struct Section<'a> {
    input: Input<'a>,
    range: Range<usize>,
    position: u64,
}

impl Read for Section<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let start = self.range.start + self.position.min(self.range.len() as u64) as usize;
        let bytes = self.input.start_of(start..self.range.end, out.len())?;
        out[..bytes.len()].copy_from_slice(&bytes);
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }
}

impl Seek for Section<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => (self.range.len() as u64).checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
