//! The header and the index of levels, as section 3 of the KTX 2.0 specification gives them.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::number::complete::{le_u32, le_u64};
use tex_core::backend::{Parsed, Put, padding};
use tex_core::{Error, Result, Shape, Size};

pub(crate) const MAGIC: &[u8] = b"\xABKTX 20\xBB\r\n\x1A\n";

/// Where each field lies.
pub(crate) mod at {
    pub const FORMAT: usize = 12;
    pub const WIDTH: usize = 20;
    pub const FACES: usize = 36;
    pub const LEVELS: usize = 40;
    pub const SCHEME: usize = 44;
}

/// A run of bytes that the header points at.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub offset: u64,
    pub length: u64,
}

/// A height, depth or number of layers is 0 where the texture does not have that dimension.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Header {
    pub format: u32,
    pub type_size: u32,
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub layers: u32,
    pub faces: u32,
    /// 0 stores one level, and asks the loader to make the others.
    pub levels: u32,
    pub scheme: u32,
    pub descriptor: Span,
    pub key_values: Span,
    pub global_data: Span,
}

impl Header {
    pub const SIZE: usize = 80;

    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let short_span =
            || (le_u32, le_u32).map(|(offset, length)| Span { offset: offset.into(), length: length.into() });
        let (input, _magic) = padding(MAGIC.len())(input)?;
        let (input, (format, type_size)) = (le_u32, le_u32).parse(input)?;
        let (input, (width, height, depth)) = (le_u32, le_u32, le_u32).parse(input)?;
        let (input, (layers, faces, levels, scheme)) = (le_u32, le_u32, le_u32, le_u32).parse(input)?;
        let (input, (descriptor, key_values)) = (short_span(), short_span()).parse(input)?;
        let (input, global_data) =
            (le_u64, le_u64).map(|(offset, length)| Span { offset, length }).parse(input)?;
        Ok((
            input,
            Self {
                format,
                type_size,
                width,
                height,
                depth,
                layers,
                faces,
                levels,
                scheme,
                descriptor,
                key_values,
                global_data,
            },
        ))
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_bytes(MAGIC).put(self.format).put(self.type_size);
        out.put(self.width).put(self.height).put(self.depth);
        out.put(self.layers).put(self.faces).put(self.levels).put(self.scheme);
        for span in [self.descriptor, self.key_values] {
            out.put(span.offset as u32).put(span.length as u32);
        }
        out.put(self.global_data.offset).put(self.global_data.length);
    }

    /// Takes `shape`, and keeps its own way of writing each count that stays at one.
    ///
    /// Blocks must have a height, and cannot leave their levels to the loader.
    pub fn set_shape(&mut self, shape: Shape, has_blocks: bool) {
        if has_blocks {
            (self.height, self.levels) = (1, 1);
        }
        let spelt = |own: u32, count: u32| if count == 1 { own.min(1) } else { count };
        self.height = spelt(self.height, shape.size().height());
        self.depth = spelt(self.depth, shape.depth());
        self.height = self.height.max(self.depth.min(1));
        self.layers = spelt(self.layers, shape.layers());
        self.levels = spelt(self.levels, shape.mips());
        (self.width, self.faces) = (shape.size().width(), shape.faces());
    }

    pub fn shape(&self) -> Result<Shape> {
        if self.width == 0 {
            return Err(Error::bad_field("width", at::WIDTH as u64, "at least 1", 0));
        }
        if !matches!(self.faces, 1 | 6) {
            return Err(Error::bad_field("face count", at::FACES as u64, "1 or 6", self.faces));
        }
        let shape = Shape::new(Size::new(self.width, self.height.max(1))).with_depth(self.depth.max(1));
        if self.levels > shape.full_mips() {
            return Err(Error::bad_field(
                "level count",
                at::LEVELS as u64,
                format!("at most {}", shape.full_mips()),
                self.levels,
            ));
        }
        Ok(shape.with_layers(self.layers.max(1)).with_faces(self.faces).with_mips(self.levels.max(1)))
    }
}

/// One row of the index. The base level comes first here, and last in the file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LevelEntry {
    pub stored: Span,
    pub unpacked_length: u64,
}

impl LevelEntry {
    pub const SIZE: usize = 24;

    pub fn position(mip: u32) -> usize {
        Header::SIZE + mip as usize * Self::SIZE
    }

    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        (le_u64, le_u64, le_u64)
            .map(|(offset, length, unpacked_length)| Self {
                stored: Span { offset, length },
                unpacked_length,
            })
            .parse(input)
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.put(self.stored.offset).put(self.stored.length).put(self.unpacked_length);
    }
}
