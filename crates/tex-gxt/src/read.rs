//! A parsed file.

use std::ops::Range;

use tex_core::backend::{
    self, Change, Container, Input, Load, Parse, Reader, Remake, Signature, Unpacker, range,
};
use tex_core::{
    Fields, Format, Index, Limits, Result, Shape, Size, Sprite, Surface, TextureInfo, Usage, Warning,
};

use crate::entry::Entry;
use crate::header::{Header, MAGIC, RawEntry, VERSION_BASE};
use crate::palette::{Palettes, index_width};
use crate::sprites::{self, Record};
use crate::{TextureType, loader};

backend::container_type! {
    /// A GXT file: one or more flat textures or cubes, their palettes, and perhaps a sprite table.
    ///
    /// ```no_run
    /// use tex_gxt::{Gxt, TextureType};
    ///
    /// let mut file = Gxt::parse(std::fs::read("wall.gxt")?)?;
    /// file.set_all_texture_types(TextureType::Swizzled)?;
    /// std::fs::write("wall.gxt", file.as_bytes())?;
    /// # Ok::<(), tex_gxt::Error>(())
    /// ```
    pub struct Gxt(Contents);
}

impl Gxt<'_> {
    /// The version, from 1 to 3.
    pub fn version(&self) -> u32 {
        self.0.container.header.version - VERSION_BASE
    }

    /// How texture `number` is arranged.
    pub fn texture_type(&self, number: u32) -> Result<TextureType> {
        Ok(self.entry(number)?.storage.texture_type)
    }

    /// Which of the file's P4 or P8 palettes texture `number` uses, if its format has one.
    pub fn palette_index(&self, number: u32) -> Result<Option<u32>> {
        let entry = self.entry(number)?;
        Ok(index_width(entry.format).map(|_| entry.raw.palette))
    }

    pub(crate) fn entry(&self, number: u32) -> Result<&Entry> {
        self.0.info(number).map(|_| &self.0.container.entries[number as usize])
    }
}

#[derive(Clone)]
pub(crate) struct Contents {
    pub header: Header,
    /// At least one.
    pub entries: Vec<Entry>,
    infos: Vec<TextureInfo>,
    /// The bytes between the entries and the data offset.
    pub room: Range<usize>,
    pub sprites: Vec<Record>,
    pub palettes: Palettes,
}

impl Parse for Contents {
    const NAME: &'static str = "GXT";

    const SIGNATURES: &'static [Signature] =
        &[Signature { magics: &[MAGIC], extensions: &["gxt"], formats: crate::formats }];

    fn look_alike(bytes: &[u8]) -> Option<&'static str> {
        match bytes {
            [b'T', b'K', b'E', b'Y', ..]
            | [b'T', b'A', b'B', b'L', ..]
            | [_, _, _, _, b'T', b'A', b'B', b'L', ..] => {
                Some("a Grand Theft Auto text table, which only shares the extension .gxt")
            }
            [0xFC, 0xAA, 0x55, 0xA7, ..] | [b'G', b'X', b'3', 0, ..] => {
                Some("a file in Danganronpa's compression; unpack it first")
            }
            [0x78, 0x01 | 0x5E | 0x9C | 0xDA, ..] => Some("a zlib stream; unpack it first"),
            _ => None,
        }
    }

    fn read(input: Input<'_>, limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        let header = backend::record(input, 0, Header::BYTES as u64, "the header", Header::parse)?;
        header.check()?;
        let table_bytes = u64::from(header.textures) * RawEntry::BYTES as u64;
        let table = range(input, Header::BYTES as u64, table_bytes, "the table of textures")?;
        let smallest = Shape::new(Size::new(1, 1));
        limits.check_shapes([smallest.with_layers(header.textures)])?;
        let palettes = Palettes::locate(input, header)?;
        let entries = (0..header.textures as usize).map(|number| {
            Entry::read(input, header, &palettes, number, warnings)
                .map_err(|error| error.within(format_args!("texture {number}")))
        });
        let entries = entries.collect::<Result<Vec<_>>>()?;
        let room = table.end..(header.data_offset as usize).clamp(table.end, input.length());
        let sprites = sprites::read(input, room.clone(), entries[0].storage.shape.size(), warnings)?;
        let info = |entry: &Entry| TextureInfo::new(entry.storage.shape, entry.format, Usage::default());
        Ok(Self { header, infos: entries.iter().map(info).collect(), entries, room, sprites, palettes })
    }
}

impl Load for Contents {
    fn textures(&self) -> &[TextureInfo] {
        &self.infos
    }

    fn load<'a>(&self, input: Input<'a>, index: Index, _: &Unpacker) -> Result<Surface<'a>> {
        let entry = &self.entries[index.texture() as usize];
        entry.check_layout_is_known()?;
        let (storage, mip) = (entry.storage, index.mip());
        let (start, layout) = (entry.data.start + storage.offset(index) as usize, storage.level(mip));
        let texels = input.get(start..start + layout.bytes(storage.format) as usize)?;
        let surface = Surface::with_layout(storage.shape.size().at_mip(mip), storage.format, layout, texels)?;
        Ok(match self.palettes.get(input, entry.format, entry.raw.palette)? {
            Some(palette) => surface.with_palette(palette),
            None => surface,
        })
    }

    fn loader_warnings(&self) -> Vec<Warning> {
        loader::warnings(self.header, &self.entries)
    }

    fn describe(&self, _: Input<'_>) -> Result<Fields> {
        let describe = |entry: &Entry| -> Fields {
            let mut fields = vec![("type", entry.storage.texture_type.to_string().into())];
            fields.extend(index_width(entry.format).map(|_| ("palette", entry.raw.palette.into())));
            fields.extend(entry.storage.has_border.then(|| ("border", true.into())));
            fields
        };
        let mut fields = vec![
            ("version", (self.header.version - VERSION_BASE).into()),
            ("p4_palettes", self.header.p4_palettes.into()),
            ("p8_palettes", self.header.p8_palettes.into()),
            ("entries", self.entries.iter().map(describe).collect()),
        ];
        if !self.sprites.is_empty() {
            fields.push(("sprites", self.sprites.iter().map(|record| record.describe()).collect()));
        }
        Ok(fields)
    }

    fn sprites(&self, input: Input<'_>) -> Result<Vec<Sprite>> {
        sprites::visible(&self.sprites, &self.entries[0], &self.palettes, input)
    }

    fn own_metadata(&self, number: u32) -> Vec<String> {
        let parts = [
            (number == 0 && !self.sprites.is_empty(), "the sprites"),
            (self.entries[number as usize].storage.has_border, "the border texels"),
        ];
        parts.into_iter().filter(|(is_there, _)| *is_there).map(|(_, name)| name.into()).collect()
    }
}

impl Container for Contents {
    fn formats(&self) -> &[Format] {
        crate::formats()
    }

    fn splice(
        &self,
        reader: &mut Reader<'_>,
        changes: &[Change],
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        self.with_changes(reader.bytes, changes, notes)
    }

    fn rebuild(
        &self,
        reader: &mut Reader<'_>,
        remakes: Vec<Remake<'_>>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        self.remade(reader.bytes, remakes, None, notes)
    }
}
