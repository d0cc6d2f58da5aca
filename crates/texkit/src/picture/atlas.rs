//! Packing many pictures into one.

use tex_core::{Error, Image, Limits, Precision, Rect, Remedy, Result, Sample, Size, Surface};

use super::packing::pack;

/// No GPU that the containers serve takes a larger texture.
const MOST_SIDE: u32 = 16384;
/// Pictures start at the corner of a block, so that no block mixes two of them.
const BLOCK_SIDE: u32 = 4;

/// Packs `pictures` into an atlas whose sides are powers of two, at most 2:1, and tells where each lies.
///
/// # Errors
/// They do not fit in 16384 pixels a side, or in the limits.
pub fn pack_atlas(pictures: &[Surface<'_>], limits: Limits) -> Result<(Surface<'static>, Vec<Rect>)> {
    let block = Size::new(BLOCK_SIDE, BLOCK_SIDE);
    let blocks: Vec<_> = pictures.iter().map(|picture| picture.size().in_cells_of(block)).collect();
    let needed = blocks.iter().map(|size| size.area()).fold(0, u64::saturating_add);
    let mut rooms = atlas_sizes().map(|size| (size, size.in_cells_of(block)));
    let (size, corners) = rooms
        .find_map(|(size, room)| (room.area() >= needed).then(|| Some((size, pack(&blocks, room)?)))?)
        .ok_or_else(|| {
            Error::request(format!("the pictures do not fit in {MOST_SIDE} pixels a side"))
                .with_remedy(Remedy::Resize)
        })?;
    let place = |(picture, (left, top)): (&Surface<'_>, (u32, u32))| {
        Rect::new(left * BLOCK_SIDE, top * BLOCK_SIDE, picture.size())
    };
    let areas: Vec<_> = pictures.iter().zip(corners).map(place).collect();
    let atlas = match pictures.iter().map(|picture| picture.format().precision()).max() {
        Some(Precision::Float) => draw::<f32>(pictures, &areas, size, limits),
        Some(Precision::Sixteen) => draw::<u16>(pictures, &areas, size, limits),
        _ => draw::<u8>(pictures, &areas, size, limits),
    };
    Ok((atlas?, areas))
}

/// The sizes that an atlas may have, from the smallest up.
fn atlas_sizes() -> impl Iterator<Item = Size> {
    let sides = (BLOCK_SIDE.ilog2()..=MOST_SIDE.ilog2()).map(|power| 1 << power);
    sides
        .flat_map(|side| [Size::new(side, side), Size::new(2 * side, side), Size::new(side, 2 * side)])
        .filter(|size| size.width().max(size.height()) <= MOST_SIDE)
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
