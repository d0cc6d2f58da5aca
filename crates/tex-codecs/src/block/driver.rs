//! The loops over 4x4 blocks. They own edges and pitch; a codec supplies the step for one group.
//!
//! A group is eight blocks side by side, one to a vector lane. Steps and all that they call must
//! be `#[cfg_attr(optimized, inline(always))]`: a real call leaves the instruction set that was dispatched to. The
//! largest are exempt in debug builds, where one frame for a whole step overflows a stack of 1 MiB.

use fearless_simd::{Level, Simd};

use super::job::{Decode, Encode};
use crate::error::Result;
use crate::{Quality, Sample};

/// Blocks in a group.
pub(crate) const LANES: usize = 8;
/// Pixels across a group.
const GROUP_WIDTH: usize = 4 * LANES;

/// The blocks of a group.
type Group<const BYTES: usize> = [[u8; BYTES]; LANES];
/// One row of pixels across a group.
pub(crate) type GroupRow<T> = [[T; 4]; GROUP_WIDTH];

/// Runs `body` on the best instruction set that `level` allows.
///
/// Each set costs a copy of the kernel, so x86-64 gets only the `listed` ones and SSE2. AVX-512 is
/// never worth its copy: a group fills 256 bits.
macro_rules! dispatch {
    ($level:ident, [$($listed:ident),*], $simd:ident => $body:block) => {{
        #[cfg(target_arch = "x86_64")]
        { $(if let Some($simd) = $level.$listed() {
            $simd.vectorize(#[cfg_attr(optimized, inline(always))] || $body)
        } else)* {
            let $simd = $level.as_sse2().expect("SSE2 is part of x86-64");
            $body
        } }
        #[cfg(not(target_arch = "x86_64"))]
        { fearless_simd::dispatch!($level, $simd => $body) }
    }};
}
pub(crate) use dispatch;

/// Decodes a group of blocks of `BYTES` bytes each.
pub(crate) trait DecodeStep<const BYTES: usize> {
    type Sample: Sample;

    fn decode<S: Simd>(simd: S, blocks: &Group<BYTES>, rows: [&mut GroupRow<Self::Sample>; 4]);
}

/// Encodes a group of blocks of `BYTES` bytes each. No block's result may depend on another lane.
pub(crate) trait EncodeStep<const BYTES: usize> {
    type Sample: Sample;

    fn encode<S: Simd>(
        simd: S,
        quality: Quality,
        rows: [&GroupRow<Self::Sample>; 4],
        blocks: &mut Group<BYTES>,
    );
}

// The loops take a codec's step as a pointer, so that codecs with blocks of one size share one copy of them.
type DecodeGroups<const BYTES: usize, T> = fn(Level, &[Group<BYTES>], [&mut [GroupRow<T>]; 4]);
type EncodeGroups<const BYTES: usize, T> = fn(Level, Quality, [&[GroupRow<T>]; 4], &mut [Group<BYTES>]);

pub(crate) fn decode<const BYTES: usize, Step: DecodeStep<BYTES>>(
    job: Decode<'_, Step::Sample>,
) -> Result<()> {
    decode_with(job, decode_groups::<BYTES, Step>)
}

#[inline(never)]
fn decode_with<const BYTES: usize, T: Sample>(
    job: Decode<'_, T>,
    decode_groups: DecodeGroups<BYTES, T>,
) -> Result<()> {
    let (width, columns) = (job.size.columns(), job.grid.columns());
    let block_rows = job.blocks.as_chunks::<BYTES>().0.chunks_exact(columns).skip(job.first_row);
    let mut edge = [[[T::ONE; 4]; GROUP_WIDTH]; 4];
    for (band, blocks) in job.out.chunks_mut(4 * width).zip(block_rows) {
        let whole_groups = if band.len() == 4 * width { width / GROUP_WIDTH } else { 0 };
        if whole_groups > 0 {
            let mut rows = band.chunks_exact_mut(width).map(|row| row.as_chunks_mut().0);
            let rows = std::array::from_fn(|_| rows.next().unwrap_or_default());
            decode_groups(job.level, blocks.as_chunks().0, rows);
        }
        for left in (whole_groups * GROUP_WIDTH..width).step_by(GROUP_WIDTH) {
            let group = std::array::from_fn(|lane| blocks[(left / 4 + lane).min(columns - 1)]);
            decode_groups(job.level, &[group], edge.each_mut().map(std::slice::from_mut));
            let shown = GROUP_WIDTH.min(width - left);
            for (row, decoded) in band.chunks_exact_mut(width).zip(&edge) {
                row[left..][..shown].copy_from_slice(&decoded[..shown]);
            }
        }
    }
    Ok(())
}

/// The only place where a decoding step is inlined, once for each instruction set.
#[inline(never)]
fn decode_groups<const BYTES: usize, Step: DecodeStep<BYTES>>(
    level: Level,
    groups: &[Group<BYTES>],
    [row0, row1, row2, row3]: [&mut [GroupRow<Step::Sample>]; 4],
) {
    let rows = row0.iter_mut().zip(row1).zip(row2).zip(row3);
    dispatch!(level, [as_avx2, as_sse4_2], simd => {
        for (group, (((row0, row1), row2), row3)) in groups.iter().zip(rows) {
            Step::decode(simd, group, [row0, row1, row2, row3]);
        }
    });
}

pub(crate) fn encode<const BYTES: usize, Step: EncodeStep<BYTES>>(
    job: Encode<'_, Step::Sample>,
) -> Result<()> {
    encode_with(job, encode_groups::<BYTES, Step>)
}

#[inline(never)]
fn encode_with<const BYTES: usize, T: Sample>(
    job: Encode<'_, T>,
    encode_groups: EncodeGroups<BYTES, T>,
) -> Result<()> {
    let width = job.size.columns();
    let block_rows = job.blocks.as_chunks_mut::<BYTES>().0.chunks_exact_mut(width.div_ceil(4));
    for (band, blocks) in job.pixels.chunks(4 * width).zip(block_rows) {
        // Past the picture's edge, the last row and column repeat.
        let last_row = band.len() / width - 1;
        let rows: [_; 4] = std::array::from_fn(|y| &band[y.min(last_row) * width..][..width]);
        let (whole, rest) = blocks.split_at_mut(width / GROUP_WIDTH * LANES);
        let groups = rows.map(|row| row.as_chunks().0);
        encode_groups(job.level, job.quality, groups, whole.as_chunks_mut().0);
        if !rest.is_empty() {
            let left = whole.len() * 4;
            let edge = rows.map(|row| std::array::from_fn(|x| row[(left + x).min(width - 1)]));
            let mut group = [[[0; BYTES]; LANES]];
            let edge = edge.each_ref().map(std::slice::from_ref);
            encode_groups(job.level, job.quality, edge, &mut group);
            rest.copy_from_slice(&group[0][..rest.len()]);
        }
    }
    Ok(())
}

/// The only place where an encoding step is inlined, once for each instruction set.
#[inline(never)]
fn encode_groups<const BYTES: usize, Step: EncodeStep<BYTES>>(
    level: Level,
    quality: Quality,
    rows: [&[GroupRow<Step::Sample>]; 4],
    groups: &mut [Group<BYTES>],
) {
    dispatch!(level, [as_avx2], simd => {
        for (at, group) in groups.iter_mut().enumerate() {
            Step::encode(simd, quality, [&rows[0][at], &rows[1][at], &rows[2][at], &rows[3][at]], group);
        }
    });
}
