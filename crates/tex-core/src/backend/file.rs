//! A parsed file: its bytes, and the container that describes them.

use std::borrow::Cow;

use super::{Container, Parse, Reader, not_this_format};
use crate::shape::check_part;
use crate::{Index, Limits, Result, Surface, Texture, TextureInfo, Warning};

/// A parsed file. Every format crate's public type wraps one.
#[derive(Clone)]
pub struct File<'a, C: ?Sized> {
    bytes: Cow<'a, [u8]>,
    limits: Limits,
    /// The quirks of the present bytes, then the notes of the build and the edits that made them.
    warnings: Vec<Warning>,
    quirks: usize,
    /// The parsed headers.
    pub container: C,
}

impl<'a, C: Parse> File<'a, C> {
    /// Reads the headers.
    pub fn parse(bytes: Cow<'a, [u8]>, limits: Limits) -> Result<Self> {
        if !C::recognizes(&bytes) {
            return Err(not_this_format(&format!("a {} file", C::NAME), &bytes, C::look_alike(&bytes)));
        }
        let mut warnings = Vec::new();
        let container = C::read(&bytes, limits, &mut warnings)?;
        limits.check_shapes(container.textures().iter().map(TextureInfo::shape))?;
        Ok(Self { bytes, limits, quirks: warnings.len(), warnings, container })
    }

    /// A file that a builder has just written. What the loader would object to joins the `notes`.
    pub fn built(bytes: Vec<u8>, limits: Limits, notes: Vec<Warning>) -> Result<Self> {
        let mut file = Self::parse(Cow::Owned(bytes), limits)?;
        file.warnings.extend(notes.into_iter().chain(file.container.loader_warnings()));
        Ok(file)
    }

    /// A file that owns its bytes.
    pub fn into_owned(self) -> File<'static, C> {
        let Self { bytes, limits, warnings, quirks, container } = self;
        File { bytes: Cow::Owned(bytes.into_owned()), limits, warnings, quirks, container }
    }

    /// Gives up the bytes.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes.into_owned()
    }
}

impl<C: Container + ?Sized> File<'_, C> {
    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The limits that it was parsed with.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Its quirks, and the notes of its edits.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// A reader of its bytes.
    pub fn reader(&self) -> Reader<'_> {
        Reader::new(&self.bytes, self.limits)
    }

    /// Takes the result of an edit, and tells whether any byte changed. An error changes nothing.
    pub fn update(&mut self, bytes: Vec<u8>, notes: Vec<Warning>) -> Result<bool> {
        let changed = bytes != *self.bytes;
        if changed {
            let mut quirks = Vec::new();
            self.container.reread(&bytes, self.limits, &mut quirks)?;
            let stale = std::mem::replace(&mut self.quirks, quirks.len());
            self.warnings.splice(..stale, quirks);
            self.bytes = Cow::Owned(bytes);
        }
        self.note(notes);
        Ok(changed)
    }

    pub(crate) fn note(&mut self, notes: Vec<Warning>) {
        for note in notes {
            if !self.warnings.contains(&note) {
                self.warnings.push(note);
            }
        }
    }

    /// Edits a copy of the bytes, as for a header field, and takes it.
    pub fn patch(&mut self, edit: impl FnOnce(&C, &mut Vec<u8>) -> Result<()>) -> Result<bool> {
        let mut bytes = self.bytes.to_vec();
        edit(&self.container, &mut bytes)?;
        self.update(bytes, Vec::new())
    }

    /// What the header says about texture `number`.
    pub fn info(&self, number: u32) -> Result<TextureInfo> {
        let textures = self.container.textures();
        check_part("texture", number, textures.len() as u32)?;
        Ok(textures[number as usize])
    }

    /// One surface, through a `reader` of this file.
    pub fn load<'r>(&self, reader: &mut Reader<'r>, index: Index) -> Result<Surface<'r>> {
        let info = self.info(index.texture())?;
        info.shape().check_index(index)?;
        info.format().pixel_format().check_supported()?;
        Ok(self.container.load(reader, index)?.with_limits(self.limits))
    }

    /// The index of every surface of every texture.
    pub fn indices(&self) -> impl Iterator<Item = Index> {
        let textures = self.container.textures().iter().zip(0..);
        textures
            .flat_map(|(info, number)| info.shape().indices().map(move |index| index.with_texture(number)))
    }

    /// The surfaces at `indices`.
    pub fn surfaces_at(
        &self,
        indices: impl IntoIterator<Item = Index>,
    ) -> impl Iterator<Item = Result<(Index, Surface<'_>)>> {
        let mut reader = self.reader();
        indices.into_iter().map(move |index| Ok((index, self.load(&mut reader, index)?)))
    }

    /// All surfaces of texture `number`.
    pub fn texture(&self, number: u32) -> Result<Texture<'_>> {
        let (info, mut unpacked) = (self.info(number)?, 0);
        let surfaces =
            self.surfaces_at(info.shape().indices().map(|index| index.with_texture(number))).map(|loaded| {
                let (_, surface) = loaded?;
                unpacked += surface.owned_bytes();
                self.limits.check_texture_bytes(unpacked).map(|()| surface)
            });
        Ok(Texture::new(info.shape(), surfaces.collect::<Result<Vec<_>>>()?)?.with_usage(info.usage()))
    }
}
