//! The image data of a PNG: its rows, filtered and deflated.
//!
//! The `png` crate would do this with a new compressor for each picture, which [`pack_zlib`] avoids.

use tex_core::Result;
use tex_core::backend::pack_zlib;

/// zlib's default.
const LEVEL: u32 = 6;

/// The zlib stream for `pixels`. Each row takes the filter that leaves the smallest differences, as the PNG
/// specification advises (12.8).
pub(crate) fn compress(pixels: &[u8], row_bytes: usize, pixel_bytes: usize) -> Result<Vec<u8>> {
    let mut filtered = Vec::with_capacity(pixels.len() + pixels.len() / row_bytes);
    // Both rows start with a pixel of zeros, which is what filters see left of the picture.
    let mut row = vec![0; pixel_bytes + row_bytes];
    let mut above = row.clone();
    let mut trials: [Vec<u8>; 5] = std::array::from_fn(|_| vec![0; row_bytes]);
    for bytes in pixels.chunks_exact(row_bytes) {
        row[pixel_bytes..].copy_from_slice(bytes);
        let [none, sub, up, average, paeth] = &mut trials;
        none.copy_from_slice(bytes);
        filter(&row, &above, sub, |left, _, _| left);
        filter(&row, &above, up, |_, up, _| up);
        filter(&row, &above, average, |left, up, _| left.midpoint(up));
        filter(&row, &above, paeth, paeth_predictor);
        let best = (0..trials.len()).min_by_key(|&number| magnitude(&trials[number])).unwrap_or(0);
        filtered.push(best as u8);
        filtered.extend_from_slice(&trials[best]);
        std::mem::swap(&mut row, &mut above);
    }
    pack_zlib(&filtered, LEVEL)
}

/// Fills `out` with each byte less what `predict` makes of those to its left, above it, and above to the left.
fn filter(row: &[u8], above: &[u8], out: &mut [u8], predict: impl Fn(u8, u8, u8) -> u8) {
    let pixel_bytes = row.len() - out.len();
    let own = row[pixel_bytes..].iter().zip(row);
    let over = above[pixel_bytes..].iter().zip(above);
    for (out, ((&byte, &left), (&up, &up_left))) in out.iter_mut().zip(own.zip(over)) {
        *out = byte.wrapping_sub(predict(left, up, up_left));
    }
}

fn paeth_predictor(left: u8, up: u8, up_left: u8) -> u8 {
    let estimate = i16::from(left) + i16::from(up) - i16::from(up_left);
    let distance = |byte: u8| (estimate - i16::from(byte)).abs();
    let nearer = if distance(up) <= distance(up_left) { up } else { up_left };
    if distance(left) <= distance(nearer) { left } else { nearer }
}

fn magnitude(differences: &[u8]) -> u64 {
    differences.iter().map(|byte| u64::from(byte.cast_signed().unsigned_abs())).sum()
}
