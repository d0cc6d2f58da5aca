//! A file that has been read, be it a texture or a picture.

use tex_core::{
    Error, Format, Index, Limits, Options, Resize, Result, Shape, Surface, Texture, TextureInfo, Warning,
};

use crate::picture::Kind;
use crate::{Container, TextureFile};

/// A texture file or a decoded picture file. Either can stand in for the other.
#[derive(Clone, Debug)]
pub enum AnyFile {
    /// A texture file.
    Texture(Box<TextureFile<'static>>),
    /// A picture file.
    Picture {
        /// Its frames, as layers.
        frames: Texture<'static>,
        /// The kind of file that it was.
        kind: Kind,
        /// What its reader had to guess or leave out.
        warnings: Vec<Warning>,
    },
}

impl AnyFile {
    /// The shape of each texture. A picture counts as one.
    pub fn shapes(&self) -> Vec<Shape> {
        match self {
            Self::Texture(file) => file.textures().iter().map(TextureInfo::shape).collect(),
            Self::Picture { frames, .. } => vec![frames.shape()],
        }
    }

    /// One texture with all its surfaces.
    pub fn texture(&self, number: u32) -> Result<Texture<'_>> {
        match self {
            Self::Texture(file) => file.texture(number),
            Self::Picture { frames, .. } if number == 0 => Ok(frames.into()),
            Self::Picture { .. } => Err(only_texture_0(number)),
        }
    }

    /// Every texture.
    pub fn into_textures(self) -> Result<Vec<Texture<'static>>> {
        match self {
            Self::Texture(file) => {
                let numbers = 0..file.textures().len() as u32;
                numbers.map(|number| Ok(file.texture(number)?.into_owned())).collect()
            }
            Self::Picture { frames, .. } => Ok(vec![frames]),
        }
    }

    /// One surface.
    pub fn surface(&self, index: Index) -> Result<Surface<'_>> {
        match self {
            Self::Texture(file) => file.surface(index),
            Self::Picture { frames, .. } if index.texture() == 0 => Ok(frames.surface(index)?.borrowed()),
            Self::Picture { .. } => Err(only_texture_0(index.texture())),
        }
    }

    /// This picture with the brightness of `mask` as its alpha. The mask is scaled to its size.
    ///
    /// # Errors
    /// The mask is not grey, or the two have different numbers of frames.
    pub fn with_mask(self, mask: &Self, limits: Limits) -> Result<Self> {
        let Self::Picture { frames, kind, warnings } = self else { return Ok(self) };
        if super::pixels::is_grey(&mask.surface(Index::default())?) == Some(false) {
            return Err(tex_core::Error::request(
                "its name makes this the mask of the picture beside it, but it is not grey",
            ));
        }
        let options = Options::new().with_limits(limits).with_resize(Resize::ToTexture);
        let join =
            |(index, frame): (Index, &Surface<'_>)| frame.with_alpha_from(&mask.surface(index)?, &options);
        let joined = frames.shape().indices().zip(frames.surfaces()).map(join).collect::<Result<Vec<_>>>()?;
        Ok(Self::Picture {
            frames: Texture::new(frames.shape(), joined)?.with_usage(frames.usage()),
            kind,
            warnings,
        })
    }

    /// The container, if it is a texture file.
    pub fn container(&self) -> Option<Container> {
        match self {
            Self::Texture(file) => Some(file.container()),
            Self::Picture { .. } => None,
        }
    }

    /// The quirks of the file.
    pub fn warnings(&self) -> &[Warning] {
        match self {
            Self::Texture(file) => file.warnings(),
            Self::Picture { warnings, .. } => warnings,
        }
    }
}

fn only_texture_0(number: u32) -> Error {
    Error::request(format!("there is no texture {number}, only texture 0"))
}

/// Whether a texture is in the format that Valve's compressed HDR hides in. Nothing in the file tells that it is so.
pub fn may_be_compressed_hdr(container: Container, format: Format) -> bool {
    container == Container::Vtf && format.name() == "BGRA8888"
}

/// Reads `file` as Valve's compressed HDR from now on, if it may be that. No byte changes.
pub fn read_as_compressed_hdr(file: &mut TextureFile<'_>) -> Result<()> {
    let applies = may_be_compressed_hdr(file.container(), file.format());
    match file {
        TextureFile::Vtf(vtf) if applies => vtf.read_as_compressed_hdr(),
        _ => Ok(()),
    }
}
