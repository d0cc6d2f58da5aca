//! Sony's PSARC: files cut into blocks that are compressed one by one. Its numbers are big-endian.
//!
//! ```text
//! header | records | the stored size of each block | blocks
//! ```
//!
//! The first record is the manifest, a file that lists the names of the others.

mod block;
mod header;
mod read;
mod rewrite;

use std::io::Write;

use crate::directory::{Directory, Payload, Replacement};
use crate::{Result, Warning};

pub(crate) use read::Psarc;

impl Directory for Psarc {
    fn payload(&self, slot: usize, wanted_from: u64) -> Result<Payload> {
        self.payload_from(self.records[slot], wanted_from)
    }

    fn rewrite(&self, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<Vec<Warning>> {
        rewrite::rewrite(self, replacements, output).map(|()| Vec::new())
    }

    fn ignores_case(&self) -> bool {
        self.header.ignores_case
    }
}
