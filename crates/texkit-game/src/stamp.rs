//! Noticing that another program has changed a file which is being edited.

use std::fs::{self, File};
use std::path::Path;
use std::time::SystemTime;

use file_id::FileId;

use crate::names;

/// What changes whenever a file is written or replaced. Take it before reading the file.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct Stamp {
    id: Option<FileId>,
    length: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some(Self {
            id: file_id::get_file_id(path).ok(),
            length: found.len(),
            modified: found.modified().ok(),
        })
    }
}

/// Keeps other runs from changing the files beside `path`, until the result is dropped.
///
/// The folder is locked because a file that is replaced takes its lock with it. Where folders cannot be locked, as
/// on Windows, only the moment between comparing a stamp and renaming is unguarded.
pub fn lock_folder_of(path: &Path) -> Option<File> {
    File::open(names::folder_of(path)).ok().filter(|folder| folder.lock().is_ok())
}
