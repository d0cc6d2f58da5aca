//! What every command needs.

use std::path::PathBuf;

use texkit::Limits;
use texkit_game::Store;
use texkit_game::tex_archive::NameEncoding;

use crate::console::Console;

pub struct Session {
    pub console: Console,
    pub limits: Limits,
    pub entry_limit: u64,
    pub name_encoding: NameEncoding,
}

impl Session {
    /// The inputs at `paths`, under the limits.
    pub fn store<'a>(&self, paths: impl IntoIterator<Item = &'a PathBuf>) -> Store {
        Store::at_all(paths.into_iter().flat_map(|path| crate::wildcards::expanded(path)))
            .with_limits(self.limits)
            .with_entry_limit(self.entry_limit)
            .with_name_encoding(self.name_encoding)
    }
}
