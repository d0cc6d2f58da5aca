//! The fourth byte of a 32-bit BMP that has no masks, which `image` skips.

use tex_core::{Result, Surface, Warning};

use super::Kind;
use super::samples::with_undeclared_alpha;

/// `picture`, which was decoded from `bytes`, with the alpha that the file has without saying so.
pub(super) fn with_its_alpha(
    bytes: &[u8],
    picture: Surface<'static>,
    notes: &mut Vec<Warning>,
) -> Result<Surface<'static>> {
    const CORE_HEADER_BYTES: u32 = 12;
    const ONE_PLANE_OF_32_BITS: u32 = 32 << 16 | 1;
    const BI_RGB: u32 = 0;
    let word =
        |at: usize| bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&word| u32::from_le_bytes(word));
    let offset = word(10) as usize;
    let header_bytes = word(14);
    let is_top_down = word(22).cast_signed() < 0;
    let has_fourth_byte =
        header_bytes != CORE_HEADER_BYTES && (word(26), word(30)) == (ONE_PLANE_OF_32_BITS, BI_RGB);
    if !has_fourth_byte || picture.format().has_alpha() {
        return Ok(picture);
    }
    let mut image = picture.decode_rgba8()?;
    let width = picture.size().width() as usize;
    let mut rows: Vec<_> = image.pixels_mut().chunks_exact_mut(width).collect();
    if !is_top_down {
        rows.reverse();
    }
    for (pixel, stored) in
        rows.into_iter().flatten().zip(bytes.get(offset..).unwrap_or_default().as_chunks::<4>().0)
    {
        pixel[3] = stored[3];
    }
    with_undeclared_alpha(image.into(), Kind::Bmp, notes)
}
