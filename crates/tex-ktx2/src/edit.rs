//! Changing a parsed file.

use std::borrow::Cow;

use tex_core::backend::{Change, Prepared, Reader, Remake, Set, VULKAN, spliced};
use tex_core::{ColorSpace, Result, Warning};

use crate::header::at;
use crate::key_values::SWIZZLE;
use crate::read::Contents;
use crate::supercompression::no_basis;
use crate::write::{Draft, Level, Rules, checked_key};
use crate::{Ktx2, Supercompression, descriptor};

/// Each setter leaves the texels alone, and tells whether any byte changed.
impl Ktx2<'_> {
    /// Compresses the levels in another way.
    pub fn set_supercompression(&mut self, supercompression: Supercompression) -> Result<bool> {
        if supercompression == self.supercompression() {
            return Ok(false);
        }
        let (contents, bytes, limits) = (&self.0.container, self.as_bytes(), self.0.limits());
        let mut draft = Draft { supercompression, ..contents.same_texels(bytes)? };
        limits.check_texture_bytes(
            draft.levels.iter().map(|level| level.unpacked_length).fold(0, u64::saturating_add),
        )?;
        for (level, mip) in draft.levels.iter_mut().zip(0..) {
            level.parts = supercompression.pack(vec![contents.level(bytes.into(), mip, limits)?])?;
        }
        descriptor::set_unit_bytes(&mut draft.descriptor, contents.images.format);
        self.0.update(contents.finish(draft, contents.images.format, bytes), Vec::new())
    }

    /// Gives a key a text for its value, or with `None` removes it.
    pub fn set_text(&mut self, key: &str, text: Option<&str>) -> Result<bool> {
        let (contents, bytes, key) = (&self.0.container, self.as_bytes(), checked_key(key)?);
        let mut draft = contents.same_texels(bytes)?;
        draft.key_values.0.remove(key);
        text.into_iter().for_each(|text| draft.key_values.set_text(key, text));
        Ok(draft.key_values != contents.key_values
            && self.0.update(contents.finish(draft, contents.images.format, bytes), Vec::new())?)
    }
}

impl Contents {
    /// A draft for an edit that keeps the format.
    fn same_texels<'a>(&self, bytes: &'a [u8]) -> Result<Draft<'a>> {
        if self.images.basis.is_some() { Err(no_basis()) } else { self.draft(bytes) }
    }

    fn draft<'a>(&self, bytes: &'a [u8]) -> Result<Draft<'a>> {
        self.images.format.check_supported()?;
        let levels = self.levels.iter().zip(0..).map(|(stored, mip)| Level {
            parts: vec![Cow::Borrowed(&bytes[stored.clone()])],
            unpacked_length: self.images.level_bytes(mip),
        });
        Ok(Draft {
            header: self.header,
            supercompression: self.supercompression,
            descriptor: bytes[self.descriptor.clone()].to_vec(),
            key_values: self.key_values.clone(),
            levels: levels.collect(),
        })
    }

    fn finish(&self, draft: Draft<'_>, format: tex_core::PixelFormat, bytes: &[u8]) -> Vec<u8> {
        let mut out = draft.write(format);
        out.extend_from_slice(&bytes[self.end..]);
        out
    }

    pub fn with_changes(&self, reader: &Reader<'_>, changes: &[Change]) -> Result<Vec<u8>> {
        let placed = |change: &Change, start: usize| {
            let inside = self.images.in_level(change.index);
            start + inside.start..start + inside.end
        };
        let mut draft = self.same_texels(reader.bytes)?;
        draft.key_values.sign();
        if self.supercompression == Supercompression::None && draft.key_values == self.key_values {
            let start = |change: &Change| self.levels[change.index.mip() as usize].start;
            return spliced(
                reader.bytes,
                changes.iter().map(|change| (placed(change, start(change)), change.surface.bytes())),
            );
        }
        descriptor::set_unit_bytes(&mut draft.descriptor, self.images.format);
        for changes in changes.chunk_by(|a, b| a.index.mip() == b.index.mip()) {
            let (mip, edits) = (
                changes[0].index.mip(),
                changes.iter().map(|change| (placed(change, 0), change.surface.bytes())),
            );
            let level = spliced(&self.level(reader.bytes.into(), mip, reader.limits)?, edits)?;
            draft.levels[mip as usize].parts = self.supercompression.pack(vec![level.into()])?;
        }
        Ok(self.finish(draft, self.images.format, reader.bytes))
    }

    pub fn remade(&self, bytes: &[u8], remake: Remake<'_>, notes: &mut Vec<Warning>) -> Result<Vec<u8>> {
        let prepared = Prepared::new(&Rules(self.images.row_order), remake.texture, &remake.options, notes)?;
        let mut draft = self.draft(bytes)?;
        draft.key_values.sign();
        if draft.supercompression == Supercompression::BasisLz {
            draft.supercompression = Supercompression::Zstd;
        }
        descriptor::set_unit_bytes(&mut draft.descriptor, self.images.format);
        if prepared.format != self.info.format() {
            draft.set_format(&prepared, remake.names_format, self.color);
            draft.key_values.0.remove(SWIZZLE);
        }
        draft.set_levels(&prepared)?;
        Ok(self.finish(draft, prepared.format.pixel_format(), bytes))
    }

    pub fn store_color_space(&self, bytes: &mut [u8], space: ColorSpace) {
        bytes.set(at::FORMAT, VULKAN.twin(self.info.format(), space).code());
        descriptor::set_srgb(
            &mut bytes[self.descriptor.clone()],
            self.info.format(),
            space == ColorSpace::Srgb,
        );
    }
}
