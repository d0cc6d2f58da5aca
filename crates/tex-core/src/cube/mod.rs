//! A cube as one picture, and back.

mod axes;
mod projection;

use std::fmt;

pub use axes::CubeAxes;
use axes::{locate, nearest_pixel, place_of};
pub use projection::sphere_map;

use crate::surface::at_precision;
use crate::{Error, Image, Options, Rect, Result, Size, Surface};

/// How one picture holds a whole cube.
///
/// ```
/// use tex_core::{CubeAxes, CubeLayout, Image, Options, Size, Surface, Texture};
///
/// let panorama = Surface::from(Image::from_fn(Size::new(64, 32), |_, _| [4.0, 2.0, 1.0, 1.0])?);
/// let faces = CubeLayout::split(&panorama, CubeAxes::YUp, &Options::new())?;
/// assert_eq!(CubeLayout::Cross.join(&faces, CubeAxes::YUp, &Options::new())?.size(), Size::new(64, 48));
/// let cube = Texture::cube(faces)?;
/// # Ok::<(), tex_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CubeLayout {
    /// The cube unfolded, with the sky at the top: 4:3, or 3:4 with the far side upside down at the bottom.
    Cross,
    /// The faces as they are stored, side by side or one above another: 6:1 or 1:6.
    Strip,
    /// An equirectangular panorama: 2:1.
    Panorama,
}

/// Where the faces of [`CubeAxes::YUp`] lie in a picture that is so many faces wide and high.
struct Grid {
    size: Size,
    cells: [(u32, u32); 6],
    layout: CubeLayout,
}

const GRIDS: [Grid; 4] = [
    Grid {
        size: Size::new(4, 3),
        cells: [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (3, 1)],
        layout: CubeLayout::Cross,
    },
    Grid {
        size: Size::new(3, 4),
        cells: [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (1, 3)],
        layout: CubeLayout::Cross,
    },
    Grid {
        size: Size::new(6, 1),
        cells: [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (5, 0)],
        layout: CubeLayout::Strip,
    },
    Grid {
        size: Size::new(1, 6),
        cells: [(0, 0), (0, 1), (0, 2), (0, 3), (0, 4), (0, 5)],
        layout: CubeLayout::Strip,
    },
];

impl Grid {
    fn of(size: Size) -> Option<(&'static Self, u32)> {
        let side = |grid: &Self| size.width() / grid.size.width();
        let grid = GRIDS.iter().find(|grid| side(grid) > 0 && grid.picture_size(side(grid)) == size)?;
        Some((grid, side(grid)))
    }

    fn picture_size(&self, side: u32) -> Size {
        Size::new(self.size.width().saturating_mul(side), self.size.height().saturating_mul(side))
    }

    /// A strip has the faces as they are stored, whichever way they look. A skybox has no stored order.
    fn axes(&self, of_cube: CubeAxes) -> CubeAxes {
        if self.layout == CubeLayout::Strip && of_cube != CubeAxes::Skybox { of_cube } else { CubeAxes::YUp }
    }
}

impl CubeLayout {
    /// The layout that a picture of this size has, if any.
    pub fn of_size(size: Size) -> Option<Self> {
        let is_panorama = size.width() >= 4 && size.width() / 2 == size.height();
        Grid::of(size).map(|(grid, _)| grid.layout).or(is_panorama.then_some(Self::Panorama))
    }

    /// The six faces in `picture`, whose proportions tell its layout.
    ///
    /// A cross or a strip is only cut and turned. A panorama is filtered in linear light, to faces a quarter as wide,
    /// or of the size that `options` give those. Floats keep their range.
    ///
    /// # Errors
    /// The picture has the proportions of no layout.
    pub fn split(picture: &Surface<'_>, axes: CubeAxes, options: &Options) -> Result<Vec<Surface<'static>>> {
        let size = picture.size();
        let Some((grid, side)) = Grid::of(size) else {
            if Self::of_size(size).is_none() {
                let message = format!(
                    "a cube in one picture is a panorama of 2:1, a cross of 4:3 or 3:4, or a strip of 6:1 or 1:6, not {size}"
                );
                return Err(Error::request(message));
            }
            let side = options.size_for(Size::new(size.width() / 4, size.width() / 4)).width();
            return projection::faces_of_panorama(picture, axes, side, options);
        };
        let cut = |&(column, row): &(u32, u32)| -> Result<Surface<'static>> {
            at_precision!(picture.format().precision(), T => {
                let mut face = picture.decode_area::<T>(Rect::new(column * side, row * side, Size::new(side, side)))?;
                if grid.layout == Self::Cross && row == 3 {
                    face.pixels_mut().reverse();
                }
                Ok(Surface::from(face).with_limits(options.limits))
            })
        };
        grid.axes(axes).turned_to(axes, &grid.cells.iter().map(cut).collect::<Result<Vec<_>>>()?)
    }

    /// Six square faces of one size as one picture: a cross of 4:3, a strip of 6:1 or a panorama.
    ///
    /// # Errors
    /// They are no such faces.
    pub fn join(self, faces: &[Surface<'_>], axes: CubeAxes, options: &Options) -> Result<Surface<'static>> {
        let side = check_faces(faces)?;
        let Some(grid) = GRIDS.iter().find(|grid| grid.layout == self) else {
            return projection::panorama_of_faces(faces, axes, options);
        };
        at_precision!(faces[0].format().precision(), T => {
            let mut picture = Image::<T>::zeroed(grid.picture_size(side), options.limits)?;
            for (face, (column, row)) in axes.turned_to(grid.axes(axes), faces)?.iter().zip(grid.cells) {
                picture.paste(&face.decode()?, column * side, row * side)?;
            }
            Ok(Surface::from(picture).with_limits(options.limits))
        })
    }
}

/// Prints the name in lower case.
impl fmt::Display for CubeLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cross => "cross",
            Self::Strip => "strip",
            Self::Panorama => "panorama",
        })
    }
}

impl CubeAxes {
    /// The faces that show the same world under `other` axes. Pixels only change their places.
    ///
    /// # Errors
    /// They are not six squares of one size.
    pub fn turned_to(self, other: Self, faces: &[Surface<'_>]) -> Result<Vec<Surface<'static>>> {
        let (side, frames) = (check_faces(faces)?, self.frames());
        let turned = |frame: axes::Frame| -> Result<Surface<'static>> {
            let source = &faces[locate(&frames, frame.direction([0.0; 2])).0];
            at_precision!(source.format().precision(), T => {
                let pixels = source.decode::<T>()?;
                let pixel = |x: u32, y: u32| pixels[nearest_pixel(locate(&frames, frame.direction([x, y].map(|at| place_of(at as f32, side)))).1, side)];
                Ok(Surface::from(Image::from_fn(source.size(), pixel)?).with_limits(source.limits()))
            })
        };
        other.frames().into_iter().map(turned).collect()
    }
}

/// Gives the length of their sides.
fn check_faces(faces: &[Surface<'_>]) -> Result<u32> {
    let side = faces.first().map_or(0, |face| face.size().width());
    match faces.iter().find(|face| face.size() != Size::new(side, side)) {
        Some(face) => Err(Error::request(format!(
            "the faces of a cube are squares of one size, and one is {}",
            face.size()
        ))),
        None if faces.len() != 6 => Err(Error::request(format!("a cube has 6 faces, not {}", faces.len()))),
        None => Ok(side),
    }
}
