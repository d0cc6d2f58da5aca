//! What one picture shows of a texture file.

use texkit::picture::Kind;
use texkit::{CubeLayout, Index, Options, Precision, Sprite, Surface, TextureFile, TextureInfo};

use crate::encoding::misplaced;
use crate::record::Region;
use crate::{Axis, Choice, Error, FileKind, Result, names};

/// What one picture shows of a texture file.
#[derive(Clone, Debug)]
pub enum Part {
    Surface(Index),
    /// A sprite of the first surface, with its number.
    Sprite(usize, Sprite),
    /// The six faces that go with this one.
    Cube(Index),
    /// The layers that go with this one, as an animation.
    Frames(Index),
}

impl Part {
    /// Its first surface.
    pub fn index(&self) -> Index {
        match *self {
            Self::Surface(index) | Self::Cube(index) | Self::Frames(index) => index,
            Self::Sprite(..) => Index::default(),
        }
    }

    /// The axis along which it has everything.
    fn whole_axis(&self) -> Option<Axis> {
        match self {
            Self::Cube(_) => Some(Axis::Face),
            Self::Frames(_) => Some(Axis::Layer),
            _ => None,
        }
    }

    pub fn region(&self) -> Region {
        let area = if let Self::Sprite(_, sprite) = self { Some(sprite.area()) } else { None };
        Region::new(self.index(), area, self.whole_axis())
    }

    /// What follows the stem in the name of its picture.
    pub fn suffix(&self, textures: &[TextureInfo], names_mips: bool) -> String {
        match self {
            Self::Sprite(number, sprite) => names::sprite_suffix(*number, sprite),
            _ => names::suffix(textures, self.index(), names_mips, self.whole_axis()),
        }
    }

    /// The surfaces that it lies in.
    pub fn indices(&self, textures: &[TextureInfo]) -> Vec<Index> {
        match *self {
            Self::Cube(index) => (0..6).map(|face| index.with_face(face)).collect(),
            Self::Frames(index) => {
                let layers = textures.get(index.texture() as usize).map_or(1, |info| info.shape().layers());
                (0..layers).map(|layer| index.with_layer(layer)).collect()
            }
            _ => vec![self.index()],
        }
    }

    /// One picture, or the frames of an animation, made of what `show` gives for each surface.
    /// A cube comes in this `layout`.
    pub fn cut<'f>(
        &self,
        file: &'f TextureFile<'_>,
        layout: CubeLayout,
        options: &Options,
        show: impl Fn(Surface<'f>) -> Result<Surface<'f>>,
    ) -> Result<Vec<Surface<'f>>> {
        let surfaces = self.indices(file.textures()).into_iter().map(|index| show(file.surface(index)?));
        let surfaces = surfaces.collect::<Result<Vec<_>, _>>()?;
        options
            .limits()
            .check_texture_bytes(surfaces.iter().map(|surface| surface.bytes().len() as u64).sum())?;
        Ok(match self {
            Self::Cube(index) => {
                let options = options
                    .clone()
                    .with_usage(options.usage().or(file.textures()[index.texture() as usize].usage()));
                vec![layout.join(&surfaces, file.container().cube_axes(), &options)?]
            }
            Self::Sprite(_, sprite) => vec![match surfaces[0].format().precision() {
                Precision::Eight => sprite.cut::<u8>(&surfaces[0])?.into(),
                Precision::Sixteen => sprite.cut::<u16>(&surfaces[0])?.into(),
                Precision::Float => sprite.cut::<f32>(&surfaces[0])?.into(),
            }],
            _ => surfaces,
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
    /// The part that has the surface at `index` of a texture with this `info`, if that is the part's first.
    pub(crate) fn part_from(grouping: Option<Self>, index: Index, info: TextureInfo) -> Option<Part> {
        match grouping {
            Some(Self::Cube(_)) if info.shape().faces() > 1 => {
                (index.face() == 0).then_some(Part::Cube(index))
            }
            Some(Self::Animation { .. }) if info.shape().layers() > 1 => {
                (index.layer() == 0).then_some(Part::Frames(index))
            }
            _ => Some(Part::Surface(index)),
        }
    }

    /// Whether `selection` chooses among the very surfaces that would go together.
    pub(crate) fn is_narrowed_by(self, selection: crate::Selection) -> bool {
        match self {
            Self::Cube(_) => selection.face.is_some(),
            Self::Animation { .. } => selection.layer.is_some(),
        }
    }

    /// Refuses a kind of file that cannot have such a picture.
    pub(crate) fn check(grouping: Option<Self>, kind: FileKind) -> Result<()> {
        match (grouping, kind) {
            (Some(Self::Animation { frames_per_second: rate }), _) if !(rate > 0.0 && rate <= 1000.0) => {
                Err(Error::request(format!(
                    "an animation has more than 0 and at most 1000 frames a second, not {rate}"
                )))
            }
            (Some(Self::Animation { .. }), FileKind::Picture(Kind::Gif | Kind::Png | Kind::WebP)) => Ok(()),
            (Some(Self::Animation { .. }), _) => {
                Err(misplaced(Choice::Grouping, "GIF, PNG and WebP, if it is an animation"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn layout(grouping: Option<Self>) -> CubeLayout {
        if let Some(Self::Cube(layout)) = grouping { layout } else { CubeLayout::Cross }
    }
}
