//! Lists a CPK by its table of names, or else by its table of IDs.

use nom::Parser;
use nom::number::complete::{le_u32, le_u64};

use super::crilayla;
use super::table::{Table, unmask};
use crate::checksum::Checksum;
use crate::directory::{Directory, Payload};
use crate::listing::Listing;
use crate::parse::{array, record, table};
use crate::{Error, Limits, Result, Source};

const PACKET_HEADER_SIZE: u64 = 16;

pub struct Cpk {
    source: Source,
    files: Vec<Member>,
}

#[derive(Clone, Copy)]
struct Member {
    offset: u64,
    stored_size: u64,
    size: u64,
}

impl Member {
    /// Takes the sizes from a row of any table of files.
    fn from_row(table: &Table<'_>, row: u32) -> Result<Self> {
        let stored_size = table.integer(row, "FileSize")?;
        let size = Some(table.integer(row, "ExtractSize")?).filter(|&size| size > 0).unwrap_or(stored_size);
        Ok(Self { offset: 0, stored_size, size })
    }
}

/// The unmasked table of the packet at `offset`.
fn packet(source: &Source, offset: u64, tag: &str, limits: Limits) -> Result<Vec<u8>> {
    let what = format!("the {} table", tag.trim_end());
    let (found, _is_plain, size) =
        record(source, offset, PACKET_HEADER_SIZE, &what, |input| (array::<4>, le_u32, le_u64).parse(input))?;
    if found != tag.as_bytes() {
        return Err(Error::invalid(format!("{what} is not at offset {offset}, where the header puts it")));
    }
    let mut bytes = table(source, offset + PACKET_HEADER_SIZE, size, &what, limits)?;
    unmask(&mut bytes);
    Ok(bytes)
}

impl Cpk {
    pub fn read(source: Source, listing: &mut Listing) -> Result<Self> {
        let header = packet(&source, 0, "CPK ", listing.limits)?;
        let header = Table::parse(&header)?;
        let content_offset = header.integer(0, "ContentOffset")?;
        let mut cpk = Self { source, files: Vec::new() };
        match (header.integer(0, "TocOffset")?, header.integer(0, "ItocOffset")?) {
            (0, 0) => return Err(Error::invalid("the CPK has neither a table of names nor one of IDs")),
            (0, itoc_offset) => {
                let itoc = packet(&cpk.source, itoc_offset, "ITOC", listing.limits)?;
                cpk.list_ids(&Table::parse(&itoc)?, content_offset, header.integer(0, "Align")?, listing)?;
            }
            (toc_offset, _) => {
                let toc = packet(&cpk.source, toc_offset, "TOC ", listing.limits)?;
                let base = if content_offset == 0 { toc_offset } else { toc_offset.min(content_offset) };
                cpk.list_names(&Table::parse(&toc)?, base, listing)?;
            }
        }
        Ok(cpk)
    }

    fn list_names(&mut self, toc: &Table<'_>, base: u64, listing: &mut Listing) -> Result<()> {
        listing.limits.check_entries(toc.row_count.into())?;
        for row in 0..toc.row_count {
            let path = listing
                .with_slashes(&[toc.string(row, "DirName")?, toc.string(row, "FileName")?].join(&b'/'));
            let offset = base.saturating_add(toc.integer(row, "FileOffset")?);
            self.push(&path, Member { offset, ..Member::from_row(toc, row)? }, listing)?;
        }
        Ok(())
    }

    /// Without names, the files lie in the order of their IDs, and each is listed under its ID in decimal.
    fn list_ids(
        &mut self,
        itoc: &Table<'_>,
        content_offset: u64,
        alignment: u64,
        listing: &mut Listing,
    ) -> Result<()> {
        let mut files = Vec::new();
        // One table has the files whose sizes fit 16 bits, and the other has the rest.
        for (table_column, count_column) in [("DataL", "FilesL"), ("DataH", "FilesH")] {
            let blob = itoc.blob(0, table_column)?;
            if blob.is_empty() {
                continue;
            }
            let table = Table::parse(blob)?;
            listing.limits.check_entries(table.row_count.into())?;
            // A table without files still has one row, of zeros.
            let may_be_placeholder = itoc.integer(0, count_column)? == 0;
            for row in 0..table.row_count {
                let file = Member::from_row(&table, row)?;
                if file.size > 0 || !may_be_placeholder {
                    files.push((table.integer(row, "ID")?, file));
                }
            }
        }
        files.sort_by_key(|&(id, _)| id);
        let mut offset = content_offset;
        for (id, file) in files {
            self.push(id.to_string().as_bytes(), Member { offset, ..file }, listing)?;
            let padded = file.stored_size.checked_next_multiple_of(alignment.max(1));
            offset = offset.saturating_add(padded.unwrap_or(u64::MAX));
        }
        Ok(())
    }

    fn push(&mut self, path: &[u8], file: Member, listing: &mut Listing) -> Result<()> {
        listing.push_rooted(self.files.len(), path, file.size, Checksum::None)?;
        self.files.push(file);
        Ok(())
    }
}

impl Directory for Cpk {
    fn payload(&self, slot: usize, _wanted_from: u64) -> Result<Payload> {
        let Member { offset, stored_size, size } = self.files[slot];
        let data = self.source.section(offset, stored_size, "the data")?;
        if stored_size == size {
            Ok(Payload::Stored(data))
        } else {
            crilayla::decoder(&data, size).map(Payload::packed)
        }
    }
}
