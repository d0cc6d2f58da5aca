//! Hand-made files against the values that the format prescribes.

mod edit;
mod read;
mod write;

use tex_gxt::*;

const SWIZZLED: u32 = 0;
const CUBE: u32 = 0x4000_0000;
const LINEAR: u32 = 0x6000_0000;
const TILED: u32 = 0x8000_0000;
const STRIDED: u32 = 0xC000_0000;
const GREY: u32 = 0x0000_5000;
const ARGB: u32 = 0x0C00_1000;
const P4_ABGR: u32 = 0x9400_0000;

/// An entry of version 3, whose offset counts from the data section.
#[derive(Clone, Copy)]
struct Entry {
    offset: u32,
    bytes: u32,
    palette: u32,
    flags: u32,
    kind: u32,
    format: u32,
    size: (u32, u32),
    levels: u32,
}

/// One linear row of eight grey pixels.
const ROW: Entry = Entry {
    offset: 0,
    bytes: 16,
    palette: u32::MAX,
    flags: 0,
    kind: LINEAR,
    format: GREY,
    size: (8, 1),
    levels: 1,
};

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// A file whose `data` ends with this many P4 and P8 palettes.
fn file(entries: &[Entry], chunk: &[u8], data: &[u8], [p4, p8]: [u32; 2]) -> Vec<u8> {
    let start = (32 + 32 * entries.len() + chunk.len()) as u32;
    let mut bytes = b"GXT\0".to_vec();
    bytes.extend(words(&[0x1000_0003, entries.len() as u32, start, data.len() as u32, p4, p8, 0]));
    for &Entry { offset, bytes: length, palette, flags, kind, format, size, levels } in entries {
        bytes.extend(words(&[
            start + offset,
            length,
            palette,
            flags,
            kind,
            format,
            size.0 | size.1 << 16,
            levels,
        ]));
    }
    [&bytes, chunk, data].concat()
}

fn lone(entry: Entry, data: &[u8]) -> Vec<u8> {
    file(&[Entry { bytes: data.len() as u32, ..entry }], &[], data, [0, 0])
}

fn pixels(file: &Gxt<'_>, index: Index) -> Image {
    file.surface(index).unwrap().decode_rgba8().unwrap()
}

fn first(file: &Gxt<'_>) -> Image {
    pixels(file, Index::default())
}

fn solid(width: u32, height: u32, color: [u8; 4]) -> Image {
    Image::from_fn(Size::new(width, height), |_, _| color).unwrap()
}

fn counting(length: usize) -> Vec<u8> {
    (0..length).map(|at| at as u8).collect()
}

/// Where a surface starts, counted from the data section of a file with one texture.
fn offset(file: &Gxt<'_>, index: Index) -> usize {
    file.surface(index).unwrap().bytes().as_ptr().addr() - file.as_bytes().as_ptr().addr() - 64
}

/// A sprite table of one 2x1 sprite at 1,0 for each palette.
fn sprite_table(palettes: &[u32]) -> Vec<u8> {
    let records = palettes.iter().flat_map(|palette| words(&[1, 2 | 1 << 16, palette | 0xABCD << 16]));
    [&b"BUV\0"[..], &words(&[palettes.len() as u32]), &records.collect::<Vec<_>>()].concat()
}
