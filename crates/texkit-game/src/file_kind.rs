//! What kind of file an output is.

use std::io::Write;
use std::path::Path;

use texkit::picture::{self, Kind, PngCompression, Writer};
use texkit::{Builder, Container, Options, Surface, TextureFile, View, stex};

use crate::text::shown;
use crate::{Choice, Error, Grouping, Result, Warning, names};

/// A kind of picture or texture file to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// A picture.
    Picture(Kind),
    /// A texture. [`Self::from_extension`] makes one.
    #[non_exhaustive]
    Texture {
        /// Its container.
        container: Container,
        /// One of the container's extensions. Godot's tell the kind of texture.
        extension: &'static str,
    },
}

impl Default for FileKind {
    /// PNG.
    fn default() -> Self {
        Self::Picture(Kind::Png)
    }
}

impl From<Container> for FileKind {
    fn from(container: Container) -> Self {
        Self::Texture { container, extension: container.name() }
    }
}

impl FileKind {
    /// The kind with this extension, in any letter case, with or without its dot.
    ///
    /// # Errors
    /// The message lists the usual extensions.
    pub fn from_extension(extension: &str) -> Result<Self> {
        let bare = extension.trim_start_matches('.');
        let mut textures = Container::all().flat_map(|container| {
            container.extensions().iter().map(move |extension| Self::Texture { container, extension })
        });
        let texture = textures.find(|kind| kind.extension().eq_ignore_ascii_case(bare));
        texture.or(Kind::from_extension(bare).map(Self::Picture)).ok_or_else(|| {
            let pictures = Kind::all().map(|kind| kind.extensions()[0]);
            let known: Vec<_> = Container::all().map(Container::name).chain(pictures).collect();
            Error::request(format!("expected one of {}", known.join(", ")))
        })
    }

    /// Its extension, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Picture(kind) => kind.extensions()[0],
            Self::Texture { extension, .. } => extension,
        }
    }

    pub(crate) fn of_path(path: &Path) -> Result<Self> {
        Self::from_extension(names::extension(path)).map_err(|expected| {
            Error::request(format!(
                "the extension of {} does not tell what to write: {expected}",
                shown(path)
            ))
        })
    }

    /// What `file` is now.
    pub(crate) fn of(file: &TextureFile<'_>) -> Self {
        let container = file.container();
        let extension = match file {
            TextureFile::Stex(stex) => stex.kind().extension(stex.generation()),
            _ => None,
        };
        Self::Texture { container, extension: extension.unwrap_or(container.name()) }
    }

    pub(crate) fn container(self) -> Option<Container> {
        match self {
            Self::Picture(_) => None,
            Self::Texture { container, .. } => Some(container),
        }
    }

    /// The builder of a texture of this kind, with its defaults.
    pub(crate) fn builder(self) -> Result<Builder> {
        let container = self.container().ok_or_else(|| Error::request("a picture is no texture"))?;
        Ok(match (Builder::from(container), stex::Kind::from_extension(self.extension())) {
            (Builder::Stex(builder), Some((_, kind))) => builder.with_kind(kind).into(),
            (builder, _) => builder,
        })
    }

    /// The warning for a `compression` that this kind has no use for.
    pub(crate) fn ignores(self, compression: PngCompression) -> Option<Warning> {
        let is_ignored = compression != PngCompression::default() && self != Self::Picture(Kind::Png);
        is_ignored.then(|| Warning::no_effect(Choice::PngCompression, "other files than PNG"))
    }

    /// Writes one surface, as `view` shows it, as a file of its own.
    pub(crate) fn write(
        self,
        surface: &Surface<'_>,
        view: View,
        options: &Options,
        out: &mut dyn Write,
    ) -> Result<Vec<texkit::Warning>> {
        let surface = view.with_exposure(None).show(surface.borrowed(), false)?;
        match self {
            Self::Picture(kind) => {
                Ok(Writer::new(kind).with_exposure(view.exposure()).write(&surface, out)?)
            }
            Self::Texture { .. } => {
                let builder = self.builder()?;
                let mut file = builder.build(surface.borrowed(), options)?;
                // A file that cannot take the mark of premultiplied colour gets the stored values, as a picture does.
                // Straight colour has been encoded again, and replacing would take the error of that for paint.
                if options.usage().is_premultiplied() && !file.textures()[0].usage().is_premultiplied() {
                    let unmarked = options.clone().with_usage(options.usage().with_alpha_mode(None));
                    file = builder.build(surface.borrowed(), &unmarked)?;
                }
                out.write_all(file.as_bytes()).map_err(texkit::Error::from)?;
                Ok(file.warnings().to_vec())
            }
        }
    }
}

/// How shown values become one file.
#[derive(Clone, Copy)]
pub struct Rendering<'a> {
    pub kind: FileKind,
    pub exposure: Option<f32>,
    pub png_compression: PngCompression,
    pub grouping: Option<Grouping>,
    /// Whether a PNG of a paletted surface has its palette and indices.
    pub is_indexed: bool,
    pub options: &'a Options,
}

impl Rendering<'_> {
    /// Writes one picture, or the frames of an animation.
    pub fn write(self, frames: &[Surface<'_>], out: &mut dyn Write) -> Result<Vec<texkit::Warning>> {
        let view = View::new().with_exposure(self.exposure);
        let is_chosen = self.png_compression != PngCompression::default() && self.kind == FileKind::default();
        let unheeded = is_chosen.then(|| {
            let message =
                "PNG compression has no effect on an animation, or on a picture with its own palette";
            texkit::Warning::of_kind(texkit::WarningKind::OptionIgnored, message)
        });
        match (frames, self.kind, self.grouping) {
            ([_, _, ..], FileKind::Picture(kind), Some(Grouping::Animation { frames_per_second: rate })) => {
                let shown = frames
                    .iter()
                    .map(|frame| view.show(frame.borrowed(), false))
                    .collect::<Result<Vec<_>, _>>()?;
                Ok(picture::write_animation(kind, &shown, rate, out)?.into_iter().chain(unheeded).collect())
            }
            ([only], ..) if self.is_indexed && only.palette().is_some() && self.exposure.is_none() => {
                Ok(picture::write_indexed_png(only, out).map(|()| Vec::from_iter(unheeded))?)
            }
            _ if is_chosen => {
                let writer = Writer::new(Kind::Png).with_png_compression(self.png_compression);
                Ok(writer.with_exposure(self.exposure).write(&frames[0], out)?)
            }
            _ => self.kind.write(&frames[0], view, self.options, out),
        }
    }
}
