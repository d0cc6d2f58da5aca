//! Changing a parsed file.

use tex_core::backend::{Change, DXGI, Prepared, Remake, spliced};
use tex_core::{ColorSpace, Format, Result, Warning, WarningKind};

use crate::header::HeaderKind;
use crate::read::{Contents, PALETTE_SIZE};
use crate::write::{self, Rules};
use crate::{Dds, format};

impl Dds<'_> {
    /// Gives the same texels the other header, and tells whether any byte changed. The legacy one cannot say sRGB.
    pub fn set_header_kind(&mut self, kind: HeaderKind) -> Result<bool> {
        if kind == self.header_kind() {
            return Ok(false);
        }
        let format = if kind == HeaderKind::Legacy {
            DXGI.twin(self.format(), ColorSpace::Linear)
        } else {
            self.format()
        };
        let notes = (format != self.format()).then(|| {
            Warning::of_kind(
                WarningKind::MetadataLost,
                "the legacy header cannot say that the texture is sRGB",
            )
        });
        let bytes = self.0.container.relabelled(self.as_bytes(), format, kind)?;
        self.0.update(bytes, notes.into_iter().collect())
    }
}

impl Contents {
    pub fn with_changes(&self, bytes: &[u8], changes: &[Change]) -> Result<Vec<u8>> {
        let mut edits: Vec<_> =
            changes.iter().map(|change| (self.images.range(change.index), change.surface.bytes())).collect();
        if let Some(palette) = changes.first().and_then(|change| change.surface.palette())
            && *palette != self.palette(bytes.into())?
        {
            edits
                .push((self.header.end()..self.header.end() + PALETTE_SIZE, palette.colors().as_flattened()));
        }
        spliced(bytes, edits)
    }

    /// The same texels under a header of `kind` that names `format`.
    pub fn relabelled(&self, bytes: &[u8], format: Format, kind: HeaderKind) -> Result<Vec<u8>> {
        let mut header = write::header(self.info.shape(), format, Some(kind))?;
        header.keep_alpha_mode(&self.header);
        spliced(bytes, [(0..self.header.end(), header.write(Some(bytes)))])
    }

    pub fn remade(&self, bytes: &[u8], remake: Remake<'_>, notes: &mut Vec<Warning>) -> Result<Vec<u8>> {
        let prepared = Prepared::new(&Rules(None), remake.texture, &remake.options, notes)?;
        let format = if remake.names_format {
            prepared.format
        } else {
            write::stored_format(&prepared, &remake.options, None)
        };
        let stays_dx10 = self.header.kind() == HeaderKind::Dx10 && format::dxgi_code(format).is_some();
        let mut header = write::header(prepared.shape, format, stays_dx10.then_some(HeaderKind::Dx10))?;
        if format == self.info.format() {
            if prepared.shape == self.info.shape() && !self.images.has_padded_rows {
                header = self.header;
            }
            // One format has several spellings, such as ATI2 and BC5U.
            header.pixels = self.header.pixels;
        }
        header.keep_alpha_mode(&self.header);
        let mut out = write::with_surfaces(header.write(Some(bytes)), &prepared);
        out.extend_from_slice(&bytes[self.images.end()..]);
        Ok(out)
    }
}
