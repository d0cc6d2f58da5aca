//! Rewrites a file by replacing ranges of it, so that every other byte stays by construction.

use std::io::{self, Read, Write};
use std::ops::Range;

use crate::contents::{Content, Fingerprint};
use crate::{Error, Result, Source};

/// Bytes to write.
pub(crate) enum Piece<'a> {
    Bytes(Vec<u8>),
    Zeros(u64),
    Source(Source),
    Content(Content<'a>, Fingerprint),
}

impl Piece<'_> {
    fn len(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::Zeros(count) => *count,
            Self::Source(source) => source.len(),
            Self::Content(_, fingerprint) => fingerprint.size,
        }
    }

    pub fn write(&self, output: &mut dyn Write) -> Result<()> {
        match self {
            Self::Bytes(bytes) => Ok(output.write_all(bytes)?),
            Self::Zeros(count) => Ok(io::copy(&mut io::repeat(0).take(*count), output).map(drop)?),
            Self::Source(source) => source.copy_to(output),
            Self::Content(content, fingerprint) => content.copy_unchanged(*fingerprint, output),
        }
    }
}

struct Edit<'a> {
    old: Range<u64>,
    new: Vec<Piece<'a>>,
}

/// Identifies one call of [`Splice::replace`].
#[derive(Clone, Copy)]
pub(crate) struct EditId(usize);

/// A source, and what takes the place of some of its ranges.
pub(crate) struct Splice<'a> {
    source: Source,
    edits: Vec<Edit<'a>>,
}

/// Where things lie after a splice.
pub(crate) struct Relocation {
    /// For each edit, in file order: its end in the old file, and its end in the new one.
    ends: Vec<(u64, u64)>,
    starts_by_id: Vec<u64>,
}

impl<'a> Splice<'a> {
    pub fn new(source: Source) -> Self {
        Self { source, edits: Vec::new() }
    }

    /// An empty range inserts. Insertions at one place keep the order of the calls.
    pub fn replace(&mut self, old: Range<u64>, new: Vec<Piece<'a>>) -> EditId {
        self.edits.push(Edit { old, new });
        EditId(self.edits.len() - 1)
    }

    /// Replaces bytes with as many others. This moves nothing, so an earlier [`Relocation`] stays true.
    pub fn overwrite(&mut self, offset: u64, bytes: impl Into<Vec<u8>>) {
        let bytes = bytes.into();
        self.replace(offset..offset + bytes.len() as u64, vec![Piece::Bytes(bytes)]);
    }

    /// The edits in the file's order. They overlap only if the structures of a damaged archive do.
    fn order(&self) -> Result<Vec<usize>> {
        let mut order: Vec<usize> = (0..self.edits.len()).collect();
        order.sort_by_key(|&id| (self.edits[id].old.start, self.edits[id].old.end));
        let bounds = order.iter().flat_map(|&id| [self.edits[id].old.start, self.edits[id].old.end]);
        if !bounds.chain([self.source.len()]).is_sorted() {
            return Err(Error::invalid("the archive's structures overlap, so it cannot be rewritten"));
        }
        Ok(order)
    }

    pub fn relocation(&self) -> Result<Relocation> {
        let mut relocation = Relocation { ends: Vec::new(), starts_by_id: vec![0; self.edits.len()] };
        for id in self.order()? {
            let Edit { old, new } = &self.edits[id];
            let (old_end, new_end) = relocation.ends.last().copied().unwrap_or_default();
            let start = new_end + (old.start - old_end);
            relocation.starts_by_id[id] = start;
            relocation.ends.push((old.end, start + new.iter().map(Piece::len).sum::<u64>()));
        }
        Ok(relocation)
    }

    pub fn write(&self, output: &mut dyn Write) -> Result<()> {
        let mut position = 0;
        for id in self.order()? {
            let Edit { old, new } = &self.edits[id];
            self.source.range(position..old.start).copy_to(&mut *output)?;
            new.iter().try_for_each(|piece| piece.write(output))?;
            position = old.end;
        }
        self.source.tail(position).copy_to(output)
    }
}

impl Relocation {
    /// The new place of a byte that no edit replaces. Whatever is inserted at `offset` comes before it.
    pub fn moved(&self, offset: u64) -> u64 {
        let before = &self.ends[..self.ends.partition_point(|&(old_end, _)| old_end <= offset)];
        let (old_end, new_end) = before.last().copied().unwrap_or_default();
        new_end.saturating_add(offset - old_end)
    }

    pub fn start_of(&self, edit: EditId) -> u64 {
        self.starts_by_id[edit.0]
    }
}

/// For each extent, whether it is not empty and overlaps no other extent.
///
/// Only such an extent can be replaced in place. Packers store equal files once, so the bytes of a shared
/// extent are still needed by the entries that are not replaced.
pub(crate) fn exclusive_extents(extents: &[Range<u64>]) -> Vec<bool> {
    let mut order: Vec<usize> = (0..extents.len()).filter(|&index| !extents[index].is_empty()).collect();
    order.sort_by_key(|&index| extents[index].start);
    let mut exclusive = vec![false; extents.len()];
    let mut covered_to = 0;
    for (place, &index) in order.iter().enumerate() {
        let Range { start, end } = extents[index];
        exclusive[index] =
            covered_to <= start && order.get(place + 1).is_none_or(|&next| end <= extents[next].start);
        covered_to = covered_to.max(end);
    }
    exclusive
}
