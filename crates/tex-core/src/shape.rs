//! How many pictures a texture holds, and how one of them is named.

use std::fmt;

use crate::{Error, Result, Size};

/// The size of a texture and the number of its layers, faces and mip levels.
///
/// ```
/// use tex_core::{Shape, Size};
///
/// let cube = Shape::new(Size::new(4, 4)).with_faces(6);
/// assert_eq!(cube.with_mips(cube.full_mips()).indices().count(), 6 * 3);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    size: Size,
    depth: u32,
    layers: u32,
    faces: u32,
    mips: u32,
}

impl Shape {
    /// One flat picture of `size`.
    pub const fn new(size: Size) -> Self {
        Self { size, depth: 1, layers: 1, faces: 1, mips: 1 }
    }

    /// Sets the number of slices of level 0.
    #[must_use]
    pub const fn with_depth(self, depth: u32) -> Self {
        Self { depth, ..self }
    }

    /// Sets the number of array layers or animation frames.
    #[must_use]
    pub const fn with_layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// Sets the number of faces.
    #[must_use]
    pub const fn with_faces(self, faces: u32) -> Self {
        Self { faces, ..self }
    }

    /// Sets the number of levels, counting the base.
    #[must_use]
    pub const fn with_mips(self, mips: u32) -> Self {
        Self { mips, ..self }
    }

    /// Sets the visible size of level 0.
    #[must_use]
    pub const fn with_size(self, size: Size) -> Self {
        Self { size, ..self }
    }

    /// The visible size of level 0.
    pub const fn size(self) -> Size {
        self.size
    }

    /// The number of slices of level 0. More than 1 makes a volume.
    pub const fn depth(self) -> u32 {
        self.depth
    }

    /// The number of array layers or animation frames.
    pub const fn layers(self) -> u32 {
        self.layers
    }

    /// 1, or 6 for a cube in the order +X, -X, +Y, -Y, +Z, -Z, or 7 with a sphere map.
    pub const fn faces(self) -> u32 {
        self.faces
    }

    /// The number of levels, counting the base.
    pub const fn mips(self) -> u32 {
        self.mips
    }

    /// The number of slices of level `mip`.
    pub fn depth_at_mip(self, mip: u32) -> u32 {
        self.depth.checked_shr(mip).unwrap_or(0).max(1)
    }

    /// The shape of level `mip`, which must exist, and of those below it.
    pub(crate) fn starting_at_mip(self, mip: u32) -> Self {
        Self { size: self.size.at_mip(mip), depth: self.depth_at_mip(mip), mips: self.mips - mip, ..self }
    }

    /// The number of levels of a chain that runs down to one pixel.
    pub fn full_mips(self) -> u32 {
        self.size.width().max(self.size.height()).max(self.depth).max(1).ilog2() + 1
    }

    /// The smallest level whose longer side is at least `side`, or the base if none is. A thumbnail needs no more.
    pub fn smallest_mip_for(self, side: u32) -> u32 {
        let is_enough =
            |&mip: &u32| self.size.at_mip(mip).width().max(self.size.at_mip(mip).height()) >= side;
        (0..self.mips.min(self.full_mips())).rev().find(is_enough).unwrap_or(0)
    }

    /// The number of surfaces, or `u64::MAX` if there are more.
    pub fn surface_count(self) -> u64 {
        self.sum_over_surfaces(|_| 1)
    }

    /// The index of every surface: by level, then layer, then face, then slice.
    pub fn indices(self) -> impl Iterator<Item = Index> + Clone + Send {
        (0..self.mips).flat_map(move |mip| {
            // One loop for the level compiles to far less code than three nested ones.
            let [layers, faces, slices] = [self.layers, self.faces, self.depth_at_mip(mip)].map(u64::from);
            (0..(layers * faces).saturating_mul(slices)).map(move |at| {
                let (chain, slice) = (at / slices, (at % slices) as u32);
                Index { texture: 0, layer: (chain / faces) as u32, face: (chain % faces) as u32, mip, slice }
            })
        })
    }

    /// Adds up `measure` of each surface's size, saturating, in time that no count can stretch.
    #[doc(hidden)]
    pub fn sum_over_surfaces(self, measure: impl Fn(Size) -> u64) -> u64 {
        let level = |mip| measure(self.size.at_mip(mip)).saturating_mul(self.depth_at_mip(mip).into());
        let shrinking = self.mips.min(u32::BITS);
        let single_pixels = level(u32::BITS).saturating_mul((self.mips - shrinking).into());
        let chain = (0..shrinking).map(level).fold(single_pixels, u64::saturating_add);
        chain.saturating_mul(u64::from(self.layers) * u64::from(self.faces))
    }

    /// Where a valid `index` comes in [`Self::indices`].
    #[doc(hidden)]
    pub fn position(self, index: Index) -> usize {
        let chain = index.layer as usize * self.faces as usize + index.face as usize;
        let larger_levels = self.with_mips(index.mip).surface_count() as usize;
        larger_levels + chain * self.depth_at_mip(index.mip) as usize + index.slice as usize
    }

    /// Whether `index` names one of its surfaces. The texture number is ignored.
    pub fn contains(self, index: Index) -> bool {
        let in_chain = index.mip < self.mips && index.slice < self.depth_at_mip(index.mip);
        in_chain && index.layer < self.layers && index.face < self.faces
    }

    pub(crate) fn check_index(self, index: Index) -> Result<()> {
        check_part("layer", index.layer, self.layers)?;
        check_part("face", index.face, self.faces)?;
        check_part("mip", index.mip, self.mips)?;
        check_part("slice", index.slice, self.depth_at_mip(index.mip))
    }
}

pub(crate) fn check_part(part: &str, wanted: u32, count: u32) -> Result<()> {
    match count {
        _ if wanted < count => Ok(()),
        0 | 1 => Err(Error::request(format!("there is no {part} {wanted}, only {part} 0"))),
        _ => Err(Error::request(format!("there is no {part} {wanted}, only 0 to {}", count - 1))),
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.size)?;
        if self.depth > 1 {
            write!(f, "x{}", self.depth)?;
        }
        for (count, parts) in [(self.layers, "layers"), (self.faces, "faces"), (self.mips, "mips")] {
            if count > 1 {
                write!(f, ", {count} {parts}")?;
            }
        }
        Ok(())
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Shape {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { size, depth, layers, faces, mips } = *self;
        let names = ["width", "height", "depth", "layers", "faces", "mips"];
        serializer.collect_map(names.into_iter().zip([
            size.width(),
            size.height(),
            depth,
            layers,
            faces,
            mips,
        ]))
    }
}

/// Names one two-dimensional picture of a file. Every part counts from 0, which is the default.
///
/// ```
/// use tex_core::Index;
///
/// let second_frame_at_half_size = Index::default().with_layer(1).with_mip(1);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Index {
    // Declared in the order of `Shape::indices`, so that sorting gives that order.
    texture: u32,
    mip: u32,
    layer: u32,
    face: u32,
    slice: u32,
}

macro_rules! index_parts {
    ($($part:ident, $setter:ident: $meaning:literal;)*) => {
        impl Index {$(
            #[doc = concat!("Chooses ", $meaning, ".")]
            #[must_use]
            pub const fn $setter(self, $part: u32) -> Self {
                Self { $part, ..self }
            }

            #[doc = concat!("The number of ", $meaning, ".")]
            pub const fn $part(self) -> u32 {
                self.$part
            }
        )*}
    };
}

index_parts! {
    texture, with_texture: "the texture, in a file that has several";
    layer, with_layer: "the array layer or animation frame";
    face, with_face: "the cube face";
    mip, with_mip: "the mip level, where 0 is the largest";
    slice, with_slice: "the slice of a volume";
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { texture, layer, face, slice, mip } = *self;
        for (part, number) in [("texture", texture), ("layer", layer), ("face", face), ("slice", slice)] {
            if number > 0 {
                write!(f, "{part} {number} ")?;
            }
        }
        write!(f, "mip {mip}")
    }
}
