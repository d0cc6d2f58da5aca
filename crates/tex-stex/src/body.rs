//! The stored levels that follow a header.

use std::ops::Range;

use tex_core::backend::nom::number::complete::le_u32;
use tex_core::backend::{Input, range, record};
use tex_core::{Error, Format, Index, Limits, Result, Shape, Size, Surface};

use crate::picture::{Embedded, LENGTH_BYTES};
use crate::{Payload, format};

/// One stored level of one layer, face or slice.
#[derive(Clone)]
pub(crate) struct Level {
    pub payload: Payload,
    /// Raw texels, or a whole picture record.
    pub bytes: Range<usize>,
}

impl Level {
    pub fn picture<'a>(&self, file: Input<'a>) -> Result<Option<Embedded<'a>>> {
        matches!(self.payload, Payload::Png | Payload::Webp)
            .then(|| Embedded::new(file, self.bytes.clone(), self.payload))
            .transpose()
    }
}

#[derive(Clone)]
pub(crate) struct Body {
    pub shape: Shape,
    pub format: Format,
    /// In file order. There is at least one.
    pub levels: Vec<Level>,
    /// The levels that each layer, face or slice is stored with. The shape may show fewer.
    pub chain: u32,
}

impl Body {
    pub fn payload(&self) -> Payload {
        self.levels[0].payload
    }

    /// Where the bytes after the last level start.
    pub fn end(&self) -> usize {
        self.levels[self.levels.len() - 1].bytes.end
    }

    /// Where a valid `index` comes in [`Self::levels`].
    pub fn position(&self, index: Index) -> usize {
        // Only a volume of Godot 4 has more levels than each record, and goes level by level.
        if self.shape.mips() > self.chain {
            return self.shape.position(index);
        }
        let picture =
            index.layer() as usize * self.shape.faces() as usize + (index.face() + index.slice()) as usize;
        picture * self.chain as usize + index.mip() as usize
    }

    pub fn load<'a>(&self, file: Input<'a>, index: Index, limits: Limits) -> Result<Surface<'a>> {
        let (level, size) = (&self.levels[self.position(index)], self.shape.size().at_mip(index.mip()));
        let pixel_format = self.format.pixel_format();
        match level.picture(file)? {
            #[cfg(feature = "basis")]
            None if level.payload == Payload::Basis => {
                let record = file.get(level.bytes.clone())?;
                let after_channel_use = record.get(LENGTH_BYTES + 4..).unwrap_or_default();
                // Each slice of a volume is a file of one level.
                let mip = if self.chain > 1 { index.mip() } else { 0 };
                let shape = Shape::new(self.shape.size().at_mip(index.mip() - mip));
                let pixels =
                    tex_core::backend::basis::level(after_channel_use, shape, mip, pixel_format, limits);
                Surface::new(size, pixel_format, pixels.map_err(|error| error.within(index))?)
            }
            Some(picture) => picture
                .decode(size, pixel_format, limits)
                .map_err(|error| error.within(index).at(level.bytes.start as u64)),
            None if !format::is_whole(self.format, size) => {
                Err(Error::unsupported(format!("{} of {size} is less than a word wide", self.format)))
            }
            None => Surface::with_layout(
                size,
                pixel_format,
                format::level_layout(self.format, size),
                file.get(level.bytes.clone())?,
            ),
        }
    }
}

/// Steps through a file, and notes where each level lies.
pub(crate) struct Walker<'a> {
    pub file: Input<'a>,
    pub at: u64,
    pub levels: Vec<Level>,
}

impl<'a> Walker<'a> {
    pub fn new(file: Input<'a>, at: u64) -> Self {
        Self { file, at, levels: Vec::new() }
    }

    /// The bytes that are left.
    pub fn rest(&self) -> u64 {
        self.file.length() as u64 - self.at
    }

    pub fn number(&mut self, what: &str) -> Result<u32> {
        let number = record(self.file, self.at, 4, what, |input| le_u32(input))?;
        self.at += 4;
        Ok(number)
    }

    pub fn raw_chain(&mut self, format: Format, size: Size, levels: u32) -> Result<()> {
        (0..levels)
            .try_for_each(|mip| self.take(Payload::Raw, format::level_bytes(format, size.at_mip(mip)), mip))
    }

    /// Steps over records that start with their length.
    pub fn records(&mut self, payload: Payload, levels: u32) -> Result<()> {
        (0..levels).try_for_each(|mip| {
            let length = record(self.file, self.at, 4, format_args!("the length of mip {mip}"), |input| {
                le_u32(input)
            })?;
            self.take(payload, LENGTH_BYTES as u64 + u64::from(length), mip)
        })
    }

    fn take(&mut self, payload: Payload, length: u64, mip: u32) -> Result<()> {
        self.levels
            .push(Level { payload, bytes: range(self.file, self.at, length, format_args!("mip {mip}"))? });
        self.at += length;
        Ok(())
    }

    /// The body of a file whose pictures each have `chain` levels.
    pub fn finish(self, shape: Shape, format: Format, chain: u32) -> Body {
        let whole =
            (1..shape.mips()).take_while(|&mip| format::is_whole(format, shape.size().at_mip(mip))).count();
        Body { shape: shape.with_mips(1 + whole as u32), format, levels: self.levels, chain }
    }
}

/// The bytes of the first `levels` raw levels of a picture of `size`, or `u64::MAX` if that is more.
pub(crate) fn chain_bytes(format: Format, size: Size, levels: u32) -> u64 {
    Shape::new(size).with_mips(levels).sum_over_surfaces(|size| format::level_bytes(format, size))
}
