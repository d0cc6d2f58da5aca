//! The 32-byte header and the 32-byte entries, field by field.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::bytes::complete::take;
use tex_core::backend::nom::number::complete::{le_u8, le_u16, le_u32};
use tex_core::backend::{Parsed, Put, padding};
use tex_core::{Error, Remedy, Result, Size};

use crate::TextureType;

pub(crate) const MAGIC: &[u8] = b"GXT\0";
/// The version field of version 0. Versions 1 to 3 exist.
pub(crate) const VERSION_BASE: u32 = 0x1000_0000;
pub(crate) const LATEST_VERSION: u32 = VERSION_BASE + 3;
pub(crate) const NO_PALETTE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub version: u32,
    pub textures: u32,
    pub data_offset: u32,
    /// Texels and palettes together.
    pub data_size: u32,
    pub p4_palettes: u32,
    pub p8_palettes: u32,
    pub reserved: u32,
}

impl Header {
    pub const BYTES: usize = 32;

    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, ()) = padding(MAGIC.len())(input)?;
        let (input, version) = le_u32(input)?;
        let (input, textures) = le_u32(input)?;
        let (input, data_offset) = le_u32(input)?;
        let (input, data_size) = le_u32(input)?;
        let (input, p4_palettes) = le_u32(input)?;
        let (input, p8_palettes) = le_u32(input)?;
        let (input, reserved) = le_u32(input)?;
        Ok((input, Self { version, textures, data_offset, data_size, p4_palettes, p8_palettes, reserved }))
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.put_bytes(MAGIC).put(self.version).put(self.textures).put(self.data_offset).put(self.data_size);
        out.put(self.p4_palettes).put(self.p8_palettes).put(self.reserved);
    }

    pub fn check(self) -> Result<()> {
        if !(VERSION_BASE + 1..=LATEST_VERSION).contains(&self.version) {
            let found = format_args!("{:#010x}", self.version);
            return Err(Error::bad_field("version", 0x04, "0x10000001 to 0x10000003", found));
        }
        match self.textures {
            0 => Err(Error::bad_field("number of textures", 0x08, "at least 1", 0)),
            _ => Ok(()),
        }
    }
}

/// An offset or a size as a file stores it.
pub(crate) fn narrow(bytes: usize) -> Result<u32> {
    u32::try_from(bytes).map_err(|_| {
        Error::request("the textures take more than the 4 GiB that GXT can address")
            .with_remedy(Remedy::Resize)
    })
}

#[derive(Clone, Copy)]
pub(crate) struct RawEntry {
    /// From the start of the file.
    pub offset: u32,
    pub size: u32,
    pub palette: u32,
    pub flags: u32,
    /// A [`Description`] in version 3, and the GPU's control words before it.
    pub tail: [u8; 16],
}

impl RawEntry {
    pub const BYTES: usize = 32;
    /// The flag for border texels before the picture.
    pub const BORDER: u32 = 1;
    pub const BLANK: Self = Self { offset: 0, size: 0, palette: NO_PALETTE, flags: 0, tail: [0; 16] };

    /// Where entry `number` starts.
    pub fn position(number: usize) -> u64 {
        Header::BYTES as u64 + number as u64 * Self::BYTES as u64
    }

    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, offset) = le_u32(input)?;
        let (input, size) = le_u32(input)?;
        let (input, palette) = le_u32(input)?;
        let (input, flags) = le_u32(input)?;
        let (input, tail) = take(16_usize).map_res(<[u8; 16]>::try_from).parse(input)?;
        Ok((input, Self { offset, size, palette, flags, tail }))
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.put(self.offset).put(self.size).put(self.palette).put(self.flags).put_bytes(&self.tail);
    }
}

/// What the second half of an entry says.
#[derive(Clone, Copy)]
pub(crate) struct Description {
    pub texture_type: u32,
    pub format: u32,
    pub size: Size,
    /// Counts the base. 0 also means one.
    pub levels: u8,
    /// The bytes of a linear-strided row. Only versions 1 and 2 store them.
    pub pitch: Option<u32>,
}

impl Description {
    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, texture_type) = le_u32(input)?;
        let (input, format) = le_u32(input)?;
        let (input, width) = le_u16(input)?;
        let (input, height) = le_u16(input)?;
        let (input, levels) = le_u8(input)?;
        let size = Size::new(width.into(), height.into());
        Ok((input, Self { texture_type, format, size, levels, pitch: None }))
    }

    /// Writes the fields of version 3, and leaves the padding after them.
    pub fn write(self, tail: &mut [u8; 16]) {
        let mut fields = Vec::new();
        fields.put(self.texture_type).put(self.format);
        fields.put(self.size.width() as u16).put(self.size.height() as u16).put(self.levels);
        tail[..fields.len()].copy_from_slice(&fields);
    }

    /// Reads the four words of the GPU's texture descriptor, which versions 1 and 2 store.
    pub fn parse_control_words(input: &[u8]) -> Parsed<'_, Self> {
        let (input, (w0, w1, _address, w3)) = (le_u32, le_u32, le_u32, le_u32).parse(input)?;
        let texture_type = w1 & 0xE000_0000;
        let format = w0 & 0x8000_0000 | w1 & 0x1F00_0000 | (w3 >> 28 & 7) << 12;
        let known_type = TextureType::from_code(texture_type);
        let size = match known_type {
            Some(TextureType::Swizzled | TextureType::Cube) => {
                Size::new(1 << (w1 >> 16 & 15), 1 << (w1 & 15))
            }
            _ => Size::new((w1 >> 12 & 0xFFF) + 1, (w1 & 0xFFF) + 1),
        };
        let pitch = (known_type == Some(TextureType::LinearStrided))
            .then_some(4 * (1 + (w0 >> 9 & 7) + ((w0 >> 17 & 0x3FF) << 3)));
        let last_level = (w0 >> 17 & 15) as u8;
        let levels = if pitch.is_some() || last_level == 15 { 1 } else { last_level + 1 };
        Ok((input, Self { texture_type, format, size, levels, pitch }))
    }
}
