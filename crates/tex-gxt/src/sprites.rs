//! The BUV chunk: rectangles of texture 0, each drawn with a palette. One game puts it after the entries.

use std::collections::HashMap;
use std::collections::hash_map::Entry as Slot;
use std::ops::Range;

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::multi::count;
use tex_core::backend::nom::number::complete::{le_i16, le_u16, le_u32};
use tex_core::backend::{Input, Parsed, Put, record};
use tex_core::{Error, Fields, Format, Palette, Rect, Remedy, Result, Size, Sprite, Warning, WarningKind};

use crate::entry::Entry;
use crate::palette::{Palettes, Pool, index_width};

const TAG: &[u8] = b"BUV\0";
const HEAD_BYTES: usize = 8;
const RECORD_BYTES: usize = 12;

/// A sprite to mark on a file's first texture. A [`Sprite`] of a parsed file converts to one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpriteEntry {
    area: Rect,
    palette: Option<Palette>,
}

impl SpriteEntry {
    /// The pixels in `area`, drawn as the texture is.
    pub fn new(area: Rect) -> Self {
        Self { area, palette: None }
    }

    /// Draws the sprite with other colours. The texture must have a paletted format.
    #[must_use]
    pub fn with_palette(self, palette: Palette) -> Self {
        Self { palette: Some(palette), ..self }
    }

    /// Its record on a sheet of `size` and `format`, whose own palette is `own`.
    pub(crate) fn to_record(&self, size: Size, format: Format, own: u32, pool: &mut Pool) -> Result<Record> {
        let area = self.area;
        if clipped(area, size) != Some(area) {
            let (extent, left, top) = (area.size(), area.left(), area.top());
            return Err(Error::request(format!(
                "a sprite of {extent} at {left},{top} does not lie inside {size}"
            )));
        }
        let palette = match (&self.palette, index_width(format)) {
            (None, _) => own,
            (Some(palette), Some(width)) if palette.colors().len() <= width.colors() => {
                pool.intern(palette, format, width)?
            }
            (Some(palette), _) => {
                let message = format!(
                    "{format} cannot draw a sprite with a palette of {} colours",
                    palette.colors().len()
                );
                return Err(Error::request(message).with_remedy(Remedy::ChooseFormat));
            }
        };
        Ok(Record { area, palette: palette_field(palette)?, unknown: 0 })
    }
}

impl From<Rect> for SpriteEntry {
    fn from(area: Rect) -> Self {
        Self::new(area)
    }
}

impl From<Sprite> for SpriteEntry {
    fn from(sprite: Sprite) -> Self {
        Self { area: sprite.area(), palette: sprite.palette().cloned() }
    }
}

/// An entry's palette index as a record stores it. Both have all bits set for none.
pub(crate) fn palette_field(index: u32) -> Result<i16> {
    i16::try_from(index.cast_signed())
        .map_err(|_| Error::request(format!("a sprite cannot name palette {index}")))
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Record {
    pub area: Rect,
    pub palette: i16,
    pub unknown: u16,
}

impl Record {
    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, left) = le_u16(input)?;
        let (input, top) = le_u16(input)?;
        let (input, width) = le_u16(input)?;
        let (input, height) = le_u16(input)?;
        let (input, palette) = le_i16(input)?;
        let (input, unknown) = le_u16(input)?;
        let area = Rect::new(left.into(), top.into(), Size::new(width.into(), height.into()));
        Ok((input, Self { area, palette, unknown }))
    }

    fn write(self, out: &mut Vec<u8>) {
        let Self { area, palette, unknown } = self;
        out.put(area.left() as u16).put(area.top() as u16);
        out.put(area.size().width() as u16).put(area.size().height() as u16).put(palette).put(unknown);
    }

    pub fn palette_index(self) -> Option<u32> {
        u32::try_from(self.palette).ok()
    }

    /// The same part of a sheet that is scaled `from` one size `to` another.
    pub fn scaled(self, from: Size, to: Size) -> Self {
        let Some(area) = clipped(self.area, from) else { return self };
        let span = |start: u32, length: u32, from: u32, to: u32| {
            let first = start * to / from;
            (first, ((start + length) * to).div_ceil(from) - first)
        };
        let (left, width) = span(area.left(), area.size().width(), from.width(), to.width());
        let (top, height) = span(area.top(), area.size().height(), from.height(), to.height());
        Self { area: Rect::new(left, top, Size::new(width, height)), ..self }
    }

    pub fn describe(self) -> Fields {
        let Self { area, palette, unknown } = self;
        vec![
            ("x", area.left().into()),
            ("y", area.top().into()),
            ("width", area.size().width().into()),
            ("height", area.size().height().into()),
            ("palette", palette.into()),
            ("unknown", unknown.into()),
        ]
    }
}

/// The part of `area` that lies on a sheet of `size`, if any does.
fn clipped(area: Rect, size: Size) -> Option<Rect> {
    let width = area.size().width().min(size.width().saturating_sub(area.left()));
    let height = area.size().height().min(size.height().saturating_sub(area.top()));
    (width > 0 && height > 0).then(|| Rect::new(area.left(), area.top(), Size::new(width, height)))
}

/// The records in the `room` between the entries and the data, for a sheet of `size`.
pub(crate) fn read(
    input: Input<'_>,
    room: Range<usize>,
    size: Size,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Record>> {
    if room.len() < HEAD_BYTES || *input.start_of(room.clone(), TAG.len())? != *TAG {
        return Ok(Vec::new());
    }
    let start = room.start as u64;
    let claimed =
        record(input, start + TAG.len() as u64, 4, "the sprite count", |input| le_u32(input))? as usize;
    let most = (room.len() - HEAD_BYTES) / RECORD_BYTES;
    if claimed > most {
        warnings.push(Warning::of_kind(
            WarningKind::Quirk,
            format!("the sprite table is ignored: it claims {claimed} sprites, but has room for {most}"),
        ));
        return Ok(Vec::new());
    }
    let length = (claimed * RECORD_BYTES) as u64;
    let records = record(input, start + HEAD_BYTES as u64, length, "the sprite table", |input| {
        count(Record::parse, claimed).parse(input)
    })?;
    let strays = records.iter().filter(|record| clipped(record.area, size) != Some(record.area)).count();
    if strays > 0 {
        warnings.push(Warning::of_kind(
            WarningKind::Quirk,
            format!("{strays} sprites are empty or reach outside texture 0, and are cut to it"),
        ));
    }
    Ok(records)
}

/// The chunk for `records`, without padding. No records need no chunk.
pub(crate) fn chunk(records: &[Record]) -> Vec<u8> {
    let mut chunk = Vec::new();
    if !records.is_empty() {
        chunk.put_bytes(TAG).put(records.len() as u32);
        records.iter().for_each(|record| record.write(&mut chunk));
    }
    chunk
}

/// The sprites that show something, each with the palette that it names.
pub(crate) fn visible(
    records: &[Record],
    sheet: &Entry,
    pools: &Palettes,
    input: Input<'_>,
) -> Result<Vec<Sprite>> {
    let mut palettes = HashMap::new();
    let mut sprites = Vec::new();
    for record in records {
        let Some(area) = clipped(record.area, sheet.storage.shape.size()) else { continue };
        let palette = match record.palette_index().map(|index| palettes.entry(index)) {
            Some(Slot::Occupied(known)) => Option::clone(known.get()),
            Some(Slot::Vacant(slot)) => {
                let palette = pools.get(input, sheet.format, *slot.key())?;
                slot.insert(palette).clone()
            }
            None => None,
        };
        sprites.push(Sprite::new(area, None, palette));
    }
    Ok(sprites)
}
