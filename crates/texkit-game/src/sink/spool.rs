//! Keeping the entries of archives until each is written as a whole.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tex_archive::Source;

use crate::names;

/// An entry up to this long is made in memory before it is added.
const MOST_IN_MEMORY: usize = 16 << 20;

/// One file without a name, which no fault can leave behind.
pub struct Spool {
    /// It lies near the output, since the system's folder for such files may be small or in memory.
    near: Option<PathBuf>,
    file: Mutex<Option<File>>,
}

impl Spool {
    pub fn near(path: Option<&Path>) -> Self {
        Self { near: path.map(PathBuf::from), file: Mutex::default() }
    }

    fn folder(&self) -> PathBuf {
        let folder = self
            .near
            .iter()
            .flat_map(|path| path.ancestors())
            .map(names::or_here)
            .find(|folder| folder.is_dir());
        folder.map_or_else(std::env::temp_dir, PathBuf::from)
    }

    /// Something to write an entry to, at any pace, before it is added.
    pub fn draft(&self) -> tempfile::SpooledTempFile {
        tempfile::spooled_tempfile_in(MOST_IN_MEMORY, self.folder())
    }

    pub fn add(&self, mut draft: tempfile::SpooledTempFile) -> io::Result<Range<u64>> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let file = match &mut *file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(self.folder())?),
        };
        let start = draft.rewind().and_then(|()| file.seek(SeekFrom::End(0)))?;
        let length = io::copy(&mut draft, file)?;
        file.flush().map(|()| start..start + length)
    }

    /// All that has been added.
    pub fn source(&self) -> io::Result<Source> {
        let file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.as_ref().map_or(Ok(Source::from_bytes([])), |file| Source::from_file(file.try_clone()?))
    }
}
