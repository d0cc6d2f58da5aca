//! The header, and the record that follows each name in the tree.

use nom::Parser;
use nom::bytes::complete::tag;
use nom::number::complete::{le_u16, le_u32};

use crate::parse::{Parsed, Put, record};
use crate::{Error, Result, Source, VpkVersion};

const MAGIC: u32 = 0x55AA_1234;
const RECORD_END: &[u8] = &[0xFF, 0xFF];

/// The part number of data that follows the tree in the same file.
pub const EMBEDDED: u16 = 0x7FFF;
/// Stands in the tree for no folder or no extension, since an empty string closes a list.
pub const ABSENT: &[u8] = b" ";
/// Version 2 ends with the MD5s of the tree, of the chunk table, and of all that comes before the third.
pub const SUMS_SIZE: u32 = 48;

pub struct Header {
    pub version: VpkVersion,
    pub tree_size: u32,
    /// The sizes of the sections after the tree. Version 1 states none.
    pub data_size: u32,
    pub chunk_table_size: u32,
    pub sums_size: u32,
}

impl Header {
    pub fn read(source: &Source) -> Result<Self> {
        let (_magic, number, tree_size) =
            record(source, 0, 12, "the header", |input| (le_u32, le_u32, le_u32).parse(input))?;
        let (version, (data_size, chunk_table_size, sums_size, _signature_size)) = match number {
            1 => (VpkVersion::V1, (0, 0, 0, 0)),
            2 => {
                let sizes = record(source, 12, 16, "the header", |input| {
                    (le_u32, le_u32, le_u32, le_u32).parse(input)
                });
                (VpkVersion::V2, sizes?)
            }
            0x3_0002 => {
                return Err(Error::unsupported(
                    "Respawn's VPK version 2.3 is not read, only Valve's 1 and 2",
                ));
            }
            _ => return Err(Error::unsupported(format!("VPK version {number} is not read, only 1 and 2"))),
        };
        Ok(Self { version, tree_size, data_size, chunk_table_size, sums_size })
    }

    pub fn size(&self) -> u64 {
        match self.version {
            VpkVersion::V1 => 12,
            VpkVersion::V2 => 28,
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.put_u32(MAGIC);
        match self.version {
            VpkVersion::V1 => bytes.put_u32(1).put_u32(self.tree_size),
            VpkVersion::V2 => {
                let signature_size = 0;
                bytes.put_u32(2).put_u32(self.tree_size).put_u32(self.data_size);
                bytes.put_u32(self.chunk_table_size).put_u32(self.sums_size).put_u32(signature_size)
            }
        };
        bytes
    }
}

/// Where a file lies. Its first `preload_size` bytes follow this record, and `length` more are in the part.
#[derive(Clone, Copy)]
pub struct Record {
    pub crc: u32,
    pub preload_size: u16,
    pub part: u16,
    pub offset: u32,
    pub length: u32,
}

impl Record {
    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        (le_u32, le_u16, le_u16, le_u32, le_u32, tag(RECORD_END))
            .map(|(crc, preload_size, part, offset, length, _)| Self {
                crc,
                preload_size,
                part,
                offset,
                length,
            })
            .parse(input)
    }

    pub fn put(self, tree: &mut Vec<u8>) {
        tree.put_u32(self.crc).put_u16(self.preload_size).put_u16(self.part);
        tree.put_u32(self.offset).put_u32(self.length).put(RECORD_END);
    }
}
