//! Valve's VPK: a tree of extensions, folders and names, with data in the same file or in numbered parts.

mod header;
mod parts;
mod read;
mod rewrite;
mod write;

use std::io::Write;

use crate::directory::{Directory, Payload, Replacement};
use crate::{Result, VpkVersion, Warning};

pub(crate) use header::starts_with_tree;
pub use parts::vpk_directory_name;
pub(crate) use read::Vpk;
pub(crate) use write::write;

impl Directory for Vpk {
    fn payload(&self, slot: usize, _wanted_from: u64) -> Result<Payload> {
        let file = &self.files[slot];
        Ok(Payload::Stored(self.preload(file)?.followed_by(self.body(file.record)?)))
    }

    fn rewrite(&self, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<Vec<Warning>> {
        rewrite::rewrite(self, replacements, output)
    }

    fn ignores_case(&self) -> bool {
        true
    }

    fn vpk_version(&self) -> Option<VpkVersion> {
        Some(self.header.version)
    }

    fn part_names(&self) -> Vec<String> {
        self.used_part_names()
    }
}
