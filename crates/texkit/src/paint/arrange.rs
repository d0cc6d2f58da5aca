//! Putting pictures together as layers, a cube, a volume or a sheet.

use std::collections::BTreeMap;

use tex_core::{
    CubeAxes, CubeLayout, Error, Fit, Image, Options, Remedy, Resize, Result, Size, Surface, Texture, Usage,
};

use super::pixels::{at_size, with_sample_type};
use super::setting::Setting;
use crate::Container;
use crate::vtf::{Resource, Sequence, Sheet, SheetFrame, SheetRect};

/// The pictures and textures that are to become one, in their order. There must be at least one.
#[derive(Debug, Default)]
pub struct Pieces(Vec<Piece>);

#[derive(Debug)]
struct Piece {
    /// What messages call it.
    name: String,
    /// The sequence of a particle sheet that its frames go into.
    sequence: u32,
    texture: Texture<'static>,
}

impl Piece {
    /// Every surface of the base level. The sphere map of an older cube is no picture of its own.
    fn into_pictures(self) -> impl Iterator<Item = Surface<'static>> {
        let indexed = self.texture.shape().indices().zip(self.texture.into_surfaces());
        indexed.filter(|(index, _)| index.mip() == 0 && index.face() < 6).map(|(_, surface)| surface)
    }
}

/// The faces of one or more cubes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Faces {
    /// Six for each cube.
    pub surfaces: Vec<Surface<'static>>,
    /// Whether they were cut from pictures of whole cubes, to suit the axes that were asked for.
    pub were_cut: bool,
}

impl Pieces {
    /// Adds a piece that messages call `name`. In a particle sheet its frames go into this `sequence`.
    pub fn add(&mut self, name: String, sequence: u32, texture: Texture<'static>) {
        self.0.push(Piece { name, sequence, texture });
    }

    /// How the first piece is meant to be used.
    pub fn usage(&self) -> Usage {
        self.0.first().map(|piece| piece.texture.usage()).unwrap_or_default()
    }

    /// Each piece as it is.
    pub fn into_textures(self) -> Vec<Texture<'static>> {
        self.0.into_iter().map(|piece| piece.texture).collect()
    }

    /// Every surface of the base levels, at its own size.
    pub fn into_pictures(self) -> Vec<Surface<'static>> {
        self.0.into_iter().flat_map(Piece::into_pictures).collect()
    }

    /// Every surface of the base levels, all at one size.
    ///
    /// # Errors
    /// The sizes differ, and `options` name no new one.
    pub fn into_pictures_of_one_size(self, options: &Options) -> Result<Vec<Surface<'static>>> {
        let Some(first) = self.0.first() else { return Ok(Vec::new()) };
        let first_size = first.texture.shape().size();
        let Some(other) = self.0.iter().find(|piece| piece.texture.shape().size() != first_size) else {
            return Ok(self.into_pictures());
        };
        let size = match options.resize() {
            // A share of the size is taken when the texture is built, and must not be taken twice.
            Some(Resize::Millionths(_)) => first_size,
            Some(_) => options.size_for(first_size),
            None => {
                let other_size = other.texture.shape().size();
                let message = format!("{} is {other_size}, but {} is {first_size}", other.name, first.name);
                return Err(Error::request(message).with_remedy(Remedy::Resize));
            }
        };
        self.into_pictures().iter().map(|picture| picture.resized(size, options)).collect()
    }

    /// The sides of a skybox, as squares of one size, as the game draws them. Real skies often have a tiny bottom.
    ///
    /// A side for whose number `is_upper_half` holds fills the upper half of its face, and its last row the rest.
    pub fn into_square_sides(
        self,
        is_upper_half: impl Fn(usize, Size) -> bool,
        options: &Options,
    ) -> Result<Vec<Surface<'static>>> {
        let sides = self.into_pictures();
        let longest =
            sides.iter().map(|side| side.size().width().max(side.size().height())).max().unwrap_or(1);
        let square = Size::new(longest, longest);
        let stretching = options.clone().with_fit(Fit::Stretch);
        let squared = |(number, side): (usize, Surface<'static>)| {
            if !is_upper_half(number, side.size()) {
                return at_size(side, square, &stretching);
            }
            let last_row = longest.div_ceil(2) - 1;
            let half = at_size(side, Size::new(longest, last_row + 1), &stretching)?;
            with_sample_type!(half.format().precision(), T => {
            let half = half.decode::<T>()?;
            Ok(Image::from_fn(square, |x, y| half[(x, y.min(last_row))])?.into())
            })
        };
        sides.into_iter().enumerate().map(squared).collect()
    }

    /// The faces of one or more cubes. Pictures that hold a whole cube are cut to suit `axes`, and others are faces as
    /// they come.
    pub fn into_faces(self, axes: CubeAxes, options: &Options) -> Result<Faces> {
        let is_whole_cube = |piece: &Piece| {
            let shape = piece.texture.shape();
            shape.faces() == 1 && CubeLayout::of_size(shape.size()).is_some()
        };
        // Six pictures of 2:1 are more likely the half-height sides of a sky than six panoramas.
        let were_cut = !self.0.len().is_multiple_of(6) && self.0.iter().all(is_whole_cube);
        let mut surfaces = Vec::new();
        if were_cut {
            // A share of the size is taken when the texture is built, and must not be taken twice.
            let is_share = matches!(options.resize(), Some(Resize::Millionths(_)));
            let options =
                if is_share { options.clone().with_resize(Resize::ToPicture) } else { options.clone() };
            for picture in self.into_pictures() {
                surfaces.extend(CubeLayout::split(&picture, axes, &options)?);
            }
        } else {
            surfaces = self.into_pictures_of_one_size(options)?;
        }
        if !surfaces.len().is_multiple_of(6) {
            return Err(Error::request(format!(
                "a cube needs 6 pictures, in the order +X -X +Y -Y +Z -Z, not {}; one picture will do if it is a \
                 panorama of 2:1, a cross of 4:3 or a strip of 6:1",
                surfaces.len()
            )));
        }
        Ok(Faces { surfaces, were_cut })
    }

    /// One picture of them all, with the setting that tells the game where each lies. A new size applies to each.
    pub fn into_sheet(self, container: Container, options: &Options) -> Result<(Surface<'static>, Setting)> {
        let mut sequences = Vec::new();
        let mut pictures = Vec::new();
        for piece in self.0 {
            let sequence = piece.sequence;
            for picture in piece.into_pictures() {
                let size = options.size_for(picture.size());
                sequences.push(sequence);
                pictures.push(at_size(picture, size, options)?);
            }
        }
        let (atlas, areas) = crate::picture::pack_atlas(&pictures, options.limits())?;
        if container == Container::Gxt {
            return Ok((atlas, Setting::GxtSprites(areas)));
        }
        let mut frames = BTreeMap::<u32, Vec<SheetFrame>>::new();
        for (sequence, area) in sequences.into_iter().zip(areas) {
            frames
                .entry(sequence)
                .or_default()
                .push(SheetFrame::new(1.0, SheetRect::of_pixels(area, atlas.size())));
        }
        let sheet = Sheet::new(frames.into_iter().map(|(number, frames)| Sequence::new(number, frames)));
        Ok((atlas, Setting::VtfResource(Resource::Sheet(sheet))))
    }
}
