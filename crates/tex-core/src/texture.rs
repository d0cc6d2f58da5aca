//! A whole texture: every layer, face, level and slice.

use crate::omissions::Heritage;
use crate::{
    Error, Format, Image, Index, PixelFormat, Remedy, Result, Sample, Shape, Surface, Transparency, Usage,
};

/// What a file's header says about one of its textures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureInfo {
    shape: Shape,
    format: Format,
    usage: Usage,
}

impl TextureInfo {
    #[doc(hidden)]
    pub const fn new(shape: Shape, format: Format, usage: Usage) -> Self {
        Self { shape, format, usage }
    }

    /// Its size and the number of its surfaces.
    pub const fn shape(&self) -> Shape {
        self.shape
    }

    /// Its pixel format, under the container's name.
    pub const fn format(&self) -> Format {
        self.format
    }

    /// How it is meant to be used, as far as the container says.
    pub const fn usage(&self) -> Usage {
        self.usage
    }
}

/// All surfaces of one texture, apart from any container. Builders take this.
///
/// A single [`Image`] or [`Surface`] converts to a flat texture with `into`.
///
/// ```
/// use tex_core::{Image, Index, Size, Texture};
///
/// let frames = [0_u8, 100, 200].map(|grey| Image::from_fn(Size::new(8, 8), |_, _| [grey; 4]).unwrap());
/// let animation = Texture::layers(frames)?;
/// assert_eq!(animation.shape().to_string(), "8x8, 3 layers");
/// assert_eq!(animation.surface(Index::default().with_layer(1))?.decode_rgba8()?[(0, 0)], [100; 4]);
/// # Ok::<(), tex_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Texture<'a> {
    shape: Shape,
    usage: Usage,
    /// One for each of `shape.indices()`, each of the size of its level.
    surfaces: Vec<Surface<'a>>,
    /// Set if it was read from a file, so that a builder can tell what it leaves behind.
    heritage: Option<Heritage>,
}

impl<'a> Texture<'a> {
    /// A texture of any `shape`, from its surfaces in the order of [`Shape::indices`].
    ///
    /// # Errors
    /// There is not one surface for each index, or one does not have the size of its level.
    pub fn new(shape: Shape, surfaces: impl IntoIterator<Item: Into<Surface<'a>>>) -> Result<Self> {
        let surfaces: Vec<Surface<'a>> = surfaces.into_iter().map(Into::into).collect();
        let (needed, found) = (shape.surface_count(), surfaces.len());
        if found == 0 || shape.depth() == 0 {
            return Err(Error::request("a texture needs at least one picture"));
        }
        if needed != found as u64 {
            return Err(Error::request(format!("a texture of {shape} needs {needed} pictures, not {found}")));
        }
        if !matches!(shape.faces(), 1 | 6 | 7) {
            return Err(Error::request(format!("a cube has 6 faces, not {}", shape.faces())));
        }
        for (index, surface) in shape.indices().zip(&surfaces) {
            let (expected, found) = (shape.size().at_mip(index.mip()), surface.size());
            if expected != found {
                let message =
                    format!("the pictures must agree in size, but {index} is {found}, not {expected}");
                return Err(Error::request(message).with_remedy(Remedy::Resize));
            }
        }
        Ok(Self { shape, usage: Usage::default(), surfaces, heritage: None })
    }

    /// An array or an animation.
    pub fn layers(layers: impl IntoIterator<Item: Into<Surface<'a>>>) -> Result<Self> {
        Self::stack(layers, Shape::with_layers)
    }

    /// A cube from six faces in the order +X, -X, +Y, -Y, +Z, -Z, or an array of cubes from a multiple of six.
    pub fn cube(faces: impl IntoIterator<Item: Into<Surface<'a>>>) -> Result<Self> {
        Self::stack(faces, |shape, count| shape.with_faces(6).with_layers((count / 6).max(1)))
    }

    /// A volume from its slices.
    pub fn volume(slices: impl IntoIterator<Item: Into<Surface<'a>>>) -> Result<Self> {
        Self::stack(slices, Shape::with_depth)
    }

    fn stack(
        pictures: impl IntoIterator<Item: Into<Surface<'a>>>,
        shape: impl Fn(Shape, u32) -> Shape,
    ) -> Result<Self> {
        let surfaces: Vec<Surface<'a>> = pictures.into_iter().map(Into::into).collect();
        let size = surfaces.first().map_or(crate::Size::new(1, 1), Surface::size);
        Self::new(shape(Shape::new(size), surfaces.len() as u32), surfaces)
    }

    /// Says how the texture is meant to be used.
    #[must_use]
    pub fn with_usage(mut self, usage: Usage) -> Self {
        self.heritage.iter_mut().for_each(|heritage| heritage.keep_usage_in(usage));
        Self { usage, ..self }
    }

    pub(crate) fn with_heritage(self, heritage: Heritage) -> Self {
        Self { heritage: Some(heritage), ..self }
    }

    pub(crate) fn take_heritage(&mut self) -> Option<Heritage> {
        self.heritage.take()
    }

    /// Its size and the number of its surfaces.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// How it is meant to be used.
    pub fn usage(&self) -> Usage {
        self.usage
    }

    /// The pixel format of its first surface.
    pub fn format(&self) -> PixelFormat {
        self.surfaces[0].format()
    }

    /// One surface. The index's texture number is ignored.
    pub fn surface(&self, index: Index) -> Result<&Surface<'a>> {
        self.shape.check_index(index)?;
        Ok(&self.surfaces[self.shape.position(index)])
    }

    /// Every surface, in the order of [`Shape::indices`].
    pub fn surfaces(&self) -> &[Surface<'a>] {
        &self.surfaces
    }

    /// Gives up its surfaces, in the order of [`Shape::indices`].
    pub fn into_surfaces(self) -> Vec<Surface<'a>> {
        self.surfaces
    }

    /// Keeps one layer, with all its faces, levels and slices.
    pub fn only_layer(self, layer: u32) -> Result<Self> {
        self.part(
            Index::default().with_layer(layer),
            |shape| shape.with_layers(1),
            |index| index.layer() == layer,
        )
    }

    /// Keeps one face of each layer.
    pub fn only_face(self, face: u32) -> Result<Self> {
        self.part(Index::default().with_face(face), |shape| shape.with_faces(1), |index| index.face() == face)
    }

    /// Keeps one slice of a volume's base level. The smaller levels blend slices, so they go.
    pub fn only_slice(self, slice: u32) -> Result<Self> {
        let mips = if self.shape.depth() > 1 { 1 } else { self.shape.mips() };
        let keep = |index: Index| index.slice() == slice && index.mip() < mips;
        self.part(Index::default().with_slice(slice), |shape| shape.with_depth(1).with_mips(mips), keep)
    }

    /// Drops the levels above `mip`, which becomes the base.
    pub fn starting_at_mip(self, mip: u32) -> Result<Self> {
        self.part(
            Index::default().with_mip(mip),
            |shape| shape.starting_at_mip(mip),
            |index| index.mip() >= mip,
        )
    }

    fn part(
        self,
        first: Index,
        shape: impl Fn(Shape) -> Shape,
        keep: impl Fn(Index) -> bool,
    ) -> Result<Self> {
        self.shape.check_index(first)?;
        let indexed = self.shape.indices().zip(self.surfaces);
        let surfaces = indexed.filter(|(index, _)| keep(*index)).map(|(_, surface)| surface).collect();
        Ok(Self { shape: shape(self.shape), usage: self.usage, surfaces, heritage: self.heritage })
    }

    /// A texture that owns its bytes.
    pub fn into_owned(self) -> Texture<'static> {
        let Self { shape, usage, surfaces, heritage } = self;
        Texture { shape, usage, heritage, surfaces: surfaces.into_iter().map(Surface::into_owned).collect() }
    }

    /// The surfaces of level 0.
    pub(crate) fn base(&self) -> &[Surface<'a>] {
        &self.surfaces[..self.shape.with_mips(1).surface_count() as usize]
    }

    /// The alpha values that occur in level 0.
    pub(crate) fn transparency(&self) -> Result<Transparency> {
        self.base().iter().try_fold(Transparency::Opaque, |found, surface| match found {
            Transparency::Partial => Ok(found),
            _ => Ok(found.max(surface.transparency()?)),
        })
    }

    /// Reads the surfaces that are in format `from` as format `to`.
    pub(crate) fn relabel(&mut self, from: PixelFormat, to: PixelFormat) {
        let relabel =
            |surface: Surface<'a>| if surface.format() == from { surface.relabelled(to) } else { surface };
        self.surfaces = std::mem::take(&mut self.surfaces).into_iter().map(relabel).collect();
    }

    /// Keeps the first layers, faces, levels and slices, as many as `shape` has.
    pub(crate) fn cut_to(self, shape: Shape) -> Self {
        let indexed = self.shape.indices().zip(self.surfaces);
        let surfaces =
            indexed.filter(|(index, _)| shape.contains(*index)).map(|(_, surface)| surface).collect();
        Self { shape, usage: self.usage, surfaces, heritage: self.heritage }
    }

    pub(crate) fn set_alpha_mode(&mut self, alpha_mode: Option<crate::AlphaMode>) {
        self.usage = self.usage.with_alpha_mode(alpha_mode);
    }

    /// Gives every surface new pixels of the same size.
    pub(crate) fn change_surfaces(
        &mut self,
        change: impl Fn(&Surface<'a>) -> Result<Surface<'static>>,
    ) -> Result<()> {
        let mut bytes = 0;
        for surface in &mut self.surfaces {
            let changed = change(surface)?;
            bytes += changed.owned_bytes();
            surface.limits().check_texture_bytes(bytes)?;
            *surface = changed;
        }
        Ok(())
    }

    /// `change` must keep a surface's size.
    pub(crate) fn map_surfaces(self, change: impl FnMut(Surface<'a>) -> Surface<'a>) -> Self {
        Self { surfaces: self.surfaces.into_iter().map(change).collect(), ..self }
    }
}

impl<'a> From<Surface<'a>> for Texture<'a> {
    fn from(surface: Surface<'a>) -> Self {
        Self {
            shape: Shape::new(surface.size()),
            usage: Usage::default(),
            surfaces: vec![surface],
            heritage: None,
        }
    }
}

impl<'a> From<&'a Surface<'_>> for Texture<'a> {
    fn from(surface: &'a Surface<'_>) -> Self {
        surface.borrowed().into()
    }
}

impl<T: Sample> From<Image<T>> for Texture<'_> {
    fn from(image: Image<T>) -> Self {
        Surface::from(image).into()
    }
}

impl<'a, T: Sample> From<&'a Image<T>> for Texture<'a> {
    fn from(image: &'a Image<T>) -> Self {
        Surface::from(image).into()
    }
}

impl<'a> From<&'a Texture<'_>> for Texture<'a> {
    fn from(texture: &'a Texture<'_>) -> Self {
        let surfaces = texture.surfaces.iter().map(Surface::borrowed).collect();
        Self { shape: texture.shape, usage: texture.usage, surfaces, heritage: texture.heritage.clone() }
    }
}
