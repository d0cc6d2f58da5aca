//! Finds a map's lumps, and reads one.

use std::io::{Read, Seek, SeekFrom};

use lzma_rust2::{DICT_SIZE_MIN, LzmaReader};
use nom::IResult;
use nom::bytes::complete::take;
use nom::multi::count;
use nom::number::complete::{le_u32, u8};

use crate::binary::{check_count, parse_at};
use crate::error::{Error, ErrorKind, Result};

const LUMP_COUNT: usize = 64;
const LONGEST_HEADER: u64 = 12 + 16 * LUMP_COUNT as u64;
const LZMA_HEADER_SIZE: u32 = 17;
/// This applies to the lumps that are read, which hold no geometry and no files.
const LARGEST_LUMP: usize = 64 << 20;

#[derive(Clone, Copy)]
pub(super) struct Lump {
    pub offset: u32,
    pub length: u32,
    pub is_compressed: bool,
}

pub(super) struct Lumps<R> {
    reader: R,
    file_length: u64,
    table: Vec<Lump>,
}

impl<R: Read + Seek> Lumps<R> {
    pub fn open(mut reader: R) -> Result<Self> {
        let file_length = reader.seek(SeekFrom::End(0))?;
        let mut header = vec![0; file_length.min(LONGEST_HEADER) as usize];
        reader.rewind()?;
        reader.read_exact(&mut header)?;
        Ok(Self { reader, file_length, table: parse_table(&header)? })
    }

    pub fn read_numbered(&mut self, number: usize, what: &str) -> Result<Vec<u8>> {
        self.read(self.table[number], what)
    }

    /// The lump's bytes, unpacked.
    pub fn read(&mut self, lump: Lump, what: &str) -> Result<Vec<u8>> {
        let bytes = match lump {
            Lump { length: 0, .. } => Ok(Vec::new()),
            Lump { is_compressed: true, .. } => self.unpack(lump.offset.into()),
            Lump { is_compressed: false, .. } => self.range(lump.offset.into(), lump.length),
        };
        bytes.map_err(|error| error.within(what))
    }

    /// Takes both sizes from the stream's header, since a table gives the packed one for a lump and the
    /// unpacked one for a game lump.
    fn unpack(&mut self, offset: u64) -> Result<Vec<u8>> {
        let header = self.range(offset, LZMA_HEADER_SIZE)?;
        if !header.starts_with(b"LZMA") {
            return Err(Error::new(ErrorKind::Invalid, "it is marked as compressed, but is not LZMA"));
        }
        let LzmaHeader { size, packed_size, properties, dictionary_size } =
            parse_at(&header, 0, "the LZMA header", lzma_header)?;
        check_count(size as usize, LARGEST_LUMP, "unpacked bytes")?;
        let stream = self.range(offset + u64::from(LZMA_HEADER_SIZE), packed_size)?;

        // No match reaches further back than the data is long.
        let dictionary_size = dictionary_size.min(size).max(DICT_SIZE_MIN);
        let mut bytes = Vec::new();
        LzmaReader::new_with_props(&stream[..], size.into(), properties, dictionary_size, None)
            .and_then(|mut decoder| decoder.read_to_end(&mut bytes))
            .map_err(|error| {
                Error::new(ErrorKind::Invalid, format!("the compressed data is damaged: {error}"))
            })?;
        Ok(bytes)
    }

    fn range(&mut self, offset: u64, length: u32) -> Result<Vec<u8>> {
        if offset + u64::from(length) > self.file_length {
            let message = format!(
                "{length} bytes at offset {offset} pass the end of the file, at {}",
                self.file_length
            );
            return Err(Error::new(ErrorKind::Truncated, message));
        }
        let mut bytes = vec![0; check_count(length as usize, LARGEST_LUMP, "bytes")?];
        self.reader.seek(SeekFrom::Start(offset))?;
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

fn parse_table(header: &[u8]) -> Result<Vec<Lump>> {
    if header.starts_with(b"PSBV") {
        return Err(Error::new(ErrorKind::Unsupported, "a console's map, which is big-endian, is not read"));
    }
    if !header.starts_with(b"VBSP") {
        return Err(Error::new(
            ErrorKind::NotThisFormat,
            "this is no Source map: it does not begin with VBSP",
        ));
    }
    let version = parse_at(header, 4, "the version", le_u32)?;
    // Version 27 has one more field before the lumps.
    let offset = if version == 27 { 12 } else { 8 };
    let rows =
        parse_at(header, offset, "the table of lumps", count((le_u32, le_u32, le_u32, le_u32), LUMP_COUNT))?;
    // Left 4 Dead 2 puts a lump's version first, and does not say so. No offset can be that small.
    let version_is_first = version == 21 && rows.iter().all(|&(first, ..)| first <= 1024);
    let lump = |(first, second, third, unpacked_size)| {
        let (offset, length) = if version_is_first { (second, third) } else { (first, second) };
        Lump { offset, length, is_compressed: unpacked_size != 0 }
    };
    Ok(rows.into_iter().map(lump).collect())
}

struct LzmaHeader {
    size: u32,
    packed_size: u32,
    properties: u8,
    dictionary_size: u32,
}

fn lzma_header(input: &[u8]) -> IResult<&[u8], LzmaHeader> {
    let (input, _magic) = take(4_usize)(input)?;
    let (input, size) = le_u32(input)?;
    let (input, packed_size) = le_u32(input)?;
    let (input, properties) = u8(input)?;
    let (input, dictionary_size) = le_u32(input)?;
    Ok((input, LzmaHeader { size, packed_size, properties, dictionary_size }))
}
