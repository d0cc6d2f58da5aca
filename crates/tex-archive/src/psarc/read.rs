//! Lists a PSARC by its manifest, and streams its files.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::ops::Range;
use std::sync::Arc;

use super::block::Codec;
use super::header::{BlockTable, HEADER_SIZE, Header, Record};
use crate::checksum::{Checksum, md5};
use crate::directory::Payload;
use crate::listing::Listing;
use crate::name::without_root;
use crate::parse::{next, table};
use crate::{Error, Limits, Result, Source};

pub struct Psarc {
    pub(super) limits: Limits,
    pub(super) source: Source,
    pub(super) header: Header,
    pub(super) records: Vec<Record>,
    pub(super) blocks: Arc<BlockTable>,
}

impl Psarc {
    pub fn read(source: Source, listing: &mut Listing) -> Result<Self> {
        let header = Header::read(&source)?;
        let tables = table(&source, 0, header.tables_end, "the directory", listing.limits)?;
        listing.limits.check_entries((header.record_count as u64).saturating_sub(1))?;
        let (records, block_sizes) = tables.split_at(header.records_end());
        let records = records[HEADER_SIZE as usize..].chunks_exact(header.record_size);
        let records =
            records.map(|mut bytes| next(&mut bytes, "a record", Record::parse)).collect::<Result<_>>()?;
        let blocks = Arc::new(BlockTable::new(&header, block_sizes));
        let psarc = Self { limits: listing.limits, source, header, records, blocks };

        if let [manifest, files @ ..] = &psarc.records[..] {
            let manifest = psarc
                .read_manifest(*manifest, listing.limits)
                .map_err(|error| error.within("the manifest"))?;
            for (index, name) in match_names(&manifest, files)?.into_iter().enumerate() {
                listing.push_rooted(
                    index + 1,
                    &listing.with_slashes(name),
                    files[index].size,
                    Checksum::None,
                )?;
            }
        }
        Ok(psarc)
    }

    fn read_manifest(&self, record: Record, limits: Limits) -> Result<Vec<u8>> {
        let mut reader = self.reader(record, 0)?;
        limits.check_directory_bytes(record.size)?;
        let mut manifest = Vec::new();
        reader.read_to_end(&mut manifest)?;
        Ok(manifest)
    }

    /// A file's blocks as they are stored.
    pub(super) fn stored(&self, record: Record) -> Result<Source> {
        let Range { start, end } = self.blocks.extent(record)?;
        if start == end {
            Ok(self.source.range(0..0))
        } else {
            self.source.section(start, end - start, "the data")
        }
    }

    /// Whether a file has bytes, and none of its blocks is compressed. [`Self::stored`] must have passed.
    pub(super) fn is_raw(&self, record: Record) -> bool {
        let block_is_raw = |index| {
            let (place, size) = self.blocks.block(record, index);
            place.end - place.start == size
        };
        record.size > 0 && (0..record.size.div_ceil(self.header.block_size)).all(block_is_raw)
    }

    /// A file's bytes. Unpacking starts with the block that holds `wanted_from`.
    pub(super) fn payload_from(&self, record: Record, wanted_from: u64) -> Result<Payload> {
        let stored = self.stored(record)?;
        if stored.is_empty() || (stored.len() == record.size && self.is_raw(record)) {
            return Ok(Payload::Stored(stored));
        }
        let first_block = wanted_from / self.header.block_size;
        Ok(Payload::Packed {
            decoder: Box::new(self.reader(record, first_block)?),
            start: first_block * self.header.block_size,
        })
    }

    fn reader(&self, record: Record, first_block: u64) -> Result<BlockReader> {
        self.stored(record)?;
        Ok(BlockReader {
            source: self.source.clone(),
            blocks: self.blocks.clone(),
            codec: self.header.codec,
            record,
            unread: first_block..record.size.div_ceil(self.header.block_size),
            current: Cursor::default(),
        })
    }
}

/// The name of each file, from the manifest's lines.
///
/// The console finds a file by the MD5 of its name, so a line with a matching hash is preferred. A file
/// whose hash matches no line gets the line at its own position.
fn match_names<'a>(manifest: &'a [u8], files: &[Record]) -> Result<Vec<&'a [u8]>> {
    let lines = manifest
        .split(|&byte| byte == b'\n' || byte == 0)
        .map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    let names: Vec<&[u8]> = lines.filter(|line| !line.is_empty()).take(files.len()).collect();
    if names.len() < files.len() {
        return Err(Error::invalid(format!(
            "the manifest names {} of the {} files",
            names.len(),
            files.len()
        )));
    }
    let is_in_place: Vec<bool> = files
        .iter()
        .zip(&names)
        .map(|(file, name)| possible_hashes(name).any(|hash| hash == file.name_hash))
        .collect();
    let mut misplaced_names = HashMap::new();
    for (&name, _) in names.iter().zip(&is_in_place).filter(|&(_, &in_place)| !in_place) {
        misplaced_names.extend(possible_hashes(name).map(|hash| (hash, name)));
    }
    let name_of = |index: usize| match misplaced_names.get(&files[index].name_hash) {
        Some(&name) if !is_in_place[index] => name,
        _ => names[index],
    };
    Ok((0..files.len()).map(name_of).collect())
}

/// Packers disagree on the case and on the leading slash of the name that they hash.
fn possible_hashes(name: &[u8]) -> impl Iterator<Item = [u8; 16]> {
    [name.to_vec(), without_root(name).to_vec(), [b"/", name].concat()]
        .into_iter()
        .flat_map(|name| [name.to_ascii_uppercase(), name.to_ascii_lowercase(), name])
        .map(|name| md5(&name))
}

struct BlockReader {
    source: Source,
    blocks: Arc<BlockTable>,
    codec: Codec,
    record: Record,
    unread: Range<u64>,
    current: Cursor<Vec<u8>>,
}

impl Read for BlockReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64
            && let Some(index) = self.unread.next()
        {
            let (place, size) = self.blocks.block(self.record, index);
            self.current = Cursor::new(self.codec.unpack(&self.source.range(place), size)?);
        }
        self.current.read(buffer)
    }
}
