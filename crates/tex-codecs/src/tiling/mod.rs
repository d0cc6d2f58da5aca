//! Where each pixel or block lies in memory.
//!
//! Every arrangement follows one rule: unit (x, y) is at `xs[x] + ys[y]`.

mod patches;

pub(crate) use self::patches::{Patches, SquareOrder};
use crate::Size;
use crate::error::{Error, Result};

/// The order in which pixels or blocks are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tiling {
    /// Row after row, with no gaps.
    #[default]
    Rows,
    /// Row after row, each starting this many bytes after the one before.
    Pitched(u32),
    /// Nintendo 3DS: tiles of 8x8 pixels in rows, each in Morton order with x in the lowest bit.
    Tiles3ds,
    /// PS Vita: Morton order with y in the lowest bit, in squares along the longer side.
    VitaMorton,
    /// PS Vita: tiles of 32x32 units in rows, each stored row after row.
    VitaTiles,
}

/// What a tiling arranges: a pixel or a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    size: Size,
    bits: u32,
}

impl Unit {
    /// A unit that covers `size` pixels with `bits` bits: four, or whole bytes.
    pub const fn new(size: Size, bits: u32) -> Self {
        Self { size, bits }
    }

    /// The pixels that it covers.
    pub const fn size(self) -> Size {
        self.size
    }

    /// The bits that it takes.
    pub const fn bits(self) -> u32 {
        self.bits
    }

    /// The bytes that `count` units take side by side, or `u64::MAX` if that is more.
    pub fn bytes(self, count: u64) -> u64 {
        count.checked_mul(self.bits.into()).map_or(u64::MAX, |bits| bits.div_ceil(8))
    }
}

pub(crate) const VITA_TILE: usize = 32;

impl Tiling {
    /// The bytes that a `grid` of units takes, or `u64::MAX` if that is more.
    pub fn stored_bytes(self, unit: Unit, grid: Size) -> u64 {
        match self {
            Self::Rows => unit.bytes(grid.width().into()).saturating_mul(grid.height().into()),
            Self::Pitched(pitch) => u64::from(pitch) * u64::from(grid.height()),
            Self::Tiles3ds | Self::VitaMorton => unit.bytes(grid.area()),
            Self::VitaTiles => {
                let tile = Size::new(VITA_TILE as u32, VITA_TILE as u32);
                unit.bytes(grid.in_cells_of(tile).area().saturating_mul(tile.area()))
            }
        }
    }

    /// Checks that this tiling can arrange a `grid` of units.
    pub fn check(self, unit: Unit, grid: Size) -> Result<()> {
        let (width, height) = (grid.width(), grid.height());
        let powers_of_two = width.is_power_of_two() && height.is_power_of_two();
        let side = tile_side_3ds(unit) as u32;
        let broken_rule = match self {
            _ if unit.bits == 0 || unit.bits != 4 && !unit.bits.is_multiple_of(8) => {
                "a unit must be four bits or whole bytes"
            }
            _ if isize::try_from(self.stored_bytes(unit, grid)).is_err() => "the grid does not fit in memory",
            Self::Pitched(pitch) if u64::from(pitch) < unit.bytes(width.into()) => {
                "the pitch is shorter than a row"
            }
            Self::VitaMorton if !powers_of_two => "Morton order needs sides that are powers of two",
            // A square smaller than a tile is the start of one.
            Self::Tiles3ds if powers_of_two && width == height => return Ok(()),
            Self::Tiles3ds if !width.is_multiple_of(side) || !height.is_multiple_of(side) => {
                "3DS tiling needs whole tiles"
            }
            _ => return Ok(()),
        };
        Err(Error::Geometry(broken_rule))
    }
}

fn tile_side_3ds(unit: Unit) -> usize {
    1 << (8 / unit.size.width().clamp(1, 8)).ilog2()
}

/// Moves bit n of `value` to bit 2n.
fn spread(value: usize) -> usize {
    let masks = [
        (16, 0x0000_FFFF_0000_FFFF),
        (8, 0x00FF_00FF_00FF_00FF),
        (4, 0x0F0F_0F0F_0F0F_0F0F),
        (2, 0x3333_3333_3333_3333),
        (1, 0x5555_5555_5555_5555),
    ];
    masks.into_iter().fold(value as u64, |bits, (shift, mask)| (bits | bits << shift) & mask) as usize
}

/// Moves rows of units between a tiled buffer and plain rows.
#[derive(Clone, Debug)]
pub struct TileMap {
    tiling: Tiling,
    unit: Unit,
    grid: Size,
    columns: usize,
    /// The offset of each column, in units. Empty where rows are stored whole.
    xs: Vec<usize>,
}

impl TileMap {
    /// A map for the first `columns` units of each row of a stored `grid`.
    pub fn new(tiling: Tiling, unit: Unit, grid: Size, columns: u32) -> Result<Self> {
        tiling.check(unit, grid)?;
        if columns > grid.width() {
            return Err(Error::Geometry("the rows are longer than the grid is wide"));
        }
        let mut map = Self { tiling, unit, grid, columns: columns as usize, xs: Vec::new() };
        if map.pitch().is_none() && grid.height() > 0 {
            map.xs = (0..map.columns).map(|x| map.offset(x, 0)).collect();
        }
        Ok(map)
    }

    /// The bytes of one plain row.
    pub fn row_bytes(&self) -> usize {
        self.unit.bytes(self.columns as u64) as usize
    }

    /// Row `y` of `stored`: borrowed if it is stored whole, and otherwise gathered in `scratch`.
    pub fn read_row<'a>(&self, stored: &'a [u8], y: u32, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        self.check(stored, u64::from(y) + 1)?;
        if let Some(pitch) = self.pitch() {
            return Ok(&stored[y as usize * pitch..][..self.row_bytes()]);
        }
        scratch.resize(self.row_bytes(), 0);
        let start = self.offset(0, y as usize);
        if self.unit.bits == 4 {
            for (x, offset) in self.xs.iter().enumerate() {
                copy_nibble(stored, start + offset, scratch, x);
            }
        } else {
            self.for_each_run(start, |in_row, in_stored, length| {
                scratch[in_row..][..length].copy_from_slice(&stored[in_stored..][..length]);
            });
        }
        Ok(scratch)
    }

    /// Stores `row` as row `y`, and leaves all other bits of `stored` alone.
    pub fn write_row(&self, row: &[u8], y: u32, stored: &mut [u8]) -> Result<()> {
        self.check(stored, u64::from(y) + 1)?;
        Error::check_length("bytes of a row", self.row_bytes() as u64, row.len())?;
        if let Some(pitch) = self.pitch() {
            let stored = &mut stored[y as usize * pitch..];
            let whole_bytes = row.len() - usize::from(self.unit.bits == 4 && self.columns % 2 == 1);
            stored[..whole_bytes].copy_from_slice(&row[..whole_bytes]);
            if whole_bytes < row.len() {
                copy_nibble(row, self.columns - 1, stored, self.columns - 1);
            }
            return Ok(());
        }
        let start = self.offset(0, y as usize);
        if self.unit.bits == 4 {
            for (x, offset) in self.xs.iter().enumerate() {
                copy_nibble(row, x, stored, start + offset);
            }
        } else {
            self.for_each_run(start, |in_row, in_stored, length| {
                stored[in_stored..][..length].copy_from_slice(&row[in_row..][..length]);
            });
        }
        Ok(())
    }

    /// Calls `copy` with the byte offsets, in the row and in the store, and the length of each run.
    #[cfg_attr(optimized, inline(always))]
    fn for_each_run(&self, start: usize, mut copy: impl FnMut(usize, usize, usize)) {
        // With a constant length, each copy is one move and no call.
        macro_rules! single_units {
            ($bytes:expr) => {
                for (x, offset) in self.xs.iter().enumerate() {
                    copy(x * $bytes, (start + offset) * $bytes, $bytes);
                }
            };
        }
        match self.unit.bits as usize / 8 {
            bytes if self.tiling == Tiling::VitaTiles => {
                for (tile, run) in self.xs.chunks(VITA_TILE).enumerate() {
                    copy(tile * VITA_TILE * bytes, (start + run[0]) * bytes, run.len() * bytes);
                }
            }
            1 => single_units!(1),
            2 => single_units!(2),
            4 => single_units!(4),
            8 => single_units!(8),
            16 => single_units!(16),
            bytes => single_units!(bytes),
        }
    }

    /// The bytes from one row to the next, where rows are stored whole.
    fn pitch(&self) -> Option<usize> {
        match self.tiling {
            Tiling::Rows => Some(self.unit.bytes(self.grid.width().into()) as usize),
            Tiling::Pitched(pitch) => Some(pitch as usize),
            _ => None,
        }
    }

    /// The position of unit (x, y) in a tiled store.
    fn offset(&self, x: usize, y: usize) -> usize {
        let width = self.grid.columns();
        let tile_start = |side: usize| (y / side * width.div_ceil(side) + x / side) * side * side;
        match self.tiling {
            Tiling::Rows | Tiling::Pitched(_) => y * width + x,
            Tiling::Tiles3ds => {
                let side = tile_side_3ds(self.unit);
                tile_start(side) + spread(x % side) + 2 * spread(y % side)
            }
            Tiling::VitaMorton => {
                let side = width.min(self.grid.rows());
                tile_start(side) + 2 * spread(x % side) + spread(y % side)
            }
            Tiling::VitaTiles => tile_start(VITA_TILE) + y % VITA_TILE * VITA_TILE + x % VITA_TILE,
        }
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    pub(crate) fn unit_bits(&self) -> u32 {
        self.unit.bits
    }

    /// Checks that `stored` is the whole grid, and that the grid has `rows` rows.
    pub(crate) fn check(&self, stored: &[u8], rows: u64) -> Result<()> {
        if rows > u64::from(self.grid.height()) {
            return Err(Error::Geometry("the row lies outside the grid"));
        }
        Error::check_length("stored bytes", self.tiling.stored_bytes(self.unit, self.grid), stored.len())
    }
}

fn copy_nibble(from: &[u8], from_at: usize, to: &mut [u8], to_at: usize) {
    let (nibble, shift) = (from[from_at / 2] >> (from_at % 2 * 4) & 0xF, to_at % 2 * 4);
    to[to_at / 2] = to[to_at / 2] & !(0xF << shift) | nibble << shift;
}
