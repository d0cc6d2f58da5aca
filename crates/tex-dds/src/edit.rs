//! Changing a parsed file.

use tex_core::backend::{Change, DXGI, Prepared, Remake, Target, spliced};
use tex_core::{ColorSpace, Format, Options, Result, Warning, WarningKind};

use crate::header::{Header, HeaderKind, Pixels};
use crate::read::{Contents, PALETTE_SIZE};
use crate::write::{self, Rules};
use crate::{Dds, format};

impl Dds<'_> {
    /// Gives the same texels the other header, and tells whether any byte changed. The legacy one cannot say sRGB,
    /// and colour is made straight where it cannot say that it is premultiplied.
    pub fn set_header_kind(&mut self, kind: HeaderKind) -> Result<bool> {
        if kind == self.header_kind() {
            return Ok(false);
        }
        let is_srgb = self.textures()[0].usage().color_space() == Some(ColorSpace::Srgb);
        let keeps_srgb = is_srgb && kind == HeaderKind::Dx10;
        let format = DXGI.twin(self.format(), if keeps_srgb { ColorSpace::Srgb } else { ColorSpace::Linear });
        let mut notes = Vec::from_iter((is_srgb && !keeps_srgb).then(|| {
            Warning::of_kind(
                WarningKind::MetadataLost,
                "the legacy header cannot say that the texture is sRGB",
            )
        }));
        let (contents, rules, shape) = (&self.0.container, Rules(Some(kind)), self.shape());
        rules.check(shape, format)?;
        let bytes = if self.is_premultiplied() && !rules.marks_premultiplied(shape, format) {
            let options = Options::new().keeping_format(format).with_limits(self.0.limits());
            let prepared = Prepared::new(&rules, self.texture(0)?, &options, &mut notes)?;
            contents.rewritten(self.as_bytes(), write::header(shape, format, Some(kind), false)?, &prepared)
        } else {
            contents.relabelled(self.as_bytes(), format, Some(kind), self.is_premultiplied())?
        };
        self.0.update(bytes, notes)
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
    pub fn relabelled(
        &self,
        bytes: &[u8],
        format: Format,
        kind: Option<HeaderKind>,
        is_premultiplied: bool,
    ) -> Result<Vec<u8>> {
        let mut header =
            write::header(self.info.shape().with_mips(self.images.chain), format, kind, is_premultiplied)?;
        header.keep_alpha_mode(&self.header);
        header.is_marked_linear = self.header.is_marked_linear;
        spliced(bytes, [(0..self.header.end(), header.write(Some(bytes)))])
    }

    pub fn remade(&self, bytes: &[u8], remake: Remake<'_>, notes: &mut Vec<Warning>) -> Result<Vec<u8>> {
        let prepared = Prepared::new(&Rules(None), remake.texture, &remake.options, notes)?;
        let (old, is_premultiplied) = (self.header, prepared.usage.is_premultiplied());
        let keeps_srgb_flag = old.has_srgb_flag()
            && prepared.usage.color_space() == Some(ColorSpace::Srgb)
            && format::legacy_pixels(prepared.format, is_premultiplied).is_some();
        let format = if remake.names_format || keeps_srgb_flag {
            prepared.format
        } else {
            write::stored_format(&prepared, &remake.options, None)
        };
        let stays_dx10 = old.kind() == HeaderKind::Dx10 && format::dxgi_code(format).is_some();
        let kind = stays_dx10.then_some(HeaderKind::Dx10);
        let mut header = write::header(prepared.shape, format, kind, is_premultiplied)?;
        if (format, is_premultiplied) == (self.info.format(), old.is_premultiplied()) {
            if prepared.shape == old.shape()? && !self.images.has_padded_rows {
                header = old;
            }
            // One format has several spellings, such as ATI2 and BC5U.
            (header.pixels, header.extension) = (old.pixels, header.extension.filter(|_| stays_dx10));
        } else if keeps_srgb_flag {
            header.pixels.flags |= Pixels::SRGB;
        }
        header.keep_alpha_mode(&old);
        Ok(self.rewritten(bytes, header, &prepared))
    }

    fn rewritten(&self, bytes: &[u8], mut header: Header, prepared: &Prepared<'_>) -> Vec<u8> {
        header.is_marked_linear = prepared.usage.color_space() == Some(ColorSpace::Linear);
        let mut out = write::with_surfaces(header.write(Some(bytes)), prepared);
        // What follows a short chain is part of a level, and no data of another program.
        if self
            .header
            .shape()
            .is_ok_and(|stated| stated.mips().min(stated.full_mips()) <= self.info.shape().mips())
        {
            out.extend_from_slice(&bytes[self.images.end()..]);
        }
        out
    }
}
