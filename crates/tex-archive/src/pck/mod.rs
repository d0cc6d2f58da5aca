//! Godot's pack: a directory of paths, offsets and MD5s, alone or at the end of an executable.

mod executable;
mod header;
mod patch;
mod read;
mod rewrite;

use std::io::Write;

use crate::directory::{Directory, PatchFile, Payload, Replacement};
use crate::{Result, Warning};

pub(crate) use executable::locate;
pub(crate) use patch::write_new;
pub(crate) use read::Pck;

impl Directory for Pck {
    fn payload(&self, slot: usize, _wanted_from: u64) -> Result<Payload> {
        self.data(slot).map(Payload::Stored)
    }

    fn rewrite(&self, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<Vec<Warning>> {
        rewrite::rewrite(self, replacements, output)
    }

    fn write_patch(&self, files: &[PatchFile<'_>], output: &mut dyn Write) -> Result<()> {
        patch::write(self, files, output)
    }
}
