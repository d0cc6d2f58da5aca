//! PNG's row filters, which predict each byte from its neighbours before zstd sees it.

use tex_core::{Error, Result};

#[derive(Clone, Copy)]
enum RowFilter {
    None,
    Sub,
    Up,
    Average,
    Paeth,
}

impl RowFilter {
    /// In the order of their numbers.
    const ALL: [Self; 5] = [Self::None, Self::Sub, Self::Up, Self::Average, Self::Paeth];
}

/// Runs `$body` with `$predict` as the filter's own function, so that no loop branches on the filter.
macro_rules! with_predictor {
    ($filter:expr, $predict:ident => $body:expr) => {
        match $filter {
            RowFilter::None => with_predictor!(@ $predict = |_: u8, _: u8, _: u8| 0_u8, $body),
            RowFilter::Sub => with_predictor!(@ $predict = |left: u8, _: u8, _: u8| left, $body),
            RowFilter::Up => with_predictor!(@ $predict = |_: u8, up: u8, _: u8| up, $body),
            RowFilter::Average => with_predictor!(@ $predict = |left: u8, up: u8, _: u8| left.midpoint(up), $body),
            RowFilter::Paeth => with_predictor!(@ $predict = paeth, $body),
        }
    };
    (@ $predict:ident = $function:expr, $body:expr) => {{
        let $predict = $function;
        $body
    }};
}

#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (across, down) = (i16::from(up) - i16::from(corner), i16::from(left) - i16::from(corner));
    let (from_left, from_up, from_corner) = (across.abs(), down.abs(), (across + down).abs());
    let (nearest, distance) = if from_up < from_left { (up, from_up) } else { (left, from_left) };
    if from_corner < distance { corner } else { nearest }
}

/// The rows of one image.
#[derive(Clone, Copy)]
pub(crate) struct Rows {
    pub row_bytes: usize,
    pub texel_bytes: usize,
}

impl Rows {
    /// Each row of `plain` after the number of the filter that leaves it the smallest residuals.
    pub fn filter(self, plain: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(plain.len() + plain.len() / self.row_bytes);
        let zeros = vec![0; self.row_bytes];
        let (mut above, mut trial, mut best) = (&zeros[..], zeros.clone(), zeros.clone());
        for row in plain.chunks_exact(self.row_bytes) {
            let (mut chosen, mut least) = (RowFilter::None, u64::MAX);
            for filter in RowFilter::ALL {
                with_predictor!(filter, predict => self.subtract(row, above, &mut trial, predict));
                let cost = trial.iter().map(|&byte| u64::from(byte.cast_signed().unsigned_abs())).sum();
                if cost < least {
                    (chosen, least) = (filter, cost);
                    std::mem::swap(&mut trial, &mut best);
                }
            }
            out.push(chosen as u8);
            out.extend_from_slice(&best);
            above = row;
        }
        out
    }

    fn subtract(self, row: &[u8], above: &[u8], out: &mut [u8], predict: impl Fn(u8, u8, u8) -> u8) {
        let step = self.texel_bytes;
        for at in 0..step {
            out[at] = row[at].wrapping_sub(predict(0, above[at], 0));
        }
        let neighbours = row.iter().zip(&above[step..]).zip(above);
        for ((out, byte), ((&left, &up), &corner)) in out[step..].iter_mut().zip(&row[step..]).zip(neighbours)
        {
            *out = byte.wrapping_sub(predict(left, up, corner));
        }
    }

    /// Undoes the filters in place, closing up the gaps that their numbers leave.
    pub fn unfilter(self, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
        let (length, zeros) = (self.row_bytes, vec![0; self.row_bytes]);
        let rows = bytes.len() / (length + 1);
        for y in 0..rows {
            let start = y * (length + 1);
            let number = bytes[start];
            let filter = *RowFilter::ALL
                .get(usize::from(number))
                .ok_or_else(|| Error::invalid(format!("row {y} has filter {number}, expected 0 to 4")))?;
            bytes.copy_within(start + 1..start + 1 + length, y * length);
            let (done, rest) = bytes.split_at_mut(y * length);
            let (row, above) = (&mut rest[..length], if y == 0 { &zeros } else { &done[(y - 1) * length..] });
            match self.texel_bytes {
                1 => add::<1>(filter, row, above),
                2 => add::<2>(filter, row, above),
                3 => add::<3>(filter, row, above),
                4 => add::<4>(filter, row, above),
                6 => add::<6>(filter, row, above),
                _ => add::<8>(filter, row, above),
            }
        }
        bytes.truncate(rows * length);
        Ok(bytes)
    }
}

/// Adds the predictions to a row of `N`-byte texels. The left neighbours stay in registers.
fn add<const N: usize>(filter: RowFilter, row: &mut [u8], above: &[u8]) {
    let (mut left, mut corner) = ([0; N], [0; N]);
    let texels = row.as_chunks_mut::<N>().0.iter_mut().zip(above.as_chunks::<N>().0);
    with_predictor!(filter, predict => for (texel, up) in texels {
        for at in 0..N {
            left[at] = texel[at].wrapping_add(predict(left[at], up[at], corner[at]));
        }
        (*texel, corner) = (left, *up);
    });
}
