//! A picture that is about to be saved: what it is for, and what must be asked about it.

use std::borrow::Cow;
use std::path::Path;

use texkit::paint::{self, Encoding, FileKind, Part, Picture, Projection, Remarks, Role};
use texkit::picture::Kind;
use texkit::{Container, CubeLayout, ErrorKind, Index, Options, Quality, Resize, TextureFile, View};

use crate::input::{Asset, Loader};
use crate::record::{Extracted, SizeFrom, projection_of};
use crate::report::{Error, Remedy, Result};

/// The user's answers to what [`Workshop::save`](crate::Workshop::save) asks. Each counts only where it is needed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Answers {
    winning_size: Option<Resize>,
    keeps_alpha: Option<bool>,
}

impl Answers {
    setters! {
        /// Answers [`Remedy::ChooseWinningSize`] and [`Remedy::ScalePicture`], with [`Resize::ToPicture`] or
        /// [`Resize::ToTexture`].
        with_winning_size, winning_size: impl Into<Option<Resize>>;
        /// Answers [`Remedy::KeepAlpha`]: whether a picture whose alpha channel is all opaque leaves the texture's alone.
        with_alpha_kept, keeps_alpha: impl Into<Option<bool>>;
    }
}

pub struct Incoming<'a> {
    bytes: &'a [u8],
    file: &'a TextureFile<'a>,
    picture: Picture<'static>,
    encoding: Encoding,
    pub part: Part,
    /// The kind of file that it came as.
    pub kind: FileKind,
}

/// What goes into the folder.
pub struct Prepared<'a> {
    pub bytes: Cow<'a, [u8]>,
    pub kind: FileKind,
    pub size_from: Option<SizeFrom>,
    /// Whether any of its pixels is not opaque.
    pub has_alpha: bool,
    /// What applying it will give cause to say.
    pub remarks: Remarks,
}

impl<'a> Incoming<'a> {
    /// Takes `bytes` for the surface at `index`, unless they have a frame for each layer or the shape of a whole cube.
    pub fn read(bytes: &'a [u8], file: &'a TextureFile<'a>, index: Index, loader: Loader) -> Result<Self> {
        let own_size = file.surface(index)?.size();
        let shape = file.textures()[index.texture() as usize].shape();
        let input =
            loader.any(&Asset::of_bytes(Path::new("picture"), bytes.into())).map_err(|error| match error
                .kind()
            {
                ErrorKind::NotThisFormat => {
                    Error::new(error.kind(), "this is neither a picture nor a texture")
                }
                _ => error,
            })?;
        let given = input.shapes()[0];
        let layout =
            CubeLayout::of_size(given.size()).filter(|_| shape.faces() > 1 && given.size() != own_size);
        let part = match layout {
            _ if shape.layers() > 1 && given.layers() == shape.layers() => Part::Frames(index.with_layer(0)),
            Some(layout) => Part::Cube(index.with_face(0), layout),
            None => Part::Surface(index),
        };
        // Only a TGA announces nothing.
        let picture_kind = || FileKind::Picture(Kind::detect(bytes).unwrap_or(Kind::Tga));
        Ok(Self {
            bytes,
            file,
            picture: Picture::from_file(input, "the picture".into(), &part)?,
            encoding: Options::new().with_limits(loader.limits).with_quality(Quality::Fastest).into(),
            part,
            kind: Container::detect(bytes).map_or_else(picture_kind, FileKind::from),
        })
    }

    /// The file as it came, unless its alpha channel is to go. `line` is the record's for its name.
    pub fn prepare(
        self,
        line: Option<&Extracted>,
        role: Option<&Role>,
        answers: Answers,
    ) -> Result<Prepared<'a>> {
        let projection = &projection_of(&self.picture, self.part.clone(), false, View::new(), line, role)?;
        let paint = projection.take_back(self.file, self.picture.clone(), &self.encoding)?;
        let size_from = match paint.size_conflict(self.file) {
            Some(conflict) => Some(self.size_from(projection, conflict.replaced, answers)?),
            None => None,
        };
        let remarks = paint.remarks().clone();
        let is_opaque = self.picture.is_opaque()?;
        let question = || {
            Error::request("the picture is opaque, but the texture has alpha").with_remedy(Remedy::KeepAlpha)
        };
        if !(paint.removes_all_alpha(self.file)? && answers.keeps_alpha.ok_or_else(question)?) {
            return Ok(Prepared {
                bytes: self.bytes.into(),
                kind: self.kind,
                size_from,
                has_alpha: !is_opaque,
                remarks,
            });
        }
        let (kind, bytes) = self.picture.without_alpha()?;
        Ok(Prepared { bytes: bytes.into(), kind, size_from, has_alpha: false, remarks })
    }

    /// Whose size wins, where what the picture replaces has the size `replaced`.
    fn size_from(
        &self,
        projection: &Projection,
        replaced: texkit::Size,
        answers: Answers,
    ) -> Result<SizeFrom> {
        let answer = answers.winning_size.map(SizeFrom::of).transpose()?;
        if answer == Some(SizeFrom::Texture) {
            return Ok(SizeFrom::Texture);
        }
        // Only an edit knows every rule of the container, so one is tried before the picture's size is offered.
        let size = self.picture.size();
        let trial = self.encoding.clone().with_options(|options| options.with_resize(Resize::ToPicture));
        let paint = projection.take_back(self.file, self.picture.clone(), &trial)?;
        if let Err(cause) = paint::apply(&mut self.file.clone(), &[paint], &trial, &mut Remarks::default()) {
            let message = format!(
                "the picture is {size}, but the texture cannot change from {replaced} to that: {cause}"
            );
            return Err(Error::request(message).with_remedy(Remedy::ScalePicture));
        }
        let message = format!("the picture is {size}, but what it replaces is {replaced}");
        answer.ok_or_else(|| Error::request(message).with_remedy(Remedy::ChooseWinningSize))
    }
}
