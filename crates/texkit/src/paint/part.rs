//! Which surfaces of a file one picture shows.

use tex_core::{CubeAxes, CubeLayout, Index, Options, Result, Size, Sprite, Surface, TextureInfo};

use super::pixels::with_sample_type;
use super::selection::{Axis, Selection};
use crate::TextureFile;

/// What one picture shows of a texture file. The default is its first surface.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Part {
    /// One surface.
    Surface(Index),
    /// A sprite of the first surface, with its number.
    Sprite(usize, Sprite),
    /// This face and the five after it, in one picture.
    Cube(Index, CubeLayout),
    /// This layer and those after it, as an animation.
    Frames(Index),
}

impl Default for Part {
    fn default() -> Self {
        Self::Surface(Index::default())
    }
}

impl Part {
    /// The part that starts with the surface at `index`. There is none if an earlier face or layer starts it.
    pub fn starting_at(index: Index, info: TextureInfo, grouping: Option<Grouping>) -> Option<Self> {
        match grouping {
            Some(Grouping::Cube(layout)) if info.shape().faces() > 1 => {
                (index.face() == 0).then_some(Self::Cube(index, layout))
            }
            Some(Grouping::Animation { .. }) if info.shape().layers() > 1 => {
                (index.layer() == 0).then_some(Self::Frames(index))
            }
            _ => Some(Self::Surface(index)),
        }
    }

    /// The first part of a file with these `textures` that `selection` and `grouping` choose.
    pub fn chosen(textures: &[TextureInfo], selection: Selection, grouping: Option<Grouping>) -> Self {
        let index = selection.index();
        let grouping = grouping.filter(|grouping| !grouping.is_narrowed_by(selection));
        let info = textures.get(index.texture() as usize);
        info.and_then(|&info| Self::starting_at(index, info, grouping)).unwrap_or(Self::Surface(index))
    }

    /// This part with the layout that a picture of `size` has, if it is a whole cube and the size tells.
    #[must_use]
    pub fn in_layout_of(self, size: Size) -> Self {
        match (self, CubeLayout::of_size(size)) {
            (Self::Cube(index, _), Some(layout)) => Self::Cube(index, layout),
            (part, _) => part,
        }
    }

    /// Its first surface.
    pub fn index(&self) -> Index {
        match *self {
            Self::Surface(index) | Self::Cube(index, _) | Self::Frames(index) => index,
            Self::Sprite(..) => Index::default(),
        }
    }

    /// The axis along which it has every surface.
    pub fn whole_axis(&self) -> Option<Axis> {
        match self {
            Self::Cube(..) => Some(Axis::Face),
            Self::Frames(_) => Some(Axis::Layer),
            Self::Surface(_) | Self::Sprite(..) => None,
        }
    }

    /// The surfaces that it lies in.
    pub fn indices(&self, textures: &[TextureInfo]) -> Vec<Index> {
        match *self {
            Self::Cube(index, _) => (0..6).map(|face| index.with_face(face)).collect(),
            Self::Frames(index) => {
                let layers = textures.get(index.texture() as usize).map_or(1, |info| info.shape().layers());
                (0..layers).map(|layer| index.with_layer(layer)).collect()
            }
            Self::Surface(_) | Self::Sprite(..) => vec![self.index()],
        }
    }

    /// Whether each frame of its picture is one whole surface.
    pub(super) fn has_whole_surfaces(&self) -> bool {
        matches!(self, Self::Surface(_) | Self::Frames(_))
    }

    /// The frames of its picture, made of what `show` gives for each surface.
    pub(super) fn cut<'f>(
        &self,
        file: &'f TextureFile<'_>,
        axes: CubeAxes,
        options: &Options,
        show: impl Fn(Surface<'f>) -> Result<Surface<'f>>,
    ) -> Result<Vec<Surface<'f>>> {
        let mut surfaces = Vec::new();
        let mut bytes = 0;
        for index in self.indices(file.textures()) {
            let surface = show(file.surface(index)?)?;
            bytes += surface.bytes().len() as u64;
            options.limits().check_texture_bytes(bytes)?;
            surfaces.push(surface);
        }
        Ok(match self {
            Self::Cube(index, layout) => {
                let usage = options.usage().or(file.textures()[index.texture() as usize].usage());
                vec![layout.join(&surfaces, axes, &options.clone().with_usage(usage))?]
            }
            Self::Sprite(_, sprite) => {
                vec![
                    with_sample_type!(surfaces[0].format().precision(), T => sprite.cut::<T>(&surfaces[0])?.into()),
                ]
            }
            Self::Surface(_) | Self::Frames(_) => surfaces,
        })
    }
}

/// Which surfaces go into one picture together. By default each has its own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Grouping {
    /// The faces of a cube, in this layout.
    Cube(CubeLayout),
    /// The layers, as an animation.
    Animation {
        /// The rate of one that is written.
        frames_per_second: f32,
    },
}

impl Grouping {
    /// Whether `selection` chooses one of the very surfaces that would go together, and so asks for that alone.
    pub fn is_narrowed_by(self, selection: Selection) -> bool {
        match self {
            Self::Cube(_) => selection.face.is_some(),
            Self::Animation { .. } => selection.layer.is_some(),
        }
    }
}
