//! Changing a parsed file.

use tex_core::backend::{Change, Moves, Prepared, Remake, Set, overlapping, spliced, zstd_level_warning};
use tex_core::{Result, Shape, Surface, Warning};

use crate::header::{Entry, Header};
use crate::read::{Contents, Tfss};
use crate::write::{Rules, assemble, check_level};
use crate::{layout, stream};

impl Tfss<'_> {
    /// Sets bits 3 to 31 of the flags. The three lowest bits of `user_flags` must be clear.
    pub fn set_user_flags(&mut self, user_flags: u32) -> Result<bool> {
        let flags = self.flags().with_user_bits(user_flags)?;
        self.0.patch(|_, bytes| {
            bytes.set(Header::FLAGS_AT, flags.bits());
            Ok(())
        })
    }

    /// Packs every image again at a zstd level from 1 to 22, or with 0 uncompressed. No texel changes.
    pub fn set_level(&mut self, level: u8) -> Result<bool> {
        if level == self.level() {
            return Ok(false);
        }
        check_level(level)?;
        let (contents, shape) = (&self.0.container, self.shape());
        let header = Header::new(shape, self.format(), level);
        let bytes = contents.laid_out(self.as_bytes(), header, shape, self.texture(0)?.surfaces())?;
        self.0.update(bytes, zstd_level_warning(level.into()).into_iter().collect())
    }
}

impl Contents {
    pub fn with_changes(&self, bytes: &[u8], changes: &[Change]) -> Result<Vec<u8>> {
        let (images, end) = (&self.images, self.images.end());
        let shared = overlapping(&images.ranges);
        // Bytes that another entry also names stay, and the new image goes after the last one.
        let edits = (changes.iter())
            .map(|change| {
                let position = images.position(change.index);
                let old = if shared[position] { end..end } else { images.ranges[position].clone() };
                Ok((old, stream::pack(&change.surface, self.header.compression)?))
            })
            .collect::<Result<Vec<_>>>()?;
        let moves = Moves::new(&edits);
        let mut places: Vec<_> =
            images.ranges.iter().map(|old| (moves.of_kept(old.start), old.len())).collect();
        for (number, (change, (_, new))) in changes.iter().zip(&edits).enumerate() {
            places[images.position(change.index)] = (moves.of_edit(number), new.len());
        }
        let mut edited = spliced(bytes, edits)?;

        let mut table = Vec::new();
        if !images.is_reference_style {
            for (start, length) in places {
                Entry::new(start - images.data_start, length)?.write(&mut table);
            }
        } else if layout::entry(bytes.into(), 0)?.length != 0 {
            Entry::new(0, edited.len() - images.data_start)?.write(&mut table);
        }
        edited[Header::BYTES..][..table.len()].copy_from_slice(&table);
        Ok(edited)
    }

    pub fn remade(
        &self,
        bytes: &[u8],
        Remake { texture, options, .. }: Remake<'_>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        let Prepared { shape, format, surfaces, .. } = Prepared::new(&Rules, texture, &options, notes)?;
        self.laid_out(bytes, Header::new(shape, format, self.header.compression), shape, &surfaces)
    }

    /// A full file with this one's flags and trailing bytes, and its way to spell a count of one.
    fn laid_out(
        &self,
        bytes: &[u8],
        mut header: Header,
        shape: Shape,
        surfaces: &[Surface<'_>],
    ) -> Result<Vec<u8>> {
        let old = self.header;
        header.flags = old.flags;
        if old.depth <= 1 && shape.mips() == self.images.shape.mips() {
            header.depth = old.depth;
        }
        if old.face_count == 0 {
            header.face_count = 0;
        }
        let mut laid_out = assemble(header, shape, surfaces)?;
        laid_out.extend_from_slice(&bytes[self.images.end()..]);
        Ok(laid_out)
    }
}
