//! What the headers of a file say, and access to the parts that they locate.

use std::borrow::Cow;

use tex_core::backend::Input;
use tex_core::{Index, Limits, Result, TextureInfo, Warning, WarningKind};

use crate::header::Header;
use crate::layout::{FileLayout, Placed, Storage};
use crate::{Compression, Resource, Tag, format};

#[derive(Clone)]
pub(crate) struct VtfFile {
    pub header: Header,
    pub layout: FileLayout,
    pub info: TextureInfo,
}

impl VtfFile {
    pub fn compression(&self) -> Option<Compression> {
        match self.layout.storage {
            Storage::Streams(compression, _) => Some(compression),
            _ => None,
        }
    }

    /// The entries that are a [`Resource`].
    pub fn resource_entries(&self) -> impl Iterator<Item = &Placed> {
        self.layout.entries.iter().filter(|placed| !placed.entry.tag.is_structural())
    }

    /// Only reading `input` can fail, so in memory every one is `Ok`.
    pub fn resources(&self, input: Input<'_>) -> impl Iterator<Item = Result<Resource>> {
        self.resource_entries().map(move |placed| Resource::read(placed, input, self.header.platform))
    }

    pub fn resource(&self, input: Input<'_>, tag: Tag) -> Result<Option<Resource>> {
        let placed = self.resource_entries().find(|placed| placed.entry.tag.respelt() == tag.respelt());
        placed.map(|placed| Resource::read(placed, input, self.header.platform)).transpose()
    }

    pub fn show_as_hdr(&mut self) {
        self.info = TextureInfo::new(self.info.shape(), format::COMPRESSED_HDR, self.info.usage());
    }

    /// The slices of the chunk that holds `index`, unpacked. A console's file has no such chunks.
    pub fn chunk<'a>(&self, input: Input<'a>, index: Index, limits: Limits) -> Result<Cow<'a, [u8]>> {
        let chunks = self.layout.chunks;
        let first = index.with_slice(0);
        let length = chunks.chunk_bytes(index.mip());
        let Storage::Streams(compression, streams) = &self.layout.storage else {
            let start = chunks.in_image(first, self.layout.image.start).start;
            return input.get(start..start + length as usize);
        };
        let stream = streams[chunks.number(index)].clone();
        let unpacked = compression.unpack(&input.get(stream.clone())?, length, limits);
        Ok(Cow::Owned(unpacked.map_err(|error| error.within(first).at(stream.start as u64))?))
    }

    pub fn note_quirks(&self, warnings: &mut Vec<Warning>) {
        let header = &self.header;
        let shape = self.info.shape();
        let mut note = |applies: bool, message: &str| {
            warnings.extend(applies.then(|| Warning::of_kind(WarningKind::Quirk, message)))
        };
        note(header.depth == 0, "the depth is 0, and is read as 1");
        note(header.mips == 0, "the number of levels is 0, and is read as 1");
        note(
            shape.mips() > shape.full_mips(),
            "there are more levels than a full chain; the extra ones are 1x1",
        );
        let unknown = header.thumbnail_size().is_some()
            && format::by_code(header.thumbnail_format, header.version()).is_none();
        note(unknown, "the thumbnail has an unknown format, and is passed over");
    }
}
