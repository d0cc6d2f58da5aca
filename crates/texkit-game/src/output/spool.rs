//! Keeping the entries of archives until each is written as a whole.

use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tex_archive::Source;

use crate::input::Asset;
use crate::system::{Files, Scratch, locked, paths};

/// An entry up to this long is made in memory before it is added.
const MOST_IN_MEMORY: usize = 16 << 20;

/// The bytes of an entry that waits for its archive.
pub enum Waiting {
    Spooled(Range<u64>),
    /// They are an input's, unchanged.
    Input(Asset),
}

/// One file without a name that holds all waiting entries.
pub struct Spool {
    files: Files,
    /// It lies near the output, since the system's folder for such files may be small or in memory.
    near: Option<PathBuf>,
    file: Mutex<Option<Box<dyn Scratch>>>,
}

impl Spool {
    pub fn new(files: &Files, near: Option<&Path>) -> Self {
        Self { files: files.clone(), near: near.map(PathBuf::from), file: Mutex::default() }
    }

    fn scratch(&self) -> io::Result<Box<dyn Scratch>> {
        let mut folders = self.near.iter().flat_map(|path| path.ancestors()).map(paths::or_here);
        self.files.scratch(folders.find(|folder| self.files.is_folder(folder)))
    }

    /// Something to write an entry to, at any pace, before it is added.
    pub fn draft(&self) -> Draft<'_> {
        Draft { spool: self, start: Vec::new(), rest: None }
    }

    /// All that has been added.
    pub fn source(&self) -> io::Result<Source> {
        locked(&self.file).as_mut().map_or(Ok(Source::from_bytes([])), |file| file.source())
    }
}

/// An entry that is being written. Its start is in memory, and the rest in a file of its own.
pub struct Draft<'a> {
    spool: &'a Spool,
    start: Vec<u8>,
    rest: Option<Box<dyn Scratch>>,
}

impl Draft<'_> {
    /// Adds it to the spool.
    pub fn finish(self) -> io::Result<Waiting> {
        let mut file = locked(&self.spool.file);
        let file = match &mut *file {
            Some(file) => file,
            none => none.insert(self.spool.scratch()?),
        };
        // A write that failed may have left a part of its entry, so the file itself tells where it ends.
        let start = file.source()?.len();
        file.write_all(&self.start)?;
        let mut length = self.start.len() as u64;
        if let Some(mut rest) = self.rest {
            let rest = rest.source()?;
            rest.copy_to(&mut *file).map_err(io::Error::other)?;
            length += rest.len();
        }
        Ok(Waiting::Spooled(start..start + length))
    }
}

impl Write for Draft<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.rest {
            Some(rest) => rest.write(bytes),
            None if self.start.len() + bytes.len() <= MOST_IN_MEMORY => self.start.write(bytes),
            None => self.rest.insert(self.spool.scratch()?).write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
