//! Replaces files of a PSARC. Hashes, order, flags and the blocks of the other files stay.
//!
//! A game may stream a raw file straight from the disc, so such a file stays raw and keeps its alignment.

use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;

use super::block::{Codec, Packer};
use super::header::{HEADER_SIZE, Record, TABLES_END_FIELD};
use super::read::Psarc;
use crate::directory::Replacement;
use crate::parse::{fit_field, overwrite_field};
use crate::splice::{Piece, Relocation, Splice, exclusive_extents};
use crate::spool::Spool;
use crate::{Error, Result, Source};

/// In an archive without padding, an offset that is a multiple of less than a sector is so by chance.
const SECTOR_SIZE: u64 = 512;
const MAX_ALIGNMENT: u64 = 1 << 16;

/// A new file, cut into blocks.
struct NewFile {
    slot: usize,
    size: u64,
    /// Its rows of the table of blocks.
    rows: Vec<u8>,
    /// Where its blocks lie in the spool.
    blocks: Range<u64>,
}

pub fn rewrite(psarc: &Psarc, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<()> {
    let extents = data_extents(psarc)?;
    let (new_files, spooled) = pack_all(psarc, replacements)?;
    let mut records = psarc.records.clone();
    for file in &new_files {
        records[file.slot].size = file.size;
    }
    let mut splice = Splice::new(psarc.source.clone());
    let tables_end = splice_rows(psarc, &new_files, &mut records, &mut splice)?;
    splice_data(psarc, &extents, &new_files, &spooled, &mut records, &mut splice)?;

    let mut front = psarc.source.range(0..psarc.header.records_end() as u64).read()?;
    let tables_end: u32 = fit_field(tables_end, "the directory's size")?;
    overwrite_field(&mut front, TABLES_END_FIELD, &tables_end.to_be_bytes());
    for (slot, record) in records.iter().enumerate() {
        overwrite_field(
            &mut front,
            HEADER_SIZE as usize + slot * psarc.header.record_size,
            &record.to_bytes()?,
        );
    }
    splice.overwrite(0, front);
    splice.write(output)
}

/// Where the blocks of each file lie.
fn data_extents(psarc: &Psarc) -> Result<Vec<Range<u64>>> {
    let mut extents = Vec::new();
    for &record in &psarc.records {
        psarc.stored(record)?;
        let extent = psarc.blocks.extent(record)?;
        if !extent.is_empty() && extent.start < psarc.header.tables_end {
            return Err(Error::invalid(
                "a file lies inside the directory, so the archive cannot be rewritten",
            ));
        }
        extents.push(extent);
    }
    Ok(extents)
}

/// Puts the new rows into the table of blocks, and updates each record's first block. Returns where the
/// directory then ends.
fn splice_rows(
    psarc: &Psarc,
    new_files: &[NewFile],
    records: &mut [Record],
    splice: &mut Splice<'_>,
) -> Result<u64> {
    let table_start = psarc.header.records_end() as u64;
    let row_size = psarc.header.size_width() as u64;
    let row_offset = |row: u64| table_start + row * row_size;
    let table_end = row_offset((psarc.header.tables_end - table_start) / row_size);

    let mut extents = Vec::new();
    for &record in &psarc.records {
        let rows = psarc.blocks.rows(record)?;
        extents.push(row_offset(rows.start)..row_offset(rows.end));
    }
    let exclusive = exclusive_extents(&extents);
    let mut edits = HashMap::new();
    for file in new_files {
        let old = if exclusive[file.slot] { extents[file.slot].clone() } else { table_end..table_end };
        edits.insert(file.slot, splice.replace(old, vec![Piece::Bytes(file.rows.clone())]));
    }

    let relocation = splice.relocation()?;
    for (slot, record) in records.iter_mut().enumerate() {
        let start = match edits.get(&slot) {
            Some(&edit) => relocation.start_of(edit),
            None => relocation.moved(extents[slot].start),
        };
        record.first_block = (start - table_start) / row_size;
    }
    Ok(relocation.moved(psarc.header.tables_end))
}

/// Puts the new blocks in, and updates each record's offset. A file that was empty, or shared its blocks,
/// goes at the end.
fn splice_data(
    psarc: &Psarc,
    extents: &[Range<u64>],
    new_files: &[NewFile],
    spooled: &Source,
    records: &mut [Record],
    splice: &mut Splice<'_>,
) -> Result<()> {
    let exclusive = exclusive_extents(extents);
    let blocks_of = |file: &NewFile| Piece::Source(spooled.range(file.blocks.clone()));
    for file in new_files.iter().filter(|file| exclusive[file.slot]) {
        splice.replace(extents[file.slot].clone(), vec![blocks_of(file)]);
    }
    let alignments = alignments(psarc, extents);
    realign_raw_files(psarc, extents, &alignments, &splice.relocation()?, splice);

    let relocation = splice.relocation()?;
    for record in records.iter_mut() {
        record.offset = relocation.moved(record.offset);
    }
    let old_end = psarc.source.len();
    let mut new_end = relocation.moved(old_end);
    for file in new_files.iter().filter(|file| !exclusive[file.slot]) {
        let offset = new_end.next_multiple_of(alignments[file.slot]);
        splice.replace(old_end..old_end, vec![Piece::Zeros(offset - new_end), blocks_of(file)]);
        records[file.slot].offset = offset;
        new_end = offset + (file.blocks.end - file.blocks.start);
    }
    Ok(())
}

/// Resizes the padding before each raw file that `relocation` would leave unaligned.
fn realign_raw_files(
    psarc: &Psarc,
    extents: &[Range<u64>],
    alignments: &[u64],
    relocation: &Relocation,
    splice: &mut Splice<'_>,
) {
    let mut previous_end = psarc.header.tables_end;
    let mut added = 0;
    let mut removed = 0;
    for slot in slots_in_file_order(extents) {
        let Range { start, end } = extents[slot];
        // A file that starts inside another has no padding of its own.
        if start >= previous_end {
            let alignment = alignments[slot];
            let old_padding = (start - previous_end).min(alignment - 1);
            let padding_start = relocation.moved(start) + added - removed - old_padding;
            let new_padding = padding_start.next_multiple_of(alignment) - padding_start;
            if new_padding != old_padding {
                splice.replace(start - old_padding..start, vec![Piece::Zeros(new_padding)]);
                added += new_padding;
                removed += old_padding;
            }
        }
        previous_end = previous_end.max(end);
    }
}

/// The alignment that each file must keep. The archive does not state one, so the old offsets show it.
fn alignments(psarc: &Psarc, extents: &[Range<u64>]) -> Vec<u64> {
    let in_order = slots_in_file_order(extents);
    let starts = in_order.iter().map(|&slot| extents[slot].start);
    let previous_ends =
        std::iter::once(psarc.header.tables_end).chain(in_order.iter().map(|&slot| extents[slot].end));
    let has_padding = starts.zip(previous_ends).any(|(start, previous_end)| start > previous_end);
    let alignment_of = |&record: &Record| {
        let alignment = 1 << (record.offset | MAX_ALIGNMENT).trailing_zeros();
        let is_intended = has_padding || alignment >= SECTOR_SIZE;
        if is_intended && psarc.is_raw(record) { alignment } else { 1 }
    };
    psarc.records.iter().map(alignment_of).collect()
}

/// The slots of the files that are not empty.
fn slots_in_file_order(extents: &[Range<u64>]) -> Vec<usize> {
    let mut slots: Vec<usize> = (0..extents.len()).filter(|&slot| !extents[slot].is_empty()).collect();
    slots.sort_by_key(|&slot| extents[slot].start);
    slots
}

/// The codec of the first compressed block, since whatever reads this archive takes that one.
fn codec_in_use(psarc: &Psarc) -> Result<Codec> {
    let files = psarc.records.iter().filter(|record| record.size > 0);
    let mut first_blocks = files.map(|&record| psarc.blocks.block(record, 0));
    match first_blocks.find(|(place, size)| place.end - place.start != *size) {
        Some((place, _)) => psarc.header.codec.of_block(&psarc.source.range(place)),
        None => Ok(psarc.header.codec),
    }
}

/// Cuts the replacements into blocks, which all go into the returned source.
fn pack_all(psarc: &Psarc, replacements: &[Replacement<'_>]) -> Result<(Vec<NewFile>, Source)> {
    let block_size = psarc.header.block_size;
    let mut packer = Packer::new(codec_in_use(psarc)?);
    let mut spool = Spool::new(psarc.limits);
    let mut new_files = Vec::new();
    for &Replacement { slot, content } in replacements {
        let file = content.open()?;
        let stays_raw = psarc.is_raw(psarc.records[slot]);
        let start = spool.len();
        let mut rows = Vec::new();
        for index in 0..file.len().div_ceil(block_size) {
            let block = file.range(index * block_size..(index + 1) * block_size).read()?;
            let stored = if stays_raw { block } else { packer.pack(block)? };
            // A full raw block is written as 0.
            let stated_size = stored.len() as u64 % block_size;
            rows.extend(&stated_size.to_be_bytes()[8 - psarc.header.size_width()..]);
            spool.write_all(&stored)?;
        }
        new_files.push(NewFile { slot, size: file.len(), rows, blocks: start..spool.len() });
    }
    Ok((new_files, spool.into_source()?))
}
