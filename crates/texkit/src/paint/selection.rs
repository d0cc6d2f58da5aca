//! Choosing a part of a file.

use std::fmt;

use tex_core::{Index, Result, Shape, Texture};

/// A way in which a file may hold several pictures of one size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Axis {
    /// The textures of a GXT.
    Texture,
    /// The layers of an array, or the frames of an animation.
    Layer,
    /// The faces of a cube.
    Face,
    /// The slices of a volume.
    Slice,
}

/// Prints the name in lower case.
impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Texture => "texture",
            Self::Layer => "layer",
            Self::Face => "face",
            Self::Slice => "slice",
        })
    }
}

/// Some of the surfaces of a file. Each part counts from 0, and the default leaves all of them open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub(super) texture: Option<u32>,
    pub(super) layer: Option<u32>,
    pub(super) face: Option<u32>,
    pub(super) mip: Option<u32>,
    pub(super) slice: Option<u32>,
}

impl Selection {
    /// What the faces of a cube are called in file names. The sphere map of an older VTF is the seventh.
    pub const FACE_NAMES: [&str; 7] = ["px", "nx", "py", "ny", "pz", "nz", "sphere"];

    /// Chooses the texture, in a file that has several.
    #[must_use]
    pub fn with_texture(self, texture: impl Into<Option<u32>>) -> Self {
        Self { texture: texture.into(), ..self }
    }

    /// Chooses the array layer or animation frame.
    #[must_use]
    pub fn with_layer(self, layer: impl Into<Option<u32>>) -> Self {
        Self { layer: layer.into(), ..self }
    }

    /// Chooses the cube face.
    #[must_use]
    pub fn with_face(self, face: impl Into<Option<u32>>) -> Self {
        Self { face: face.into(), ..self }
    }

    /// Chooses the mip level.
    #[must_use]
    pub fn with_mip(self, mip: impl Into<Option<u32>>) -> Self {
        Self { mip: mip.into(), ..self }
    }

    /// Chooses the slice of a volume.
    #[must_use]
    pub fn with_slice(self, slice: impl Into<Option<u32>>) -> Self {
        Self { slice: slice.into(), ..self }
    }

    /// The level, if one is chosen.
    pub fn mip(self) -> Option<u32> {
        self.mip
    }

    /// The first surface among those chosen.
    pub fn index(self) -> Index {
        let Self { texture, layer, face, mip, slice } = self;
        let [texture, layer, face, mip, slice] =
            [texture, layer, face, mip, slice].map(Option::unwrap_or_default);
        Index::default()
            .with_texture(texture)
            .with_layer(layer)
            .with_face(face)
            .with_mip(mip)
            .with_slice(slice)
    }

    /// Each axis with its length in a file of these `shapes`, and the choice on it.
    fn axes(self, shapes: &[Shape]) -> [(Axis, u32, Option<u32>); 4] {
        let shape = shapes.get(self.index().texture() as usize).unwrap_or(&shapes[0]);
        [
            (Axis::Texture, shapes.len() as u32, self.texture),
            (Axis::Layer, shape.layers(), self.layer),
            (Axis::Face, shape.faces(), self.face),
            (Axis::Slice, shape.depth_at_mip(self.mip.unwrap_or(0)), self.slice),
        ]
    }

    /// Whether it asks for less than a whole file, or for a part that is not there.
    pub(super) fn narrows(self, shapes: &[Shape]) -> bool {
        self.index() != Index::default()
            || self.axes(shapes).iter().any(|(_, count, chosen)| chosen.is_some() && *count > 1)
    }

    /// The axes of a file of these `shapes` that have several surfaces and no choice among them, with their lengths.
    pub fn open_axes(self, shapes: &[Shape]) -> Vec<(Axis, u32)> {
        let open = self.axes(shapes).into_iter().filter(|(_, count, chosen)| chosen.is_none() && *count > 1);
        open.map(|(axis, count, _)| (axis, count)).collect()
    }

    /// Whether the surface at `index` is among those chosen.
    pub fn includes(self, index: Index) -> bool {
        let pairs = [
            (self.texture, index.texture()),
            (self.layer, index.layer()),
            (self.face, index.face()),
            (self.mip, index.mip()),
            (self.slice, index.slice()),
        ];
        pairs.iter().all(|(chosen, own)| chosen.is_none_or(|chosen| chosen == *own))
    }

    /// The chosen part of `texture`. A chosen level becomes the base.
    pub(super) fn narrow(self, mut texture: Texture<'_>) -> Result<Texture<'_>> {
        let steps: [(_, fn(_, _) -> _); 4] = [
            (self.mip, Texture::starting_at_mip),
            (self.layer, Texture::only_layer),
            (self.face, Texture::only_face),
            (self.slice, Texture::only_slice),
        ];
        for (chosen, step) in steps {
            if let Some(number) = chosen {
                texture = step(texture, number)?;
            }
        }
        Ok(texture)
    }
}

/// The index of every surface of a file with these shapes.
pub fn all_indices(shapes: impl IntoIterator<Item = Shape>) -> impl Iterator<Item = Index> {
    let textures = shapes.into_iter().zip(0..);
    textures.flat_map(|(shape, number)| shape.indices().map(move |index| index.with_texture(number)))
}
