//! The records of a zip, and their inverses.

use nom::Parser;
use nom::bytes::complete::{tag, take};
use nom::combinator::{cond, iterator};
use nom::multi::length_data;
use nom::number::complete::{le_u16, le_u32, le_u64};

use crate::parse::{Parsed, Put, record};
use crate::{Error, ErrorKind, Result, Source};

const LOCAL_MAGIC: &[u8] = b"PK\x03\x04";
pub const CENTRAL_MAGIC: &[u8] = b"PK\x01\x02";
pub const DESCRIPTOR_MAGIC: &[u8] = b"PK\x07\x08";
const END_MAGIC: &[u8] = b"PK\x05\x06";
const END64_MAGIC: &[u8] = b"PK\x06\x06";
const LOCATOR_MAGIC: &[u8] = b"PK\x06\x07";

pub const LOCAL_SIZE: u64 = 30;
const END_SIZE: u64 = 22;
const END64_SIZE: u64 = 56;
const LOCATOR_SIZE: u64 = 20;

/// A 32-bit field with this value has its real one in the zip64 extra field.
pub const IN_ZIP64: u32 = u32::MAX;
pub const ZIP64_EXTRA: u16 = 1;
/// Info-ZIP's extra field with the name in UTF-8.
pub const UNICODE_PATH_EXTRA: u16 = 0x7075;
/// Version 2.0 of the format brought deflate.
pub const DEFLATE_VERSION: u16 = 20;
const ZIP64_VERSION: u16 = 45;

/// Where a central record has the offset of its local header.
pub const LOCAL_OFFSET_FIELD: usize = 42;

pub mod flag {
    pub const ENCRYPTED: u16 = 1;
    pub const DESCRIPTOR: u16 = 8;
    pub const UTF8: u16 = 0x800;
}

/// A compression method.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Method(pub u16);

impl Method {
    pub const STORED: Self = Self(0);
    pub const DEFLATE: Self = Self(8);
    pub const LZMA: Self = Self(14);

    pub fn refusal(self) -> Error {
        let name = match self.0 {
            1..=6 => " (from before deflate)",
            9 => " (Deflate64)",
            12 => " (bzip2)",
            93 => " (Zstandard)",
            95 => " (xz)",
            98 => " (PPMd)",
            _ => "",
        };
        Error::unsupported(format!("zip method {}{name} is not read, only stored, deflate and LZMA", self.0))
    }
}

/// An entry's record in the central directory, with zip64's values in place.
#[derive(Clone, Copy)]
pub struct Central<'a> {
    pub made_by: u16,
    pub needed: u16,
    pub flags: u16,
    pub method: Method,
    /// An MS-DOS time in the low half, and the date in the high.
    pub modified: u32,
    pub crc: u32,
    pub packed_size: u64,
    pub size: u64,
    pub internal_attributes: u16,
    pub external_attributes: u32,
    pub local_offset: u64,
    pub name: &'a [u8],
    /// The extra fields. For writing they must not include zip64's, which is added where it is needed.
    pub extra: &'a [u8],
    pub comment: &'a [u8],
}

/// The data of the extra field with this ID.
pub fn extra_field(extra: &[u8], wanted: u16) -> Option<&[u8]> {
    iterator(extra, (le_u16::<_, ()>, length_data(le_u16)))
        .find(|&(id, _)| id == wanted)
        .map(|(_, data)| data)
}

/// The extra fields whose ID passes `keep`.
pub fn filter_extra(extra: &[u8], keep: impl Fn(u16) -> bool) -> Vec<u8> {
    let mut kept = Vec::new();
    for (id, data) in iterator(extra, (le_u16::<_, ()>, length_data(le_u16))).filter(|&(id, _)| keep(id)) {
        kept.put_u16(id).put_u16(data.len() as u16).put(data);
    }
    kept
}

impl<'a> Central<'a> {
    pub fn parse(input: &'a [u8]) -> Parsed<'a, Self> {
        let (input, _magic) = tag(CENTRAL_MAGIC)(input)?;
        let (input, made_by) = le_u16(input)?;
        let (input, needed) = le_u16(input)?;
        let (input, flags) = le_u16(input)?;
        let (input, method) = le_u16.map(Method).parse(input)?;
        let (input, modified) = le_u32(input)?;
        let (input, crc) = le_u32(input)?;
        let (input, packed_size) = le_u32(input)?;
        let (input, size) = le_u32(input)?;
        let (input, name_size) = le_u16(input)?;
        let (input, extra_size) = le_u16(input)?;
        let (input, comment_size) = le_u16(input)?;
        let (input, _disk) = le_u16(input)?;
        let (input, internal_attributes) = le_u16(input)?;
        let (input, external_attributes) = le_u32(input)?;
        let (input, local_offset) = le_u32(input)?;
        let (input, name) = take(name_size)(input)?;
        let (input, extra) = take(extra_size)(input)?;
        let (input, comment) = take(comment_size)(input)?;

        let wide = |narrow: u32| {
            cond(narrow == IN_ZIP64, le_u64::<_, ()>).map(move |wide| wide.unwrap_or(narrow.into()))
        };
        let (size, packed_size, local_offset) = (wide(size), wide(packed_size), wide(local_offset))
            .parse(extra_field(extra, ZIP64_EXTRA).unwrap_or_default())
            .map_or((size.into(), packed_size.into(), local_offset.into()), |(_, values)| values);
        let central = Self {
            made_by,
            needed,
            flags,
            method,
            modified,
            crc,
            packed_size,
            size,
            internal_attributes,
            external_attributes,
            local_offset,
            name,
            extra,
            comment,
        };
        Ok((input, central))
    }

    pub fn is_folder(&self) -> bool {
        let ends_with_backslash = str::from_utf8(self.name).is_ok_and(|name| name.ends_with('\\'));
        self.size == 0 && (self.name.ends_with(b"/") || ends_with_backslash)
    }

    pub fn is_link(&self) -> bool {
        const UNIX: u16 = 3;
        const LINK: u32 = 0o12;
        self.made_by >> 8 == UNIX && self.external_attributes >> 28 == LINK
    }

    fn needs_zip64(&self) -> bool {
        self.size.max(self.packed_size).max(self.local_offset) >= IN_ZIP64.into()
    }

    fn narrow(&self, value: u64) -> u32 {
        if self.needs_zip64() { IN_ZIP64 } else { value as u32 }
    }

    fn extra_with_zip64(&self, values: &[u64]) -> Vec<u8> {
        let mut extra = Vec::new();
        if self.needs_zip64() {
            extra.put_u16(ZIP64_EXTRA).put_u16(8 * values.len() as u16);
            extra.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        }
        // The length of the fields has 16 bits, and zip64's is the one that readers need.
        if extra.len() + self.extra.len() <= u16::MAX.into() {
            extra.put(self.extra);
        }
        extra
    }

    /// The fields that both headers have in the same order.
    fn put_shared(&self, bytes: &mut Vec<u8>, extra: &[u8]) {
        bytes.put_u16(if self.needs_zip64() { self.needed.max(ZIP64_VERSION) } else { self.needed });
        bytes.put_u16(self.flags).put_u16(self.method.0).put_u32(self.modified).put_u32(self.crc);
        bytes.put_u32(self.narrow(self.packed_size)).put_u32(self.narrow(self.size));
        bytes.put_u16(self.name.len() as u16).put_u16(extra.len() as u16);
    }

    pub fn local_header(&self) -> Vec<u8> {
        let mut bytes = LOCAL_MAGIC.to_vec();
        let extra = self.extra_with_zip64(&[self.size, self.packed_size]);
        self.put_shared(&mut bytes, &extra);
        bytes.put(self.name).put(&extra);
        bytes
    }

    pub fn put(&self, directory: &mut Vec<u8>) {
        let disk = 0;
        let extra = self.extra_with_zip64(&[self.size, self.packed_size, self.local_offset]);
        self.put_shared(directory.put(CENTRAL_MAGIC).put_u16(self.made_by), &extra);
        directory.put_u16(self.comment.len() as u16).put_u16(disk).put_u16(self.internal_attributes);
        directory.put_u32(self.external_attributes).put_u32(self.narrow(self.local_offset));
        directory.put(self.name).put(&extra).put(self.comment);
    }
}

/// Where the data starts after the local header at `offset`.
pub fn data_offset(source: &Source, offset: u64) -> Result<u64> {
    record(source, offset, LOCAL_SIZE, "the entry's local header", |input| {
        (tag(LOCAL_MAGIC), take(22_usize), le_u16, le_u16)
            .map(|(_, _, name_size, extra_size)| {
                offset + LOCAL_SIZE + u64::from(name_size) + u64::from(extra_size)
            })
            .parse(input)
    })
}

/// The record that ends a zip and points to its central directory.
#[derive(Clone, Copy)]
pub struct End {
    /// Where it lies. With zip64 this is the place of the wide record.
    pub offset: u64,
    pub is_zip64: bool,
    /// Where the length of the zip's comment lies. The comment follows it.
    pub comment_field: u64,
    /// Whether nothing but its comment follows it.
    pub ends_file: bool,
    pub disk: u32,
    pub count: u64,
    pub directory_size: u64,
    pub directory_offset: u64,
}

impl End {
    pub fn find(source: &Source) -> Result<Self> {
        let tail_start = source.len().saturating_sub(END_SIZE + u64::from(u16::MAX));
        let tail = source.tail(tail_start).read()?;
        // A comment can hold the magic too, so a record whose comment ends the file comes first.
        let mut candidates =
            (0..tail.len()).rev().filter_map(|at| Self::parse(&tail[at..], tail_start + at as u64).ok());
        let exact =
            candidates.clone().find(|(after, end)| after.is_empty() && end.directory_size <= end.offset);
        let (after, narrow) = exact.or_else(|| candidates.next()).ok_or_else(Self::missing)?;
        let end = match narrow.offset.checked_sub(LOCATOR_SIZE) {
            Some(locator) if source.has_at(locator, LOCATOR_MAGIC)? => Self::read_wide(source, locator)?,
            _ => narrow,
        };
        Ok(Self { ends_file: after.is_empty(), comment_field: narrow.comment_field, ..end })
    }

    pub fn missing() -> Error {
        Error::new(
            ErrorKind::Truncated,
            "the zip has no central directory at its end, so it is probably cut short",
        )
    }

    fn parse(input: &[u8], offset: u64) -> Parsed<'_, Self> {
        let (input, _magic) = tag(END_MAGIC)(input)?;
        let (input, disk) = le_u16.map(u32::from).parse(input)?;
        let (input, _directory_disk) = le_u16(input)?;
        let (input, _count_on_this_disk) = le_u16(input)?;
        let (input, count) = le_u16.map(u64::from).parse(input)?;
        let (input, directory_size) = le_u32.map(u64::from).parse(input)?;
        let (input, directory_offset) = le_u32.map(u64::from).parse(input)?;
        let (input, _comment) = length_data(le_u16).parse(input)?;
        let ends_file = input.is_empty();
        Ok((
            input,
            Self {
                offset,
                is_zip64: false,
                comment_field: offset + END_SIZE - 2,
                ends_file,
                disk,
                count,
                directory_size,
                directory_offset,
            },
        ))
    }

    fn read_wide(source: &Source, locator: u64) -> Result<Self> {
        let (_disk, offset) =
            record(source, locator + 4, 12, "the zip64 locator", |input| (le_u32, le_u64).parse(input))?;
        record(source, offset, END64_SIZE, "the zip64 end record", |input| {
            let (input, (_, _size, _made_by, _needed, disk, _directory_disk)) =
                (tag(END64_MAGIC), le_u64, le_u16, le_u16, le_u32, le_u32).parse(input)?;
            let (input, (_count_here, count, directory_size, directory_offset)) =
                (le_u64, le_u64, le_u64, le_u64).parse(input)?;
            Ok((
                input,
                Self {
                    offset,
                    is_zip64: true,
                    comment_field: 0,
                    ends_file: false,
                    disk,
                    count,
                    directory_size,
                    directory_offset,
                },
            ))
        })
    }

    /// The records that follow a central directory, up to but not including the comment's length.
    pub fn bytes_after(count: u64, directory_offset: u64, directory_size: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        let disk = 0_u16;

        let narrow_count = u16::try_from(count).unwrap_or(u16::MAX);
        let [narrow_size, narrow_offset] =
            [directory_size, directory_offset].map(|wide| u32::try_from(wide).unwrap_or(IN_ZIP64));
        if narrow_count == u16::MAX || narrow_size == IN_ZIP64 || narrow_offset == IN_ZIP64 {
            let size_after_this_field = END64_SIZE - 12;
            let disk_count = 1;
            bytes
                .put(END64_MAGIC)
                .put_u64(size_after_this_field)
                .put_u16(ZIP64_VERSION)
                .put_u16(ZIP64_VERSION);
            bytes.put_u32(disk.into()).put_u32(disk.into()).put_u64(count).put_u64(count);
            bytes.put_u64(directory_size).put_u64(directory_offset);
            bytes
                .put(LOCATOR_MAGIC)
                .put_u32(disk.into())
                .put_u64(directory_offset + directory_size)
                .put_u32(disk_count);
        }
        bytes.put(END_MAGIC).put_u16(disk).put_u16(disk).put_u16(narrow_count).put_u16(narrow_count);
        bytes.put_u32(narrow_size).put_u32(narrow_offset);
        bytes
    }
}
