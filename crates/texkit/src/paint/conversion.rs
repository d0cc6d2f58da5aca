//! Turning one file into a picture or a texture.

use tex_core::{CubeAxes, CubeLayout, Result, Surface};

use super::any_file::AnyFile;
use super::encoding::Encoding;
use super::file_kind::FileKind;
use super::part::{Grouping, Part};
use super::picture::Picture;
use super::projection::Projection;
use super::remarks::{Note, Remarks};
use super::selection::Selection;
use crate::{Container, TextureFile, stex};

/// What to make of a texture or a picture.
#[derive(Clone, Copy, Debug)]
pub struct Conversion<'a> {
    /// How a texture is made. A picture takes its size and its alpha from here too.
    pub encoding: &'a Encoding,
    /// The part of the input to take. A picture gets the first surface of it.
    pub selection: Selection,
    /// Puts a whole cube or a whole animation into a picture.
    pub grouping: Option<Grouping>,
}

impl Conversion<'_> {
    /// What a picture of `input` shows.
    pub fn part_of(&self, input: &AnyFile) -> Part {
        let index = self.selection.index();
        let grouping = self.grouping.filter(|grouping| !grouping.is_narrowed_by(self.selection));
        match (input, grouping) {
            (AnyFile::Texture(file), _) => Part::chosen(file.textures(), self.selection, grouping),
            (_, Some(Grouping::Cube(layout))) => Part::Cube(index, layout),
            (AnyFile::Picture { frames, .. }, Some(_)) if frames.shape().layers() > 1 => Part::Frames(index),
            _ => Part::Surface(index),
        }
    }

    /// `input` as `projection` shows it, which is for [`Self::part_of`].
    pub fn to_picture<'i>(
        &self,
        input: &'i AnyFile,
        projection: &Projection,
        remarks: &mut Remarks,
    ) -> Result<Picture<'i>> {
        let options = self.encoding.options();
        let mut picture = match input {
            AnyFile::Texture(file) => projection.show(file)?,
            AnyFile::Picture { .. } => {
                let frames = self.frames_of_picture(input, projection)?;
                projection.finished(Picture::of_frames(frames))?
            }
        };
        for frame in &mut picture.frames {
            if self.encoding.alpha().is_some() {
                *frame = self.encoding.with_its_alpha(frame.borrowed(), options)?.into_owned();
            }
            let size = options.size_for(frame.size());
            if options.resize().is_some() || size != frame.size() {
                *frame = frame.resized(size, options)?;
            }
        }
        let shown = match projection.part() {
            Part::Cube(..) => self.selection.with_face(0),
            Part::Frames(_) => self.selection.with_layer(0),
            _ => self.selection,
        };
        remarks.notes.extend(Note::on_first_of(shown, &input.shapes()));
        Ok(picture)
    }

    fn frames_of_picture<'i>(&self, input: &'i AnyFile, projection: &Projection) -> Result<Vec<Surface<'i>>> {
        let show = |index| projection.show_unexposed(input.surface(index)?, None);
        match *projection.part() {
            Part::Cube(index, layout) => {
                let options = self.encoding.options().clone().without_new_size();
                let faces = CubeLayout::split(&show(index)?, CubeAxes::YUp, &options)?;
                Ok(vec![layout.join(&faces, CubeAxes::YUp, &options)?])
            }
            Part::Frames(index) => {
                (0..input.shapes()[0].layers()).map(|layer| show(index.with_layer(layer))).collect()
            }
            _ => Ok(vec![show(projection.part().index())?]),
        }
    }

    /// Whether a file of this kind is made by editing `input`, which keeps all that the encoding does not name.
    pub fn is_edit(&self, input: &AnyFile, kind: FileKind) -> bool {
        matches!(input, AnyFile::Texture(file) if FileKind::of(file) == kind)
            && !self.selection.narrows(&input.shapes())
    }

    /// `input` as a texture file of this kind.
    pub fn to_texture(
        &self,
        input: AnyFile,
        kind: FileKind,
        remarks: &mut Remarks,
    ) -> Result<TextureFile<'static>> {
        let Self { encoding, selection, .. } = self;
        let is_edit = self.is_edit(&input, kind);
        if selection.narrows(&input.shapes()) && input.container() == kind.container() {
            remarks.notes.push(Note::NewFile);
        }
        match input {
            AnyFile::Texture(file) if is_edit => encoding.reformat(*file, remarks),
            AnyFile::Picture { frames, .. } if selection.texture.is_none() => {
                let picture = encoding.adjusted(selection.narrow(frames)?)?;
                encoding.build(kind, vec![encoding.stored_values(picture)?], remarks)
            }
            input => {
                let numbers =
                    selection.texture.map_or(0..=input.shapes().len() as u32 - 1, |number| number..=number);
                let textures =
                    numbers.map(|number| encoding.adjusted(selection.narrow(input.texture(number)?)?));
                encoding.build(kind, textures.collect::<Result<_>>()?, remarks)
            }
        }
    }

    /// `input` as Godot's kind of file `target`, where an edit can make it that. An edit keeps more than a new file
    /// would, such as the custom size. `is_renamed` tells whether the output has another extension than the input.
    pub fn for_godot(&self, mut input: AnyFile, target: FileKind, is_renamed: bool) -> Result<AnyFile> {
        let narrows = self.selection.narrows(&input.shapes());
        let AnyFile::Texture(file) = &mut input else { return Ok(input) };
        let is_other_kind = FileKind::of(file) != target;
        let TextureFile::Stex(stex) = &mut **file else { return Ok(input) };
        // A development build of Godot 4 named its files `.stex`. The released name needs the released layout.
        if is_renamed && target.container() == Some(Container::Ctex) {
            stex.upgrade()?;
        }
        if let Some((generation, kind)) = stex::Kind::from_extension(target.extension())
            && is_other_kind
            && !narrows
        {
            // Where this fails, building a new file gives the error, or applies the options that allow it.
            let mut edited = stex.clone();
            if edited.set_generation(generation).and_then(|_| edited.set_kind(kind)).is_ok() {
                *stex = edited;
            }
        }
        Ok(input)
    }
}
