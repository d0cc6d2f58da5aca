//! An entry as `Read + Seek`.

use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use crate::directory::{Opened, Payload};
use crate::stream::Stream;
use crate::{Result, Source};

/// Reads an [`Entry`](crate::Entry) with little memory. It does not borrow the archive.
///
/// Reading all of it in order verifies its checksum: the read that reaches the end fails if that is wrong.
///
/// Seeking costs nothing until the next read. In a stored entry that read costs only its own bytes, and in
/// a PSARC only their blocks. Any other entry is unpacked up to the new position, from its start if the
/// position moved back.
///
/// [`Error::from`](crate::Error) turns its I/O errors back into this crate's, with their kind.
pub struct EntryReader {
    opened: Arc<Opened>,
    index: usize,
    /// The entry's bytes if they are stored, so that a seek does not open a VPK's part again.
    stored: Option<Source>,
    stream: Stream,
    /// Where the next read starts. After a seek, the stream is somewhere else.
    position: u64,
}

impl EntryReader {
    pub(crate) fn new(opened: Arc<Opened>, index: usize) -> Result<Self> {
        let payload = opened.payload(index, 0)?;
        let stored = match &payload {
            Payload::Stored(source) => Some(source.clone()),
            Payload::Packed { .. } => None,
        };
        let entry = &opened.listed[index];
        let stream = Stream::new(payload, entry.size, entry.checksum);
        Ok(Self { opened, index, stored, stream, position: 0 })
    }

    fn size(&self) -> u64 {
        self.opened.listed[self.index].size
    }

    /// Brings the stream to the reader's position, which must be inside the entry.
    fn move_stream(&mut self) -> Result<()> {
        let payload = match &self.stored {
            Some(source) => {
                let decoder = Box::new(source.tail(self.position).into_reader());
                Payload::Packed { decoder, start: self.position }
            }
            None => self.opened.payload(self.index, self.position)?,
        };
        let restarted = Stream::new(payload, self.size(), self.opened.listed[self.index].checksum);
        let current_is_nearer = (restarted.position()..=self.position).contains(&self.stream.position());
        if !current_is_nearer {
            self.stream = restarted;
        }
        self.stream.skip_to(self.position)
    }
}

impl Read for EntryReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position != self.stream.position() {
            if self.position >= self.size() {
                return Ok(0);
            }
            self.move_stream()?;
        }
        let result = self.stream.read(buffer);
        self.position = self.stream.position();
        result
    }
}

impl Seek for EntryReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.size().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        let out_of_range =
            || io::Error::new(io::ErrorKind::InvalidInput, "the position is negative or too large");
        self.position = position.ok_or_else(out_of_range)?;
        Ok(self.position)
    }
}

impl fmt::Debug for EntryReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EntryReader")
            .field("position", &self.position)
            .field("size", &self.size())
            .finish_non_exhaustive()
    }
}
