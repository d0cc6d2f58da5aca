//! Keeping some archives open, and no more than a process may.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use tex_archive::{Archive, Limits, NameEncoding, Options, Source};

use crate::report::Result;
use crate::system::locked;

/// How many archives stay open. A folder of addons may have more than a process is allowed files.
const OPEN_ARCHIVES: usize = 16;

/// Opens the archives of one store, and keeps open those that it opened last.
#[derive(Clone, Debug, Default)]
pub struct Opener {
    pub limits: Limits,
    pub name_encoding: NameEncoding,
    recent: Arc<Mutex<VecDeque<Arc<Archive>>>>,
}

impl Opener {
    pub fn new(limits: Limits, name_encoding: NameEncoding) -> Self {
        Self { limits, name_encoding, recent: Arc::default() }
    }

    pub fn open(&self, source: Source, options: Options) -> Result<Arc<Archive>> {
        let archive = Arc::new(Archive::new(
            source,
            &options.with_limits(self.limits).with_name_encoding(self.name_encoding),
        )?);
        let mut recent = locked(&self.recent);
        recent.truncate(OPEN_ARCHIVES - 1);
        recent.push_front(archive.clone());
        Ok(archive)
    }

    /// Closes every archive that nobody is reading. Windows does not let a file be replaced while it is open.
    pub fn close_all(&self) {
        locked(&self.recent).clear();
    }
}
