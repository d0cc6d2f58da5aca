//! Putting new texels, palettes and sprites into a file, and moving the rest out of their way.

use std::collections::BTreeMap;
use std::ops::Range;

use tex_core::backend::{Moves, overlapping, spliced};
use tex_core::{Error, IndexWidth, Result};

use crate::header::{Header, RawEntry, narrow};
use crate::layout::TEXTURE_ALIGNMENT;
use crate::palette::{PALETTE_ALIGNMENT, Pool};
use crate::read::Contents;
use crate::sprites::{self, Record};

type Edit = (Range<usize>, Vec<u8>);

/// The parts of a file as they are to be.
pub(crate) struct Rewrite<'a> {
    contents: &'a Contents,
    bytes: &'a [u8],
    /// Their offsets and sizes are filled in at the end.
    pub entries: Vec<RawEntry>,
    /// New data for some textures, by number.
    pub texels: BTreeMap<usize, Vec<u8>>,
    pub pool: Pool,
    pub sprites: Vec<Record>,
}

impl<'a> Rewrite<'a> {
    /// A rewrite that changes nothing yet.
    pub fn new(contents: &'a Contents, bytes: &'a [u8]) -> Self {
        Self {
            contents,
            bytes,
            entries: contents.entries.iter().map(|entry| entry.raw).collect(),
            texels: BTreeMap::new(),
            pool: Pool::of_file(bytes, &contents.palettes),
            sprites: contents.sprites.clone(),
        }
    }

    /// The bytes that texture `number` has to itself. An entry's size may also count the palettes.
    pub fn extent(&self, number: usize) -> Range<usize> {
        let (entry, palettes) = (&self.contents.entries[number], self.contents.palettes.all());
        let ends_before = entry.data.start as u64 + entry.storage.needed_bytes() <= palettes.start as u64;
        match ends_before && !palettes.is_empty() {
            true => entry.data.start..entry.data.end.min(palettes.start),
            false => entry.data.clone(),
        }
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        let Contents { header, room, .. } = self.contents;
        let extents: Vec<_> = (0..self.entries.len()).map(|number| self.extent(number)).collect();
        let palettes = self.palette_range(&extents)?;
        let texels_end = extents
            .iter()
            .map(|data| data.end)
            .filter(|&end| end <= palettes.start)
            .fold(room.end, usize::max);

        // Data that another texture also names stays, and the new data goes after the last texture.
        let (shared, mut edits, mut placed) = (overlapping(&extents), Vec::<Edit>::new(), BTreeMap::new());
        for (number, mut data) in std::mem::take(&mut self.texels) {
            let own = extents[number].clone();
            if data == self.bytes[own.clone()] {
                continue;
            }
            let old = if shared[number] { texels_end..texels_end } else { own };
            if shared[number] || data.len() != old.len() {
                self.entries[number].size = narrow(data.len())?;
            }
            // What follows moves by a multiple of the alignment.
            data.resize(data.len() + old.len().wrapping_sub(data.len()) % TEXTURE_ALIGNMENT, 0);
            placed.insert(number, edits.len());
            edits.push((old, data));
        }
        let before_palettes = edits.iter().filter(|(old, _)| old.end <= palettes.start);
        let texel_bytes =
            before_palettes.fold(palettes.start - room.end, |sum, (old, new)| sum + new.len() - old.len());
        let (palette_edit, table_edit) = (edits.len(), edits.len() + 1);
        edits.push(self.palette_edit(texels_end, palettes, texel_bytes));
        edits.push(self.sprite_edit());

        let moves = Moves::new(&edits);
        let end_of = |edit: usize| moves.of_edit(edit) + edits[edit].1.len();
        let mut header = Header {
            p4_palettes: self.pool.count(IndexWidth::Four),
            p8_palettes: self.pool.count(IndexWidth::Eight),
            ..*header
        };
        if edits.iter().any(|(old, new)| old.len() != new.len()) {
            header.data_offset = narrow(end_of(table_edit))?;
            header.data_size = narrow(end_of(palette_edit).saturating_sub(end_of(table_edit)))?;
        }
        let mut head = Vec::new();
        header.write(&mut head);
        for (number, entry) in self.entries.iter().enumerate() {
            let offset =
                placed.get(&number).map_or(moves.of_kept(extents[number].start), |&edit| moves.of_edit(edit));
            RawEntry { offset: narrow(offset)?, ..*entry }.write(&mut head);
        }
        let mut bytes = spliced(self.bytes, edits)?;
        bytes[..head.len()].copy_from_slice(&head);
        Ok(bytes)
    }

    /// Where the palettes lie, or would. Texels that lie among other parts could not be kept from harm.
    fn palette_range(&self, extents: &[Range<usize>]) -> Result<Range<usize>> {
        let (room, mut palettes) = (&self.contents.room, self.contents.palettes.all());
        if palettes.is_empty() {
            let end = extents.iter().map(|data| data.end).fold(palettes.end.max(room.end), usize::max);
            palettes = end..end;
        }
        let intrudes = |data: &Range<usize>| {
            data.start < room.end || data.start < palettes.end && palettes.start < data.end
        };
        if palettes.start < room.end || extents.iter().any(intrudes) {
            return Err(Error::unsupported(
                "the file's texels, tables and palettes overlap, so it cannot be edited",
            ));
        }
        Ok(palettes)
    }

    /// The palettes, aligned afresh if the `texel_bytes` before them or their own length changed.
    fn palette_edit(&self, texels_end: usize, old: Range<usize>, texel_bytes: usize) -> Edit {
        let palettes = [&self.pool.stored.p4[..], &self.pool.stored.p8].concat();
        let unmoved = texel_bytes == old.start - self.contents.room.end && palettes.len() == old.len();
        if palettes.is_empty() || unmoved {
            return (old, palettes);
        }
        let gap = &self.bytes[texels_end..old.start];
        let old_padding =
            if gap.len() < PALETTE_ALIGNMENT && gap.iter().all(|&byte| byte == 0) { gap.len() } else { 0 };
        let padding = (texel_bytes - old_padding).wrapping_neg() % PALETTE_ALIGNMENT;
        (old.start - old_padding..old.end, [vec![0; padding], palettes].concat())
    }

    /// The bytes between the entries and the data. Whatever follows the old sprite table stays.
    fn sprite_edit(&self) -> Edit {
        let Contents { room, sprites: old, .. } = self.contents;
        let rest = &self.bytes[room.clone()][sprites::chunk(old).len()..];
        let mut new = sprites::chunk(&self.sprites);
        let is_padding = rest.len() < TEXTURE_ALIGNMENT && rest.iter().all(|&byte| byte == 0);
        if !is_padding || old.len() == self.sprites.len() {
            new.extend_from_slice(rest);
        }
        new.resize(new.len() + room.len().wrapping_sub(new.len()) % TEXTURE_ALIGNMENT, 0);
        (room.clone(), new)
    }
}
