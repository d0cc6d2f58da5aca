//! One file in gzip (RFC 1952) or in a bare zlib stream (RFC 1950).

mod read;
mod rewrite;

use std::io::Write;

use crate::directory::{Directory, Payload, Replacement};
use crate::{Result, Warning};

pub use read::peek_wrapped;
pub(crate) use read::{Wrapper, is_zlib};

impl Directory for Wrapper {
    fn payload(&self, _slot: usize, _wanted_from: u64) -> Result<Payload> {
        Ok(Payload::packed(read::Decoder::new(&self.source, self.kind)))
    }

    fn rewrite(&self, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<Vec<Warning>> {
        rewrite::rewrite(self, replacements[0].content, output).map(|()| Vec::new())
    }
}
