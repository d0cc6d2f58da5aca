//! A picture that is about to be saved: what it is for, what must be asked about it, and the file that it becomes.

use std::borrow::Cow;
use std::path::Path;

use texkit::picture::{self, Kind, Writer};
use texkit::{
    ChannelMap, Container, Content, CubeLayout, ErrorKind, Index, Options, Precision, Quality, Resize,
    Surface, TextureFile, TextureInfo, Transparency, View,
};

use crate::load::Loader;
use crate::part::Part;
use crate::record::{Extracted, Winner};
use crate::store::Asset;
use crate::{Error, FileKind, Note, Remedy, Report, Result, Warning, names, setters};

/// An animated PNG must have a rate, though no texture takes it.
const FRAMES_PER_SECOND: f32 = 10.0;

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
        /// Answers [`Remedy::KeepAlpha`]: whether an opaque picture gets the texture's alpha.
        with_alpha_kept, keeps_alpha: impl Into<Option<bool>>;
    }
}

pub struct Incoming<'a> {
    bytes: &'a [u8],
    file: &'a TextureFile<'a>,
    info: TextureInfo,
    options: Options,
    pub part: Part,
    /// Whether the file has more pictures than `frames`.
    pub has_unused_pictures: bool,
    /// One picture, or the frames of an animation.
    frames: Vec<Surface<'static>>,
}

/// What goes into the folder.
pub struct Prepared<'a> {
    pub bytes: Cow<'a, [u8]>,
    pub kind: FileKind,
    pub winner: Option<Winner>,
}

impl<'a> Incoming<'a> {
    /// Takes `bytes` for the surface at `index`, unless they have a frame for each layer or the shape of a whole cube.
    pub fn read(bytes: &'a [u8], file: &'a TextureFile<'a>, index: Index, loader: Loader) -> Result<Self> {
        let own_size = file.surface(index)?.size();
        let info = file.textures()[index.texture() as usize];
        let input = loader.any(&Asset::in_memory(Path::new("picture"), bytes.into()));
        let input = input.map_err(|error| match error.kind() {
            ErrorKind::NotThisFormat => Error::new(error.kind(), "this is neither a picture nor a texture"),
            _ => error,
        })?;
        let (shape, size) = (info.shape(), input.surface(Index::default())?.size());
        let count: u64 = input.shapes().iter().map(|shape| shape.with_mips(1).surface_count()).sum();
        let (part, frames) = if shape.layers() > 1 && input.shapes()[0].layers() == shape.layers() {
            (Part::Frames(index.with_layer(0)), input.into_frames()?)
        } else {
            let is_cube = shape.faces() > 1 && size != own_size && CubeLayout::of_size(size).is_some();
            let part = if is_cube { Part::Cube(index.with_face(0)) } else { Part::Surface(index) };
            (part, vec![input.into_first_chain()?.swap_remove(0)])
        };
        let has_unused_pictures = count > frames.len() as u64;
        let frames =
            frames.into_iter().map(|frame| file.padded_picture(index, frame)).collect::<Result<_, _>>()?;
        let options = Options::new().with_limits(loader.limits).with_usage(info.usage());
        Ok(Self { bytes, file, info, options, part, has_unused_pictures, frames })
    }

    /// The kind of file that it came as.
    pub fn kind(&self) -> FileKind {
        // Only a TGA announces nothing.
        let picture = || FileKind::Picture(Kind::detect(self.bytes).unwrap_or(Kind::Tga));
        Container::detect(self.bytes).map_or_else(picture, FileKind::from)
    }

    /// The file as it came, unless it needs the texture's alpha or linear light. `extracted` is the record's line for
    /// its name, whose view `Replace` will undo.
    pub fn prepare(
        self,
        answers: Answers,
        extracted: Option<&Extracted>,
        report: &mut Report,
    ) -> Result<Prepared<'a>> {
        let layout = CubeLayout::of_size(self.frames[0].size()).unwrap_or(CubeLayout::Cross);
        let olds = self.part.cut(self.file, layout, &self.options, Ok)?;
        let winner = self.winner(&olds[0], answers)?;
        let takes_alpha = self.loses_alpha(extracted)?
            && answers.keeps_alpha.ok_or_else(|| {
                Error::request("the picture has no alpha, but the texture has").with_remedy(Remedy::KeepAlpha)
            })?;
        let (lacks_light, is_still) = (self.lacks_light(extracted), self.frames.len() == 1);
        if lacks_light && is_still {
            report.notes.push(Note::MadeLinear);
        } else if lacks_light {
            let message = "the texture holds linear light, so an animation in sRGB looks washed out; give one frame at a time";
            report.warn([Warning::of_texture(texkit::WarningKind::PrecisionLost, message)]);
        }
        let makes_linear = lacks_light && is_still;
        if !(takes_alpha || makes_linear) {
            return Ok(Prepared { bytes: self.bytes.into(), kind: self.kind(), winner });
        }

        // Scaling comes first, so that the alpha is not scaled there and back.
        let is_scaled = takes_alpha && winner == Some(Winner::Texture);
        let mut frames = Vec::new();
        for (mut frame, old) in self.frames.into_iter().zip(&olds) {
            if is_scaled {
                frame = frame.resized(old.size(), &self.options)?;
            }
            if makes_linear {
                frame = View::new().with_exposure(0.0).show(frame, true)?;
            }
            frames.push(if takes_alpha { with_alpha_of(old, &frame, &self.options)? } else { frame });
        }
        let has_floats = is_still && frames[0].format().precision() == Precision::Float;
        let (kind, mut bytes) = (if has_floats { Kind::Exr } else { Kind::Png }, Vec::new());
        report.warn(match &frames[..] {
            [only] => Writer::new(kind).write(only, &mut bytes)?,
            _ => picture::write_animation(kind, &frames, FRAMES_PER_SECOND, &mut bytes)?,
        });
        Ok(Prepared {
            bytes: bytes.into(),
            kind: FileKind::Picture(kind),
            winner: winner.filter(|_| !is_scaled),
        })
    }

    /// Whose size wins, if the picture has another than `old`, which it replaces.
    fn winner(&self, old: &Surface<'_>, answers: Answers) -> Result<Option<Winner>> {
        let (size, own) = (self.frames[0].size(), old.size());
        if size == own {
            return Ok(None);
        }
        let winner = answers.winning_size.map(Winner::of_resize).transpose()?;
        if winner == Some(Winner::Texture) {
            return Ok(winner);
        }
        // Only an edit knows every rule of the container, so one is tried before the picture's size is offered.
        let trial = self.options.clone().with_resize(Resize::ToPicture).with_quality(Quality::Fastest);
        let surfaces = self.part.indices(self.file.textures()).into_iter().zip(self.surfaces()?);
        if let Err(cause) = self.file.clone().replace_all(surfaces, &trial) {
            let message =
                format!("the picture is {size}, but the texture cannot change from {own} to that: {cause}");
            return Err(Error::request(message).with_remedy(Remedy::ScalePicture));
        }
        let message = format!("the picture is {size}, but what it replaces is {own}");
        winner.map(Some).ok_or_else(|| Error::request(message).with_remedy(Remedy::ChooseWinningSize))
    }

    /// The picture of each surface of the part.
    fn surfaces(&self) -> Result<Vec<Surface<'_>>> {
        Ok(match self.part {
            Part::Cube(_) => {
                CubeLayout::split(&self.frames[0], self.file.container().cube_axes(), &self.options)?
            }
            _ => self.frames.iter().map(Surface::borrowed).collect(),
        })
    }

    fn loses_alpha(&self, extracted: Option<&Extracted>) -> Result<bool> {
        let view_keeps_it =
            extracted.is_some_and(|line| line.view.view().drops_alpha() || line.view.channels.is_some());
        if view_keeps_it || !self.info.format().pixel_format().has_alpha() {
            return Ok(false);
        }
        let mut has_alpha = false;
        for (index, new) in self.part.indices(self.file.textures()).into_iter().zip(self.surfaces()?) {
            if new.transparency()? != Transparency::Opaque {
                return Ok(false);
            }
            has_alpha = has_alpha || self.file.surface(index)?.transparency()? != Transparency::Opaque;
        }
        Ok(has_alpha)
    }

    /// Whether the picture is sRGB where the texture holds linear light. One that was extracted as integers is not:
    /// it has the stored values, or a view that is undone.
    fn lacks_light(&self, extracted: Option<&Extracted>) -> bool {
        let format = self.info.format().pixel_format();
        let is_signed = View::new().with_signed_shifted(true).for_format(format).shifts_signed();
        let is_color = self.info.usage().content().is_none_or(|content| content == Content::Color);
        let is_plain_light = |line: &Extracted| {
            let kind = Kind::from_extension(names::extension(Path::new(&line.picture)));
            matches!(kind, Some(Kind::Exr | Kind::Hdr)) && line.view.view().exposure().is_none()
        };
        format.precision() == Precision::Float
            && !is_signed
            && is_color
            && self.frames[0].format().precision() != Precision::Float
            && extracted.is_none_or(is_plain_light)
    }
}

fn with_alpha_of(old: &Surface<'_>, picture: &Surface<'_>, options: &Options) -> Result<Surface<'static>> {
    let old =
        if old.size() == picture.size() { old.borrowed() } else { old.resized(picture.size(), options)? };
    Ok(picture.with_alpha_from(&"aaa1".parse::<ChannelMap>()?.apply(&old)?, options)?)
}
