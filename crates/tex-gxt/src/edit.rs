//! Changing a parsed file.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use tex_core::backend::{Change, Prepared, Remake};
use tex_core::{Error, Format, IndexWidth, Mips, Options, Palette, Result, Warning, WarningKind};

use crate::header::{LATEST_VERSION, NO_PALETTE, RawEntry, VERSION_BASE};
use crate::palette::index_width;
use crate::read::{Contents, Gxt};
use crate::rewrite::Rewrite;
use crate::sprites::palette_field;
use crate::write::{Rules, description, texel_data};
use crate::{SpriteEntry, TextureType, format};

impl Gxt<'_> {
    /// Arranges the texels of texture `number` in another way. None is encoded again.
    ///
    /// A swizzled type becomes its cube or arbitrary form where the texture needs that.
    pub fn set_texture_type(&mut self, number: u32, texture_type: TextureType) -> Result<bool> {
        self.rearrange(number..=number, texture_type)
    }

    /// Like [`Self::set_texture_type`] for every texture, with the file written only once.
    pub fn set_all_texture_types(&mut self, texture_type: TextureType) -> Result<bool> {
        self.rearrange(0..=self.textures().len() as u32 - 1, texture_type)
    }

    fn rearrange(&mut self, numbers: RangeInclusive<u32>, texture_type: TextureType) -> Result<bool> {
        let (mut remakes, mut notes) = (Vec::new(), Vec::new());
        for number in numbers {
            let entry = self.entry(number)?;
            let shape = entry.storage.shape;
            if texture_type.suited_to(shape).code() != entry.description.texture_type {
                let options = Options::new().keeping_format(entry.format).with_limits(self.0.limits());
                let (texture, options) =
                    (self.texture(number)?, options.with_mips(Mips::Count(shape.mips())));
                remakes.push(Remake { number, texture, options, names_format: false });
            }
        }
        if remakes.is_empty() {
            return Ok(false);
        }
        let bytes = self.0.container.remade(self.as_bytes(), remakes, Some(texture_type), &mut notes)?;
        self.0.update(bytes, notes)
    }

    /// Replaces the sprites of the first texture. With none, the sprite table is removed.
    pub fn set_sprites(&mut self, sprites: impl IntoIterator<Item: Into<SpriteEntry>>) -> Result<bool> {
        let sprites: Vec<SpriteEntry> = sprites.into_iter().map(Into::into).collect();
        let contents = &self.0.container;
        if sprites.len() == contents.sprites.len()
            && self.sprites()?.into_iter().map(SpriteEntry::from).eq(sprites.clone())
        {
            return Ok(false);
        }
        let (sheet, mut rewrite) = (&contents.entries[0], Rewrite::new(contents, self.as_bytes()));
        let own = index_width(sheet.format).map_or(NO_PALETTE, |_| sheet.raw.palette);
        rewrite.sprites.clear();
        for (number, sprite) in sprites.iter().enumerate() {
            let mut record =
                sprite.to_record(sheet.storage.shape.size(), sheet.format, own, &mut rewrite.pool)?;
            record.unknown = contents.sprites.get(number).map_or(0, |old| old.unknown);
            rewrite.sprites.push(record);
        }
        let bytes = rewrite.finish()?;
        self.0.update(bytes, Vec::new())
    }
}

/// For each palette that a texture or a sprite names, the one texture that does, or `None` if several do.
type Owners = HashMap<(IndexWidth, u32), Option<usize>>;

impl Contents {
    pub fn with_changes(
        &self,
        bytes: &[u8],
        changes: &[Change],
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        let (mut rewrite, owners) = (Rewrite::new(self, bytes), self.palette_owners());
        for changes in changes.chunk_by(|a, b| a.index.texture() == b.index.texture()) {
            let number = changes[0].index.texture() as usize;
            let entry = &self.entries[number];
            let mut data = bytes[rewrite.extent(number)].to_vec();
            changes.iter().for_each(|change| entry.storage.place(change.index, &change.surface, &mut data));
            let palette = changes[0].surface.palette();
            if palette != self.palettes.get(bytes.into(), entry.format, entry.raw.palette)?.as_ref() {
                self.store_palette(&mut rewrite, &owners, number, entry.format, palette)?;
                let own = entry.raw.palette;
                if number == 0
                    && self
                        .sprites
                        .iter()
                        .any(|record| record.palette_index().is_some_and(|index| index != own))
                {
                    notes.push(Warning::of_kind(
                        WarningKind::MetadataStale,
                        "the sprites' other palettes are kept, and lack the new colours",
                    ));
                }
            }
            rewrite.texels.insert(number, data);
        }
        rewrite.finish()
    }

    pub fn remade(
        &self,
        bytes: &[u8],
        remakes: Vec<Remake<'_>>,
        chosen: Option<TextureType>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        if self.header.version != LATEST_VERSION {
            let version = self.header.version - VERSION_BASE;
            return Err(Error::unsupported(format!(
                "a GXT file of version {version} can get new pixels, but no other format, size, levels or type"
            )));
        }
        let (mut rewrite, owners) = (Rewrite::new(self, bytes), self.palette_owners());
        for Remake { number, texture, options, .. } in remakes {
            let (number, old) = (number as usize, &self.entries[number as usize]);
            let rules = Rules { chosen, edited: Some(old.storage) };
            let prepared = Prepared::new(&rules, texture, &options, notes)?;
            let (storage, palette) =
                (rules.storage(prepared.shape, prepared.format.pixel_format()), prepared.palette.as_ref());
            if chosen.is_none() && storage.texture_type != old.storage.texture_type.suited_to(storage.shape) {
                notes.push(Warning::of_kind(
                    WarningKind::StorageChanged,
                    format!("texture {number} is now {}", storage.texture_type),
                ));
            }

            let mut data = texel_data(storage, &prepared, options.limits())?;
            let (border, entry) = (storage.border_bytes() as usize, &mut rewrite.entries[number]);
            data[..border].copy_from_slice(&bytes[old.data.clone()][..border]);
            if old.storage.has_border && !storage.has_border {
                entry.flags &= !RawEntry::BORDER;
                notes.push(Warning::of_kind(
                    WarningKind::MetadataLost,
                    format!("the border texels of texture {number} no longer fit, and are left out"),
                ));
            }
            description(storage, format::store(old.description.format, prepared.format))
                .write(&mut entry.tail);
            rewrite.texels.insert(number, data);

            let old_palette = self.palettes.get(bytes.into(), old.format, old.raw.palette)?;
            if prepared.format != old.format || palette != old_palette.as_ref() {
                self.store_palette(&mut rewrite, &owners, number, prepared.format, palette)?;
                if number == 0 {
                    let same_indices = old_palette
                        .zip(palette)
                        .is_some_and(|(old, new)| old.colors().starts_with(new.colors()));
                    self.carry_sprite_palettes(&mut rewrite, bytes, prepared.format, same_indices, notes)?;
                }
            }
            let (from, to) = (old.storage.shape.size(), storage.shape.size());
            if number == 0 && from != to && !self.sprites.is_empty() {
                rewrite.sprites.iter_mut().for_each(|record| *record = record.scaled(from, to));
                notes.push(Warning::of_kind(
                    WarningKind::MetadataChanged,
                    "the sprites are scaled with their texture",
                ));
            }
        }
        rewrite.finish()
    }

    fn palette_owners(&self) -> Owners {
        let of_textures =
            self.entries.iter().enumerate().map(|(number, entry)| (number, Some(entry.raw.palette)));
        let of_sprites = self.sprites.iter().map(|record| (0, record.palette_index()));
        let mut owners = Owners::new();
        for (number, index) in of_textures.chain(of_sprites) {
            if let Some(palette) = index_width(self.entries[number].format).zip(index) {
                let owner = owners.entry(palette).or_insert(Some(number));
                *owner = owner.filter(|&owner| owner == number);
            }
        }
        owners
    }

    /// Gives texture `number`, now in `format`, this palette. A palette that others use stays as it is.
    fn store_palette(
        &self,
        rewrite: &mut Rewrite<'_>,
        owners: &Owners,
        number: usize,
        format: Format,
        palette: Option<&Palette>,
    ) -> Result<()> {
        let (old_width, old_index) =
            (index_width(self.entries[number].format), self.entries[number].raw.palette);
        let index = match palette.zip(index_width(format)) {
            Some((palette, width)) if old_width == Some(width) => {
                let is_own = owners.get(&(width, old_index)) == Some(&Some(number));
                let index = if is_own { old_index } else { rewrite.pool.duplicate(width, old_index) };
                rewrite.pool.recolor(index, palette, format, width)?;
                index
            }
            Some((palette, width)) => rewrite.pool.append(palette, format, width)?,
            None => old_width.map_or(old_index, |_| NO_PALETTE),
        };
        rewrite.entries[number].palette = index;
        if number == 0 && old_width.is_some() {
            for record in
                rewrite.sprites.iter_mut().filter(|record| record.palette_index() == Some(old_index))
            {
                record.palette = palette_field(index)?;
            }
        }
        Ok(())
    }

    /// Brings the sprites' other palettes to the sheet's new `format`, if its indices still mean the same.
    fn carry_sprite_palettes(
        &self,
        rewrite: &mut Rewrite<'_>,
        bytes: &[u8],
        format: Format,
        same_indices: bool,
        notes: &mut Vec<Warning>,
    ) -> Result<()> {
        let (sheet, own, mut lost) = (&self.entries[0], rewrite.entries[0].palette, false);
        for (old, new) in self.sprites.iter().zip(&mut rewrite.sprites) {
            let index = old.palette_index().filter(|&index| index != sheet.raw.palette);
            let palette = index
                .map(|index| self.palettes.get(bytes.into(), sheet.format, index))
                .transpose()?
                .flatten();
            new.palette = palette_field(match (palette, index_width(format)) {
                (None, None) => continue,
                (Some(palette), Some(width)) if same_indices => {
                    rewrite.pool.intern(&palette, format, width)?
                }
                (palette, _) => {
                    lost |= palette.is_some();
                    own
                }
            })?;
        }
        if lost {
            notes.push(Warning::of_kind(
                WarningKind::MetadataLost,
                "the sprites' other palettes do not suit the new texels, so they lose them",
            ));
        }
        Ok(())
    }
}
