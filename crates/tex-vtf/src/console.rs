//! The big-endian header and the LZMA images of the Xbox 360 and the PS3.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::number::complete::{be_f32, be_u8, be_u16, be_u32, le_u8, le_u32};
use tex_core::backend::{Input, Parsed, Set, padding, record};
use tex_core::{Error, Result, Shape};

use crate::header::Header;
use crate::{Flag, Flags, Platform, Version};

/// The Orange Box for the PS3 has this one too.
pub(crate) const XBOX_360_MAGIC: &[u8] = b"VTFX";
pub(crate) const PS3_MAGIC: &[u8] = b"VTF3";
pub(crate) const XBOX_MAGIC: &[u8] = b"XTF\0";
pub(crate) const FLAGS_AT: usize = 0x10;
pub(crate) const FORMAT_AT: usize = 0x30;
/// The length of the LZMA image, with its own header.
pub(crate) const COMPRESSED_SIZE_AT: usize = 0x38;
const HEADER_SIZE: u64 = 0x3C;

pub(crate) fn read_header(input: Input<'_>) -> Result<Header> {
    let head = input.head()?;
    if head.starts_with(XBOX_MAGIC) {
        return Err(Error::unsupported("XTF, the VTF of the first Xbox, is not supported"));
    }
    let (_, machine, version) =
        record(input, 0, 12, "the header", |input| (padding(4), be_u32, be_u32).parse(input))?;
    let platform = match (head.starts_with(XBOX_360_MAGIC), machine) {
        (true, 0x360) => Platform::Xbox360,
        (true, 0x333) => Platform::Ps3OrangeBox,
        (false, 0x333) => Platform::Ps3Portal2,
        _ => return Err(Error::bad_field("platform", 4, "0x360 or 0x333", format!("{machine:#x}"))),
    };
    if version != 8 {
        return Err(Error::bad_field("version", 8, 8, version));
    }
    record(input, 0, HEADER_SIZE, "the header", |input| parse(input, platform))
}

fn parse(input: &[u8], platform: Platform) -> Parsed<'_, Header> {
    let (input, _magic_platform_and_version) = padding(12)(input)?;
    let (input, header_size) = be_u32(input)?;
    let (input, bits) = be_u32(input)?;
    let (input, (width, height, depth, frames)) = (be_u16, be_u16, be_u16, be_u16).parse(input)?;
    let (input, (_preload_size, _skipped_mips, resource_count)) = (be_u16, be_u8, be_u8).parse(input)?;
    let (input, reflectivity) = (be_f32, be_f32, be_f32).parse(input)?;
    let (input, bump_scale) = be_f32(input)?;
    let (input, format) = be_u32(input)?;

    // Flags and formats are numbered as on the PC at the time.
    let version = if platform == Platform::Ps3Portal2 { Version::V7_5 } else { Version::V7_4 };
    let (flags, reflectivity, resource_count) =
        (Flags { bits, version }, reflectivity.into(), resource_count.into());
    let mut header = Header {
        platform,
        header_size,
        width,
        height,
        flags,
        frames,
        reflectivity,
        bump_scale,
        format,
        depth,
        resource_count,
        ..Header::new(version)
    };
    let full_chain = Shape::new(header.size()).with_depth(depth.into()).full_mips();
    header.mips = if flags.contains(Flag::NoMip) { 1 } else { full_chain as u8 };
    Ok((input, header))
}

/// Writes the fields that an edit may change without moving a texel.
pub(crate) fn store_header(header: &Header, out: &mut [u8]) {
    const REFLECTIVITY_AT: usize = 0x20;
    out.set(FLAGS_AT, header.flags.bits.swap_bytes());
    for (position, value) in header.reflectivity.into_iter().chain([header.bump_scale]).enumerate() {
        out.set(REFLECTIVITY_AT + 4 * position, value.to_bits().swap_bytes());
    }
}

/// What comes before a raw LZMA stream. Unlike the rest of the file, it is little-endian.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "compression"), allow(dead_code))]
pub(crate) struct Lzma {
    pub unpacked_size: u32,
    pub packed_size: u32,
    pub properties: u8,
    pub dictionary_size: u32,
}

impl Lzma {
    pub const MAGIC: &[u8] = b"LZMA";
    pub const HEADER_SIZE: usize = 17;

    pub fn read(input: Input<'_>, offset: u64) -> Result<Self> {
        record(input, offset, Self::HEADER_SIZE as u64, "the LZMA header", Self::parse)
    }

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, _magic) = padding(Self::MAGIC.len())(input)?;
        let (input, (unpacked_size, packed_size)) = (le_u32, le_u32).parse(input)?;
        let (input, (properties, dictionary_size)) = (le_u8, le_u32).parse(input)?;
        Ok((input, Self { unpacked_size, packed_size, properties, dictionary_size }))
    }
}
