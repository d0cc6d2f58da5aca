//! The palettes at the end of the data section: those of P4, then those of P8.

use std::collections::HashMap;
use std::ops::Range;

use tex_core::backend::{Input, range};
use tex_core::{Error, Format, IndexWidth, Layout, Options, Palette, PixelFormat, Result, Size, Surface};

use crate::format::palette_entry;
use crate::header::Header;

/// What the first palette's distance from the data offset is a multiple of.
pub(crate) const PALETTE_ALIGNMENT: usize = 64;
const COLOR_BYTES: usize = 4;

fn palette_bytes(width: IndexWidth) -> usize {
    width.colors() * COLOR_BYTES
}

/// The index width of `format`, if it has a palette.
pub(crate) fn index_width(format: Format) -> Option<IndexWidth> {
    match format.pixel_format() {
        PixelFormat::Indexed(width) => Some(width),
        _ => None,
    }
}

/// One value for each kind of palette.
#[derive(Clone, Default)]
pub(crate) struct ByWidth<T> {
    pub p4: T,
    pub p8: T,
}

impl<T> ByWidth<T> {
    fn of(&self, width: IndexWidth) -> &T {
        if width == IndexWidth::Four { &self.p4 } else { &self.p8 }
    }

    fn of_mut(&mut self, width: IndexWidth) -> &mut T {
        if width == IndexWidth::Four { &mut self.p4 } else { &mut self.p8 }
    }
}

/// Where a file's palettes lie.
pub(crate) type Palettes = ByWidth<Range<usize>>;

impl Palettes {
    /// Counts back from the end of the data section.
    pub fn locate(input: Input<'_>, header: Header) -> Result<Self> {
        let p4_bytes = u64::from(header.p4_palettes) * palette_bytes(IndexWidth::Four) as u64;
        let length = p4_bytes + u64::from(header.p8_palettes) * palette_bytes(IndexWidth::Eight) as u64;
        let Some(before) = u64::from(header.data_size).checked_sub(length) else {
            let expected = format_args!("at least the {length} bytes of the palettes");
            return Err(Error::bad_field("size of the data section", 0x10, expected, header.data_size));
        };
        let start = u64::from(header.data_offset) + before;
        let start = if length == 0 { start.min(input.length() as u64) } else { start };
        let all = range(input, start, length, "the table of palettes")?;
        let border = all.start + p4_bytes as usize;
        Ok(Self { p4: all.start..border, p8: border..all.end })
    }

    pub fn all(&self) -> Range<usize> {
        self.p4.start..self.p8.end
    }

    pub fn count(&self, width: IndexWidth) -> u32 {
        (self.of(width).len() / palette_bytes(width)) as u32
    }

    /// Palette `index` as a texture of `format` sees it, if there is one.
    pub fn get(&self, input: Input<'_>, format: Format, index: u32) -> Result<Option<Palette>> {
        let Some(width) = index_width(format) else { return Ok(None) };
        if index >= self.count(width) {
            return Ok(None);
        }
        let start = self.of(width).start + index as usize * palette_bytes(width);
        decode(&input.get(start..start + palette_bytes(width))?, format).map(Some)
    }
}

fn decode(stored: &[u8], format: Format) -> Result<Palette> {
    let size = Size::new((stored.len() / COLOR_BYTES) as u32, 1);
    Ok(Palette::new(Surface::new(size, palette_entry(format), stored)?.decode_rgba8()?.pixels())?)
}

/// The bytes of `palette`, cut or filled up with zeros to the colours of `width`.
fn encode(palette: &Palette, format: Format, width: IndexWidth) -> Result<Vec<u8>> {
    let size = Size::new(palette.colors().len() as u32, 1);
    let colors = Surface::new(size, PixelFormat::RGBA8, palette.colors().as_flattened())?;
    let mut stored =
        colors.transcode(palette_entry(format), Layout::new(size), None, &Options::new())?.bytes().to_vec();
    stored.resize(palette_bytes(width), 0);
    Ok(stored)
}

/// The palettes of a file that is being written. None is ever removed, as a game may name any by number.
#[derive(Default)]
pub(crate) struct Pool {
    pub stored: ByWidth<Vec<u8>>,
    /// The index of a palette with these bytes.
    known: HashMap<Vec<u8>, u32>,
}

impl Pool {
    pub fn of_file(bytes: &[u8], palettes: &Palettes) -> Self {
        let mut pool = Self::default();
        for width in [IndexWidth::Four, IndexWidth::Eight] {
            for stored in bytes[palettes.of(width).clone()].chunks_exact(palette_bytes(width)) {
                pool.push(width, stored.to_vec());
            }
        }
        pool
    }

    pub fn count(&self, width: IndexWidth) -> u32 {
        (self.stored.of(width).len() / palette_bytes(width)) as u32
    }

    fn push(&mut self, width: IndexWidth, stored: Vec<u8>) -> u32 {
        let index = self.count(width);
        self.stored.of_mut(width).extend_from_slice(&stored);
        self.known.entry(stored).or_insert(index);
        index
    }

    /// The index of a palette with these colours, which is added if there is none.
    pub fn intern(&mut self, palette: &Palette, format: Format, width: IndexWidth) -> Result<u32> {
        let stored = encode(palette, format, width)?;
        Ok(self.known.get(&stored).copied().unwrap_or_else(|| self.push(width, stored)))
    }

    /// Adds a palette that nothing else names, and returns its index.
    pub fn append(&mut self, palette: &Palette, format: Format, width: IndexWidth) -> Result<u32> {
        Ok(self.push(width, encode(palette, format, width)?))
    }

    /// Adds a copy of palette `index`, and returns the copy's index.
    pub fn duplicate(&mut self, width: IndexWidth, index: u32) -> u32 {
        let stored = self.slot(width, index).to_vec();
        self.push(width, stored)
    }

    /// Rewrites the entries of palette `index` that do not already show the colours of `palette`.
    pub fn recolor(
        &mut self,
        index: u32,
        palette: &Palette,
        format: Format,
        width: IndexWidth,
    ) -> Result<()> {
        let (old, new) = (self.slot(width, index).to_vec(), encode(palette, format, width)?);
        if self.known.get(&old) == Some(&index) {
            self.known.remove(&old);
        }
        let (shown, wanted) = (decode(&old, format)?, decode(&new, format)?);
        let entries =
            self.slot(width, index).chunks_exact_mut(COLOR_BYTES).zip(new.chunks_exact(COLOR_BYTES));
        for ((entry, new), (shown, wanted)) in entries.zip(shown.colors().iter().zip(wanted.colors())) {
            if shown != wanted {
                entry.copy_from_slice(new);
            }
        }
        Ok(())
    }

    fn slot(&mut self, width: IndexWidth, index: u32) -> &mut [u8] {
        &mut self.stored.of_mut(width)[index as usize * palette_bytes(width)..][..palette_bytes(width)]
    }
}
