//! The header of a PC file, and the table of resources.

use std::fmt;

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::multi::count;
use tex_core::backend::nom::number::Endianness;
use tex_core::backend::nom::number::complete::{self as number, le_f32, le_u8, le_u16, le_u32};
use tex_core::backend::{Input, Parsed, Put, Set, padding, record};
use tex_core::{Error, Result, Size};

use crate::{Flags, Tag, Version};

pub(crate) const MAGIC: &[u8] = b"VTF\0";
pub(crate) const NO_THUMBNAIL: u32 = u32::MAX;
/// Valve's loader has room for no more.
pub(crate) const MAX_RESOURCES: usize = 32;
pub(crate) const ENTRY_SIZE: usize = 8;

/// Where each field lies.
pub(crate) mod at {
    pub const MAJOR: usize = 0x04;
    pub const MINOR: usize = 0x08;
    pub const HEADER_SIZE: usize = 0x0C;
    pub const WIDTH: usize = 0x10;
    pub const HEIGHT: usize = 0x12;
    pub const FLAGS: usize = 0x14;
    pub const FRAMES: usize = 0x18;
    pub const FIRST_FRAME: usize = 0x1A;
    pub const REFLECTIVITY: usize = 0x20;
    pub const BUMP_SCALE: usize = 0x30;
    pub const FORMAT: usize = 0x34;
    pub const MIPS: usize = 0x38;
    pub const THUMBNAIL_FORMAT: usize = 0x39;
    pub const THUMBNAIL_WIDTH: usize = 0x3D;
    pub const THUMBNAIL_HEIGHT: usize = 0x3E;
    pub const DEPTH: usize = 0x3F;
    pub const RESOURCE_COUNT: usize = 0x44;
}

/// The machine that a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Platform {
    /// Windows, Linux and macOS.
    Pc,
    /// The Xbox 360.
    Xbox360,
    /// The PlayStation 3, in The Orange Box.
    Ps3OrangeBox,
    /// The PlayStation 3, in Portal 2.
    Ps3Portal2,
}

impl fmt::Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pc => "PC",
            Self::Xbox360 => "Xbox 360",
            Self::Ps3OrangeBox | Self::Ps3Portal2 => "PS3",
        })
    }
}

/// The fields as they are stored. A console's header is read into the same fields.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub platform: Platform,
    pub header_size: u32,
    pub width: u16,
    pub height: u16,
    /// With the version, which gives them their meaning.
    pub flags: Flags,
    pub frames: u16,
    pub first_frame: u16,
    pub reflectivity: [f32; 3],
    pub bump_scale: f32,
    pub format: u32,
    pub mips: u8,
    pub thumbnail_format: u32,
    pub thumbnail_width: u8,
    pub thumbnail_height: u8,
    pub depth: u16,
    pub resource_count: u32,
}

impl Header {
    /// The header of an empty PC file.
    pub fn new(version: Version) -> Self {
        Self {
            platform: Platform::Pc,
            header_size: version.fixed_header_size() as u32,
            width: 0,
            height: 0,
            flags: Flags { bits: 0, version },
            frames: 0,
            first_frame: 0,
            reflectivity: [0.0; 3],
            bump_scale: 1.0,
            format: 0,
            mips: 0,
            thumbnail_format: NO_THUMBNAIL,
            thumbnail_width: 0,
            thumbnail_height: 0,
            depth: 1,
            resource_count: 0,
        }
    }

    pub fn read(input: Input<'_>) -> Result<Self> {
        let (_, major, minor) =
            record(input, 0, 12, "the header", |input| (padding(4), le_u32, le_u32).parse(input))?;
        let Some(version) = Version::from_minor(minor).filter(|_| major == 7) else {
            return Err(Error::bad_field(
                "version",
                at::MAJOR as u64,
                "7.0 to 7.6",
                format!("{major}.{minor}"),
            ));
        };
        let fields_end = match version {
            Version::V7_0 | Version::V7_1 => at::DEPTH,
            Version::V7_2 => at::DEPTH + 2,
            _ => version.fixed_header_size(),
        };
        let header = record(input, 0, fields_end as u64, "the header", |input| Self::parse(input, version))?;
        if !version.has_resources() && (header.header_size as usize) < fields_end {
            let expected = version.fixed_header_size();
            return Err(Error::bad_field(
                "header size",
                at::HEADER_SIZE as u64,
                expected,
                header.header_size,
            ));
        }
        Ok(header)
    }

    fn parse(input: &[u8], version: Version) -> Parsed<'_, Self> {
        let (input, _magic_and_version) = padding(12)(input)?;
        let (input, header_size) = le_u32(input)?;
        let (input, (width, height)) = (le_u16, le_u16).parse(input)?;
        let (input, bits) = le_u32(input)?;
        let (input, (frames, first_frame)) = (le_u16, le_u16).parse(input)?;
        let (input, (_, red, green, blue, _)) =
            (padding(4), le_f32, le_f32, le_f32, padding(4)).parse(input)?;
        let (input, bump_scale) = le_f32(input)?;
        let (input, (format, mips)) = (le_u32, le_u8).parse(input)?;
        let (input, (thumbnail_format, thumbnail_width, thumbnail_height)) =
            (le_u32, le_u8, le_u8).parse(input)?;
        let (input, depth) = if version >= Version::V7_2 { le_u16(input)? } else { (input, 1) };
        let (input, (_, resource_count)) =
            if version.has_resources() { (padding(3), le_u32).parse(input)? } else { (input, ((), 0)) };
        let header = Self {
            platform: Platform::Pc,
            header_size,
            width,
            height,
            flags: Flags { bits, version },
            frames,
            first_frame,
            reflectivity: [red, green, blue],
            bump_scale,
            format,
            mips,
            thumbnail_format,
            thumbnail_width,
            thumbnail_height,
            depth,
            resource_count,
        };
        Ok((input, header))
    }

    /// Writes the fields over the start of a PC file, and leaves the padding between them alone.
    pub fn store(&self, out: &mut [u8]) {
        out[..MAGIC.len()].copy_from_slice(MAGIC);
        out.set(at::MAJOR, 7_u32);
        out.set(at::MINOR, self.version().minor());
        out.set(at::HEADER_SIZE, self.header_size);
        out.set(at::WIDTH, self.width);
        out.set(at::HEIGHT, self.height);
        out.set(at::FLAGS, self.flags.bits);
        out.set(at::FRAMES, self.frames);
        out.set(at::FIRST_FRAME, self.first_frame);
        for (channel, value) in self.reflectivity.into_iter().enumerate() {
            out.set(at::REFLECTIVITY + 4 * channel, value);
        }
        out.set(at::BUMP_SCALE, self.bump_scale);
        out.set(at::FORMAT, self.format);
        out.set(at::MIPS, self.mips);
        out.set(at::THUMBNAIL_FORMAT, self.thumbnail_format);
        out.set(at::THUMBNAIL_WIDTH, self.thumbnail_width);
        out.set(at::THUMBNAIL_HEIGHT, self.thumbnail_height);
        if self.version() >= Version::V7_2 {
            out.set(at::DEPTH, self.depth);
        }
        if self.version().has_resources() {
            out.set(at::RESOURCE_COUNT, self.resource_count);
        }
    }

    pub fn version(&self) -> Version {
        self.flags.version
    }

    pub fn size(&self) -> Size {
        Size::new(self.width.into(), self.height.into())
    }

    pub fn thumbnail_size(&self) -> Option<Size> {
        let size = Size::new(self.thumbnail_width.into(), self.thumbnail_height.into());
        (self.thumbnail_format != NO_THUMBNAIL && size.area() > 0).then_some(size)
    }

    pub fn endianness(&self) -> Endianness {
        if self.platform == Platform::Pc { Endianness::Little } else { Endianness::Big }
    }

    /// Where the table of resources starts.
    pub fn table_start(&self) -> usize {
        match self.platform {
            Platform::Pc if self.version().has_resources() => self.version().fixed_header_size(),
            Platform::Pc => self.header_size as usize,
            Platform::Xbox360 | Platform::Ps3OrangeBox => 0x3C,
            Platform::Ps3Portal2 => 0x40,
        }
    }

    pub fn read_entries(&self, input: Input<'_>) -> Result<Vec<Entry>> {
        let entries = self.resource_count as usize;
        if entries > MAX_RESOURCES {
            let expected = format!("at most {MAX_RESOURCES}");
            return Err(Error::bad_field("resource count", at::RESOURCE_COUNT as u64, expected, entries));
        }
        let (start, length) = (self.table_start() as u64, (entries * ENTRY_SIZE) as u64);
        record(input, start, length, "the table of resources", |input| {
            let entry = ((le_u8, le_u8, le_u8), le_u8, number::u32(self.endianness()))
                .map(|(tag, flags, value)| Entry { tag: Tag::new(tag.into()), flags, value });
            count(entry, entries).parse(input)
        })
    }
}

/// One row of the table of resources.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub tag: Tag,
    pub flags: u8,
    /// An offset in the file, or with [`Self::IS_VALUE`] the resource itself.
    pub value: u32,
}

impl Entry {
    pub const IS_VALUE: u8 = 0x02;

    pub fn is_value(self) -> bool {
        self.flags & Self::IS_VALUE != 0
    }

    pub fn put(self, out: &mut Vec<u8>) {
        out.put_bytes(&self.tag.bytes()).put(self.flags).put(self.value);
    }
}
