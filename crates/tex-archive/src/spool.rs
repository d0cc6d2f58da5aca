//! Room for bytes whose length must be known before they are used.

use std::fs::File;
use std::io::{self, Write};

use crate::{Error, Limits, Result, Source};

/// Collects bytes in memory, and moves them to a temporary file when they grow large. The file has no
/// name, so the system removes it however the process ends.
pub(crate) struct Spool {
    pending: Vec<u8>,
    file: Option<File>,
    len: u64,
    /// The most bytes that stay in memory.
    capacity: u64,
}

impl Spool {
    pub fn new(limits: Limits) -> Self {
        Self { pending: Vec::new(), file: None, len: 0, capacity: limits.buffer_bytes() }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn into_source(mut self) -> Result<Source> {
        if self.file.is_some() {
            self.spill()?;
        }
        Ok(match self.file {
            Some(file) => Source::from_file(file)?,
            None => Source::from_bytes(self.pending),
        })
    }

    fn spill(&mut self) -> Result<()> {
        let explain = |error| Error::from(error).within("a temporary file");
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(tempfile::tempfile().map_err(explain)?),
        };
        file.write_all(&self.pending).map_err(explain)?;
        self.pending.clear();
        Ok(())
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if (self.pending.len() + bytes.len()) as u64 > self.capacity {
            self.spill()?;
        }
        self.pending.extend_from_slice(bytes);
        self.len += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
