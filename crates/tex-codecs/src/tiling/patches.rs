//! Tiled pixels as patches of 8x4, the piece that a vector kernel untiles at once.

use super::{TileMap, Tiling, tile_side_3ds};

/// From this many columns on, a Morton grid outgrows a core's own caches.
const WIDE: usize = 1024;

/// How the units of an aligned 4x4 square lie in memory.
#[derive(Clone, Copy)]
pub(crate) enum SquareOrder {
    /// Together, in Morton order with x in the lowest bit.
    XFirst,
    /// The same with y in the lowest bit.
    YFirst,
    /// In four rows of a Vita tile.
    TileRows,
}

/// A line of whole patches, each made of two squares.
#[derive(Clone, Copy)]
pub(crate) struct Patches<'a> {
    pub order: SquareOrder,
    /// The store, from the line's first unit on.
    pub bytes: &'a [u8],
    /// The offset of each column, in units.
    pub xs: &'a [usize],
}

/// A row of large Morton squares, side by side.
///
/// In a wide grid one line is so scattered that caches neither foresee nor hold it. But each large
/// square is in one piece, which is quick to copy.
#[derive(Default)]
struct Band {
    side: usize,
    bytes: Vec<u8>,
    xs: Vec<usize>,
}

impl Band {
    fn gather(&mut self, xs: &[usize], stored: &[u8], unit_bytes: usize, side: usize) {
        let area = side * side;
        self.bytes.clear();
        self.bytes.reserve(xs.len().div_ceil(side) * area * unit_bytes);
        for x in xs.iter().step_by(side) {
            self.bytes.extend_from_slice(&stored[x * unit_bytes..][..area * unit_bytes]);
        }
        if self.side != side {
            let shift = side.ilog2();
            self.xs = xs
                .iter()
                .enumerate()
                .map(|(x, offset)| (x >> shift) * area + (offset & (area - 1)))
                .collect();
            self.side = side;
        }
    }
}

impl TileMap {
    /// Hands `visit` the patches of each four rows from row `first` on, and returns how many of
    /// the `rows` that covered. Units must be whole bytes.
    pub(crate) fn for_each_line(
        &self,
        stored: &[u8],
        first: usize,
        rows: usize,
        mut visit: impl FnMut(Patches<'_>),
    ) -> usize {
        let order = match self.tiling {
            _ if !first.is_multiple_of(4) || !self.columns.is_multiple_of(8) => return 0,
            Tiling::Tiles3ds if tile_side_3ds(self.unit) >= 4 => SquareOrder::XFirst,
            Tiling::VitaMorton => SquareOrder::YFirst,
            Tiling::VitaTiles => SquareOrder::TileRows,
            _ => return 0,
        };
        let band_sides: &[usize] =
            if self.tiling == Tiling::VitaMorton && self.columns >= WIDE { &[32, 16] } else { &[] };
        let (unit_bytes, end) = (self.unit.bits as usize / 8, first + rows / 4 * 4);
        let start_of = |y| self.offset(0, y) * unit_bytes;
        let (mut band, mut y) = (Band::default(), first);
        while y < end {
            if let Some(&side) = band_sides.iter().find(|&&side| y.is_multiple_of(side) && y + side <= end) {
                band.gather(&self.xs, &stored[start_of(y)..], unit_bytes, side);
                for line in (0..side).step_by(4) {
                    visit(Patches { order, bytes: &band.bytes[start_of(line)..], xs: &band.xs });
                }
                y += side;
            } else {
                visit(Patches { order, bytes: &stored[start_of(y)..], xs: &self.xs });
                y += 4;
            }
        }
        end - first
    }
}
