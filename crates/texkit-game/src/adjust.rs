//! What is done to an input's channels before it is encoded.

use texkit::{ChannelMap, Options, Surface, Texture, TextureFile, View};

use crate::{Report, Result};

/// Rearranges the channels of pictures, and then gives them the alpha of another.
#[derive(Debug, Default)]
pub struct Adjuster {
    pub channels: Option<ChannelMap>,
    pub alpha: Option<Surface<'static>>,
    pub options: Options,
}

impl Adjuster {
    pub fn is_idle(&self) -> bool {
        self.channels.is_none() && self.alpha.is_none()
    }

    pub fn surface<'a>(&self, surface: Surface<'a>) -> Result<Surface<'a>> {
        let surface = rearranged(surface, self.channels)?;
        match &self.alpha {
            Some(alpha) => Ok(surface.with_alpha_from(alpha, &self.options)?),
            None => Ok(surface),
        }
    }

    /// The picture for alpha has no levels, so with it those of `texture` are left to be made afresh.
    pub fn texture<'a>(&self, texture: Texture<'a>) -> Result<Texture<'a>> {
        if self.is_idle() {
            return Ok(texture);
        }
        let (shape, usage) = (
            if self.alpha.is_some() { texture.shape().with_mips(1) } else { texture.shape() },
            texture.usage(),
        );
        let surfaces = texture
            .into_surfaces()
            .into_iter()
            .take(shape.surface_count() as usize)
            .map(|surface| self.surface(surface));
        Ok(Texture::new(shape, surfaces.collect::<Result<Vec<_>>>()?)?.with_usage(usage))
    }

    /// Paints the adjusted pictures over `file`, which keeps all else.
    pub fn file(&self, mut file: TextureFile<'static>, report: &mut Report) -> Result<TextureFile<'static>> {
        if self.is_idle() {
            return Ok(file);
        }
        let mut surfaces = Vec::new();
        for number in 0..file.textures().len() as u32 {
            let texture = self.texture(file.texture(number)?)?.into_owned();
            surfaces.extend(
                texture
                    .shape()
                    .indices()
                    .map(|index| index.with_texture(number))
                    .zip(texture.into_surfaces()),
            );
        }
        file.replace_all(surfaces, &self.options.clone().without_new_size().with_view(View::new()))?;
        report.warn(file.warnings());
        Ok(file)
    }
}

pub fn rearranged(surface: Surface<'_>, channels: Option<ChannelMap>) -> Result<Surface<'_>> {
    match channels {
        Some(channels) => Ok(channels.apply(&surface)?),
        None => Ok(surface),
    }
}
