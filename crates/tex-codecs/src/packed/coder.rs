//! The entry points for packed pixels: they check arguments and pick the fastest path.

use super::vector::{Expander, Shuffle};
use super::{PackedFormat, general};
use crate::error::{Error, Result};
use crate::sample::{same_type, same_type_mut};
use crate::{InstructionSet, Sample, TileMap};

/// Decodes and encodes rows of one [`PackedFormat`].
#[derive(Clone, Copy, Debug)]
pub struct PackedCoder {
    format: PackedFormat,
    dither: bool,
    instructions: InstructionSet,
    expander: Option<Expander>,
    packer: Option<Shuffle>,
}

impl PackedCoder {
    /// A coder that rounds to nearest, on the best instruction set of this machine.
    pub fn new(format: PackedFormat) -> Self {
        Self {
            format,
            dither: false,
            instructions: InstructionSet::default(),
            expander: Expander::new(format),
            packer: Shuffle::packing(format),
        }
    }

    /// Hides banding in narrow fields with an ordered pattern.
    #[must_use]
    pub fn with_dither(self, dither: bool) -> Self {
        Self { dither, ..self }
    }

    /// Sets the vector instructions to use.
    #[must_use]
    pub fn with_instruction_set(self, instructions: InstructionSet) -> Self {
        Self { instructions, ..self }
    }

    /// Decodes a row from exactly the bytes that hold it.
    pub fn decode<T: Sample>(&self, bytes: &[u8], out: &mut [[T; 4]]) -> Result<()> {
        self.check_row(out.len(), bytes)?;
        let done = match (self.expander, same_type_mut(out)) {
            (Some(expander), Some(out)) => expander.expand(self.instructions.0, bytes, out),
            _ => 0,
        };
        if done < out.len() {
            general::decode(self.format, &bytes[self.row_bytes(done)..], &mut out[done..]);
        }
        Ok(())
    }

    /// Decodes the rows from `first_row` on out of `stored`, which is arranged as `map` says.
    ///
    /// Each row of `out` is as long as the map's rows.
    pub fn decode_tiled<'a, T: Sample + 'a>(
        &self,
        map: &TileMap,
        stored: &[u8],
        first_row: u32,
        out: impl IntoIterator<Item = &'a mut [[T; 4]]>,
    ) -> Result<()> {
        if map.unit_bits() != self.format.bits() {
            return Err(Error::Geometry("the map's units are not the format's pixels"));
        }
        let mut rows: Vec<_> = out.into_iter().collect();
        rows.iter().try_for_each(|row| Error::check_length("pixels", map.columns() as u64, row.len()))?;
        map.check(stored, u64::from(first_row) + rows.len() as u64)?;

        let (mut rest, mut y, mut scratch) = (&mut rows[..], first_row, Vec::new());
        while !rest.is_empty() {
            let mut done = self.decode_patches(map, stored, y, rest).unwrap_or(0);
            if done == 0 {
                self.decode(map.read_row(stored, y, &mut scratch)?, rest[0])?;
                done = 1;
            }
            (rest, y) = (&mut rest[done..], y + done as u32);
        }
        Ok(())
    }

    /// Decodes as many leading `rows` as are whole patches, and returns their number.
    fn decode_patches<T: Sample>(
        &self,
        map: &TileMap,
        stored: &[u8],
        y: u32,
        rows: &mut [&mut [[T; 4]]],
    ) -> Option<usize> {
        let (expander, count) = (self.expander.as_ref()?, rows.len());
        // The kernels write bytes only.
        same_type_mut::<_, u8>(rows.first_mut()?)?;
        let mut rows = rows.iter_mut().filter_map(|row| same_type_mut(row));
        Some(map.for_each_line(stored, y as usize, count, |patches| {
            let rows = std::array::from_fn(|_| rows.next().unwrap_or_default().as_chunks_mut().0);
            expander.expand_patches(self.instructions.0, patches, rows);
        }))
    }

    /// Encodes row `row` of a picture into exactly the bytes that hold it.
    pub fn encode<T: Sample>(&self, pixels: &[[T; 4]], row: u32, out: &mut [u8]) -> Result<()> {
        self.check_row(pixels.len(), out)?;
        let done = match (self.packer, same_type(pixels)) {
            (Some(packer), Some(pixels)) => packer.pack(self.instructions.0, pixels, out),
            _ => 0,
        };
        if done < pixels.len() {
            general::encode(
                self.format,
                &pixels[done..],
                self.dither.then_some(row),
                &mut out[self.row_bytes(done)..],
            );
        }
        Ok(())
    }

    fn row_bytes(&self, pixels: usize) -> usize {
        (pixels as u64 * u64::from(self.format.bits())).div_ceil(8).try_into().unwrap_or(usize::MAX)
    }

    fn check_row(&self, pixels: usize, bytes: &[u8]) -> Result<()> {
        Error::check_length("bytes of pixels", self.row_bytes(pixels) as u64, bytes.len())
    }
}
