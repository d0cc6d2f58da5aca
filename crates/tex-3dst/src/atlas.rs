//! The `.uvs` table beside an atlas, which names its cells.

use std::collections::HashSet;

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::bytes::complete::take;
use tex_core::backend::nom::multi::count;
use tex_core::backend::nom::number::complete::{le_f32, le_u16, le_u32};
use tex_core::backend::{Parsed, padding};
use tex_core::{Error, Rect, Result, Size};

const HEADER_BYTES: u64 = 12;
const TILE_BYTES: u64 = 28;
const GROUP_BYTES: u64 = 12;
/// The widest border that is believed. The game's terrain has 2 pixels, and its items none.
const WIDEST_BORDER: u32 = 8;

/// The cells of a block or item atlas.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AtlasTable {
    cells: Vec<Cell>,
    border: u32,
}

/// One picture in an atlas.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    name: String,
    area: Rect,
}

impl Cell {
    /// Its path in a resource pack, without an extension, such as `textures/blocks/stone`. Several cells may have
    /// one name. The text is the file's, so check it before making a path of it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where it lies in the upright picture, without its border.
    pub fn area(&self) -> Rect {
        self.area
    }
}

struct Tile {
    /// Left, top, right and bottom, from 0 to 1.
    edges: [f32; 4],
    atlas: Size,
    name_offset: u32,
}

impl AtlasTable {
    /// The name of the table for the atlas with this file name: `atlas.items.meta_1_0.3dst` has `atlas.items.meta_1.uvs`.
    pub fn file_name_for(atlas: &str) -> Option<String> {
        atlas.strip_suffix("_0.3dst").map(|stem| format!("{stem}.uvs"))
    }

    /// Reads a table. It has no magic, and is told by its length.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let damaged = |what: &str| Error::invalid(format!("the table of the atlas is damaged: {what}"));
        let (rest, (groups, tiles, name_bytes)) = header(bytes).map_err(|_| damaged("it has no header"))?;
        let length = HEADER_BYTES
            + u64::from(name_bytes)
            + TILE_BYTES * u64::from(tiles)
            + GROUP_BYTES * u64::from(groups);
        if length != bytes.len() as u64 {
            return Err(damaged(&format!("its header asks for {length} bytes, and it has {}", bytes.len())));
        }
        let (_, (names, tiles)) =
            (take(name_bytes), count(tile, tiles as usize)).parse(rest).map_err(|_| damaged("it is cut"))?;

        let mut seen = HashSet::new();
        let mut cells = Vec::new();
        for tile in tiles {
            let area = tile.area().ok_or_else(|| damaged("a tile lies outside the atlas"))?;
            if seen.insert([area.left(), area.top()]) {
                let name = name_at(names, tile.name_offset).ok_or_else(|| damaged("a tile has no name"))?;
                cells.push(Cell { name: name.into(), area });
            }
        }
        let margin = cells.iter().map(|cell| cell.area.left().min(cell.area.top())).min();
        Ok(Self { cells, border: margin.filter(|&margin| margin <= WIDEST_BORDER).unwrap_or(0) })
    }

    /// Each rectangle once, in the table's order.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// How many pixels around each cell repeat its edge.
    pub fn border(&self) -> u32 {
        self.border
    }
}

impl Tile {
    fn area(&self) -> Option<Rect> {
        let sides = [self.atlas.width(), self.atlas.height()];
        let [left, top, right, bottom] =
            std::array::from_fn(|at| (self.edges[at] * sides[at % 2] as f32).round() as u32);
        let is_inside =
            self.edges.iter().all(|edge| (0.0..=1.0).contains(edge)) && left < right && top < bottom;
        is_inside.then(|| Rect::new(left, top, Size::new(right - left, bottom - top)))
    }
}

/// A name is a path, and so has at most a few hundred bytes.
fn name_at(names: &[u8], offset: u32) -> Option<&str> {
    let rest = names.get(offset as usize..)?;
    let length = rest.iter().take(256).position(|&byte| byte == 0)?;
    str::from_utf8(&rest[..length]).ok()
}

/// The numbers of groups, of tiles and of the names' bytes.
fn header(input: &[u8]) -> Parsed<'_, (u32, u32, u32)> {
    (le_u32, le_u32, le_u32).parse(input)
}

fn tile(input: &[u8]) -> Parsed<'_, Tile> {
    let (input, edges) = (le_f32, le_f32, le_f32, le_f32).parse(input)?;
    let (input, (width, height)) = (le_u16, le_u16).parse(input)?;
    let (input, name_offset) = le_u32(input)?;
    let (input, ()) = padding(4)(input)?;
    Ok((input, Tile { edges: edges.into(), atlas: Size::new(width.into(), height.into()), name_offset }))
}
