//! A parsed file: its bytes, and the container that describes them.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use super::{Container, Hint, Input, Load, Parse, Reader, Unpacker, Work, not_this_format};
use crate::shape::check_part;
use crate::{Fields, Index, Limits, Options, Result, Surface, Texture, TextureInfo, Warning};

/// Recognises a file and reads its headers.
pub fn read_headers<C: Parse>(input: Input<'_>, limits: Limits, warnings: &mut Vec<Warning>) -> Result<C> {
    let head = input.head()?;
    if !C::recognizes(&head) {
        return Err(not_this_format(&format!("a {} file", C::NAME), &head, C::look_alike(&head)));
    }
    let container = C::read(input, limits, warnings)?;
    limits.check_shapes(container.textures().iter().map(TextureInfo::shape))?;
    Ok(container)
}

/// What the header says about texture `number`.
pub(crate) fn info_of(textures: &[TextureInfo], number: u32) -> Result<TextureInfo> {
    check_part("texture", number, textures.len() as u32)?;
    Ok(textures[number as usize])
}

/// The surface at any `index`.
pub(crate) fn load_from<'a>(
    container: &(impl Load + ?Sized),
    input: Input<'a>,
    index: Index,
    unpacker: &Unpacker,
) -> Result<Surface<'a>> {
    let info = info_of(container.textures(), index.texture())?;
    info.shape().check_index(index)?;
    info.format().pixel_format().check_supported()?;
    Ok(container.load(input, index, unpacker)?.with_limits(unpacker.limits))
}

/// A parsed file. Every format crate's public type wraps one.
#[derive(Clone)]
pub struct File<'a, C: ?Sized> {
    bytes: Cow<'a, [u8]>,
    /// Clones share it for as long as they have the same bytes.
    unpacker: Arc<Unpacker>,
    /// The quirks of the present bytes, then the notes of the build and the edits that made them.
    warnings: Vec<Warning>,
    quirks: usize,
    /// The parsed headers.
    pub container: C,
}

impl<'a, C: Parse> File<'a, C> {
    /// Reads the headers.
    pub fn parse(bytes: Cow<'a, [u8]>, limits: Limits) -> Result<Self> {
        let mut warnings = Vec::new();
        let container = read_headers((*bytes).into(), limits, &mut warnings)?;
        Ok(Self {
            bytes,
            unpacker: Arc::new(Unpacker::new(limits)),
            quirks: warnings.len(),
            warnings,
            container,
        })
    }

    /// A file that a builder has just written, with the `work` that it did on each texture.
    ///
    /// Its warnings are the `notes`, what it could not take of the textures and the options, and
    /// what the loader would object to.
    pub fn built(bytes: Vec<u8>, options: &Options, work: &[Work], notes: Vec<Warning>) -> Result<Self> {
        let mut file = Self::parse(Cow::Owned(bytes), options.limits)?;
        let lost = crate::omissions::of_building(&file.container, work, options);
        file.note([notes, lost, file.container.loader_warnings()].concat());
        Ok(file)
    }

    /// A file that owns its bytes.
    pub fn into_owned(self) -> File<'static, C> {
        let Self { bytes, unpacker, warnings, quirks, container } = self;
        File { bytes: Cow::Owned(bytes.into_owned()), unpacker, warnings, quirks, container }
    }

    /// Gives up the bytes.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes.into_owned()
    }
}

impl<C: Load + ?Sized> File<'_, C> {
    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The limits that it was parsed with.
    pub fn limits(&self) -> Limits {
        self.unpacker.limits
    }

    /// Its quirks, and the notes of its edits.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// A reader of its bytes.
    pub fn reader(&self) -> Reader<'_> {
        Reader { bytes: &self.bytes, limits: self.limits(), unpacker: &self.unpacker }
    }

    /// Adds the warnings that it does not have yet.
    pub fn note(&mut self, notes: Vec<Warning>) {
        let mut known: HashSet<_> = self.warnings.iter().map(Warning::message).collect();
        let new: Vec<_> = notes.iter().filter(|note| known.insert(note.message())).cloned().collect();
        self.warnings.extend(new);
    }

    /// The container's own metadata.
    pub fn metadata(&self) -> Fields {
        self.container.describe(self.bytes().into()).expect("bytes in memory can be read")
    }

    /// Reads the file in the light of `hint` from now on.
    pub fn take_hint(&mut self, hint: Hint<'_>) -> Result<()> {
        self.container.take_hint(hint, (*self.bytes).into(), self.unpacker.limits)
    }

    /// What the header says about texture `number`.
    pub fn info(&self, number: u32) -> Result<TextureInfo> {
        info_of(self.container.textures(), number)
    }

    /// One surface, through a `reader` of this file.
    pub fn load<'r>(&self, reader: &mut Reader<'r>, index: Index) -> Result<Surface<'r>> {
        load_from(&self.container, reader.bytes.into(), index, reader.unpacker)
    }

    /// `picture` padded as the texture was, if it has the size that the texture is shown at.
    pub fn padded_picture<'p>(&self, index: Index, picture: Surface<'p>) -> Result<Surface<'p>> {
        match index.mip() == 0 && self.container.size_before_padding() == Some(picture.size()) {
            true => picture.padded(self.info(0)?.shape().size()),
            false => Ok(picture),
        }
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
                self.limits().check_texture_bytes(unpacked).map(|()| surface)
            });
        let surfaces = surfaces.collect::<Result<Vec<_>>>();
        // The texture has its own copy of all that was unpacked.
        self.unpacker.clear();
        let heritage = crate::omissions::Heritage::of(&self.container, number);
        Ok(Texture::new(info.shape(), surfaces?)?.with_usage(info.usage()).with_heritage(heritage))
    }
}

impl<C: Container + ?Sized> File<'_, C> {
    /// Takes the result of an edit, and tells whether any byte changed. An error changes nothing.
    pub fn update(&mut self, bytes: Vec<u8>, notes: Vec<Warning>) -> Result<bool> {
        let changed = bytes != *self.bytes;
        if changed {
            let mut quirks = Vec::new();
            self.container.reread(&bytes, self.limits(), &mut quirks)?;
            let stale = std::mem::replace(&mut self.quirks, quirks.len());
            self.warnings.splice(..stale, quirks);
            self.bytes = Cow::Owned(bytes);
            self.unpacker = Arc::new(Unpacker::new(self.limits()));
        }
        self.note(notes);
        Ok(changed)
    }

    /// Edits a copy of the bytes, as for a header field, and takes it.
    pub fn patch(&mut self, edit: impl FnOnce(&C, &mut Vec<u8>) -> Result<()>) -> Result<bool> {
        let mut bytes = self.bytes.to_vec();
        edit(&self.container, &mut bytes)?;
        self.update(bytes, Vec::new())
    }
}
