//! The 24-byte header, and the entries of the table that follows it.

use tex_core::backend::nom::number::complete::{le_u8, le_u32};
use tex_core::backend::{Parsed, Put, padding};
use tex_core::{Error, Format, Remedy, Result, Shape, Size};

pub(crate) const MAGIC: &[u8] = b"TFSS";

bitflags::bitflags! {
    /// The header's flags. Bits 3 to 31 belong to the user.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Flags: u32 {
        /// Set on cubes. A reader goes by the face count instead.
        const CUBEMAP = 1;
        /// Set on arrays of cubes. A reader goes by the depth instead.
        const CUBEMAP_ARRAY = 2;
        /// The depth counts slices, not layers.
        const VOLUME = 4;
    }
}

impl Flags {
    pub(crate) fn user_bits(self) -> u32 {
        self.bits() & !Self::all().bits()
    }

    pub(crate) fn with_user_bits(self, bits: u32) -> Result<Self> {
        if bits & Self::all().bits() != 0 {
            let message = format!("user flags are bits 3 to 31, but {bits:#x} has a lower one");
            return Err(Error::request(message));
        }
        Ok(self & Self::all() | Self::from_bits_retain(bits))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub flags: Flags,
    pub size: Size,
    /// Layers or slices. 0 also means one.
    pub depth: u32,
    pub format: u8,
    /// 0 for none, or else the zstd level.
    pub compression: u8,
    /// The levels below the base.
    pub mip_count: u8,
    pub face_count: u8,
}

impl Header {
    pub const BYTES: usize = 24;
    pub const FLAGS_AT: usize = 4;

    /// The header that a writer gives to `shape`.
    pub fn new(shape: Shape, format: Format, compression: u8) -> Self {
        let mut flags = Flags::empty();
        flags.set(Flags::CUBEMAP, shape.faces() > 1);
        flags.set(Flags::CUBEMAP_ARRAY, shape.faces() > 1 && shape.layers() > 1);
        flags.set(Flags::VOLUME, shape.depth() > 1);
        Self {
            flags,
            size: shape.size(),
            // The reference reads a lone image only if its depth is 0.
            depth: if shape.surface_count() == 1 { 0 } else { shape.depth().max(shape.layers()) },
            format: format.code() as u8,
            compression,
            mip_count: (shape.mips() - 1) as u8,
            face_count: shape.faces() as u8,
        }
    }

    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, ()) = padding(MAGIC.len())(input)?;
        let (input, flags) = le_u32(input)?;
        let (input, width) = le_u32(input)?;
        let (input, height) = le_u32(input)?;
        let (input, depth) = le_u32(input)?;
        let (input, format) = le_u8(input)?;
        let (input, compression) = le_u8(input)?;
        let (input, mip_count) = le_u8(input)?;
        let (input, face_count) = le_u8(input)?;
        let (flags, size) = (Flags::from_bits_retain(flags), Size::new(width, height));
        Ok((input, Self { flags, size, depth, format, compression, mip_count, face_count }))
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.put_bytes(MAGIC).put(self.flags.bits());
        out.put(self.size.width()).put(self.size.height()).put(self.depth);
        out.put(self.format).put(self.compression).put(self.mip_count).put(self.face_count);
    }

    /// Judges the fields that every kind of file needs, and returns the pixel format.
    pub fn check(self) -> Result<Format> {
        for (field, offset, side) in [("width", 8, self.size.width()), ("height", 12, self.size.height())] {
            if side == 0 {
                return Err(Error::bad_field(field, offset, "at least 1", 0));
            }
        }
        let format = crate::formats().iter().find(|format| format.code() == self.format.into());
        format.copied().ok_or_else(|| Error::bad_field("format", 20, "0 to 24", self.format))
    }

    /// One level of `faces` faces, with the depth as slices or as layers.
    pub fn base_shape(self, faces: u32) -> Shape {
        let (shape, depth) = (Shape::new(self.size).with_faces(faces), self.depth.max(1));
        match self.flags.contains(Flags::VOLUME) && faces == 1 {
            true => shape.with_depth(depth),
            false => shape.with_layers(depth),
        }
    }

    /// The shape of a full file.
    pub fn shape(self) -> Result<Shape> {
        let shape = match self.face_count {
            0 | 1 => self.base_shape(1),
            6 if self.size.width() == self.size.height() => self.base_shape(6),
            6 => {
                let expected = format_args!("a cube's width of {}", self.size.width());
                return Err(Error::bad_field("height", 12, expected, self.size.height()));
            }
            other => return Err(Error::bad_field("face_count", 23, "0, 1 or 6", other)),
        };
        let most = shape.full_mips() - 1;
        if u32::from(self.mip_count) > most {
            let expected = format_args!("at most {most} levels below {}", self.size);
            return Err(Error::bad_field("mip_count", 22, expected, self.mip_count));
        }
        Ok(shape.with_mips(u32::from(self.mip_count) + 1))
    }
}

/// Where one image is stored, counted from the end of the table.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub offset: u32,
    pub length: u32,
}

impl Entry {
    pub const BYTES: usize = 8;

    pub fn new(offset: usize, length: usize) -> Result<Self> {
        match (u32::try_from(offset), u32::try_from(length)) {
            (Ok(offset), Ok(length)) => Ok(Self { offset, length }),
            _ => {
                let message = "the images take more than the 4 GiB that a TFSS table can address";
                Err(Error::request(message).with_remedy(Remedy::Resize))
            }
        }
    }

    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, offset) = le_u32(input)?;
        let (input, length) = le_u32(input)?;
        Ok((input, Self { offset, length }))
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.put(self.offset).put(self.length);
    }
}
