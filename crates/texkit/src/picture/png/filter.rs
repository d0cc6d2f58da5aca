//! PNG's row filters, which predict each byte from its neighbours.

use std::ops::Range;

use crate::picture::dispatch::dispatch;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Filter {
    None,
    Sub,
    Up,
    Average,
    Paeth,
}

/// The bytes of a row, and those of a pixel, but at least one.
#[derive(Clone, Copy)]
pub(super) struct Pitch {
    pub row: usize,
    pub pixel: usize,
}

/// Whole rows of a picture.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub bytes: &'a [u8],
    /// The row before them. Without it, the first row gets a filter that does not look up.
    pub above: Option<&'a [u8]>,
    pub pitch: Pitch,
}

impl Rows<'_> {
    pub fn count(self) -> usize {
        self.bytes.len() / self.pitch.row
    }

    /// The rows with these `numbers`.
    pub fn part(self, numbers: Range<usize>) -> Self {
        let (before, bytes) =
            self.bytes[..numbers.end * self.pitch.row].split_at(numbers.start * self.pitch.row);
        Self { bytes, above: before.rchunks_exact(self.pitch.row).next().or(self.above), ..self }
    }
}

impl Filter {
    pub const ALL: [Self; 5] = [Self::None, Self::Sub, Self::Up, Self::Average, Self::Paeth];

    /// Appends each of `rows` as [`Self::append_row`] does.
    pub fn append_rows(self, rows: Rows<'_>, out: &mut Vec<u8>) {
        let Rows { bytes, mut above, pitch } = rows;
        out.reserve(bytes.len() + rows.count());
        for row in bytes.chunks_exact(pitch.row) {
            match above.replace(row) {
                None if self == Self::None => self.append_row(row, row, pitch.pixel, out),
                None => Self::Sub.append_row(row, row, pitch.pixel, out),
                // Flat art repeats many rows, and zeros cost less than a copy from a row away.
                Some(above) if row == above => {
                    out.push(Self::Up as u8);
                    out.resize(out.len() + row.len(), 0);
                }
                Some(above) => self.append_row(row, above, pitch.pixel, out),
            }
        }
    }

    /// Appends the filter's number, and what it leaves of `row`.
    pub fn append_row(self, row: &[u8], above: &[u8], pixel_bytes: usize, out: &mut Vec<u8>) {
        #[inline(always)]
        fn with(row: &[u8], above: &[u8], step: usize, out: &mut Vec<u8>, predict: impl Fn(u8, u8) -> u8) {
            out.extend(row[..step].iter().zip(above).map(|(byte, &up)| byte.wrapping_sub(predict(0, up))));
            let later = row[step..].iter().zip(row.iter().zip(&above[step..]));
            out.extend(later.map(|(byte, (&left, &up))| byte.wrapping_sub(predict(left, up))));
        }
        out.push(self as u8);
        match self {
            Self::None => out.extend_from_slice(row),
            Self::Sub => with(row, above, pixel_bytes, out, |left, _| left),
            Self::Up => with(row, above, pixel_bytes, out, |_, up| up),
            Self::Average => with(row, above, pixel_bytes, out, |left, up| left.midpoint(up)),
            Self::Paeth => dispatch!(append_paeth(row, above, pixel_bytes, out)),
        }
    }
}

/// Where a stretch and the pixel before it repeat the row above, the predictor is exact and need not be worked out.
#[inline(always)]
fn append_paeth(row: &[u8], above: &[u8], step: usize, out: &mut Vec<u8>) {
    const STRETCH: usize = 256;
    out.extend(row[..step].iter().zip(above).map(|(byte, up)| byte.wrapping_sub(*up)));
    let first = out.len();
    out.resize(first + row.len() - step, 0);
    for (residuals, start) in out[first..].chunks_mut(STRETCH).zip((0..).step_by(STRETCH)) {
        let (count, row, above) = (residuals.len(), &row[start..], &above[start..]);
        if row[step] != above[step] || row[..step + count] != above[..step + count] {
            let (bytes, lefts, ups, corners) =
                (&row[step..][..count], &row[..count], &above[step..][..count], &above[..count]);
            for at in 0..count {
                residuals[at] = bytes[at].wrapping_sub(paeth(lefts[at], ups[at], corners[at]));
            }
        }
    }
}

#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    // `u8::abs_diff` works in 32 bits, and so would the vectors that it is compiled to.
    let distance = |a: u8, b: u8| a.saturating_sub(b) | b.saturating_sub(a);
    let (from_left, from_up) = (distance(up, corner), distance(left, corner));
    // With both on one side of the corner their distances add up, and the corner cannot win.
    let from_corner = if (up < corner) == (left < corner) { u8::MAX } else { distance(from_left, from_up) };
    let other = if from_up <= from_corner { up } else { corner };
    if from_left <= from_up.min(from_corner) { left } else { other }
}
