//! Garry's Mod addons: a description, a list of paths and sizes, and then the files in that order.

mod addon_json;
mod header;
mod read;
mod rewrite;
mod whitelist;
mod write;

use std::io::Write;

use crate::directory::{Directory, Payload, Replacement};
use crate::{AddonInfo, Result, Warning};

pub use addon_json::{AddonJson, is_ignored_in_addon};
pub(crate) use read::{Gma, is_in_lzma};
pub use whitelist::is_allowed_in_addon;
pub(crate) use write::write;

impl Directory for Gma {
    fn payload(&self, slot: usize, _wanted_from: u64) -> Result<Payload> {
        self.data(slot).map(Payload::Stored)
    }

    fn rewrite(&self, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<Vec<Warning>> {
        rewrite::rewrite(self, replacements, output).map(|()| Vec::new())
    }

    fn ignores_case(&self) -> bool {
        true
    }

    fn addon_info(&self) -> Option<&AddonInfo> {
        Some(&self.info)
    }
}
