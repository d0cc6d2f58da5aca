//! The header, and the record that follows each name in the tree.

use nom::Parser;
use nom::bytes::complete::tag;
use nom::combinator::verify;
use nom::number::complete::{le_u16, le_u32};

use crate::parse::{Parsed, Put, c_string, record};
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
    /// Where the tree starts, which is the size of the header.
    pub tree_start: u64,
    pub tree_size: u32,
    /// The sizes of the sections after the tree. Version 1 states none.
    pub data_size: u32,
    pub chunk_table_size: u32,
    pub sums_size: u32,
    pub signature_size: u32,
}

impl Header {
    pub fn read(source: &Source) -> Result<Self> {
        if !source.has_at(0, &MAGIC.to_le_bytes())? {
            // Only parsing finds the end of a tree that has no header, so the whole file stands for it.
            let tree_size = u32::try_from(source.len()).unwrap_or(u32::MAX);
            return Ok(Self { tree_start: 0, ..Self::new(VpkVersion::V1, tree_size, 0) });
        }
        let (_magic, number, tree_size) =
            record(source, 0, 12, "the header", |input| (le_u32, le_u32, le_u32).parse(input))?;
        let (version, (data_size, chunk_table_size, sums_size, signature_size)) = match number {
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
        Ok(Self { chunk_table_size, sums_size, signature_size, ..Self::new(version, tree_size, data_size) })
    }

    /// The header of a VPK in one file, with no chunk table and no signature.
    pub fn new(version: VpkVersion, tree_size: u32, data_size: u32) -> Self {
        let (tree_start, sums_size) = match version {
            VpkVersion::V1 => (12, 0),
            VpkVersion::V2 => (28, SUMS_SIZE),
        };
        Self { version, tree_start, tree_size, data_size, chunk_table_size: 0, sums_size, signature_size: 0 }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.put_u32(MAGIC);
        match self.version {
            VpkVersion::V1 => bytes.put_u32(1).put_u32(self.tree_size),
            VpkVersion::V2 => {
                bytes.put_u32(2).put_u32(self.tree_size).put_u32(self.data_size);
                bytes.put_u32(self.chunk_table_size).put_u32(self.sums_size).put_u32(self.signature_size)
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
    pub const SIZE: u64 = 18;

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

/// Whether `head` starts like an early directory, which has no header: three names, and then a record.
pub fn starts_with_tree(head: &[u8]) -> bool {
    let name = || verify(c_string, |name: &[u8]| !name.is_empty() && !name.iter().any(u8::is_ascii_control));
    let first_file = (name(), name(), name(), Record::parse).parse(head);
    first_file
        .is_ok_and(|(_, (extension, _folder, _base, record))| extension.is_ascii() && record.part <= EMBEDDED)
}
