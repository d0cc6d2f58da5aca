//! Decoded pixels.

use std::fmt;
use std::ops::{Index, IndexMut};

use crate::{Error, Limits, Result, Sample, Size};

/// A rectangle of pixels, counted from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rect {
    left: u32,
    top: u32,
    size: Size,
}

impl Rect {
    /// `size` pixels from column `left` and row `top`.
    pub const fn new(left: u32, top: u32, size: Size) -> Self {
        Self { left, top, size }
    }

    /// The first column.
    pub const fn left(self) -> u32 {
        self.left
    }

    /// The first row.
    pub const fn top(self) -> u32 {
        self.top
    }

    /// The width and height.
    pub const fn size(self) -> Size {
        self.size
    }

    /// The part of it that lies inside a picture of size `whole`, unless that is empty.
    pub fn clipped_to(self, whole: Size) -> Option<Self> {
        let width = self.size.width().min(whole.width().saturating_sub(self.left));
        let height = self.size.height().min(whole.height().saturating_sub(self.top));
        (width > 0 && height > 0).then_some(Self { size: Size::new(width, height), ..self })
    }

    pub(crate) fn check_inside(self, whole: Size) -> Result<()> {
        let fits = |start: u32, length: u32, room| start.checked_add(length).is_some_and(|end| end <= room);
        let Self { left, top, size } = self;
        if size.area() == 0
            || !fits(left, size.width(), whole.width())
            || !fits(top, size.height(), whole.height())
        {
            return Err(Error::request(format!("{size} pixels at {left},{top} do not lie inside {whole}")));
        }
        Ok(())
    }

    /// Where each of its rows lies among the pixels of a picture of size `whole`.
    fn rows_in(self, whole: Size) -> Result<impl Iterator<Item = std::ops::Range<usize>>> {
        self.check_inside(whole)?;
        let Self { left, top, size } = self;
        let starts =
            (top..top + size.height()).map(move |y| y as usize * whole.width() as usize + left as usize);
        Ok(starts.map(move |start| start..start + size.width() as usize))
    }
}

/// RGBA pixels with straight alpha, top row first. `T` is `u8`, `u16` or `f32`.
///
/// `image[(x, y)]` is one pixel; like a slice, it panics outside the picture.
///
/// ```
/// use tex_core::{Image, Size};
///
/// let mut image = Image::from_rgba8(Size::new(2, 1), [255, 0, 0, 255, 0, 0, 255, 255])?;
/// image[(1, 0)] = [0, 255, 0, 128];
/// assert_eq!(image.into_samples(), [255, 0, 0, 255, 0, 255, 0, 128]);
/// # Ok::<(), tex_core::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Image<T = u8> {
    size: Size,
    pixels: Vec<[T; 4]>,
}

impl Image<u8> {
    /// A picture from bytes R, G, B, A, top row first. [`Self::into_samples`] gives them back.
    ///
    /// # Errors
    /// The size is empty, or there are not four bytes for each pixel.
    pub fn from_rgba8(size: Size, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        let bytes = bytes.into();
        check_rgba8_length(size, bytes.len())?;
        let pixels = bytemuck::allocation::try_cast_vec(bytes)
            .unwrap_or_else(|(_, bytes)| bytes.as_chunks().0.to_vec());
        Self::new(size, pixels)
    }
}

impl<T: Sample> Image<T> {
    /// A picture of `size`, which must not be empty, from exactly its pixels.
    pub fn new(size: Size, pixels: Vec<[T; 4]>) -> Result<Self> {
        check_pixel_count(size, pixels.len())?;
        Ok(Self { size, pixels })
    }

    /// A picture whose pixel at column `x` and row `y` is `pixel(x, y)`. The default [`Limits`] apply.
    pub fn from_fn(size: Size, mut pixel: impl FnMut(u32, u32) -> [T; 4]) -> Result<Self> {
        let mut image = Self::zeroed(size, Limits::default())?;
        for (row, y) in image.pixels.chunks_exact_mut(size.width() as usize).zip(0..) {
            row.iter_mut().zip(0..).for_each(|(out, x)| *out = pixel(x, y));
        }
        Ok(image)
    }

    pub(crate) fn zeroed(size: Size, limits: Limits) -> Result<Self> {
        Self::new(size, limits.zeroed(size.area())?)
    }

    /// The width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The pixels, row after row.
    pub fn pixels(&self) -> &[[T; 4]] {
        &self.pixels
    }

    /// The pixels, to change them.
    pub fn pixels_mut(&mut self) -> &mut [[T; 4]] {
        &mut self.pixels
    }

    /// The channels of all pixels in one vector: R, G, B, A, R, and so on.
    pub fn into_samples(self) -> Vec<T> {
        self.pixels.into_flattened()
    }

    /// A copy of the pixels in `area`.
    pub fn crop(&self, area: Rect) -> Result<Self> {
        Self::new(area.size, area.rows_in(self.size)?.flat_map(|row| &self.pixels[row]).copied().collect())
    }

    /// Overwrites the pixels from column `left` and row `top` with `patch`, alpha included.
    pub fn paste(&mut self, patch: &Self, left: u32, top: u32) -> Result<()> {
        let rows = Rect::new(left, top, patch.size).rows_in(self.size)?;
        for (row, pixels) in rows.zip(patch.pixels.chunks_exact(patch.size.width() as usize)) {
            self.pixels[row].copy_from_slice(pixels);
        }
        Ok(())
    }

    fn position(&self, (x, y): (u32, u32)) -> usize {
        assert!(x < self.size.width() && y < self.size.height(), "{x},{y} lies outside {}", self.size);
        y as usize * self.size.width() as usize + x as usize
    }
}

impl<T: Sample> Index<(u32, u32)> for Image<T> {
    type Output = [T; 4];

    fn index(&self, at: (u32, u32)) -> &[T; 4] {
        &self.pixels[self.position(at)]
    }
}

impl<T: Sample> IndexMut<(u32, u32)> for Image<T> {
    fn index_mut(&mut self, at: (u32, u32)) -> &mut [T; 4] {
        let position = self.position(at);
        &mut self.pixels[position]
    }
}

impl<T> fmt::Debug for Image<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Image").field("size", &self.size).finish_non_exhaustive()
    }
}

pub(crate) fn check_not_empty(size: Size) -> Result<()> {
    match size.area() {
        0 => Err(Error::request(format!("a picture of {size} has no pixels"))),
        _ => Ok(()),
    }
}

pub(crate) fn check_rgba8_length(size: Size, length: usize) -> Result<()> {
    match size.area().saturating_mul(4) {
        needed if needed == length as u64 => Ok(()),
        needed => Err(Error::request(format!("{size} pixels of RGBA8 take {needed} bytes, not {length}"))),
    }
}

pub(crate) fn check_pixel_count(size: Size, count: usize) -> Result<()> {
    check_not_empty(size)?;
    if size.area() == count as u64 {
        return Ok(());
    }
    Err(Error::request(format!("a picture of {size} has {} pixels, not {count}", size.area())))
}
