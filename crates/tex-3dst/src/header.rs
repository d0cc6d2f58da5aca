//! The 32-byte header.

use tex_core::backend::nom::number::complete::le_u32;
use tex_core::backend::{Parsed, Put, padding};
use tex_core::{Error, Format, Result, Size};

pub(crate) const MAGIC: &[u8] = b"3DST";
pub(crate) const VERSION: u32 = 3;

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub version: u32,
    pub format: u32,
    pub stored: Size,
    pub visible: Size,
    pub levels: u32,
}

impl Header {
    pub const BYTES: usize = 32;

    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, ()) = padding(MAGIC.len())(input)?;
        let (input, version) = le_u32(input)?;
        let (input, format) = le_u32(input)?;
        let (input, stored) = size(input)?;
        let (input, visible) = size(input)?;
        let (input, levels) = le_u32(input)?;
        Ok((input, Self { version, format, stored, visible, levels }))
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.put_bytes(MAGIC).put(self.version).put(self.format);
        out.put(self.stored.width()).put(self.stored.height());
        out.put(self.visible.width()).put(self.visible.height()).put(self.levels);
    }

    /// Judges each field, and returns the pixel format.
    pub fn check(self) -> Result<Format> {
        if self.version != VERSION {
            return Err(Error::bad_field("version", 0x04, VERSION, self.version));
        }
        let format = crate::formats().iter().find(|format| format.code() == self.format);
        let format = *format.ok_or_else(|| Error::bad_field("pixel format", 0x08, "0 to 13", self.format))?;
        let (stored, visible) = (self.stored, self.visible);
        for (field, offset, side) in
            [("stored width", 0x0C, stored.width()), ("stored height", 0x10, stored.height())]
        {
            if !side.is_power_of_two() {
                return Err(Error::bad_field(field, offset, "a power of two", side));
            }
        }
        for (field, offset, side, room) in [
            ("width", 0x14, visible.width(), stored.width()),
            ("height", 0x18, visible.height(), stored.height()),
        ] {
            if !(1..=room).contains(&side) {
                return Err(Error::bad_field(field, offset, format_args!("1 to the stored {room}"), side));
            }
        }
        if self.levels == 0 {
            return Err(Error::bad_field("level count", 0x1C, "at least 1", 0));
        }
        Ok(format)
    }
}

fn size(input: &[u8]) -> Parsed<'_, Size> {
    let (input, width) = le_u32(input)?;
    let (input, height) = le_u32(input)?;
    Ok((input, Size::new(width, height)))
}
