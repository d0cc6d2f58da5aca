//! What each kind of archive provides: the way to its entries' bytes, and to writing it again.

use std::io::{Read, Write};

use crate::contents::Content;
use crate::listing::Listed;
use crate::{AddonInfo, Error, Limits, NameEncoding, Remedy, Result, Source, VpkVersion, Warning};

/// An entry's bytes as the archive has them.
pub(crate) enum Payload {
    Stored(Source),
    /// A reader, usually a decompressor, that gives the entry's bytes from `start` on.
    Packed {
        decoder: Box<dyn Read + Send>,
        start: u64,
    },
}

impl Payload {
    pub fn packed(decoder: impl Read + Send + 'static) -> Self {
        Self::Packed { decoder: Box::new(decoder), start: 0 }
    }
}

/// New bytes for the entry in a slot.
pub(crate) struct Replacement<'a> {
    pub slot: usize,
    pub content: Content<'a>,
}

/// A file of a patch, with the slot of the entry that it overrides, if there is one.
pub(crate) struct PatchFile<'a> {
    pub slot: Option<usize>,
    pub content: Content<'a>,
}

/// The parsed directory of one archive.
///
/// A slot is the index of a record in the directory. It differs from an entry's index, because some records,
/// such as a zip's folders, are not listed as entries.
pub(crate) trait Directory: Send + Sync {
    /// Finds an entry's bytes. The caller needs none before `wanted_from`, so a format with independent
    /// blocks may start unpacking at the block that holds that offset.
    fn payload(&self, slot: usize, wanted_from: u64) -> Result<Payload>;

    /// Writes the archive again. No slot has two replacements. Only a VPK with parts may get none.
    fn rewrite(&self, _replacements: &[Replacement<'_>], _output: &mut dyn Write) -> Result<Vec<Warning>> {
        Err(Error::request("this kind of archive is not rewritten"))
    }

    fn write_patch(&self, _files: &[PatchFile<'_>], _output: &mut dyn Write) -> Result<()> {
        Err(Error::request("only a Godot pack can have a patch pack").with_remedy(Remedy::WriteLooseFiles))
    }

    fn ignores_case(&self) -> bool {
        false
    }

    fn vpk_version(&self) -> Option<VpkVersion> {
        None
    }

    fn addon_info(&self) -> Option<&AddonInfo> {
        None
    }

    fn part_names(&self) -> Vec<String> {
        Vec::new()
    }
}

/// What an open archive shares with its entries and their readers.
pub(crate) struct Opened {
    pub source: Source,
    pub limits: Limits,
    pub name_encoding: NameEncoding,
    pub directory: Box<dyn Directory>,
    pub listed: Vec<Listed>,
}

impl Opened {
    /// The bytes of the entry at `index`. A compressed entry must be within the limit.
    pub fn payload(&self, index: usize, wanted_from: u64) -> Result<Payload> {
        let entry = &self.listed[index];
        let payload = self.directory.payload(entry.slot, wanted_from)?;
        if matches!(payload, Payload::Packed { .. }) {
            self.limits.check_entry_bytes(entry.size)?;
        }
        Ok(payload)
    }
}
