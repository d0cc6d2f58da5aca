//! Changing a parsed file, and nothing in it that was not asked for.

mod area;
mod dirty;
mod paint;
mod painter;
mod palette;
mod patch;
mod repaint;

use std::collections::BTreeMap;

use crate::backend::{Container, File, Remake};
use crate::{
    Alpha, Error, Format, Index, Mips, Options, Remedy, Resize, Result, Surface, Texture, TextureInfo,
    Transparency, Usage, Warning, WarningKind,
};

impl<C: Container + ?Sized> File<'_, C> {
    /// Gives surfaces new pixels, after any change of format, size or levels that `options` name.
    pub fn replace(&mut self, pictures: Vec<(Index, Surface<'_>)>, options: &Options) -> Result<bool> {
        self.all_or_nothing(options, |file| {
            let mut by_texture: BTreeMap<u32, BTreeMap<Index, Surface<'_>>> = BTreeMap::new();
            for (index, picture) in pictures {
                file.info(index.texture())?.shape().check_index(index)?;
                let picture =
                    if options.resize.is_none() { file.padded_picture(index, picture)? } else { picture };
                by_texture.entry(index.texture()).or_default().insert(index, picture);
            }
            let (old_format, mut layouts) = (file.info(0)?.format(), Vec::new());
            for (&number, pictures) in &by_texture {
                // The rule for a new size applies to the picture, not to the texture that it replaces.
                let own = file.info(number)?.shape().size();
                let sizes =
                    pictures.iter().filter(|(index, _)| index.mip() == 0).map(|(_, picture)| picture.size());
                let size = match options.resize {
                    None | Some(Resize::ToTexture) => None,
                    Some(_) => sizes.min_by_key(|&size| size == own),
                };
                let resize = Some(Resize::To(size.map_or_else(
                    || Options { resize: None, ..options.clone() }.size_for(own),
                    |size| options.size_for(size),
                )));
                let layout = Options {
                    resize,
                    alpha: Alpha::Mask,
                    mip_filter: None,
                    alpha_coverage: None,
                    view: options.view.of_formats_alone(),
                    ..options.clone()
                };
                layouts.push((number, layout));
            }
            let mut changed = file.remake(layouts)?;
            // A new format's alpha flags describe the new pixels, so they must not object to them first.
            let has_new_format = file.info(0)?.format() != old_format;
            if has_new_format {
                file.patch(|container, bytes| container.set_transparency(bytes, Transparency::Partial))?;
            }
            changed |= file.paint(by_texture, options)?;
            if has_new_format {
                let transparency = file.texture(0)?.transparency()?;
                file.patch(|container, bytes| container.set_transparency(bytes, transparency))?;
            }
            Ok(changed | file.store_usage(options.usage)?)
        })
    }

    /// Changes what `options` name in one texture, or in all.
    pub fn reformat(&mut self, only: Option<u32>, options: &Options) -> Result<bool> {
        self.all_or_nothing(options, |file| {
            let chosen = file.chosen(only)?.into_iter().map(|(number, _)| (number, options.clone()));
            let mut changed = file.remake(chosen.collect())?;
            if options.alpha == Alpha::Drop {
                changed |= file.make_opaque(only, options)?;
            }
            Ok(changed | file.store_usage(options.usage)?)
        })
    }

    /// Gives textures new contents, each in its format. Texels that have it are copied, and all metadata stays.
    pub fn retexture(
        &mut self,
        textures: Vec<(u32, Texture<'_>, Format)>,
        options: &Options,
    ) -> Result<bool> {
        let remakes = textures.into_iter().map(|(number, texture, format)| {
            let options =
                options.clone().keeping_format(format).with_mips(Mips::Count(texture.shape().mips()));
            Remake { number, texture, options, names_format: false }
        });
        let (remakes, mut notes) = (remakes.collect::<Vec<_>>(), Vec::new());
        if remakes.is_empty() {
            return Ok(false);
        }
        let bytes = self.container.rebuild(&mut self.reader(), remakes, &mut notes)?;
        self.update(bytes, notes)
    }

    /// Runs an edit that may take several steps, and puts the bytes back if a later one fails.
    fn all_or_nothing(
        &mut self,
        options: &Options,
        edit: impl FnOnce(&mut Self) -> Result<bool>,
    ) -> Result<bool> {
        let one_step = options.format.is_none()
            && options.resize.is_none()
            && options.max_size.is_none()
            && options.mips == Mips::Auto;
        let before = (!one_step || options.usage != Usage::default()).then(|| self.bytes().to_vec());
        edit(self).or_else(|error| {
            before.map(|bytes| self.update(bytes, Vec::new())).transpose()?;
            Err(error)
        })
    }

    fn store_usage(&mut self, usage: Usage) -> Result<bool> {
        Ok(usage != Usage::default() && self.patch(|container, bytes| container.set_usage(bytes, usage))?)
    }

    fn chosen(&self, only: Option<u32>) -> Result<Vec<(u32, TextureInfo)>> {
        match only {
            Some(number) => Ok(vec![(number, self.info(number)?)]),
            None => Ok((0..).zip(self.container.textures().iter().copied()).collect()),
        }
    }

    /// Builds afresh the textures whose format, size or levels are not what their options name.
    ///
    /// The file is written once for all of them.
    fn remake(&mut self, chosen: Vec<(u32, Options)>) -> Result<bool> {
        // The options differ only in size, so the format is looked up once.
        let choice = chosen.first().and_then(|(_, options)| options.format.as_ref());
        let format =
            choice.map(|choice| choice.find(self.container.name(), self.container.formats())).transpose()?;
        let (mut remakes, mut notes) = (Vec::new(), Vec::new());
        for (number, options) in chosen {
            let info = self.info(number)?;
            let (shape, own) = (info.shape(), info.format());
            let mips = match options.mips {
                Mips::Auto => shape.mips(),
                Mips::All => self.container.max_mips(shape),
                Mips::None => 1,
                Mips::Count(count) => count,
            };
            let new_format =
                format.filter(|format| (format.name(), format.selector()) != (own.name(), own.selector()));
            let new_size = options.size_for(shape.size()) != shape.size();
            if new_format.is_some()
                || new_size
                || mips != shape.mips()
                || options.view.for_format(own.pixel_format())
                    != options.view.for_format(own.pixel_format()).of_formats_alone()
                || options.wants_fresh_mips() && mips > 1
            {
                let stand_in = self.container.stand_in().filter(|_| new_format.is_none());
                notes.extend(stand_in.map(|format| stand_in_note(own, format)));
                let format = new_format.or(stand_in).unwrap_or(own);
                let (names_format, options) = (options.names(format), options.keeping_format(format));
                remakes.push(Remake { number, texture: self.texture(number)?, options, names_format });
            }
        }
        if remakes.is_empty() {
            return Ok(false);
        }
        let bytes = self.container.rebuild(&mut self.reader(), remakes, &mut notes)?;
        self.update(bytes, notes)
    }

    /// Painting each surface over itself leaves the bytes of its colour alone.
    fn make_opaque(&mut self, only: Option<u32>, options: &Options) -> Result<bool> {
        let mut by_texture = BTreeMap::new();
        for (number, info) in self.chosen(only)? {
            let surfaces = self.texture(number)?.into_owned().into_surfaces();
            let indices = info.shape().indices().map(|index| index.with_texture(number));
            // Collecting into a map would compile a sort and a bulk loader for this one use.
            by_texture.entry(number).or_insert_with(BTreeMap::new).extend(indices.zip(surfaces));
        }
        self.paint(by_texture, &Options { mip_filter: None, alpha_coverage: None, ..options.clone() })
    }

    fn paint(
        &mut self,
        by_texture: BTreeMap<u32, BTreeMap<Index, Surface<'_>>>,
        options: &Options,
    ) -> Result<bool> {
        let (mut changes, mut notes, mut reader) = (Vec::new(), Vec::new(), self.reader());
        // Textures and their surfaces both come in order, so the changes are sorted, as `splice` needs them.
        for (number, mut pictures) in by_texture {
            let info = self.info(number)?;
            let options = &Options { usage: options.usage.or(info.usage()), ..options.clone() };
            for (index, picture) in &mut pictures {
                let (found, needed) = (picture.size(), info.shape().size().at_mip(index.mip()));
                if found != needed && options.resize.is_none() && options.max_size.is_none() {
                    let message =
                        format!("the picture is {found}, but the surface that it replaces is {needed}");
                    return Err(Error::request(message).with_remedy(Remedy::Resize));
                } else if found != needed {
                    *picture = picture.resized(needed, options)?;
                }
            }
            let load = &mut |index| self.load(&mut reader, index);
            let crops = self.container.crops_odd_levels();
            changes.extend(
                painter::Painter { info, options, crops, load, notes: &mut notes }.paint(number, pictures)?,
            );
        }
        if changes.is_empty() {
            self.note(notes);
            return Ok(false);
        }
        let bytes = match self.container.stand_in() {
            None => self.container.splice(&mut reader, &changes, &mut notes)?,
            Some(format) => {
                let (info, mut surfaces) = (self.info(0)?, self.texture(0)?.into_surfaces());
                for change in changes {
                    surfaces[info.shape().position(change.index)] = change.surface;
                }
                let texture = Texture::new(info.shape(), surfaces)?.with_usage(info.usage());
                let options = Options::new().with_limits(options.limits).keeping_format(format);
                notes.push(stand_in_note(info.format(), format));
                let remake = Remake { number: 0, texture, options, names_format: false };
                self.container.rebuild(&mut reader, vec![remake], &mut notes)?
            }
        };
        self.update(bytes, notes)
    }
}

fn stand_in_note(own: Format, stand_in: Format) -> Warning {
    let message = format!("{own} is not written, so the texture is now {stand_in}, which takes more memory");
    Warning::of_kind(WarningKind::FormatChanged, message).with_remedy(Remedy::ChooseFormat)
}
