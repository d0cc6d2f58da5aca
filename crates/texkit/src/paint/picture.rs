//! A picture on its way between a texture and a picture file.

use std::io::Write;

use tex_core::{
    Index, Limits, Mips, Options, Precision, Result, Size, Surface, Transparency, Usage, View, Warning,
    WarningKind,
};

use super::any_file::AnyFile;
use super::file_kind::FileKind;
use super::part::{Grouping, Part};
use super::pixels::{has_floats, transparency};
use super::remarks::{Note, Remarks};
use super::repairs::is_hidden_color_varied;
use super::role::{Holds, Role};
use crate::TextureFile;
use crate::picture::{Kind, PngCompression, Reader, Writer, write_animation, write_indexed_png};

/// One picture or the frames of an animation, with what is known of its values.
#[derive(Clone, Debug)]
pub struct Picture<'a> {
    /// What messages call it.
    pub(super) name: String,
    /// At least one.
    pub(super) frames: Vec<Surface<'a>>,
    /// The smaller levels of a texture that serves as a picture.
    pub(super) levels: Vec<Surface<'a>>,
    pub(super) usage: Usage,
    /// The kind of picture file that it was read from.
    pub(super) kind: Option<Kind>,
    /// An exposure waits until the picture is saved, because floats get light and integers get the sRGB curve.
    pub(super) exposure: Option<f32>,
    pub(super) placement: Option<Placement>,
    pub(super) is_taken_whole: bool,
    pub(super) remarks: Remarks,
}

/// Where in its surface a smaller picture goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// The column of its first pixel.
    pub left: u32,
    /// The row of its first pixel.
    pub top: u32,
    /// How many pixels its edge is repeated outwards.
    pub bleed: u32,
}

/// How a picture becomes a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Saving {
    /// The kind of file.
    pub kind: FileKind,
    /// How hard a PNG is compressed.
    pub png_compression: PngCompression,
    /// The grouping that gives an animation its rate.
    pub grouping: Option<Grouping>,
    /// Whether a PNG of a paletted surface has its palette and indices.
    pub is_indexed: bool,
    /// The limits on a texture that is built.
    pub limits: Limits,
}

/// The rate of an animation for which none was chosen.
const USUAL_FRAMES_PER_SECOND: f32 = 10.0;

impl<'a> Picture<'a> {
    /// A picture of one frame.
    pub fn new(frame: impl Into<Surface<'a>>) -> Self {
        Self::of_frames(vec![frame.into()])
    }

    pub(super) fn of_frames(frames: Vec<Surface<'a>>) -> Self {
        Self {
            name: "the picture".into(),
            frames,
            levels: Vec::new(),
            usage: Usage::default(),
            kind: None,
            exposure: None,
            placement: None,
            is_taken_whole: false,
            remarks: Remarks::default(),
        }
    }

    /// What `file` has for `part`: every layer for an animation, and otherwise its first surface with its levels.
    /// Messages call it `name`.
    pub fn from_file(file: AnyFile, name: String, part: &Part) -> Result<Self> {
        let is_animation = matches!(part, Part::Frames(_));
        let count: u64 = file.shapes().iter().map(|shape| shape.with_mips(1).surface_count()).sum();
        let mut picture = match file {
            AnyFile::Texture(file) => Self::from_texture(&file, is_animation)?,
            AnyFile::Picture { frames, kind, warnings } => {
                let mut frames = frames.into_surfaces();
                frames.truncate(if is_animation { usize::MAX } else { 1 });
                let remarks = Remarks { warnings, notes: Vec::new() };
                Self { kind: Some(kind), remarks, ..Self::of_frames(frames) }
            }
        };
        if count > 1 && !is_animation {
            picture.remarks.notes.push(Note::FirstPictureOf(name.clone()));
        }
        Ok(Self { name, ..picture })
    }

    fn from_texture(file: &TextureFile<'_>, is_animation: bool) -> Result<Self> {
        let load = |indices: Vec<Index>| -> Result<Vec<Surface<'static>>> {
            file.surfaces_at(indices).map(|loaded| Ok(loaded?.1.into_owned())).collect()
        };
        let shape = file.shape();
        let layers = if is_animation { shape.layers() } else { 1 };
        // The levels of a volume blend its slices, so they belong to none of them.
        let mips = if is_animation || shape.depth() > 1 { 1 } else { shape.mips() };
        let frames = load((0..layers).map(|layer| Index::default().with_layer(layer)).collect())?;
        let levels = load((1..mips).map(|mip| Index::default().with_mip(mip)).collect())?;
        Ok(Self { levels, usage: file.textures()[0].usage(), ..Self::of_frames(frames) })
    }

    /// Has it paint only its own rectangle of the surface. A new size in the options is then that of the rectangle.
    #[must_use]
    pub fn with_placement(self, placement: impl Into<Option<Placement>>) -> Self {
        Self { placement: placement.into(), ..self }
    }

    /// Has every channel of every pixel count as paint, even alpha that it lacks and colour that was wiped.
    #[must_use]
    pub fn taken_whole(self, is_taken_whole: bool) -> Self {
        Self { is_taken_whole, ..self }
    }

    /// Its frames. A still picture has one.
    pub fn frames(&self) -> &[Surface<'a>] {
        &self.frames
    }

    /// Its frames, and then the smaller levels that came with it.
    pub fn surfaces(&self) -> impl Iterator<Item = &Surface<'a>> + Clone {
        self.frames.iter().chain(&self.levels)
    }

    /// The size of a frame.
    pub fn size(&self) -> Size {
        self.frames[0].size()
    }

    /// What reading it gave cause to say.
    pub fn remarks(&self) -> &Remarks {
        &self.remarks
    }

    /// The kind of file for which [`Projection::for_role`](super::Projection::for_role) reads it rightly.
    /// Only 8-bit colour is sure to have the sRGB curve, so any other picture is taken for plain numbers, as an EXR is.
    pub fn kind_for(&self, role: &Role) -> FileKind {
        let format = self.frames[0].format();
        let is_srgb = format.precision() == Precision::Eight && !format.is_grey();
        let is_plain = format.holds_floats() || role.content() == Holds::Light && !is_srgb;
        match self.kind {
            _ if is_plain => FileKind::Picture(Kind::Exr),
            // Texels in the texture's own format are stored values, and so are those of a texture that `extract` wrote.
            None if format == role.format || !(role.needs_floats() || role.format.is_signed()) => {
                FileKind::from(crate::Container::Dds)
            }
            _ => FileKind::default(),
        }
    }

    /// Whether every pixel is opaque.
    pub fn is_opaque(&self) -> Result<bool> {
        Ok(transparency(&self.frames)? == Transparency::Opaque)
    }

    /// Whether it has an alpha channel. A palette, a GIF, an animation and DXT1 have one only if some pixel uses it.
    pub fn has_alpha(&self) -> Result<bool> {
        let first = &self.frames[0];
        let only_if_used = first.palette().is_some()
            || self.kind == Some(Kind::Gif)
            || self.frames.len() > 1
            || first.format().channel_bits()[3] == 1;
        Ok(if only_if_used {
            transparency(&self.frames)? != Transparency::Opaque
        } else {
            first.format().has_alpha()
        })
    }

    /// Whether nearly all colour under its alpha of 0 has one value, as after a program has wiped it.
    pub fn has_wiped_color(&self) -> Result<bool> {
        for frame in &self.frames {
            if frame.transparency()? != Transparency::Opaque && is_hidden_color_varied(frame)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A picture that owns its pixels.
    pub fn into_owned(self) -> Picture<'static> {
        let owned = |surfaces: Vec<Surface<'_>>| surfaces.into_iter().map(Surface::into_owned).collect();
        Picture { frames: owned(self.frames), levels: owned(self.levels), ..self }
    }

    /// Writes it as a file, and tells what that could not hold.
    pub fn save(&self, saving: Saving, out: &mut dyn Write) -> Result<Vec<Warning>> {
        let FileKind::Picture(kind) = saving.kind else { return self.save_as_texture(saving, out) };
        let first = &self.frames[0];
        let keeps_palette = saving.is_indexed && first.palette().is_some() && self.exposure.is_none();
        if self.frames.len() == 1 && !keeps_palette {
            let writer = Writer::new(kind).with_png_compression(saving.png_compression);
            return writer.with_exposure(self.exposure).write(first, out);
        }

        let mut warnings = Vec::new();
        if self.frames.len() == 1 {
            write_indexed_png(first, out)?;
        } else {
            let rate = match saving.grouping {
                Some(Grouping::Animation { frames_per_second }) => frames_per_second,
                _ => USUAL_FRAMES_PER_SECOND,
            };
            warnings = write_animation(kind, &self.exposed_frames(false)?, rate, out)?;
        }
        if kind == Kind::Png && saving.png_compression != PngCompression::default() {
            let message =
                "PNG compression has no effect on an animation, or on a picture with its own palette";
            warnings.push(Warning::of_kind(WarningKind::OptionIgnored, message));
        }
        Ok(warnings)
    }

    fn save_as_texture(&self, saving: Saving, out: &mut dyn Write) -> Result<Vec<Warning>> {
        let builder = saving.kind.builder()?;
        let unmarked = Options::new().with_limits(saving.limits).with_mips(Mips::None);
        let mark = Usage::default().with_alpha_mode(self.usage.alpha_mode());
        let mut file = builder.build(self.frames[0].borrowed(), &unmarked.clone().with_usage(mark))?;
        // A builder straightens colour that it cannot mark as premultiplied. That encodes it again, and the error
        // would be taken for paint. So such a file gets the stored values, as a picture does.
        if mark.is_premultiplied() && !file.textures()[0].usage().is_premultiplied() {
            file = builder.build(self.frames[0].borrowed(), &unmarked)?;
        }
        out.write_all(file.as_bytes())?;
        Ok(file.warnings().to_vec())
    }

    pub(super) fn exposed_frames(&self, as_light: bool) -> Result<Vec<Surface<'_>>> {
        let view = View::new().with_exposure(self.exposure);
        self.frames.iter().map(|frame| view.show(frame.borrowed(), as_light)).collect()
    }

    /// The depth at which a file of this kind gives back exactly these frames, if it is sure to.
    pub fn exact_precision_in(&self, kind: FileKind) -> Option<Precision> {
        let is_deep = self.frames[0].format().channel_bits().iter().any(|&bits| bits > 8);
        let is_exact =
            kind == FileKind::Picture(Kind::Png) && self.exposure.is_none() && self.frames.len() == 1;
        is_exact.then_some(if is_deep { Precision::Sixteen } else { Precision::Eight })
    }

    /// What is read from `bytes`, a file that this picture was saved as.
    pub fn read_back(&self, bytes: Vec<u8>, limits: Limits) -> Result<Picture<'static>> {
        let file = if crate::Container::detect(&bytes).is_some() {
            AnyFile::Texture(TextureFile::parse_with_limits(bytes, limits)?.into())
        } else {
            let reader = Reader::new(&bytes, limits)?;
            let kind = reader.kind();
            let (frames, warnings) = reader.read()?;
            AnyFile::Picture { frames, kind, warnings }
        };
        let part = if self.frames.len() > 1 { Part::Frames(Index::default()) } else { Part::default() };
        Picture::from_file(file, self.name.clone(), &part)
    }

    /// A lossless file of this opaque picture that has no alpha channel, and its kind.
    pub fn without_alpha(&self) -> Result<(FileKind, Vec<u8>)> {
        let is_light = self.frames.len() == 1 && has_floats(&self.frames[0]);
        let kind = FileKind::Picture(if is_light { Kind::Exr } else { Kind::Png });
        let mut bytes = Vec::new();
        self.save(Saving { kind, ..Saving::default() }, &mut bytes)?;
        Ok((kind, bytes))
    }

    /// What is left of it after it is saved as this kind of file and read again.
    pub fn as_saved(&self, kind: FileKind, limits: Limits) -> Result<Picture<'static>> {
        let mut bytes = Vec::new();
        self.save(Saving { kind, limits, ..Saving::default() }, &mut bytes)?;
        self.read_back(bytes, limits)
    }
}
