//! Replaces files of a pack, and updates the executable around it.

use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;

use super::executable::{Placement, TRAILER_SIZE};
use super::header::{DIRECTORY_OFFSET_FIELD, Format, Record};
use super::read::Pck;
use crate::directory::Replacement;
use crate::parse::{fit_field, overwrite_field};
use crate::splice::{EditId, Piece, Relocation, Splice, exclusive_extents};
use crate::{Error, Remedy, Result, Warning, WarningKind};

/// Exports align their files to 16 bytes, and `PCKPacker` to 32.
const LARGEST_ALIGNMENT: u64 = 32;

/// A file that has new bytes.
#[derive(Clone, Copy)]
struct Replaced {
    record: Record,
    edit: EditId,
    /// The zeros at the start of the edit, which align the file.
    gap: u64,
}

/// A file is replaced where it lies. One that was empty, or shared its bytes, is added after the other files.
pub fn rewrite(pck: &Pck, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<Vec<Warning>> {
    let pack = &pck.placement.pack;
    let mut extents = pck.files.iter().map(|file| pck.extent(file.record)).collect::<Result<Vec<_>>>()?;
    let append_at = place_to_append(pck, &extents)?;
    // The header, the directory and whatever follows the pack must not be overwritten either.
    extents.extend([
        0..pack.start + pck.header.format.header_size(),
        pck.directory.clone(),
        pack.end..u64::MAX,
    ]);
    let exclusive = exclusive_extents(&extents);
    let padding = Padding::new(pck, &extents);

    let mut splice = Splice::new(pck.source.clone());
    let mut replaced = HashMap::new();
    let mut gap_before_added = (append_at - pck.base).wrapping_neg() % padding.alignment;
    for &Replacement { slot, content } in replacements {
        let (record, fingerprint) = Record::for_content(content)?;
        let (old, gap) = match exclusive[slot] {
            true => (padding.with_padding(&extents[slot]), 0),
            false => (append_at..append_at, std::mem::take(&mut gap_before_added)),
        };
        // Whatever follows moves by a multiple of the alignment, and so keeps it.
        let zeros = (old.end - old.start).wrapping_sub(fingerprint.size) % padding.alignment;
        let edit = splice
            .replace(old, vec![Piece::Zeros(gap), Piece::Content(content, fingerprint), Piece::Zeros(zeros)]);
        replaced.insert(slot, Replaced { record, edit, gap });
    }

    let relocation = splice.relocation()?;
    splice.overwrite(pck.directory.start, new_directory(pck, &extents, &replaced, &relocation)?);
    if pck.header.format >= Format::GODOT_4_5 {
        let offset = relocation.moved(pck.directory.start) - pack.start;
        splice.overwrite(pack.start + DIRECTORY_OFFSET_FIELD, offset.to_le_bytes());
    }
    let warning = update_executable(pck, &relocation, &mut splice)?;
    splice.write(output)?;
    Ok(warning.into_iter().collect())
}

/// The offset after all files. From format 3 on, the directory follows it.
fn place_to_append(pck: &Pck, extents: &[Range<u64>]) -> Result<u64> {
    let data_end =
        extents.iter().filter(|extent| !extent.is_empty()).map(|extent| extent.end).max().unwrap_or(0);
    let append_at = if data_end <= pck.directory.start && pck.header.format >= Format::GODOT_4_5 {
        pck.directory.start
    } else {
        pck.placement.pack.end
    };
    if append_at < data_end.max(pck.base) {
        return Err(Error::invalid("the pack's files lie outside it, so it cannot be rewritten"));
    }
    Ok(append_at)
}

/// The old directory with every record brought up to date. Its size does not change.
fn new_directory(
    pck: &Pck,
    extents: &[Range<u64>],
    replaced: &HashMap<usize, Replaced>,
    relocation: &Relocation,
) -> Result<Vec<u8>> {
    let mut directory = pck.source.range(pck.directory.clone()).read()?;
    for (slot, file) in pck.files.iter().enumerate() {
        let (record, start) = match replaced.get(&slot) {
            Some(&Replaced { record, edit, gap }) => (record, relocation.start_of(edit) + gap),
            None => (file.record, relocation.moved(extents[slot].start)),
        };
        let record = Record { offset: start.saturating_sub(pck.base), ..record };
        overwrite_field(
            &mut directory,
            (file.name.end - pck.directory.start) as usize,
            &record.to_bytes(pck.header.format),
        );
    }
    Ok(directory)
}

/// The zeros that align a pack's files.
struct Padding {
    alignment: u64,
    /// Where each thing in the pack starts, in order.
    starts: Vec<u64>,
}

impl Padding {
    fn new(pck: &Pck, extents: &[Range<u64>]) -> Self {
        let offsets = pck.files.iter().filter(|file| file.record.size > 0).map(|file| file.record.offset);
        // The alignment is the largest power of two that divides every offset.
        let alignment = 1 << offsets.fold(LARGEST_ALIGNMENT, |bits, offset| bits | offset).trailing_zeros();
        let mut starts: Vec<u64> =
            extents.iter().filter(|extent| !extent.is_empty()).map(|extent| extent.start).collect();
        starts.sort_unstable();
        Self { alignment, starts }
    }

    /// Extends `extent` over the padding after it, so that padding does not accumulate over several rewrites.
    fn with_padding(&self, extent: &Range<u64>) -> Range<u64> {
        let next = self.starts.get(self.starts.partition_point(|&start| start < extent.end));
        extent.start..next.copied().filter(|next| next - extent.end < self.alignment).unwrap_or(extent.end)
    }
}

/// Updates the trailer and the section's size, and drops a signature that no longer holds.
fn update_executable(pck: &Pck, relocation: &Relocation, splice: &mut Splice<'_>) -> Result<Option<Warning>> {
    let Placement { pack, has_trailer, section } = &pck.placement;
    let new_end = relocation.moved(pack.end);
    let trailer_size = if *has_trailer { TRAILER_SIZE } else { 0 };
    if *has_trailer {
        splice.overwrite(pack.end, (new_end - pack.start).to_le_bytes());
    }
    let Some(section) = section else { return Ok(None) };
    let size = new_end + trailer_size - section.offset;
    let field = match section.size_field.end - section.size_field.start {
        4 => fit_field::<u32>(size, "the size of the executable's pck section")?.to_le_bytes().to_vec(),
        _ => size.to_le_bytes().to_vec(),
    };
    splice.overwrite(section.size_field.start, field);

    let after = pack.end + trailer_size..pck.source.len();
    // A signature is aligned to 8, and is the last thing in its file.
    match section
        .signature
        .as_ref()
        .filter(|signature| (after.start..after.start + 8).contains(&signature.offset))
    {
        Some(signature) => {
            splice.replace(
                signature.fields.clone(),
                vec![Piece::Zeros(signature.fields.end - signature.fields.start)],
            );
            splice.replace(after, Vec::new());
            let message = "the executable's signature no longer holds, and was removed";
            Ok(Some(Warning::new(WarningKind::SignatureRemoved, message)))
        }
        None if after.is_empty() || new_end == pack.end => Ok(None),
        None => {
            let message =
                "more of the executable follows its pack, so the pack cannot change size; write a patch pack";
            Err(Error::unsupported(message).with_remedy(Remedy::WriteNewArchive))
        }
    }
}
