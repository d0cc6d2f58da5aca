//! Zip, as PKWARE's APPNOTE gives it. The central directory is trusted over the local headers.
//!
//! A zip is rewritten record by record, so the records are parsed here and not by a zip library.

pub(crate) mod header;
mod name;
mod read;
pub(crate) mod rewrite;
mod write;

use std::io::Write;

use crate::directory::{Directory, Payload, Replacement};
use crate::{Result, Warning};

pub(crate) use read::Zip;
pub(crate) use write::write;

impl Directory for Zip {
    fn payload(&self, slot: usize, _wanted_from: u64) -> Result<Payload> {
        self.data(slot)
    }

    fn rewrite(&self, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<Vec<Warning>> {
        rewrite::rewrite(self, replacements, output).map(|()| Vec::new())
    }
}
