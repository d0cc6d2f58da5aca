//! What a painted picture asks of its texture.

use tex_core::{CubeAxes, Index, Options, Rect, Resize, Result, Size, Surface, Transparency};

use super::encoding::Encoding;
use super::part::Part;
use super::pixels::differ;
use super::projection::Plane;
use super::remarks::Remarks;
use crate::TextureFile;

/// New stored values for one part of a file. [`Projection::take_back`](super::Projection::take_back) makes them.
#[derive(Clone, Debug)]
pub struct Paint {
    /// What messages call the picture.
    pub(super) name: String,
    pub(super) part: Part,
    pub(super) plane: Plane,
    /// At least one. That of a sprite is only as large as the sprite.
    pub(super) surfaces: Vec<(Index, Surface<'static>)>,
    /// The rule for a picture of another size.
    pub(super) resize: Option<Resize>,
    pub(super) is_compressed_hdr: bool,
    /// Whether the picture showed premultiplied colour straight.
    pub(super) was_straight: bool,
    pub(super) differs: bool,
    pub(super) has_ignored_alpha: bool,
    /// What to tell the user if it is applied.
    pub(super) remarks: Remarks,
}

/// A picture has another size than what it replaces, and nothing says whose size wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SizeConflict {
    /// The size of what it replaces.
    pub replaced: Size,
    /// Whether the texture could take the picture's size. It cannot for a sprite or a smaller level.
    pub texture_can_follow: bool,
}

impl Paint {
    /// What messages call its picture.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The part of the file that it is for.
    pub fn part(&self) -> &Part {
        &self.part
    }

    /// The size of its first surface.
    pub fn size(&self) -> Size {
        self.surfaces[0].1.size()
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> u64 {
        self.surfaces.iter().map(|(_, surface)| surface.bytes().len() as u64).sum()
    }

    /// Whether the picture differs from the texture that it was taken back to.
    pub fn differs(&self) -> bool {
        self.differs
    }

    /// Whether the picture differs only in alpha that the options leave out.
    pub fn has_ignored_alpha(&self) -> bool {
        self.has_ignored_alpha
    }

    /// What there is to tell the user if it is applied.
    pub fn remarks(&self) -> &Remarks {
        &self.remarks
    }

    /// Whether it is opaque all over, where `file` has some transparency.
    pub fn removes_all_alpha(&self, file: &TextureFile<'_>) -> Result<bool> {
        let mut has_transparency = false;
        for (index, new) in &self.surfaces {
            if new.transparency()? != Transparency::Opaque {
                return Ok(false);
            }
            has_transparency |= self.replaced(file, *index)?.transparency()? != Transparency::Opaque;
        }
        Ok(has_transparency)
    }

    /// Whether `other`, for the same part, has the same values.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.surfaces.iter().zip(&other.surfaces).all(|((_, own), (_, other))| !differ(own, other))
    }

    /// What keeps it from being applied to `file`, if its size does. A mask always takes the size of the colour.
    pub fn size_conflict(&self, file: &TextureFile<'_>) -> Option<SizeConflict> {
        let replaced = self.replaced_size(file);
        let is_sprite = matches!(self.part, Part::Sprite(..));
        let is_settled =
            self.size() == replaced || self.plane == Plane::Mask || self.resize.is_some() && !is_sprite;
        let texture_can_follow = !is_sprite && self.part.index().mip() == 0;
        (!is_settled).then_some(SizeConflict { replaced, texture_can_follow })
    }

    pub(super) fn replaced_size(&self, file: &TextureFile<'_>) -> Size {
        let index = self.part.index();
        match &self.part {
            Part::Sprite(_, sprite) => sprite.area().size(),
            _ => file.textures()[index.texture() as usize].shape().size().at_mip(index.mip()),
        }
    }

    /// What `file` has where the surface at `index` is to go.
    pub(super) fn replaced<'f>(&self, file: &'f TextureFile<'_>, index: Index) -> Result<Surface<'f>> {
        match self.part {
            Part::Sprite(..) => {
                Ok(self.part.cut(file, CubeAxes::default(), &Options::new(), Ok)?.swap_remove(0))
            }
            _ => file.surface(index),
        }
    }

    /// The smallest rectangle around all that it changes in its first surface of `file`.
    pub fn bounds(&self, file: &TextureFile<'_>) -> Result<Option<Rect>> {
        let (index, new) = &self.surfaces[0];
        Ok(bounds_of_change(&file.surface(*index)?, new))
    }

    /// This paint, which was taken back to `shown`, for `variant`: a copy of the same art in another format or size.
    /// The variant takes only what was painted, and keeps its own pixels elsewhere.
    pub fn carried_to(
        mut self,
        variant: &TextureFile<'_>,
        shown: &TextureFile<'_>,
        how: &Encoding,
    ) -> Result<Self> {
        let options = how.options_for(shown, self.part.index());
        self.drop_levels();
        for (index, new) in &mut self.surfaces {
            let before = shown.surface(*index)?;
            if new.size() == before.size() {
                *new = variant.surface(*index)?.repainted(&before, new, &options)?;
            }
        }
        Ok(self)
    }

    /// Like [`Self::carried_to`], where `shown` has the paint already. The variant then takes every pixel.
    pub fn copied_to(
        mut self,
        variant: &TextureFile<'_>,
        shown: &TextureFile<'_>,
        how: &Encoding,
    ) -> Result<Self> {
        let options = how.options_for(shown, self.part.index());
        let sets_size = matches!(self.resize, Some(Resize::To(_) | Resize::ToPicture));
        self.drop_levels();
        for (index, new) in &mut self.surfaces {
            if !sets_size && new.size() == shown.surface(*index)?.size() {
                *new = new.resized(variant.surface(*index)?.size(), &options)?;
            }
        }
        Ok(Self { differs: true, ..self })
    }

    /// Drops the smaller levels that came with a texture that serves as the picture.
    pub(super) fn drop_levels(&mut self) {
        let mip = self.part.index().mip();
        self.surfaces.retain(|(index, _)| index.mip() == mip);
    }
}

/// The smallest rectangle around all pixels in which two surfaces of one size differ.
pub(super) fn bounds_of_change(old: &Surface<'_>, new: &Surface<'_>) -> Option<Rect> {
    let difference = crate::Difference::picture(old, new).ok()?;
    let width = old.size().width() as usize;
    let changed = difference.pixels().iter().enumerate().filter(|(_, pixel)| pixel[..3] != [0; 3]);
    let (columns, rows): (Vec<_>, Vec<_>) =
        changed.map(|(at, _)| ((at % width) as u32, (at / width) as u32)).unzip();
    let left = *columns.iter().min()?;
    let top = *rows.first()?;
    Some(Rect::new(left, top, Size::new(columns.iter().max()? + 1 - left, rows.last()? + 1 - top)))
}
