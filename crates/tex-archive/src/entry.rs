//! One file of an archive, and the ways to read it.

use std::fmt;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use crate::checksum::Verifier;
use crate::directory::{Opened, Payload};
use crate::listing::Listed;
use crate::source::CHUNK_SIZE;
use crate::spool::Spool;
use crate::stream::Stream;
use crate::{EntryReader, PathFault, Result, Source, to_file_path};

/// One file of an [`Archive`](crate::Archive).
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    opened: &'a Arc<Opened>,
    index: usize,
}

impl<'a> Entry<'a> {
    pub(crate) fn new(opened: &'a Arc<Opened>, index: usize) -> Self {
        Self { opened, index }
    }

    fn listed(self) -> &'a Listed {
        &self.opened.listed[self.index]
    }

    /// Its place among [`Archive::entries`](crate::Archive::entries).
    pub fn index(self) -> usize {
        self.index
    }

    /// Its name in the archive's own encoding, with `/` between folders and without Godot's `res://`.
    /// Give this to [`Contents`](crate::Contents), so that a mod has the bytes that the game asks for.
    pub fn name(self) -> &'a [u8] {
        &self.listed().name
    }

    /// A relative path under which it can be written on any system. See [`to_file_path`].
    pub fn file_path(self) -> Result<String, PathFault> {
        to_file_path(self.name(), self.opened.name_encoding)
    }

    /// Its [name](Self::name) as readable text.
    ///
    /// A hostile archive can put anything here, `..` and a leading `/` included. To write a file, use
    /// [`Self::file_path`].
    pub fn path(self) -> &'a str {
        &self.listed().path
    }

    /// Its unpacked size in bytes, as the directory states it.
    pub fn size(self) -> u64 {
        self.listed().size
    }

    /// Reads it into memory, and verifies its checksum if the archive has one.
    pub fn read(self) -> Result<Vec<u8>> {
        let payload = self.opened.payload(self.index, 0)?;
        self.opened.limits.check_entry_bytes(self.size())?;
        match payload {
            Payload::Stored(source) => {
                let bytes = source.read()?;
                let mut verifier = Verifier::new(self.listed().checksum);
                verifier.update(&bytes);
                verifier.verify().map(|()| bytes)
            }
            payload => self.stream(payload).into_bytes(),
        }
    }

    /// Reads the bytes in `range`, which is cut to the entry's size. No checksum is verified.
    ///
    /// A stored entry costs only those bytes, and one of a PSARC only their blocks. Any other is unpacked
    /// up to the range's end. CRILAYLA is unpacked whole, unless the range is in its first 256 bytes.
    pub fn read_range(self, range: Range<u64>) -> Result<Vec<u8>> {
        let end = range.end.min(self.size());
        let wanted = range.start.min(end)..end;
        let length = wanted.end - wanted.start;
        let payload = self.opened.payload(self.index, wanted.start)?;
        self.opened.limits.check_entry_bytes(length)?;
        match payload {
            Payload::Stored(source) => source.range(wanted).read(),
            payload => {
                let mut stream = Stream::up_to(payload, wanted.end);
                stream.skip_to(wanted.start)?;
                stream.into_bytes()
            }
        }
    }

    /// Opens it as `Read + Seek`, so that a parser can fetch only what it needs, such as one mip of a texture.
    pub fn reader(self) -> Result<EntryReader> {
        EntryReader::new(self.opened.clone(), self.index)
    }

    /// Its bytes as a source, for opening an archive within this one.
    ///
    /// A stored entry is not copied, and its checksum is not verified. A compressed one is unpacked and
    /// verified: into memory up to [a limit](crate::Limits::with_buffer_bytes), and beyond that
    /// into a temporary file.
    pub fn to_source(self) -> Result<Source> {
        let source = match self.opened.payload(self.index, 0)? {
            Payload::Stored(source) => source,
            payload => {
                let mut spool = Spool::new(self.opened.limits);
                io::copy(&mut self.stream(payload), &mut spool)?;
                spool.into_source()?
            }
        };
        Ok(source.with_depth(self.opened.source.depth() + 1))
    }

    /// Whether it holds exactly the bytes of `other`. An unreadable entry counts as different.
    pub(crate) fn has_bytes(self, other: &Source) -> Result<bool> {
        if self.size() != other.len() {
            return Ok(false);
        }
        let Ok(mut reader) = self.reader() else { return Ok(false) };
        let mut own = vec![0; other.len().min(CHUNK_SIZE) as usize];
        for start in (0..other.len()).step_by(CHUNK_SIZE as usize) {
            let expected = other.range(start..start + CHUNK_SIZE).read()?;
            let own = &mut own[..expected.len()];
            if reader.read_exact(own).is_err() || *own != expected {
                return Ok(false);
            }
        }
        // An empty entry's checksum is not checked until its end is read.
        Ok(reader.read(&mut [0]).is_ok())
    }

    fn stream(self, payload: Payload) -> Stream {
        Stream::new(payload, self.size(), self.listed().checksum)
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entry").field("path", &self.path()).field("size", &self.size()).finish()
    }
}
