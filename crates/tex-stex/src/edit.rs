//! Changing a parsed file.

use tex_core::backend::{Change, Prepared, Reader, spliced};
use tex_core::{
    Error, Index, Options, PixelFormat, Remedy, Result, Size, Texture, Transparency, Warning, WarningKind,
};

use crate::format::by_code;
use crate::header::Header;
use crate::loader::needs_tag;
use crate::picture::{Embedded, LENGTH_BYTES};
use crate::read::{Contents, Stex};
use crate::rules::{Rules, no_padding_note};
use crate::write::Writer;
use crate::{FeatureFlags, Generation, Kind, Payload, TextureFlags};

impl Stex<'_> {
    /// Sets Godot 3's texture flags.
    pub fn set_texture_flags(&mut self, flags: TextureFlags) -> Result<bool> {
        let flag_is_layout =
            self.kind() != Kind::Flat && self.payload() == Payload::Raw && self.shape().size().area() > 1;
        self.edit_header(|header| {
            let own = header.texture_flags_mut()?;
            if flag_is_layout && (*own ^ flags).contains(TextureFlags::MIPMAPS) {
                let message = "in a raw array or volume, the flag MIPMAPS must say whether mips are stored";
                return Err(Error::request(message).with_remedy(Remedy::ChooseMips));
            }
            *own = flags;
            Ok(())
        })
    }

    /// Sets the hints of a flat texture.
    pub fn set_feature_flags(&mut self, flags: FeatureFlags) -> Result<bool> {
        self.edit_header(|header| header.set_feature_flags(flags))
    }

    /// Has the game stretch a flat texture to `size`, or with `None` draw it at its stored size.
    pub fn set_custom_size(&mut self, size: Option<Size>) -> Result<bool> {
        let (stored, is_set) = (self.shape().size(), size.is_some() && size == self.custom_size());
        Ok(!is_set && self.edit_header(|header| header.set_custom_size(size, stored))?)
    }

    /// Stores the same pixels in another payload. Blocks are decoded for PNG and WebP.
    pub fn set_payload(&mut self, payload: Payload) -> Result<bool> {
        let rules = Rules::new(self.generation(), self.kind(), Some(payload));
        Ok(payload != self.payload() && self.convert(rules)?)
    }

    /// Makes the file one for another engine, with the same pixels and the metadata that both have.
    pub fn set_generation(&mut self, generation: Generation) -> Result<bool> {
        Ok(generation != self.generation() && self.convert(Rules::new(generation, self.kind(), None))?)
    }

    /// Makes the file another kind that holds all its surfaces, such as an array of one layer.
    pub fn set_kind(&mut self, kind: Kind) -> Result<bool> {
        Ok(kind != self.kind() && self.convert(Rules::new(self.generation(), kind, None))?)
    }

    /// Makes a file of one of Godot 4's development builds one that released engines load, and leaves any other alone.
    ///
    /// Those builds numbered some formats otherwise, and put a tag before each WebP picture.
    pub fn upgrade(&mut self) -> Result<bool> {
        let (contents, bytes) = (&self.0.container, self.as_bytes());
        let format = contents.body.format;
        let has_old_number =
            self.payload() == Payload::Raw && by_code(Generation::Godot4, format.code()) != Some(format);
        let first = contents.body.levels[0].picture(bytes.into())?;
        let has_old_tag = first.is_some_and(|picture| picture.is_tagged && picture.payload == Payload::Webp);
        if self.generation() != Generation::Godot4 || !has_old_number && !has_old_tag {
            return Ok(false);
        }
        let mut upgraded = self.clone().into_owned();
        if has_old_tag {
            let edits = contents.body.levels.iter().filter_map(|level| {
                let picture =
                    bytes[level.bytes.start + LENGTH_BYTES..level.bytes.end].strip_prefix(b"WEBP")?;
                Some((level.bytes.clone(), [&(picture.len() as u32).to_le_bytes(), picture].concat()))
            });
            upgraded.0.update(spliced(bytes, edits.collect::<Vec<_>>())?, Vec::new())?;
        } else {
            // The file is read again by the released numbers, whatever its name was.
            upgraded.0.container.named_stex = false;
            upgraded.convert(Rules::new(Generation::Godot4, self.kind(), None))?;
        }
        self.0 = upgraded.0;
        Ok(true)
    }

    /// Pads the blocks of a flat texture of Godot 4 to a multiple of 4 pixels, as [`Builder::with_padding`] does.
    ///
    /// [`Builder::with_padding`]: crate::Builder::with_padding
    pub fn pad(&mut self, options: &Options) -> Result<bool> {
        let (rules, mut notes) = (Rules { pads: true, ..self.0.container.rules() }, Vec::new());
        if !rules.needs_padding(self.shape(), self.format()) {
            self.0.note(vec![no_padding_note()]);
            return Ok(false);
        }
        let options = options.for_encoding_alone().keeping_format(self.format());
        let bytes =
            self.0.container.remade(&self.0.reader(), rules, self.texture(0)?, &options, &mut notes)?;
        self.0.update(bytes, notes)
    }

    fn edit_header(&mut self, edit: impl FnOnce(&mut Header) -> Result<()>) -> Result<bool> {
        self.0.patch(|contents, bytes| contents.edit_header(bytes, edit))
    }

    fn convert(&mut self, rules: Rules) -> Result<bool> {
        let (options, mut notes) = (Options::new().with_limits(self.0.limits()), Vec::new());
        let bytes = self.0.container.remade(&self.0.reader(), rules, self.texture(0)?, &options, &mut notes);
        // These setters take no options, so only an earlier change of format can accept a loss.
        let bytes = bytes.map_err(|error| match error.remedy() {
            Some(Remedy::AllowLoss) => error.with_remedy(Remedy::ChooseFormat),
            _ => error,
        })?;
        self.0.update(bytes, notes)
    }
}

impl Contents {
    pub fn edit_header(&self, bytes: &mut [u8], edit: impl FnOnce(&mut Header) -> Result<()>) -> Result<()> {
        let mut header = self.header;
        edit(&mut header)?;
        let stored = header.to_bytes();
        bytes[..stored.len()].copy_from_slice(&stored);
        Ok(())
    }

    pub fn with_changes(
        &self,
        reader: &Reader<'_>,
        changes: &[Change],
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        let (body, mut edits) = (&self.body, Vec::new());
        let draws_opaque =
            self.header.generation() == Generation::Godot4 && body.format.pixel_format() == PixelFormat::BC1;
        for Change { index, surface } in changes {
            let levels = &body.levels[body.position(*index)..];
            let writer =
                Writer { format: body.format, payload: body.payload(), tagged: false, limits: reader.limits };
            let has_own_chain = self.header.kind() == Kind::Volume && body.chain > 1;
            let hidden = if has_own_chain { writer.levels_below(surface, self.usage())? } else { Vec::new() };
            for (level, surface) in
                levels.iter().zip([surface].into_iter().chain(&hidden)).take(body.chain as usize)
            {
                let (picture, mut new) = (level.picture(reader.bytes.into())?, Vec::new());
                let tagged = picture.as_ref().is_some_and(|picture| picture.is_tagged);
                Writer { payload: level.payload, tagged, ..writer }.level(surface, &mut new)?;
                edits.push((level.bytes.clone(), new));
                if is_lossy(picture)? {
                    notes.push(lossless_note());
                }
            }
            if draws_opaque && index.mip() == 0 && surface.transparency()? != Transparency::Opaque {
                notes.push(Warning::of_kind(
                    WarningKind::AlphaLost,
                    "Godot 4 draws the transparent pixels of DXT1 black",
                ));
            }
        }
        spliced(reader.bytes, edits)
    }

    pub fn remade(
        &self,
        reader: &Reader<'_>,
        rules: Rules,
        texture: Texture<'_>,
        options: &Options,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        let (file, body, same_engine) =
            (reader.bytes, &self.body, rules.generation == self.header.generation());
        let (prepared, _) = rules.prepare(texture, options, same_engine.then_some(body.format), notes)?;
        let Prepared { shape, format, .. } = prepared;
        let payload = rules.payload_for(shape, format, Some(body.payload()));
        if rules.payload.is_none() && payload != body.payload() {
            notes.push(Warning::of_kind(
                WarningKind::StorageChanged,
                format!("the payload is now {payload}: {} cannot hold this texture", body.payload()),
            ));
        }
        let first = body.levels[0].picture(file.into())?.filter(|_| same_engine && payload == body.payload());
        let tagged = first.as_ref().map_or(needs_tag(rules.generation, payload), |picture| picture.is_tagged);

        // A picture whose pixels stay keeps its bytes, which matters most where it is lossy.
        let kept = |index: Index| {
            let same_format = body.format.pixel_format() == format.pixel_format();
            let exists = same_format && body.shape.size() == shape.size() && body.shape.contains(index);
            let level = exists.then(|| &body.levels[body.position(index)])?;
            let picture = level
                .picture(file.into())
                .ok()?
                .filter(|picture| level.payload == payload && picture.is_tagged == tagged)?;
            // Godot 3 takes the format from the pictures, so theirs must be the texture's.
            let own = picture.format(shape.size().at_mip(index.mip()), reader.limits).ok()?;
            let suits = rules.generation == Generation::Godot4 || own == format.pixel_format();
            let is_same = suits
                && body.load(file.into(), index, reader.limits).ok()?.bytes()
                    == prepared.surface(index).bytes();
            is_same.then(|| &file[level.bytes.clone()])
        };
        if is_lossy(first)? && kept(Index::default()).is_none() {
            notes.push(lossless_note());
        }

        let header = self.header_for(rules, &prepared, notes)?;
        let mut remade =
            Writer { format, payload, tagged, limits: reader.limits }.file(header, &prepared, &kept)?;
        // The length of a flat raw texture decides its size, levels and numbering, so check what it reads as.
        let trailing = &file[body.end()..];
        let reads_back = |bytes: &[u8]| {
            let read = Self::read_as(bytes.into(), self.named_stex, reader.limits, &mut Vec::new());
            read.map(|read| (read.body.shape, read.body.format) == (shape, format))
        };
        remade.extend_from_slice(trailing);
        if !trailing.is_empty() && !reads_back(&remade).unwrap_or(false) {
            remade.truncate(remade.len() - trailing.len());
            notes.push(Warning::of_kind(
                WarningKind::SurplusBytes,
                "the bytes after the last level are left out: they would read as texels",
            ));
        }
        if !reads_back(&remade)? {
            let message = format!(
                "in a development build's file, the number of {format} would stand for another format"
            );
            return Err(Error::request(message).with_remedy(Remedy::ChooseFormat));
        }
        Ok(remade)
    }

    /// A header for `rules` with this file's metadata, as far as it has room for them.
    fn header_for(&self, rules: Rules, prepared: &Prepared<'_>, notes: &mut Vec<Warning>) -> Result<Header> {
        let (old, own_size, size) = (self.header, self.body.shape.size(), prepared.shape.size());
        let is_same = (old.generation(), old.kind()) == (rules.generation, rules.kind);
        let mut header = if is_same { old } else { Header::blank(rules.generation, rules.kind) };
        match (old.texture_flags(), header.texture_flags_mut()) {
            (Some(mut flags), Ok(new)) => {
                if self.body.shape.mips() > 1 && prepared.shape.mips() == 1 {
                    flags.remove(TextureFlags::MIPMAPS);
                }
                *new = flags;
            }
            (Some(flags), Err(_)) if flags - TextureFlags::MIPMAPS != TextureFlags::default() => {
                notes.push(Warning::of_kind(
                    WarningKind::MetadataLost,
                    "the texture flags are left out: Godot 4 keeps them in the material",
                ));
            }
            _ => {}
        }
        if rules.kind == Kind::Flat {
            header.set_feature_flags(old.feature_flags().unwrap_or_default())?;
            // A new size changes the detail, and not the size at which the game draws the texture.
            let is_resized = size != own_size;
            let custom = self.custom_size().or(is_resized.then_some(own_size));
            // Godot 4 always states that size. Godot 3's fields stay, unless they relied on the old stored size.
            if !is_same || matches!(old, Header::Flat3(flat) if is_resized || flat.size != own_size) {
                header.set_custom_size(custom.filter(|&custom| !is_resized || custom != size), size)?;
            }
        } else if let Some(custom) = self.custom_size() {
            notes.push(Warning::of_kind(
                WarningKind::MetadataLost,
                format!("the custom size of {custom} is left out: only flat textures have one"),
            ));
        }
        Ok(header)
    }
}

fn is_lossy(picture: Option<Embedded<'_>>) -> Result<bool> {
    picture.map_or(Ok(false), |picture| Ok(picture.lossy_size()?.is_some()))
}

fn lossless_note() -> Warning {
    Warning::of_kind(
        WarningKind::StorageChanged,
        "the lossy WebP is stored lossless now, so that it loses nothing more; the file grows",
    )
}
