//! The header, and the record of each file.

use md5::{Digest, Md5};
use nom::Parser;
use nom::combinator::cond;
use nom::number::complete::{le_u32, le_u64};

use crate::checksum::Observed;
use crate::contents::{Content, Fingerprint};
use crate::parse::{Parsed, Put, array, record};
use crate::{Error, Result, Source};

pub const MAGIC: &[u8] = b"GDPC";
pub const RESOURCE_PREFIX: &[u8] = b"res://";
pub const DIRECTORY_OFFSET_FIELD: u64 = 32;
const RESERVED_SIZE: usize = 64;

pub mod pack_flag {
    pub const ENCRYPTED_DIRECTORY: u32 = 1;
    pub const RELATIVE_BASE: u32 = 2;
    pub const SPARSE_BUNDLE: u32 = 4;
}

pub mod file_flag {
    pub const ENCRYPTED: u32 = 1;
    pub const REMOVAL: u32 = 2;
    pub const DELTA: u32 = 4;
}

/// The version of the pack's layout.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Format(u32);

impl Format {
    pub const GODOT_2: Self = Self(0);
    pub const GODOT_3: Self = Self(1);
    /// Adds flags and a base for the files' offsets.
    pub const GODOT_4: Self = Self(2);
    /// Moves the directory after the data.
    pub const GODOT_4_5: Self = Self(3);
    const NEWEST: Self = Self(4);

    pub fn header_size(self) -> u64 {
        let fields = if self >= Self::GODOT_4_5 {
            40
        } else if self >= Self::GODOT_4 {
            32
        } else {
            20
        };
        fields + RESERVED_SIZE as u64
    }

    pub fn record_size(self) -> u64 {
        if self >= Self::GODOT_4 { 36 } else { 32 }
    }
}

#[derive(Clone, Copy)]
pub struct Header {
    pub format: Format,
    /// The engine's major, minor and patch numbers.
    pub engine: [u8; 12],
    pub flags: u32,
    pub file_base: u64,
    /// Counted from the pack's start.
    pub directory_offset: u64,
}

impl Header {
    pub fn read(source: &Source, start: u64) -> Result<Self> {
        let header = record(source, start, 40, "the header", Self::parse)?;
        if header.format > Format::NEWEST {
            let found = header.format.0;
            let newest = Format::NEWEST.0;
            Err(Error::unsupported(format!("PCK format {found} is not read, only up to {newest}")))
        } else if header.flags & pack_flag::ENCRYPTED_DIRECTORY != 0 {
            Err(Error::unsupported("the pack has an encrypted directory, which needs the game's key"))
        } else if header.flags & pack_flag::SPARSE_BUNDLE != 0 {
            Err(Error::unsupported(
                "the pack is a sparse bundle, which holds no data; open the APK or the folder that it lies in",
            ))
        } else {
            Ok(header)
        }
    }

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, (_magic, format, engine)) = (array::<4>, le_u32.map(Format), array).parse(input)?;
        let (input, flags_and_base) = cond(format >= Format::GODOT_4, (le_u32, le_u64)).parse(input)?;
        let (input, directory_offset) = cond(format >= Format::GODOT_4_5, le_u64).parse(input)?;
        let (flags, file_base) = flags_and_base.unwrap_or_default();
        let directory_offset = directory_offset.unwrap_or(format.header_size());
        Ok((input, Self { format, engine, flags, file_base, directory_offset }))
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.put_u32(self.format.0).put(&self.engine);
        if self.format >= Format::GODOT_4 {
            bytes.put_u32(self.flags).put_u64(self.file_base);
        }
        if self.format >= Format::GODOT_4_5 {
            bytes.put_u64(self.directory_offset);
        }
        bytes.put(&[0; RESERVED_SIZE]);
        bytes
    }

    /// What the files' offsets count from, in a file where the pack begins at `start`.
    pub fn base(self, start: u64) -> u64 {
        let is_relative = self.format >= Format::GODOT_4_5 || self.flags & pack_flag::RELATIVE_BASE != 0;
        self.file_base.saturating_add(if is_relative { start } else { 0 })
    }
}

/// What follows a file's name in the directory.
#[derive(Clone, Copy)]
pub struct Record {
    pub offset: u64,
    pub size: u64,
    pub md5: [u8; 16],
    pub flags: u32,
}

impl Record {
    pub fn parse(input: &[u8], format: Format) -> Parsed<'_, Self> {
        (le_u64, le_u64, array, cond(format >= Format::GODOT_4, le_u32))
            .map(|(offset, size, md5, flags)| Self { offset, size, md5, flags: flags.unwrap_or(0) })
            .parse(input)
    }

    /// The record of a new file, with an offset of 0.
    pub fn for_content(content: Content<'_>) -> Result<(Self, Fingerprint)> {
        let mut hasher = Md5::new();
        let fingerprint = content
            .copy_to(Observed { output: std::io::sink(), observe: |bytes: &[u8]| hasher.update(bytes) })?;
        Ok((Self { offset: 0, size: fingerprint.size, md5: hasher.finalize().into(), flags: 0 }, fingerprint))
    }

    pub fn to_bytes(self, format: Format) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.put_u64(self.offset).put_u64(self.size).put(&self.md5);
        if format >= Format::GODOT_4 {
            bytes.put_u32(self.flags);
        }
        bytes
    }
}
