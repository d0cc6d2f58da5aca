//! What kind of file an output is.

use tex_core::{Error, Result};

use crate::picture::Kind;
use crate::{Builder, Container, TextureFile, stex};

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

    /// What `file` is now.
    pub fn of(file: &TextureFile<'_>) -> Self {
        let container = file.container();
        let extension = match file {
            TextureFile::Stex(stex) => stex.kind().extension(stex.generation()),
            _ => None,
        };
        Self::Texture { container, extension: extension.unwrap_or(container.name()) }
    }

    /// Its container, if it is a texture.
    pub fn container(self) -> Option<Container> {
        match self {
            Self::Picture(_) => None,
            Self::Texture { container, .. } => Some(container),
        }
    }

    /// Whether it is a kind of picture whose saving changes pixels.
    pub fn is_lossy(self) -> bool {
        matches!(self, Self::Picture(kind) if kind.is_lossy())
    }

    /// Whether it is a kind of picture that always has floats.
    pub fn has_floats(self) -> bool {
        matches!(self, Self::Picture(Kind::Exr | Kind::Hdr))
    }

    /// The builder of a texture of this kind, with its defaults.
    pub(super) fn builder(self) -> Result<Builder> {
        let container = self.container().ok_or_else(|| Error::request("a picture is no texture"))?;
        Ok(match (Builder::from(container), stex::Kind::from_extension(self.extension())) {
            (Builder::Stex(builder), Some((_, kind))) => builder.with_kind(kind).into(),
            (builder, _) => builder,
        })
    }
}
