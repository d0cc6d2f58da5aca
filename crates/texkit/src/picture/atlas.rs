//! Packing many pictures into one.

use crunch::{Item, Rotation};
use tex_core::{Error, Image, Limits, Precision, Rect, Remedy, Result, Sample, Size, Surface};

/// No GPU that the containers serve takes a larger texture.
const MOST_SIDE: usize = 16384;
/// Pictures start at the corner of a block, so that no block mixes two of them.
const BLOCK_SIDE: u32 = 4;

/// Packs `pictures` into the smallest atlas whose sides are powers of two, and tells where each lies.
///
/// # Errors
/// They do not fit in 16384 pixels a side, or in the limits.
pub fn pack_atlas(pictures: &[Surface<'_>], limits: Limits) -> Result<(Surface<'static>, Vec<Rect>)> {
    let blocks = |side: u32| side.div_ceil(BLOCK_SIDE) as usize;
    let item = |(number, picture): (usize, &Surface<'_>)| {
        Item::new(number, blocks(picture.size().width()), blocks(picture.size().height()), Rotation::None)
    };
    let mut packed =
        crunch::pack_into_po2(MOST_SIDE / BLOCK_SIDE as usize, pictures.iter().enumerate().map(item))
            .map_err(|()| {
                Error::request(format!("the pictures do not fit in {MOST_SIDE} pixels a side"))
                    .with_remedy(Remedy::Resize)
            })?;
    packed.items.sort_by_key(|item| item.data);
    let pixels = |blocks: usize| blocks as u32 * BLOCK_SIDE;
    let areas = packed
        .items
        .iter()
        .map(|item| Rect::new(pixels(item.rect.x), pixels(item.rect.y), pictures[item.data].size()));
    let (areas, size) = (areas.collect::<Vec<_>>(), Size::new(pixels(packed.w), pixels(packed.h)));
    let atlas = match pictures.iter().map(|picture| picture.format().precision()).max() {
        Some(Precision::Float) => draw::<f32>(pictures, &areas, size, limits),
        Some(Precision::Sixteen) => draw::<u16>(pictures, &areas, size, limits),
        _ => draw::<u8>(pictures, &areas, size, limits),
    };
    Ok((atlas?, areas))
}

fn draw<T: Sample>(
    pictures: &[Surface<'_>],
    areas: &[Rect],
    size: Size,
    limits: Limits,
) -> Result<Surface<'static>> {
    limits.check_buffer(size.area() * size_of::<[T; 4]>() as u64)?;
    let mut atlas = Image::from_fn(size, |_, _| [T::from_f32(0.0); 4])?;
    for (picture, area) in pictures.iter().zip(areas) {
        atlas.paste(&picture.decode()?, area.left(), area.top())?;
    }
    Ok(Surface::from(atlas).with_limits(limits))
}
