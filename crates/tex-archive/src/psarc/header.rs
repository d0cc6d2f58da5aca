//! The header, the records and the table of blocks.

use std::ops::Range;

use nom::Parser;
use nom::bytes::complete::take;
use nom::number::complete::{be_u16, be_u32};

use super::block::Codec;
use crate::parse::{Parsed, array, record};
use crate::{Error, ErrorKind, Result, Source};

pub const HEADER_SIZE: u64 = 32;
pub const TABLES_END_FIELD: usize = 12;
const RECORD_SIZE: u32 = 30;

mod flag {
    pub const IGNORE_CASE: u32 = 1;
    /// Rocksmith sets this for an encrypted directory, and PS4 packers for a plain one sorted by hash.
    pub const ENCRYPTED_OR_SORTED: u32 = 4;
}

pub struct Header {
    pub codec: Codec,
    /// The size of the header, the records and the table of blocks together.
    pub tables_end: u64,
    pub record_size: usize,
    pub record_count: usize,
    pub block_size: u64,
    pub ignores_case: bool,
}

impl Header {
    pub fn read(source: &Source) -> Result<Self> {
        let (_magic, major, minor, method, tables_end, record_size, record_count, block_size, flags) =
            record(source, 0, HEADER_SIZE, "the header", |input| {
                (array::<4>, be_u16, be_u16, array::<4>, be_u32, be_u32, be_u32, be_u32, be_u32).parse(input)
            })?;
        if major != 1 {
            return Err(Error::unsupported(format!("PSARC version {major}.{minor} is not read, only 1.x")));
        }
        // A plain directory starts with the manifest's record, whose hash is zero.
        if flags & flag::ENCRYPTED_OR_SORTED != 0
            && record_count > 0
            && !source.has_at(HEADER_SIZE, &[0; 16])?
        {
            return Err(Error::unsupported("the PSARC's directory is encrypted"));
        }
        let codec = match &method {
            b"zlib" => Codec::Zlib,
            b"lzma" => Codec::Lzma,
            _ => {
                let method = method.escape_ascii();
                return Err(Error::unsupported(format!(
                    "PSARC method \"{method}\" is not read, only zlib and lzma"
                )));
            }
        };
        if record_size < RECORD_SIZE || block_size == 0 {
            return Err(Error::invalid(format!(
                "the header gives records of {record_size} bytes and blocks of {block_size}"
            )));
        }
        if HEADER_SIZE + u64::from(record_size) * u64::from(record_count) > tables_end.into() {
            return Err(Error::invalid(format!(
                "{record_count} records do not fit a directory of {tables_end} bytes"
            )));
        }
        Ok(Self {
            codec,
            tables_end: tables_end.into(),
            record_size: record_size as usize,
            record_count: record_count as usize,
            block_size: block_size.into(),
            ignores_case: flags & flag::IGNORE_CASE != 0,
        })
    }

    pub fn records_end(&self) -> usize {
        HEADER_SIZE as usize + self.record_size * self.record_count
    }

    /// The bytes that one size takes in the table of blocks.
    pub fn size_width(&self) -> usize {
        match self.block_size {
            ..=0x1_0000 => 2,
            0x1_0001..=0x100_0000 => 3,
            _ => 4,
        }
    }
}

pub fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

#[derive(Clone, Copy)]
pub struct Record {
    pub name_hash: [u8; 16],
    pub first_block: u64,
    pub size: u64,
    pub offset: u64,
}

impl Record {
    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let number = |width: usize| take(width).map(big_endian);
        (array, number(4), number(5), number(5))
            .map(|(name_hash, first_block, size, offset)| Self { name_hash, first_block, size, offset })
            .parse(input)
    }

    pub fn to_bytes(self) -> Result<Vec<u8>> {
        let mut bytes = self.name_hash.to_vec();
        for (value, width) in [(self.first_block, 4), (self.size, 5), (self.offset, 5)] {
            if value >> (8 * width) != 0 {
                return Err(Error::new(
                    ErrorKind::Request,
                    "the PSARC would be larger than the format can hold",
                ));
            }
            bytes.extend(&value.to_be_bytes()[8 - width..]);
        }
        Ok(bytes)
    }
}

/// The stored sizes of all blocks, as running sums, so that any block is found without a walk.
pub struct BlockTable {
    pub block_size: u64,
    sums: Vec<u64>,
}

impl BlockTable {
    pub fn new(header: &Header, table: &[u8]) -> Self {
        let mut sums = vec![0];
        // A full block that is stored raw does not fit the field, and is written as 0.
        for size in table.chunks_exact(header.size_width()).map(big_endian) {
            sums.push(sums[sums.len() - 1] + if size == 0 { header.block_size } else { size });
        }
        Self { block_size: header.block_size, sums }
    }

    /// The rows of the table that belong to a file.
    pub fn rows(&self, record: Record) -> Result<Range<u64>> {
        let rows = record.first_block..record.first_block + record.size.div_ceil(self.block_size);
        if !rows.is_empty() && rows.end >= self.sums.len() as u64 {
            return Err(Error::invalid("the entry has more blocks than the table of blocks"));
        }
        Ok(rows)
    }

    /// Where block `index` of a file lies, and its unpacked size. [`Self::rows`] must have passed.
    pub fn block(&self, record: Record, index: u64) -> (Range<u64>, u64) {
        let sum = |index: u64| self.sums[(record.first_block + index) as usize];
        let size = (record.size - index * self.block_size).min(self.block_size);
        let stored_size =
            Some(sum(index + 1) - sum(index)).filter(|&stored| stored != self.block_size).unwrap_or(size);
        let start = record.offset + (sum(index) - sum(0));
        (start..start + stored_size, size)
    }

    /// Where all the blocks of a file lie.
    pub fn extent(&self, record: Record) -> Result<Range<u64>> {
        let rows = self.rows(record)?;
        let end = (rows.end - rows.start)
            .checked_sub(1)
            .map_or(record.offset, |last| self.block(record, last).0.end);
        Ok(record.offset..end)
    }
}
