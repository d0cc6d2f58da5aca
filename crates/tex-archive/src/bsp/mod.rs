//! A Source map: a table of lumps, one of which is a zip called the pakfile.

mod read;
mod rewrite;

use std::io::Write;

use crate::directory::{Directory, Payload, Replacement};
use crate::{Result, Warning};

pub(crate) use read::Bsp;

impl Directory for Bsp {
    fn payload(&self, slot: usize, wanted_from: u64) -> Result<Payload> {
        self.pakfile()?.payload(slot, wanted_from)
    }

    fn rewrite(&self, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<Vec<Warning>> {
        rewrite::rewrite(self, self.pakfile()?, replacements, output)
    }

    fn ignores_case(&self) -> bool {
        true
    }
}
