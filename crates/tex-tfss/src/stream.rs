//! One image as it is stored: plain, or filtered and then one zstd frame.

use std::borrow::Cow;

use tex_core::backend::{pack_zstd, unpack_zstd};
use tex_core::{Limits, PixelFormat, Result, Size, Surface};

use crate::filter::Rows;

/// The rows to filter. Blocks are not filtered.
fn rows(size: Size, format: PixelFormat) -> Option<Rows> {
    let texel_bytes = format.unit().bits() as usize / 8;
    format.codec().is_none().then(|| Rows { row_bytes: size.width() as usize * texel_bytes, texel_bytes })
}

pub(crate) fn pack<'a>(surface: &'a Surface<'_>, level: u8) -> Result<Cow<'a, [u8]>> {
    Ok(match rows(surface.size(), surface.format()) {
        _ if level == 0 => surface.bytes().into(),
        Some(rows) => pack_zstd(&rows.filter(surface.bytes()), level.into())?.into(),
        None => pack_zstd(surface.bytes(), level.into())?.into(),
    })
}

pub(crate) fn unpack(frame: &[u8], size: Size, format: PixelFormat, limits: Limits) -> Result<Vec<u8>> {
    let plain = limits.check_buffer(format.bytes_for(size))? as u64;
    let Some(rows) = rows(size, format) else { return unpack_zstd(frame, plain, limits) };
    // The filter numbers do not count against the limit, so an image that just fits still opens.
    let filtered = plain + u64::from(size.height());
    rows.unfilter(unpack_zstd(frame, filtered, limits.with_buffer_bytes(filtered))?)
}
