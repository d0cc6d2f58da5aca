//! Every tiling against its formula, written out bit by bit.

mod support;

use support::*;
use tex_codecs::Channel::*;
use tex_codecs::Numeric::Unorm;
use tex_codecs::{Error, PackedCoder, PackedFormat, Size, TileMap, Tiling, Unit};

const PIXEL: Size = Size::new(1, 1);
const BLOCK: Size = Size::new(4, 4);

/// Alternates the lowest `bits` of two numbers.
fn interleave(lowest: u32, other: u32, bits: u32) -> u32 {
    (0..bits).map(|bit| (lowest >> bit & 1) << (2 * bit) | (other >> bit & 1) << (2 * bit + 1)).sum()
}

/// The first bit of unit (x, y).
fn first_bit(tiling: Tiling, unit: Unit, grid: Size, x: u32, y: u32) -> usize {
    let width = grid.width();
    let index = match tiling {
        Tiling::Rows => return (y * (width * unit.bits()).next_multiple_of(8) + x * unit.bits()) as usize,
        Tiling::Pitched(pitch) => return (8 * y * pitch + x * unit.bits()) as usize,
        Tiling::Tiles3ds if unit.size() == BLOCK => (y / 2 * (width / 2) + x / 2) * 4 + y % 2 * 2 + x % 2,
        Tiling::Tiles3ds => (y / 8 * (width / 8) + x / 8) * 64 + interleave(x, y, 3),
        Tiling::VitaMorton => {
            let bits = width.min(grid.height()).ilog2();
            interleave(y, x, bits) | (x | y) >> bits << (2 * bits)
        }
        _ => (y / 32 * width.div_ceil(32) + x / 32) * 1024 + y % 32 * 32 + x % 32,
    };
    (index * unit.bits()) as usize
}

fn nibbles(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| [byte & 15, byte >> 4]).collect()
}

fn random_store(tiling: Tiling, unit: Unit, grid: Size, seed: u64) -> Vec<u8> {
    let mut stored = vec![0; tiling.stored_bytes(unit, grid) as usize];
    fastrand::Rng::with_seed(seed).fill(&mut stored);
    stored
}

/// Each tiling on grids that it takes, with the number of columns to move.
fn layouts() -> impl Iterator<Item = (Tiling, Size, u32)> {
    let grids: [(Tiling, &[(u32, u32)]); 5] = [
        (Tiling::Rows, &[(1, 1), (7, 3), (40, 5)]),
        (Tiling::Pitched(700), &[(7, 3), (40, 5)]),
        (Tiling::Tiles3ds, &[(2, 2), (4, 4), (8, 8), (24, 16), (8, 32), (72, 24)]),
        (
            Tiling::VitaMorton,
            &[(1, 1), (16, 1), (2, 16), (16, 2), (4, 4), (32, 4), (4, 16), (16, 64), (64, 32)],
        ),
        (Tiling::VitaTiles, &[(5, 3), (32, 32), (70, 33)]),
    ];
    grids.into_iter().flat_map(|(tiling, grids)| {
        grids.iter().flat_map(move |&(width, height)| {
            let columns = [0, 1, 4, 8].map(|hidden| width.saturating_sub(hidden));
            columns.map(|columns| (tiling, Size::new(width, height), columns))
        })
    })
}

#[test]
fn rows_are_read_and_written_where_the_formulas_say() {
    let pixels = [4, 8, 16, 24, 32, 64, 128].map(|bits| Unit::new(PIXEL, bits));
    for unit in pixels.into_iter().chain([Unit::new(BLOCK, 64), Unit::new(BLOCK, 128)]) {
        for (tiling, grid, columns) in layouts() {
            let what = format!("{columns} columns of {grid} {unit:?} in {tiling:?}");
            let map = TileMap::new(tiling, unit, grid, columns).unwrap();
            let (source, mut target) =
                (random_store(tiling, unit, grid, 1), random_store(tiling, unit, grid, 2));
            let (source_nibbles, mut expected_target) = (nibbles(&source), nibbles(&target));
            for y in 0..grid.height() {
                let row = map.read_row(&source, y, &mut Vec::new()).unwrap().to_vec();
                map.write_row(&row, y, &mut target).unwrap();
                for (x, found) in (0..columns).zip(nibbles(&row).chunks(unit.bits() as usize / 4)) {
                    let start = first_bit(tiling, unit, grid, x, y) / 4;
                    assert_eq!(found, &source_nibbles[start..][..found.len()], "({x}, {y}) of {what}");
                    expected_target[start..][..found.len()].copy_from_slice(found);
                }
            }
            assert!(nibbles(&target) == expected_target, "writing {what}");
        }
    }
}

#[test]
fn the_consoles_start_their_morton_orders_on_different_axes() {
    let counting: Vec<u8> = (0..64).collect();
    let first_row = |tiling| {
        let map = TileMap::new(tiling, Unit::new(PIXEL, 8), Size::new(8, 8), 8).unwrap();
        map.read_row(&counting, 0, &mut Vec::new()).unwrap().to_vec()
    };
    assert_eq!(first_row(Tiling::Tiles3ds), [0, 1, 4, 5, 16, 17, 20, 21]);
    assert_eq!(first_row(Tiling::VitaMorton), [0, 2, 8, 10, 32, 34, 40, 42]);
}

#[test]
fn decoding_tiles_equals_decoding_each_pixel_from_its_place() {
    let formats = [
        PackedFormat::array(Unorm, 8, &[A, B, G, R]),
        PackedFormat::array(Unorm, 8, &[B, G, R]),
        PackedFormat::array(Unorm, 8, &[A, L]),
        PackedFormat::array(Unorm, 8, &[A]),
        PackedFormat::array(Unorm, 16, &[R, G]),
        PackedFormat::from_high(Unorm, &[(R, 5), (G, 6), (B, 5)]),
        PackedFormat::array(Unorm, 4, &[A, B, G, R]),
        PackedFormat::array(Unorm, 4, &[B, G, R, A]),
        PackedFormat::from_high(Unorm, &[(R, 5), (G, 5), (B, 5), (A, 1)]),
        PackedFormat::array(Unorm, 4, &[A, L]),
    ];
    for format in formats {
        // A wide Morton grid is gathered in bands of 32 or 16 rows.
        let wide = [(Tiling::VitaMorton, Size::new(2048, 64), 1032)];
        for (tiling, grid, columns) in layouts().filter(|(.., columns)| *columns > 0).chain(wide) {
            let (unit, coder) = (Unit::new(PIXEL, format.bits()), PackedCoder::new(format));
            let map = TileMap::new(tiling, unit, grid, columns).unwrap();
            let stored = random_store(tiling, unit, grid, 3);
            let expected = pictures::from_fn(Size::new(columns, grid.height()), |x, y| {
                let mut pixel = [[0_u8; 4]];
                let bytes = &stored[first_bit(tiling, unit, grid, x, y) / 8..][..format.bits() as usize / 8];
                coder.decode(bytes, &mut pixel).unwrap();
                pixel[0]
            });
            for first_row in [0, grid.height() / 7] {
                let expected = &expected[(first_row * columns) as usize..];
                let found = on_every_instruction_set(|set| {
                    let mut pixels = vec![[0_u8; 4]; expected.len()];
                    let rows = pixels.chunks_mut(columns as usize);
                    coder.with_instruction_set(set).decode_tiled(&map, &stored, first_row, rows).unwrap();
                    pixels
                });
                assert_close(
                    &found,
                    expected,
                    0,
                    format_args!("{format}, {columns} of {grid} in {tiling:?}"),
                );
            }
        }
    }
}

#[test]
fn stored_sizes_include_padding_and_never_overflow() {
    let word = Unit::new(PIXEL, 32);
    assert_eq!(Tiling::Rows.stored_bytes(Unit::new(PIXEL, 4), Size::new(3, 3)), 6);
    assert_eq!(Tiling::Pitched(20).stored_bytes(word, Size::new(3, 3)), 60);
    assert_eq!(Tiling::VitaTiles.stored_bytes(word, Size::new(33, 1)), 2 * 4096);
    for tiling in [Tiling::Rows, Tiling::Tiles3ds, Tiling::VitaMorton, Tiling::VitaTiles] {
        assert_eq!(tiling.stored_bytes(word, Size::new(u32::MAX, u32::MAX)), u64::MAX);
    }
}

#[test]
fn grids_that_break_a_rule_are_refused() {
    let byte = Unit::new(PIXEL, 8);
    for (tiling, unit, grid, columns) in [
        (Tiling::Rows, Unit::new(PIXEL, 0), Size::new(4, 4), 4),
        (Tiling::Rows, Unit::new(PIXEL, 12), Size::new(4, 4), 4),
        (Tiling::Rows, byte, Size::new(4, 4), 5),
        (Tiling::Rows, byte, Size::new(u32::MAX, u32::MAX), 1),
        (Tiling::Pitched(3), byte, Size::new(4, 4), 4),
        (Tiling::Tiles3ds, byte, Size::new(12, 8), 12),
        (Tiling::VitaMorton, byte, Size::new(12, 8), 12),
        (Tiling::VitaMorton, byte, Size::new(0, 0), 0),
    ] {
        let refusal = TileMap::new(tiling, unit, grid, columns);
        assert!(matches!(refusal, Err(Error::Geometry(_))), "{grid} {unit:?} in {tiling:?}");
    }
}

#[test]
fn wrong_buffers_and_rows_are_errors() {
    let map = TileMap::new(Tiling::Tiles3ds, Unit::new(PIXEL, 32), Size::new(8, 8), 8).unwrap();
    let (mut stored, coder) = ([0; 256], PackedCoder::new(PackedFormat::RGBA8));
    assert!(matches!(map.read_row(&stored[1..], 0, &mut Vec::new()), Err(Error::Length { .. })));
    assert!(matches!(map.read_row(&stored, u32::MAX, &mut Vec::new()), Err(Error::Geometry(_))));
    assert!(matches!(map.write_row(&[0; 31], 0, &mut stored), Err(Error::Length { .. })));
    assert!(matches!(map.write_row(&[0; 32], 8, &mut stored), Err(Error::Geometry(_))));

    let mut pixels = [[0_u8; 4]; 64];
    assert!(matches!(coder.decode_tiled(&map, &stored, 1, pixels.chunks_mut(8)), Err(Error::Geometry(_))));
    assert!(matches!(coder.decode_tiled(&map, &stored, 0, pixels.chunks_mut(9)), Err(Error::Length { .. })));
    let narrow = PackedCoder::new(PackedFormat::array(Unorm, 8, &[L]));
    assert!(matches!(narrow.decode_tiled(&map, &stored, 0, pixels.chunks_mut(8)), Err(Error::Geometry(_))));
}
