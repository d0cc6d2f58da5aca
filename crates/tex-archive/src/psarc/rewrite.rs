//! Replaces files of a PSARC. Hashes, order, flags and the blocks of the other files stay.

use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;

use super::block::{Codec, Packer};
use super::header::{HEADER_SIZE, Record, TABLES_END_FIELD};
use super::read::Psarc;
use crate::contents::Content;
use crate::directory::Replacement;
use crate::parse::{fit_field, overwrite_field};
use crate::splice::{Piece, Splice, exclusive_extents};
use crate::spool::Spool;
use crate::{Error, Result};

/// A new file, cut into blocks.
struct Packed {
    size: u64,
    /// Its rows of the table of blocks.
    rows: Vec<u8>,
    /// Where its blocks lie in the spool.
    blocks: Range<u64>,
}

pub fn rewrite(psarc: &Psarc, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<()> {
    let Psarc { source, header, records, blocks, limits } = psarc;
    let table_start = header.records_end() as u64;
    let row_size = header.size_width() as u64;
    let row_offset = |row: u64| table_start + row * row_size;

    // Each file has two extents: its rows in the table of blocks, and the blocks themselves.
    let mut row_extents = Vec::new();
    let mut data_extents = Vec::new();
    for &record in records {
        psarc.stored(record)?;
        let rows = blocks.rows(record)?;
        row_extents.push(row_offset(rows.start)..row_offset(rows.end));
        data_extents.push(blocks.extent(record)?);
    }
    if data_extents.iter().any(|extent| !extent.is_empty() && extent.start < header.tables_end) {
        return Err(Error::invalid("a file lies inside the directory, so the archive cannot be rewritten"));
    }
    let own_rows = exclusive_extents(&row_extents);
    let own_data = exclusive_extents(&data_extents);
    let table_end = row_offset((header.tables_end - table_start) / row_size);

    let mut packer = Packer::new(codec_in_use(psarc)?);
    let mut spool = Spool::new(*limits);
    let packed =
        replacements.iter().map(|replacement| pack(psarc, &mut packer, replacement.content, &mut spool));
    let packed = packed.collect::<Result<Vec<_>>>()?;
    let spool = spool.into_source()?;

    let mut splice = Splice::new(source.clone());
    let mut replaced = HashMap::new();
    for (&Replacement { slot, .. }, packed) in replacements.iter().zip(packed) {
        let rows = if own_rows[slot] { row_extents[slot].clone() } else { table_end..table_end };
        let data = if own_data[slot] { data_extents[slot].clone() } else { source.len()..source.len() };
        let rows = splice.replace(rows, vec![Piece::Bytes(packed.rows)]);
        let data = splice.replace(data, vec![Piece::Source(spool.range(packed.blocks))]);
        replaced.insert(slot, (packed.size, rows, data));
    }

    let relocation = splice.relocation()?;
    let mut front = source.range(0..table_start).read()?;
    let tables_end: u32 = fit_field(relocation.moved(header.tables_end), "the directory's size")?;
    overwrite_field(&mut front, TABLES_END_FIELD, &tables_end.to_be_bytes());
    for (slot, &old) in records.iter().enumerate() {
        let (size, rows_start, offset) = match replaced.get(&slot) {
            Some(&(size, rows, data)) => (size, relocation.start_of(rows), relocation.start_of(data)),
            None => (old.size, relocation.moved(row_offset(old.first_block)), relocation.moved(old.offset)),
        };
        let record = Record { first_block: (rows_start - table_start) / row_size, size, offset, ..old };
        overwrite_field(&mut front, HEADER_SIZE as usize + slot * header.record_size, &record.to_bytes()?);
    }
    splice.overwrite(0, front);
    splice.write(output)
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

fn pack(psarc: &Psarc, packer: &mut Packer, content: Content<'_>, spool: &mut Spool) -> Result<Packed> {
    let file = content.open()?;
    let block_size = psarc.header.block_size;
    let start = spool.len();
    let mut rows = Vec::new();
    for index in 0..file.len().div_ceil(block_size) {
        let stored = packer.pack(file.range(index * block_size..(index + 1) * block_size).read()?)?;
        let stated_size = stored.len() as u64 % block_size;
        rows.extend(&stated_size.to_be_bytes()[8 - psarc.header.size_width()..]);
        spool.write_all(&stored)?;
    }
    Ok(Packed { size: file.len(), rows, blocks: start..spool.len() })
}
