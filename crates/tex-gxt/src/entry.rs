//! One texture's entry, judged.

use std::ops::Range;

use tex_core::backend::{Input, range, record};
use tex_core::{Error, Format, PixelFormat, Result, Shape, Warning, WarningKind};

use crate::header::{Description, Header, LATEST_VERSION, RawEntry};
use crate::layout::{LONGEST_SIDE, Storage};
use crate::palette::Palettes;
use crate::{TextureType, format};

#[derive(Clone)]
pub(crate) struct Entry {
    pub raw: RawEntry,
    pub description: Description,
    pub format: Format,
    pub storage: Storage,
    /// Its data in the file.
    pub data: Range<usize>,
}

impl Entry {
    pub fn read(
        input: Input<'_>,
        header: Header,
        palettes: &Palettes,
        number: usize,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let at = RawEntry::position(number);
        let raw = record(input, at, RawEntry::BYTES as u64, "the entry", RawEntry::parse)?;
        let parser = if header.version == LATEST_VERSION {
            Description::parse
        } else {
            Description::parse_control_words
        };
        let description = record(input, at + 0x10, raw.tail.len() as u64, "the entry", parser)?;
        let (stated_type, format, shape) = judge(description, at)?;
        let texture_type = stated_type.suited_to(shape);
        if texture_type != stated_type {
            let size = shape.size();
            warnings.push(Warning::of_kind(
                WarningKind::Quirk,
                format!("texture {number} is {stated_type} but {size}, so it is read as {texture_type}"),
            ));
        }

        let pixel_format = format.pixel_format();
        let has_border = raw.flags & RawEntry::BORDER != 0;
        if has_border && matches!(pixel_format, PixelFormat::Block(..) | PixelFormat::Indexed(_)) {
            return Err(Error::bad_field(
                "flags",
                at + 0x0C,
                format_args!("no border for {format}"),
                raw.flags,
            ));
        }
        if let PixelFormat::Indexed(width) = pixel_format
            && raw.palette >= palettes.count(width)
        {
            let expected = format_args!("less than the {} {} palettes", palettes.count(width), format.name());
            return Err(Error::bad_field("palette index", at + 0x08, expected, raw.palette.cast_signed()));
        }

        let data = range(input, raw.offset.into(), raw.size.into(), "the texel data")?;
        let storage = Storage { has_border, ..Storage::new(texture_type, shape, pixel_format) };
        let mut entry = Self { raw, description, format, storage, data };
        if entry.check_layout_is_known().is_ok() {
            entry.fit_storage(at)?;
        }
        Ok(entry)
    }

    /// An entry without a known layout can be described, but not decoded.
    pub fn check_layout_is_known(&self) -> Result<()> {
        let (texture_type, name) = (self.storage.texture_type, self.format.name());
        match self.format.is_readable() && texture_type.arranges(self.storage.format) {
            true => Ok(()),
            false => Err(Error::unsupported(format!("{name} in a {texture_type} texture is not supported"))),
        }
    }

    fn fit_storage(&mut self, at: u64) -> Result<()> {
        let (storage, size) = (&mut self.storage, u64::from(self.raw.size));
        if storage.texture_type == TextureType::LinearStrided {
            let rows = u64::from(storage.shape.size().height());
            let inferred = (size.saturating_sub(storage.border_bytes()) / rows) as u32 & !3;
            storage.pitch = self.description.pitch.unwrap_or(inferred);
            let row_bytes = storage.format.unit().bytes(storage.shape.size().width().into());
            if u64::from(storage.pitch) < row_bytes {
                let field = at + if self.description.pitch.is_some() { 0x10 } else { 0x04 };
                return Err(Error::bad_field(
                    "row length",
                    field,
                    format_args!("at least {row_bytes}"),
                    storage.pitch,
                ));
            }
        }
        *storage = storage.fitted_to(size);
        let needed = storage.needed_bytes();
        if size < needed {
            let expected = format_args!("at least {needed} for {} of {}", storage.shape, self.format);
            return Err(Error::bad_field("data size", at + 0x04, expected, size));
        }
        Ok(())
    }
}

/// The type, format and shape of the entry at offset `at`.
fn judge(description: Description, at: u64) -> Result<(TextureType, Format, Shape)> {
    let Description { texture_type, format: word, size, levels, .. } = description;
    let texture_type = TextureType::from_code(texture_type).ok_or_else(|| {
        Error::bad_field(
            "type",
            at + 0x10,
            "one of the seven texture types",
            format_args!("{texture_type:#010x}"),
        )
    })?;
    let format = format::find(word).ok_or_else(|| {
        let expected = format::base_name(word).map_or("a known base format in the top byte".into(), |name| {
            format!("a selector that {name} has")
        });
        Error::bad_field("format", at + 0x14, expected, format_args!("{word:#010x}"))
    })?;
    for (field, offset, side) in [("width", 0x18, size.width()), ("height", 0x1A, size.height())] {
        if !(1..=LONGEST_SIDE).contains(&side) {
            return Err(Error::bad_field(field, at + offset, format_args!("1 to {LONGEST_SIDE}"), side));
        }
    }
    if texture_type.is_cube() && size.width() != size.height() {
        let expected = format_args!("a cube's width of {}", size.width());
        return Err(Error::bad_field("height", at + 0x1A, expected, size.height()));
    }
    let shape = Shape::new(size).with_faces(if texture_type.is_cube() { 6 } else { 1 });
    let (levels, most) = (u32::from(levels).max(1), shape.full_mips());
    if levels > most {
        return Err(Error::bad_field(
            "level count",
            at + 0x1C,
            format_args!("at most {most} for {size}"),
            levels,
        ));
    }
    Ok((
        texture_type,
        format,
        shape.with_mips(if texture_type == TextureType::LinearStrided { 1 } else { levels }),
    ))
}
